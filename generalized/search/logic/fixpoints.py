"""The three interpretations of a finite ground system, straight from their definitions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Hashable, Sequence
from typing import TypeVar

J = TypeVar("J", bound=Hashable)

Instances = Sequence[tuple[J, Collection[J]]]  # each a conclusion and its premises


def least(rules: Instances[J]) -> set[J]:
    """The least set that is closed under the rules."""
    missing, users = [len(set(premises)) for _, premises in rules], defaultdict(list)
    for i, (_, premises) in enumerate(rules):
        for premise in set(premises):
            users[premise].append(i)
    found, todo = set(), [conclusion for conclusion, premises in rules if not premises]
    while todo:
        if (judgement := todo.pop()) not in found:
            found.add(judgement)
            for i in users[judgement]:
                missing[i] -= 1
                todo += [rules[i][0]] * (not missing[i])
    return found


def greatest(rules: Instances[J], within: Collection[J]) -> set[J]:
    """The greatest part of `within` in which each judgement follows from others by a rule."""
    # The rest is inductive: a judgement is out if all its rules are, and a rule if a premise is.
    own: dict[J, list[Hashable]] = {j: [] for conclusion, ps in rules for j in (conclusion, *ps)}
    for i, (conclusion, _) in enumerate(rules):
        own[conclusion].append(("rule", i))
    dual: list[tuple[Hashable, Collection[Hashable]]]
    dual = [(("rule", i), [premise]) for i, (_, ps) in enumerate(rules) for premise in ps]
    dual += [(j, numbers if j in within else ()) for j, numbers in own.items()]
    return own.keys() - least(dual)
