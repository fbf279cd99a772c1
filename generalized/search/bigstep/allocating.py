"""Choosing fresh locations: a search takes them in order, each above all that are held."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from generalized.kernel.locations import location
from generalized.kernel.proofs import FRESH, Node
from generalized.kernel.rules import PLAIN, Step
from generalized.kernel.terms import Location, Polynomial, Value


@dataclass(slots=True)
class Floor:
    """A floor is the number above which no location is held."""

    number: int


class Allocating(Step):
    """The step that takes the next location, and notes it in the node.

    Rules that run side by side get the same locations.
    """

    __slots__ = ("_conditions", "_floor", "_node", "emitted")

    def __init__(self, node: Node, floor: Floor, conditions: Step = PLAIN) -> None:
        self.choices = None
        self._node = node
        self._floor = floor
        self._conditions = conditions
        self.emitted: list[Value] = []

    def emit(self, value: Value) -> None:
        self.emitted.append(value)

    def fresh(self, number: int, seen: Sequence[Value]) -> Location:
        chosen: tuple[Location, ...] = self._node.choices[FRESH] if self._node.choices else ()
        if number == len(chosen):  # no rule for this node has asked for so many yet
            self._floor.number += 1
            chosen = (*chosen, location(self._floor.number))
            self._node.choices = {FRESH: chosen}
        return chosen[number]

    def knows(self, form: Polynomial) -> bool:
        return self._conditions.knows(form)
