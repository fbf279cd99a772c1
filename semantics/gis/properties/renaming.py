"""The other locations that a run could have chosen.

A run numbers its fresh locations as it goes, but any that are not in its goal would have done.
So they may be those that a property has from elsewhere, such as from another run.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, combinations, islice, permutations
from typing import NamedTuple

from generalized.kernel.locations import location, locations, newest, renamed
from generalized.kernel.proofs import Goal
from generalized.kernel.rational import CYCLES
from generalized.kernel.terms import Term, Value, within

_MOST_CHOICES = 250


class Choices(NamedTuple):
    variants: list[list[Value]]  # the first is what the run chose
    complete: bool  # whether no choice was left out


def choices(goal: Goal, results: Sequence[Value], others: Sequence[Value]) -> Choices:
    """Rename the fresh locations of the results in each way that the other terms can tell apart."""
    fresh = _outside(goal, results)
    known = _outside(goal, others)
    if not fresh or not known:
        return Choices([list(results)], complete=True)
    if any(t in CYCLES for t in within(*results)):  # only a finite term can be renamed
        return Choices([list(results)], complete=False)
    # A fresh location that is paired with no known one moves to where it meets nothing.
    first_unused = newest([*goal, *results, *others]) + 1
    apart = {old: location(first_unused + i) for i, old in enumerate(fresh)}
    # The likeliest pairings go first, in case there are too many to try.
    by_number = dict(zip(sorted(fresh, key=_number), sorted(known, key=_number), strict=False))
    by_position = dict(zip(fresh, known, strict=False))
    every = chain([by_number, by_position], _pairings(fresh, known))
    pairings = list(islice(every, _MOST_CHOICES))
    variants = [list(results)]
    for pairing in pairings:
        variant = [renamed(t, {**apart, **pairing}) for t in results]
        if variant not in variants:
            variants.append(variant)
    return Choices(variants, complete=len(pairings) < _MOST_CHOICES)


def _outside(goal: Goal, terms: Iterable[Value]) -> list[Term]:
    """Return those of the terms' locations that the goal does not hold."""
    found = locations(terms)
    held = set(locations(goal)) if found else set()
    return [one for one in found if one not in held]


def _number(place: Term) -> int:
    _, number = place
    return int(number)


def _pairings(fresh: Sequence[Term], known: Sequence[Term]) -> Iterator[dict[Term, Term]]:
    """Yield each way for some fresh locations to be known ones, no two the same."""
    for count in range(min(len(fresh), len(known)), -1, -1):
        for chosen in combinations(fresh, count):
            for partners in permutations(known, count):
                yield dict(zip(chosen, partners, strict=True))
