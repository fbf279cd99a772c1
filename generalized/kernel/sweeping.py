"""Freeing the terms that only the tables of interned terms still hold.

A term that is still in use must stay in the table, or an equal term would be a second object.
"""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Sequence

from generalized.kernel.rational import CYCLES, KNOWN_CYCLES, Cycle
from generalized.kernel.terms import CACHES, TABLE, subterms


def sweep() -> None:
    """Forget the terms that nothing else holds. Parents are newer, so they go first."""
    for cache in CACHES:
        cache.clear()
    keys = list(TABLE)
    while keys:
        cycle = CYCLES.get(TABLE[keys[-1]])
        if cycle is None:
            _free_if_unused(keys.pop())
            continue
        while keys and CYCLES.get(TABLE[keys[-1]]) is cycle:  # its members stand together
            keys.pop()
        if _is_unused(cycle):
            _free(cycle)


def _free_if_unused(key: tuple[object, ...]) -> None:
    if sys.getrefcount(TABLE[key]) <= 2:  # the table's reference, and the argument
        del TABLE[key]


def _references(objects: Sequence[object]) -> list[int]:
    return [sys.getrefcount(item) for item in objects]


def _is_unused(cycle: Cycle) -> bool:
    """Tell whether the only references to a cycle's members are the tables' and their own."""
    vars(cycle).pop("parents", None)
    inside = Counter(id(part) for member in cycle.members for part in subterms(member))
    [in_a_list] = _references([object()])
    # A member is a value of TABLE and a key of CYCLES. Each parent has it twice: as a part, and
    # in its key in TABLE.
    expected = [in_a_list + 2 + 2 * inside[id(member)] for member in cycle.members]
    return _references(cycle.members) == expected


def _free(cycle: Cycle) -> None:
    # After the first two lines no lookup leads to the cycle, so an interrupt can do no harm.
    if KNOWN_CYCLES.get(cycle.key) is cycle:
        del KNOWN_CYCLES[cycle.key]
    for member in cycle.members:
        del TABLE[tuple(member)]
    for member in cycle.members:
        del CYCLES[member]
        member.clear()  # so that its parts are freed in this same sweep
    cycle.key = ()
