"""Running a big-step language round one lap of a long path, schematically."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from itertools import islice

from generalized.bigstep.evaluator import Fork, Run, evaluate
from generalized.bigstep.hints import Hints, close
from generalized.budget import Budget
from generalized.kernel.errors import Spent, Unmet
from generalized.kernel.proofs import DIVERGES, OPEN, Goal, Node, spine
from generalized.kernel.rules import Rule, Step
from generalized.kernel.terms import Value
from generalized.loops.conditions import Sampling, instance_of
from generalized.loops.periods import SAMPLES, earliest_lap

_LONGEST_SIGNATURE = 60


def _tree(node: Node) -> Iterator[Node]:
    """In the order of evaluation, and a shared node as often as it is used."""
    todo = [node]
    while todo:
        yield (node := todo.pop())
        todo += reversed(node.premises)


class _Replaying(Hints):
    """Only the rule that the sample used."""

    current = ""

    def candidates(self, goal: Goal) -> Sequence[Rule]:
        return [self.system.rules[self.current]]


def close_lap(
    hints: Hints, path: Sequence[Node], samples: Sequence[int], budget: Budget, alone: bool
) -> Node | None:
    """A proof that the first sample diverges, by the rules that lead from it to the second.

    With `alone`, no other rule may apply on the way, so that it has no other outcome.
    """
    start, end = path[samples[0]], path[samples[1]]
    with suppress(Unmet, Fork, Spent):
        for pattern in hints.patterns([path[i].goal for i in samples]):
            root = Node(pattern, DIVERGES, "")
            if not (entry := hints.instance(start.goal, root)):
                continue
            assumed: dict[Value, None] = {}
            lap = _replayed(
                hints,
                start,
                end,
                pattern,
                Sampling(dict(entry.substitution), assumed),
                budget,
                alone,
            )
            if lap and (link := hints.instance(lap[-1].goal, lap[0])):
                close(lap, link)
                entry.target = lap[0]
                if found := instance_of(hints.system, start.goal, entry, assumed):
                    return found
    return None


def _replayed(
    hints: Hints,
    start: Node,
    end: Node,
    pattern: Goal,
    step: Sampling,
    budget: Budget,
    alone: bool,
) -> list[Node] | None:
    replaying, samples, arrived = _Replaying(hints.system), _tree(start), False

    def oracle(goal: Goal) -> Step | None:
        nonlocal arrived
        sample = next(samples, end)
        arrived, replaying.current = sample is end, sample.rule
        return None if arrived else Sampling(step.sample, step.assumed, sample.choices)

    run = evaluate(hints if alone else replaying, pattern, budget, oracle, loops=False)
    return spine(run.root) if arrived and run.root.result is OPEN else None


def graft(path: Sequence[Node], index: int, instance: Node) -> None:
    """End the path with this proof of the goal at `index`."""
    for node in path[: index + 1]:
        node.result = DIVERGES
    cut, [companion] = path[index], instance.premises
    if companion.goal == cut.goal:  # there is no variable, so no step is needed
        cut.rule, cut.premises, cut.choices = companion.rule, companion.premises, companion.choices
        bud = spine(cut)[-1].link
        assert bud
        bud.target = cut
        return
    cut.rule, cut.premises, cut.choices, cut.link = (
        "",
        instance.premises,
        instance.choices,
        instance.link,
    )


def prove_growing(hints: Hints, path: Sequence[Node], effort: int, alone: bool = True) -> bool:
    """Turn an unfinished path into a proof of divergence, if about `effort` steps find one."""
    budget = Budget(math.inf, 1000 + effort)

    def signature(i: int) -> Hashable:
        before = (node.rule for premise in path[i].premises[:-1] for node in _tree(premise))
        return path[i].rule, *islice(before, _LONGEST_SIGNATURE)

    def attempt(i: int, period: int) -> tuple[int, Node] | None:
        if budget.used > budget.steps or hints.key(path[i].goal) is None:
            return None
        found = close_lap(hints, path, range(i, i + SAMPLES * period, period), budget, alone)
        return (i, found) if found else None

    found = earliest_lap(len(path), signature, attempt) if hints.system.schematic else None
    if not found or not all(hints.system.may_diverge(node.goal) for node in path[: found[0]]):
        return False
    graft(path, *found)
    return True


def run_watching(hints: Hints, goal: Goal, budget: Budget) -> Run:
    """Evaluate, and look for a growing loop whenever the run has become four times as long."""
    start, due = budget.used, 256

    def watch(path: Sequence[Node]) -> bool:
        nonlocal due
        if (used := budget.used - start) < due:
            return False
        due *= 4
        return prove_growing(hints, path, used // 64)

    run = evaluate(hints, goal, budget, watch=watch)
    if run.spent and prove_growing(hints, spine(run.root), 0):  # a number may explode sooner
        run.spent = None
    return run
