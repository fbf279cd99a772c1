"""Finding which locations of one goal play the parts of which in others.

The goals are walked side by side. A *column* is what stands at one place in each of them.
Locations correspond if they make a column. A *heap* is a map that has locations for keys, and the
cells that corresponding locations point to make a column in turn.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from itertools import islice
from typing import TypeGuard

from generalized.kernel.instances import is_frame
from generalized.kernel.locations import is_location, newest
from generalized.kernel.maps import entries, get, is_map
from generalized.kernel.proofs import Goal
from generalized.kernel.terms import Map, Term, Value, is_variable

Column = tuple[Value, ...]
Terms = tuple[Term, ...]  # a column of compound terms

_MOST_COLUMNS = 2000  # that are looked at
_MOST_NAMED = 200  # locations
_KEYS_SEEN = 8  # of a map, to tell whether it is a heap


def cells(t: Term) -> Map:
    """Return the map that a frame shows. Any other term is returned as it is."""
    if is_frame(t):
        shown: Map = t[1]
        return shown
    return t


def are_compound(column: tuple[Value | None, ...]) -> TypeGuard[Terms]:
    return all(type(t) is Term for t in column)


def is_heap(column: Terms) -> bool:
    """Tell whether the terms are maps or frames, and some of them show that they are heaps."""
    maps = [cells(t) for t in column]
    if not all(is_map(m) for m in maps):
        return False
    if any(is_frame(t) for t in column):
        return True
    return any(is_location(key) for m in maps for key, _ in islice(entries(m), _KEYS_SEEN))


def corresponding(goals: Sequence[Goal], depth: int) -> list[Terms]:
    """Return the columns of locations, one to one, that are at most `depth` pointers away.

    A pointer to a location that is the same in all the goals costs nothing.
    """
    return _Alignment(goals, depth).locations()


class _Alignment:
    """An alignment is a breadth-first walk over the columns of some goals."""

    def __init__(self, goals: Sequence[Goal], depth: int) -> None:
        self._depth = depth
        self._costs: dict[Terms, int] = {}  # each column of locations, with its distance
        self._taken: list[set[Term]] = [set() for _ in goals]  # each goal's locations in those
        self._heaps: list[Terms] = []
        # The columns to look at, each with its distance. A cell that a heap lacks is None.
        self._todo: deque[tuple[tuple[Value | None, ...], int]] = deque()
        self._todo.extend((column, 0) for column in zip(*goals, strict=False))

    def locations(self) -> list[Terms]:
        seen: set[Terms] = set()
        while self._todo and len(seen) < _MOST_COLUMNS and len(self._costs) < _MOST_NAMED:
            column, cost = self._todo.popleft()
            if not are_compound(column) or column in seen:
                continue
            seen.add(column)
            if all(is_location(t) for t in column):
                self._meet_locations(column, cost)
            elif is_heap(column):
                self._meet_heaps(tuple(cells(t) for t in column), cost)
            elif _may_hold_locations(column):
                self._todo.extend((inner, cost) for inner in zip(*column, strict=True))
        return list(self._costs)

    def _meet_locations(self, column: Terms, cost: int) -> None:
        if len(set(column)) > 1:
            cost += 1
        pairs = list(zip(column, self._taken, strict=True))
        if cost > self._depth or any(location in taken for location, taken in pairs):
            return
        self._costs[column] = cost
        for location, taken in pairs:
            taken.add(location)
        for heaps in self._heaps:
            self._follow(heaps, column, cost)

    def _meet_heaps(self, heaps: Terms, cost: int) -> None:
        self._heaps.append(heaps)
        for locations, distance in self._costs.items():
            self._follow(heaps, locations, distance)
        for key, _ in islice(entries(heaps[0]), _MOST_NAMED):
            if not is_location(key):
                self._follow(heaps, (key,) * len(heaps), cost)

    def _follow(self, heaps: Terms, keys: Column, cost: int) -> None:
        """Plan to look at what each heap holds under its own key."""
        held = tuple(get(heap, key) for heap, key in zip(heaps, keys, strict=True))
        self._todo.append((held, cost))


def _may_hold_locations(column: Terms) -> bool:
    """Tell whether the terms have one constructor and arity, and the first has a location in it."""
    first = column[0]
    if not newest([first]) or is_variable(first):
        return False
    return len({(t[0], len(t)) for t in column}) == 1
