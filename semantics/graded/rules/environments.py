"""Environments. An entry graded 0 and an absent one are the same, but its value stays known.

So an environment is a heap of all the annotated values so far, and a grade context. A variable is
its position in the heap, and the next position is the fresh one.
"""

from __future__ import annotations

from algebras.contexts import Context, Graph
from generalized.kernel.proofs import Goal
from generalized.kernel.terms import Term, term

Heap = Term  # ("heap", the heap before, size, source name, value, annotation)
BEFORE, NAME, VALUE, ANNOTATION = 1, 3, 4, 5
Env = tuple[Heap, Context]

EMPTY: Heap = term("heap", (), 0)


def size(heap: Heap) -> int:
    return heap[2]


def fresh(goal: Goal) -> int:
    """The first variable that the derivation of this goal adds."""
    _, _, (heap, _), _ = goal
    return size(heap)


def extended(heap: Heap, name: str, v: Term, gamma: Context) -> Heap:
    annotation = tuple(sorted(gamma.items())) if gamma else ()
    return term("heap", heap, size(heap) + 1, name, v, annotation)


class Heaps:
    """Look-up in constant time. Heaps that extend one another share one list of entries."""

    def __init__(self) -> None:
        self._entries: dict[Heap, list[Heap]] = {EMPTY: []}

    def entries(self, heap: Heap) -> list[Heap]:
        """The list may go on past the end of this heap."""
        found = self._entries.get(heap)
        if found is not None:
            return found
        newer = []
        while (entries := self._entries.get(heap)) is None:
            newer.append(heap)
            heap = heap[BEFORE]
        if len(entries) != size(heap):
            entries = entries[: size(heap)]
        for entry in reversed(newer):
            entries.append(entry)
            self._entries[entry] = entries
        return entries

    def lookup(self, heap: Heap, x: int) -> tuple[Term, Context]:
        _, _, _, _, v, gamma = (self._entries.get(heap) or self.entries(heap))[x]
        return v, dict(gamma) if gamma else {}

    def peek(self, heap: Heap, ve: Term) -> Term:
        """`ve`, or its value if it is a variable."""
        if ve[0] != "var":
            return ve
        _, _, x = ve
        return self.entries(heap)[x][VALUE]

    def graph(self, heap: Heap) -> Graph:
        entries = self.entries(heap)
        return lambda x: entries[x][ANNOTATION]
