"""The least that a growing prefix of the run takes from each resource, when waste is allowed.

In a well-ordered algebra each step has a least choice, and a greater choice never lowers an earlier
need. So the ledger bounds every resource-aware derivation from below, and every no-waste one too.
"""

from __future__ import annotations

import heapq
from collections import defaultdict

from algebras.base import Grade
from generalized.kernel.proofs import Node
from semantics.graded.grading.least_grades import TAILS, LeastGrades
from semantics.graded.rules.environments import fresh
from semantics.graded.syntax.terms import components


class Unpayable(Exception):
    """A variable is used, but comes from a component whose grade cannot cover that use."""

    def __init__(self, step: Node) -> None:
        self.step = step


class Ledger:
    def __init__(self, needs: LeastGrades, coarse: bool = False) -> None:
        """A coarse ledger also lets `return x` pass x on for nothing. It is still a lower bound."""
        self.needs, self.algebra, self.coarse = needs, needs.algebra, coarse
        self.steps: list[Node] = []
        self.draws: dict[int, dict[int, Grade]] = defaultdict(dict)  # by account, then by step
        self._totals: dict[int, Grade] = {}
        self._accounts: dict[int, int] = {}
        self._binder: dict[int, int] = {}
        self._queue: list[int] = []  # steps to look at again, latest first

    def account(self, x: int) -> int:
        """A variable that is passed on draws straight from its source, so chains stay short."""
        return self._accounts.get(x, x)

    def need(self, x: int) -> Grade:
        if x not in self._totals:
            self._totals[x] = self.algebra.zero
            for r in self.draws.get(x, {}).values():
                self._totals[x] = self.algebra.add(self._totals[x], r)
        return self._totals[x]

    def enter(self, step: Node) -> None:
        e, first, index = step.goal[1], fresh(step.goal), len(self.steps)
        self.steps.append(step)
        if e[0] == "let":
            return
        passed = e[3:] if e[0] == "app" or (self.coarse and e[0] == "ret") else []
        for x, ve in enumerate(passed, first):
            if ve[0] == "var":
                self._accounts[x] = self.account(ve[2])
        count = (
            2
            if e[0] == "app"
            else 1
            if e[0] in TAILS
            else len(components(step.premises[0].result[0]))
        )
        self._binder.update(dict.fromkeys(range(first, first + count), index))
        heapq.heappush(self._queue, -index)

    def demand(self, x: int, r: Grade, index: int = -1) -> None:
        """Step `index` takes r from x. By default, the demand comes from outside the steps."""
        x = self.account(x)
        old = self.draws[x].get(index)
        if old != r:
            if old is None:
                self._totals[x] = self.algebra.add(self.need(x), r)
            else:
                self._totals.pop(x, None)
            self.draws[x][index] = r
            if x in self._binder:
                heapq.heappush(self._queue, -self._binder[x])

    def needs_of(self, step: Node) -> LeastGrades:
        """Return how this step chooses its grades."""
        return self.needs

    def settle(self) -> int:
        """Bring every need up to date. Return how much work that was."""
        A, work, last = self.algebra, 0, None
        while self._queue:
            index = -heapq.heappop(self._queue)
            if index == last:
                continue
            last, step, work = index, self.steps[index], work + 1
            e, first, needs = step.goal[1], fresh(step.goal), self.needs_of(step)
            if e[0] == "app":
                draws = [(e[3], A.add(needs.least, self.need(first))), (e[4], self.need(first + 1))]
            elif first in self._accounts and e[0] == "ret":
                continue
            elif (s := needs.cover(*needs.wants(step, self.need))) is None:
                raise Unpayable(step)
            else:
                draws = needs.draws(step, s)
            taken: dict[int, Grade] = {}
            for ve, r in draws:
                for x, used in needs.usage(ve, r).items():
                    taken[self.account(x)] = A.add(taken.get(self.account(x), A.zero), used)
            for x, used in taken.items():
                self.demand(x, used, index)
        return work
