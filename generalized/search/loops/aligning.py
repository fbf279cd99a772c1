"""Which locations of one goal play the parts of which in others."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from itertools import islice

from generalized.kernel.instances import is_frame
from generalized.kernel.locations import is_location, newest
from generalized.kernel.maps import entries, get, is_map
from generalized.kernel.proofs import Goal
from generalized.kernel.terms import Term, Value, is_variable

Column = tuple[Value, ...]  # what stands at one place in each of some goals

_MOST_COLUMNS, _MOST_NAMED = 2000, 200


def cells(t: Value) -> Value:
    """The map that a frame shows, or the term itself."""
    return t[1] if is_frame(t) else t


def is_heap(column: Column) -> bool:
    maps = list(map(cells, column))
    if not all(map(is_map, maps)):
        return False
    keyed = (is_location(key) for m in maps for key, _ in islice(entries(m), 8))
    return any(map(is_frame, column)) or any(keyed)


def corresponding(goals: Sequence[Goal], depth: int) -> list[Column]:
    """Locations at the same places, one to one, that are at most `depth` pointers away.

    A pointer to a location that is the same in all costs nothing.
    """
    found: list[Column] = []
    taken: list[set[Value]] = [set() for _ in goals]
    heaps: list[Column] = []
    todo, seen = deque((column, 0) for column in zip(*goals, strict=False)), set[Column]()
    costs: dict[Column, int] = {}

    def follow(heap: Column, keys: Column) -> None:
        todo.append((tuple(map(get, heap, keys)), costs[keys]))

    while todo and len(seen) < _MOST_COLUMNS and len(found) < _MOST_NAMED:
        column, cost = todo.popleft()
        first = column[0]
        if any(type(t) is not Term for t in column) or column in seen:
            continue
        seen.add(column)
        if all(map(is_location, column)):
            cost += len(set(column)) > 1
            if cost <= depth and not any(map(set.__contains__, taken, column)):
                found.append(column)
                costs[column] = cost
                for own, location in zip(taken, column, strict=True):
                    own.add(location)
                for heap in heaps:
                    follow(heap, column)
        elif is_heap(column):
            heaps.append(heap := tuple(map(cells, column)))
            for keys in found:
                follow(heap, keys)
            plain = (k for k, _ in islice(entries(heap[0]), _MOST_NAMED) if not is_location(k))
            todo.extend((tuple(get(m, key) for m in heap), cost) for key in plain)
        elif (
            newest([first])
            and not is_variable(first)
            and len({(t[0], len(t)) for t in column}) == 1
        ):
            todo.extend((inner, cost) for inner in zip(*column, strict=True))
    return found
