"""Running a big-step language round one lap of a long path, schematically."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Sequence
from itertools import islice

from generalized.kernel.errors import Spent, TooLarge, Unmet
from generalized.kernel.proofs import DIVERGES, OPEN, Goal, Node, spine
from generalized.kernel.rules import Rule, Step
from generalized.kernel.terms import Value
from generalized.results.budget import Budget
from generalized.search.bigstep.evaluator import Fork, evaluate
from generalized.search.bigstep.hints import Hints, close
from generalized.search.loops.conditions import Sampling, instance_of
from generalized.search.loops.evidence import degree
from generalized.search.loops.periods import SAMPLES, earliest_lap

_LONGEST_SIGNATURE = 60
_PER_PATTERN, _PER_CONDITION = 10, 20  # steps that they are worth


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
    hints: Hints,
    path: Sequence[Node],
    samples: Sequence[int],
    budget: Budget,
    alone: bool,
    failures: list[str] | None = None,
) -> Node | None:
    """A proof that the first sample diverges, by the rules that lead from it to the second.

    With `alone`, no other rule may apply on the way, so that it has no other outcome.
    """
    start, end = path[samples[0]], path[samples[1]]
    failures = [] if failures is None else failures

    def attempt(pattern: Goal) -> Node:
        if not (entry := hints.instance(start.goal, Node(pattern, DIVERGES, ""))):
            raise Unmet("the laps have no pattern in common")
        assumed: dict[Value, None] = {}
        step = Sampling(dict(entry.substitution), assumed)
        lap = _replayed(hints, start, end, pattern, step, budget, alone)
        if not (link := hints.instance(lap[-1].goal, lap[0])):
            raise Unmet("one lap does not lead back into the pattern")
        close(lap, link)
        entry.target = lap[0]
        budget.used += sum(_PER_CONDITION * min(degree(form), 2) ** 4 for form in assumed)
        return instance_of(hints.system, start.goal, entry, assumed)

    try:
        for pattern in hints.patterns([path[i].goal for i in samples]):
            try:
                budget.spend(_PER_PATTERN)
                return attempt(pattern)
            except (Unmet, Fork, TooLarge) as failure:
                failures.append(
                    str(failure) or "another rule might apply, or a rule inspects what varies"
                )
    except (Unmet, Spent) as failure:
        failures += [str(failure)] * isinstance(failure, Unmet)
    return None


def _replayed(
    hints: Hints,
    start: Node,
    end: Node,
    pattern: Goal,
    step: Sampling,
    budget: Budget,
    alone: bool,
) -> list[Node]:
    replaying, samples, arrived = _Replaying(hints.system), _tree(start), False

    def oracle(goal: Goal) -> Step | None:
        nonlocal arrived
        sample = next(samples, end)
        arrived, replaying.current = sample is end, sample.rule
        return None if arrived else Sampling(step.sample, step.assumed, sample.choices)

    run = evaluate(hints if alone else replaying, pattern, budget, oracle, loops=False)
    if run.spent:
        raise run.spent
    if not arrived or run.root.result is not OPEN:
        rule = spine(run.root)[-1].rule
        raise Unmet(
            f"{f'the rule ({rule})' if rule else 'a rule'} depends on what varies from lap to lap"
        )
    return spine(run.root)


def graft(path: Sequence[Node], index: int, proof: Node) -> None:
    """End the path with this proof of the goal at `index`."""
    for node in path[: index + 1]:
        node.result = DIVERGES
    cut = path[index]
    if proof.link and proof.link.target.goal == cut.goal:  # with no variable, no step is needed
        proof = proof.link.target
        if bud := spine(proof)[-1].link:
            bud.target = cut
    cut.rule, cut.premises, cut.choices, cut.link = (
        proof.rule,
        proof.premises,
        proof.choices,
        proof.link,
    )


def prove_growing(
    hints: Hints,
    path: Sequence[Node],
    effort: int,
    alone: bool = True,
    failures: list[str] | None = None,
) -> bool:
    """Turn an unfinished path into a proof of divergence, if about `effort` steps find one."""
    budget = Budget(math.inf, 1000 + effort)

    def signature(i: int) -> Hashable:
        before = (node.rule for premise in path[i].premises[:-1] for node in _tree(premise))
        return path[i].rule, *islice(before, _LONGEST_SIGNATURE)

    def attempt(i: int, period: int) -> tuple[int, Node] | None:
        if budget.used > budget.steps or hints.key(path[i].goal) is None:
            return None
        found = close_lap(
            hints, path, range(i, i + SAMPLES * period, period), budget, alone, failures
        )
        return (i, found) if found else None

    found = earliest_lap(len(path), signature, attempt) if hints.system.schematic else None
    if not found or not all(hints.system.may_diverge(node.goal) for node in path[: found[0]]):
        return False
    graft(path, *found)
    return True
