"""Finding laps on a long path, and running a big-step language round one of them schematically."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import TypeVar

from generalized.bigstep import BigStep, close
from generalized.budget import Budget, Spent
from generalized.evaluator import Fork, Run, evaluate
from generalized.proofs import DIVERGES, OPEN, Goal, Node, spine
from generalized.rules import Rule, Step, Unmet
from generalized.schematic.conditions import Sampling, instance_of
from generalized.terms import Value

T = TypeVar("T")

SAMPLES = 3  # goals, a lap apart, that make a pattern

_WINDOW, _MARGIN = 400, 4  # the part of the path in which a period is sought, and left at its end
_LONGEST_SIGNATURE = 60


def earliest_lap(
    length: int, signature: Callable[[int], Hashable], attempt: Callable[[int, int], T | None]
) -> T | None:
    """Try a lap near the end of a path. If that works, an earlier one gives a smaller proof."""
    end = length - max(_MARGIN, min(length // 8, _WINDOW))
    window = [signature(i) for i in range(end - 1, max(end - 1 - _WINDOW, end // 3), -1)]
    periods = (p for p in range(1, len(window) // SAMPLES + 1) if window[p:] == window[:-p])
    if not (shortest := next(periods, 0)):
        return None
    for period in (shortest, 2 * shortest):
        for late in range(end - SAMPLES * period, -1, -1)[: min(shortest, 4)]:
            if found := attempt(late, period):
                starts = (
                    late % shortest + shortest * (2**k // 2) for k in range(late.bit_length())
                )
                return next(filter(None, (attempt(i, period) for i in starts if i < late)), found)
    return None


def _tree(node: Node) -> Iterator[Node]:
    """In the order of evaluation, and a shared node as often as it is used."""
    todo = [node]
    while todo:
        yield (node := todo.pop())
        todo += reversed(node.premises)


class _Replaying(BigStep):
    """The language, with only the rule that the sample used."""

    def __init__(self, language: BigStep) -> None:
        self.rules, self.current = language.rules, ""

    def candidates(self, goal: Goal) -> Sequence[Rule]:
        return [self.rules[self.current]]


def close_lap(
    language: BigStep, path: Sequence[Node], samples: Sequence[int], budget: Budget, alone: bool
) -> Node | None:
    """A proof that the first sample diverges, by the rules that lead from it to the second.

    With `alone`, no other rule may apply on the way, so that it has no other outcome.
    """
    start, end = path[samples[0]], path[samples[1]]
    with suppress(Unmet, Fork, Spent):
        for pattern in language.patterns([path[i].goal for i in samples]):
            root = Node(pattern, DIVERGES, "")
            if not (entry := language.instance(start.goal, root)):
                continue
            assumed: dict[Value, None] = {}
            lap = _replayed(
                language,
                start,
                end,
                pattern,
                Sampling(dict(entry.substitution), assumed),
                budget,
                alone,
            )
            if lap and (link := language.instance(lap[-1].goal, lap[0])):
                close(lap, link)
                entry.target = lap[0]
                if found := instance_of(language, start.goal, entry, assumed):
                    return found
    return None


def _replayed(
    language: BigStep,
    start: Node,
    end: Node,
    pattern: Goal,
    step: Sampling,
    budget: Budget,
    alone: bool,
) -> list[Node] | None:
    replaying, samples, arrived = _Replaying(language), _tree(start), False

    def oracle(goal: Goal) -> Step | None:
        nonlocal arrived
        sample = next(samples, end)
        arrived, replaying.current = sample is end, sample.rule
        return None if arrived else Sampling(step.sample, step.assumed, sample.choices)

    run = evaluate(language if alone else replaying, pattern, budget, oracle, loops=False)
    return spine(run.root) if arrived and run.root.result is OPEN else None


def graft(path: Sequence[Node], index: int, instance: Node) -> None:
    """End the path with this proof of the goal at `index`."""
    for node in path[: index + 1]:
        node.result = DIVERGES
    cut = path[index]
    cut.rule, cut.premises, cut.choices, cut.link = (
        "",
        instance.premises,
        instance.choices,
        instance.link,
    )


def prove_growing(language: BigStep, path: Sequence[Node], effort: int, alone: bool = True) -> bool:
    """Turn an unfinished path into a proof of divergence, if about `effort` steps find one."""
    budget = Budget(math.inf, 1000 + effort)

    def signature(i: int) -> Hashable:
        before = (node.rule for premise in path[i].premises[:-1] for node in _tree(premise))
        return path[i].rule, *islice(before, _LONGEST_SIGNATURE)

    def attempt(i: int, period: int) -> tuple[int, Node] | None:
        if budget.used > budget.steps or language.key(path[i].goal) is None:
            return None
        found = close_lap(language, path, range(i, i + SAMPLES * period, period), budget, alone)
        return (i, found) if found else None

    found = earliest_lap(len(path), signature, attempt) if language.schematic else None
    if not found or not all(language.may_diverge(node.goal) for node in path[: found[0]]):
        return False
    graft(path, *found)
    return True


def run_watching(language: BigStep, goal: Goal, budget: Budget) -> Run:
    """Evaluate, and look for a growing loop whenever the run has become four times as long."""
    start, due = budget.used, 256

    def watch(path: Sequence[Node]) -> bool:
        nonlocal due
        if (used := budget.used - start) < due:
            return False
        due *= 4
        return prove_growing(language, path, used // 64)

    run = evaluate(language, goal, budget, watch=watch)
    if run.spent and prove_growing(language, spine(run.root), 0):  # a number may explode sooner
        run.spent = None
    return run
