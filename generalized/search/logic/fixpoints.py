"""The least and the greatest fixed point of a finite ground system."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from typing import TypeVar

from generalized.kernel.closure import Instances, spread

J = TypeVar("J", bound=Hashable)
R = TypeVar("R", bound=Hashable)


def greatest(rules: Instances[J], within: Collection[J]) -> set[J]:
    """Return the greatest part of `within` in which each judgement follows from others."""
    concluding: dict[J, list[object]] = {judgement: [] for judgement in within}
    premises_of: dict[object, Collection[J]] = {}
    for conclusion, premises in rules:
        if conclusion in concluding:
            rule = object()  # which no judgement equals
            concluding[conclusion].append(rule)
            premises_of[rule] = premises
    outside = [p for _, premises in rules for p in premises if p not in concluding]
    return concluding.keys() - excluded(concluding, premises_of.__getitem__, outside)


def excluded(
    concluding: Mapping[J, Collection[R]],
    premises_of: Callable[[R], Iterable[J]],
    outside: Iterable[J],
) -> list[J | R]:
    """Return the judgements and rules that the greatest fixed point lacks, each after its reasons.

    They are the least fixed point of the dual system. Some judgements are `outside` from the start,
    a rule is out if one of its premises is, and a judgement if all the rules `concluding` it are.
    """
    waiting: dict[J | R, list[J | R]] = defaultdict(list)
    missing: dict[J | R, int] = {}
    for judgement, rules in concluding.items():
        missing[judgement] = len(rules)
        for rule in rules:
            waiting[rule].append(judgement)
            for premise in premises_of(rule):
                waiting[premise].append(rule)
    without_rules = [judgement for judgement, rules in concluding.items() if not rules]
    return spread([*outside, *without_rules], waiting, missing)
