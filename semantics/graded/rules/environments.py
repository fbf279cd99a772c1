"""Environments. An entry graded 0 and an absent one are the same, but its value stays known.

So an environment is a heap of all the annotated values so far, and a grade context. A variable is
its position in the heap, and the next position is the fresh one.
"""

from __future__ import annotations

from algebras.contexts import Context, Graph
from generalized.kernel.proofs import Goal
from generalized.kernel.terms import Term, term

Heap = Term  # ("heap", the heap before, size, source name, value, annotation)
Env = tuple[Heap, Context]

EMPTY: Heap = term("heap", (), 0)


def size(heap: Heap) -> int:
    return heap[2]


def fresh(goal: Goal) -> int:
    """The first variable that the derivation of this goal adds."""
    return size(goal[2][0])


def extended(heap: Heap, name: str, v: Term, gamma: Context) -> Heap:
    return term("heap", heap, heap[2] + 1, name, v, tuple(sorted(gamma.items())) if gamma else ())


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
        while heap not in self._entries:
            newer.append(heap)
            heap = heap[1]
        entries = self._entries[heap]
        if len(entries) != size(heap):
            entries = entries[: size(heap)]
        for entry in reversed(newer):
            if size(entry) != len(entries) + 1:
                raise ValueError("a heap has the wrong size")
            entries.append(entry)
            self._entries[entry] = entries
        return entries

    def lookup(self, heap: Heap, x: int) -> tuple[Term, Context]:
        if not 0 <= x < heap[2]:
            raise LookupError("the environment is not closed")
        _, _, _, _, v, gamma = self.entries(heap)[x]
        return v, dict(gamma)

    def peek(self, heap: Heap, ve: Term) -> Term:
        """`ve`, or its value if it is a variable."""
        return self.lookup(heap, ve[2])[0] if ve[0] == "var" else ve

    def graph(self, heap: Heap) -> Graph:
        entries = self.entries(heap)
        return lambda x: entries[x][5]
