"""The least fixed point of finitely many ground rules, by counting what each still misses."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from typing import TypeVar

J = TypeVar("J", bound=Hashable)

Instances = Sequence[tuple[J, Collection[J]]]  # each a conclusion and its premises


def least(rules: Instances[J]) -> set[J]:
    """Return the least set that is closed under the rules."""
    waiting: dict[object, list[object]] = defaultdict(list)
    missing: dict[object, int] = {}
    for conclusion, premises in rules:
        rule = object()  # which no judgement equals
        missing[rule], waiting[rule] = len(premises), [conclusion]
        for premise in premises:
            waiting[premise].append(rule)
    axioms = [rule for rule, count in missing.items() if count == 0]
    return {conclusion for conclusion, _ in rules}.intersection(spread(axioms, waiting, missing))


def spread(start: Iterable[J], waiting: Mapping[J, Iterable[J]], missing: dict[J, int]) -> list[J]:
    """Return the items of `start` and all that follow from them, in order, in linear time.

    `waiting` gives the items that wait for each item. One follows once it has seen as many of those
    that it waits for as `missing` says, or else one. The counts in `missing` are used up.
    """
    reached = list(dict.fromkeys(start))
    missing.update(dict.fromkeys(reached, 0))
    for item in reached:
        for follower in waiting.get(item, ()):
            missing[follower] = left = missing.get(follower, 1) - 1
            if left == 0:
                reached.append(follower)
    return reached
