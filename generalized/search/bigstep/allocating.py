"""Choosing fresh locations."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from generalized.kernel.locations import location
from generalized.kernel.proofs import FRESH, Node
from generalized.kernel.rules import Step
from generalized.kernel.terms import Value


class Allocating(Step):
    """It notes its choices in the node. Rules that run side by side get the same ones."""

    __slots__ = ("_next", "_node", "emitted")

    def __init__(self, node: Node, next_number: Callable[[], int]) -> None:
        self.choices, self._node, self._next = None, node, next_number
        self.emitted: list[Value] = []

    def emit(self, value: Value) -> None:
        self.emitted.append(value)

    def fresh(self, number: int, seen: Sequence[Value]) -> Value:
        chosen = self._node.choices[FRESH] if self._node.choices else ()
        if number == len(chosen):
            self._node.choices = {FRESH: (chosen := (*chosen, location(self._next())))}
        return chosen[number]
