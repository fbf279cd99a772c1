"""Schematic proofs for a query: where judgements keep growing, prove their pattern instead."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

from generalized.kernel.checker import Refused, check
from generalized.kernel.clauses import JUDGEMENT, Clause, Premise
from generalized.kernel.errors import Spent, Unmet
from generalized.kernel.proofs import HOLDS, Goal, Link, Node
from generalized.kernel.recursion import trampoline
from generalized.kernel.terms import Term, term
from generalized.results.budget import Budget
from generalized.search.logic.building import Builder
from generalized.search.logic.graph import Judgement
from generalized.search.logic.search import Search
from generalized.search.logic.summaries import levels_for
from generalized.search.loops.conditions import Sampling, instance_of
from generalized.search.loops.levels import Levels
from generalized.search.loops.patterns import generalise, substitution_for
from generalized.search.loops.periods import SAMPLES, earliest_lap

_LEAST_STEPS = 1000


class _Assuming(Search):
    """A search for a pattern, in which its other instances are taken as proved."""

    def __init__(self, outer: Search, pattern: Goal, step: Sampling, budget: Budget) -> None:
        self.pattern = term(*pattern)
        query = Clause("", Premise(JUDGEMENT, term("?")), (Premise(JUDGEMENT, self.pattern),))
        super().__init__(outer.system, query, budget, step, outer)
        self.buds: list[Node] = []

    def meet(self, goal: Term) -> Judgement:
        node = super().meet(goal)
        if node.truth is None and goal is not self.pattern and goal[0] == self.pattern[0]:
            found = substitution_for(tuple(self.pattern), tuple(goal))
            if found is not None:
                node.truth, node.ready = True, Node(tuple(goal), HOLDS, "")
                node.ready.link = Link(node.ready, substitution=found)
                self.buds.append(node.ready)
        return node


def _prove_pattern(
    outer: Search, goals: Sequence[Goal], strides: bool, budget: Budget
) -> Node | None:
    pattern = generalise(goals, True, strides)
    sample = substitution_for(pattern, goals[0])
    if not sample or (strides and pattern == generalise(goals, True, False)):
        return None
    search = _Assuming(outer, pattern, Sampling(sample, {}), budget)
    wanted = search.meet(search.pattern)
    next((None for _ in search.rounds() if wanted.truth), None)
    if not (wanted.truth and wanted.bound):
        return None
    builder = Builder()
    companion = trampoline(builder.judgement(wanted))
    finite = trampoline(builder.finite(wanted.goal, wanted.bound))
    for bud in search.buds:
        assert bud.link
        bud.link.target, bud.link.finite = companion, finite
    return instance_of(outer.system, goals[0], Link(companion, substitution=sample))


def rounds_with_growth(search: Search) -> Iterator[None]:
    """The search's rounds, and after every other one a look along its longest open chain."""
    chain: list[tuple[Judgement, str]] = []

    def starts() -> list[Goal]:
        nodes = [node for node, _ in chain if node.goal[0] in search.kinds.unbounded]
        return [
            tuple(node.goal) for node in dict.fromkeys(nodes[:1] + nodes[len(nodes) // 2 :][:1])
        ]

    levels = levels_for(search, lambda: tuple(chain[0][0].goal), starts)
    for number, _ in enumerate(search.rounds()):
        yield
        if number % 2:
            chain = _longest_chain(search.root)
            _try_chain(search, chain)
            if search.budget.used > _LEAST_STEPS and starts():
                _try_summaries(search, levels)


def _try_summaries(search: Search, levels: Levels) -> None:
    budget = search.budget
    if proof := levels.advance(lambda: levels.work > budget.used // 8 or budget.remaining() < 0):
        with suppress(Refused):
            check(search.system, [proof], lambda root: None)
            node = search.meet(term(*proof.goal))
            node.truth, node.ready = True, proof


def _longest_chain(root: Judgement) -> list[tuple[Judgement, str]]:
    """Of open judgements, each with the rule by which the one before it needs it."""
    came: dict[Judgement, tuple[Judgement, str]] = {}
    todo, deepest = [(root, root, "", 0)], (0, root)
    while todo:
        node, before, rule, depth = todo.pop()
        if node not in came:
            came[node] = before, rule
            deepest = deepest if deepest[0] >= depth else (depth, node)
            for way in reversed(node.candidates):
                for need in () if way.is_lost() else way.needs:
                    if need.truth is None:
                        todo.append((need, node, way.clause.name, depth + 1))
    chain, node = [], deepest[1]
    while node is not root:
        chain.append((node, came[node][1]))
        node = came[node][0]
    return chain[::-1]


def _try_chain(search: Search, chain: Sequence[tuple[Judgement, str]]) -> None:
    budget = Budget(max(search.budget.remaining(), 0), 2000 + search.budget.used // 32)

    def attempt(i: int, period: int) -> tuple[Judgement, Node] | None:
        goals = [tuple(node.goal) for node, _ in chain[i : i + SAMPLES * period : period]]
        for strides in (False, True):
            with suppress(Unmet, Spent):
                if budget.used < budget.steps and (
                    found := _prove_pattern(search, goals, strides, budget)
                ):
                    return chain[i][0], found
        return None

    if found := earliest_lap(len(chain), lambda i: chain[i][1], attempt):
        found[0].truth, found[0].ready = True, found[1]
