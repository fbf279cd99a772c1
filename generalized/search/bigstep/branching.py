"""Search a non-deterministic big-step language, fairly and with tabling.

Each goal is worked on once, and every rule that waits for it is fed each of its results. So left
recursion is harmless. A goal diverges if a chain of waiting rules leads from it into a cycle.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from generalized.kernel.core import as_row
from generalized.kernel.errors import Depends, Spent, TooLarge, Unmet
from generalized.kernel.locations import newest
from generalized.kernel.proofs import FRESH, OPEN, STUCK, Goal, Link, Node
from generalized.kernel.rules import PLAIN, Rule, Step, resume
from generalized.kernel.tables import Instance, Outcomes, Row
from generalized.kernel.terms import Value
from generalized.results.budget import Budget
from generalized.search.bigstep.allocating import Allocating, Floor
from generalized.search.bigstep.evaluator import Failures, Run
from generalized.search.bigstep.hints import Hints, close
from generalized.search.bigstep.watching import Watcher


class _Failure(NamedTuple):
    """How far a rule got with a goal, and what stopped it."""

    node: Node
    why: Unmet

    def progress(self) -> tuple[int, int]:
        """Return the numbers of premises that it derived and of locations that it chose."""
        return len(self.node.premises), len((self.node.choices or {}).get(FRESH, ()))


@dataclass(eq=False, slots=True, repr=False)
class Tabled:
    """A goal that the search has met, with all that is known of it."""

    goal: Goal
    floor: int  # a fresh location is newer, so that it is none that a waiting rule holds
    results: dict[Value, Node] = field(default_factory=dict)
    waiting: list[_Attempt] = field(default_factory=list)  # on this goal
    asks: list[tuple[_Attempt, Tabled]] = field(default_factory=list)
    failures: dict[str, _Failure] = field(default_factory=dict)
    reason: Instance | Node | None = None  # why it has no result, if it is not run at all


_Attempt = tuple[Tabled, Rule, tuple[Node, ...]]  # a rule for a goal, with the premises so far


class Branching:
    root: Tabled

    def __init__(
        self,
        hints: Hints,
        goal: Goal | None,
        conditions: Step = PLAIN,
        reason: Callable[[Goal], Instance | Node | None] = lambda goal: None,
    ) -> None:
        """`conditions` knows what holds of the variables, if goals have any.

        A goal other than the root is not run if `reason` can tell why it has no result.
        """
        self.hints, self._conditions, self._reason = hints, conditions, reason
        self._tables: dict[Row, Tabled] = {}
        self._choices: dict[_Attempt, Mapping[str, Value]] = {}
        # The newest location that a derivation emits. No later premise may take it again.
        self._emitted: dict[Node, int] = {}
        self._queue: deque[_Attempt] = deque()
        self._steps, self.is_paused = 0, False
        self.spent: Spent | None = None
        if goal:
            self.root = self._start(goal, newest(goal) if hints.allocates else 0, None)

    @property
    def tabled(self) -> Collection[Tabled]:
        return self._tables.values()

    @property
    def exhausted(self) -> bool:
        return not self._queue and not self.spent

    def values(self, budget: Budget, until: float = math.inf) -> Iterator[Node]:
        """Yield a derivation of each new result, while there are more and the budget lasts.

        If it stops because it has taken `until` steps in all, then `is_paused` is true.
        """
        self.is_paused = False
        try:
            while self._queue:
                if self._steps >= until:
                    self.is_paused = True
                    return
                table, node = self._step(budget)
                if node and table is self.root:
                    yield node
        except Spent as spent:
            self.spent = spent.with_traceback(None)

    def finish(self, budget: Budget) -> None:
        """Go on until every goal has all its results, or raise `Spent`."""
        while self._queue and not self.spent:
            self._step(budget)
        if self.spent:
            raise self.spent

    def table(self, goal: Goal, floor: int) -> Tabled:
        return self._tables.get((goal, floor)) or self._start(goal, floor, self._reason(goal))

    def outcomes(self, table: Tabled) -> Outcomes:
        """Return the goal's results so far, each with the floor at which a rule then goes on."""
        return {result: self._after(table.floor, node) for result, node in table.results.items()}

    def _after(self, floor: int, premise: Node) -> int:
        if not self.hints.allocates:
            return 0
        return max(floor, newest(as_row(premise.result)), self._emitted[premise])

    def _start(self, goal: Goal, floor: int, reason: Instance | Node | None) -> Tabled:
        table = self._tables[goal, floor] = Tabled(goal, floor, reason=reason)
        if not reason:
            self._queue += [(table, rule, ()) for rule in self.hints.candidates(goal)]
        return table

    def _step(self, budget: Budget) -> tuple[Tabled, Node | None]:
        """Take the next attempt further. Return its goal, and any derivation of a new result."""
        budget.spend(1)
        self._steps += 1
        table, rule, premises = attempt = self._queue.popleft()
        node, floor = Node(table.goal, OPEN, rule.name, premises), Floor(table.floor)
        step = self._conditions
        if self.hints.allocates:
            step = Allocating(node, floor, self._conditions)

        def answers() -> Iterator[tuple[Goal, Value]]:
            for premise in premises:
                floor.number = self._after(floor.number, premise)
                yield premise.goal, premise.result

        # A generator cannot be copied, so the rule is run again from its start.
        try:
            _, goal, result = resume(rule, step, table.goal, answers())
        except (TooLarge, Depends) as limit:  # this branch stays open, and the others go on
            self.spent = Spent(str(limit))
        except Unmet as why:
            failure = _Failure(node, why.with_traceback(None))
            earlier = table.failures.get(rule.name)
            if not earlier or earlier.progress() < failure.progress():
                table.failures[rule.name] = failure
        else:
            if goal is not None:
                self._wait(attempt, node, self.table(goal, floor.number))
            elif result not in table.results:
                node.result = result
                self._conclude(table, node, step)
                return table, node
        return table, None

    def _wait(self, attempt: _Attempt, node: Node, asked: Tabled) -> None:
        table, rule, premises = attempt
        if node.choices:
            self._choices[attempt] = node.choices
        asked.waiting.append(attempt)
        table.asks.append((attempt, asked))
        self._queue += [(table, rule, (*premises, found)) for found in asked.results.values()]

    def _conclude(self, table: Tabled, node: Node, step: Step) -> None:
        table.results[node.result] = node
        if isinstance(step, Allocating):
            above = [self._emitted[premise] for premise in node.premises]
            self._emitted[node] = max([newest(step.emitted), *above])
        self._queue += [(owner, rule, (*before, node)) for owner, rule, before in table.waiting]

    def divergence(self, budget: Budget, effort: int | None = None) -> Node | None:
        """Return a derivation of ∞ among the goals met so far.

        With an `effort`, about so many steps also go into looking for a growing loop.
        """
        may_diverge = self.hints.system.may_diverge
        stack, trail = [(self.root, iter(self.root.asks))], list[_Attempt]()
        depth, seen = {self.root.goal: 0}, {self.root}
        deepest, came = (0, self.root), dict[Tabled, _Attempt]()
        while stack:
            for attempt, asked in stack[-1][1]:
                if asked.goal in depth:
                    path = self._path([*trail, attempt], asked, OPEN)
                    close(path, Link(path[depth[asked.goal]]))
                    return path[0]
                if asked not in seen and may_diverge(asked.goal):
                    seen.add(asked)
                    depth[asked.goal] = len(stack)
                    stack.append((asked, iter(asked.asks)))
                    trail.append(attempt)
                    came[asked] = attempt
                    deepest = deepest if deepest[0] >= len(trail) else (len(trail), asked)
                    break
            else:
                del depth[stack.pop()[0].goal], trail[-1:]
        if effort is None:
            return None
        table = deepest[1]  # with no cycle, the longest chain may still be a growing loop
        while table in came:
            trail.append(came[table])
            table = came[table][0]
        path = self._path(trail[::-1], deepest[1], OPEN)
        watcher = Watcher(self.hints, self.root.goal, budget, alone=False)
        return path[0] if watcher.last_try(path, effort) else None

    def furthest(self) -> Run:
        """Why there is no result: follow the rules that got furthest, down to where all fail."""
        table, trail, seen = self.root, [], {self.root}
        while True:
            asks = [
                (a, asked) for a, asked in table.asks if not asked.results and asked not in seen
            ]
            failed = max(table.failures.values(), key=_Failure.progress, default=None)
            done = failed.node.premises if failed else ()
            attempt, asked = max(asks, key=lambda ask: len(ask[0][2]), default=(None, table))
            if attempt is None or len(attempt[2]) < len(done):
                break
            trail.append(attempt)
            seen.add(table := asked)
        path = self._path(trail, table, STUCK)
        if failed:  # with its locations, so that its output can be read off
            path[-1].premises, path[-1].choices = done, failed.node.choices
        failures: Failures = [(name, failure.why) for name, failure in table.failures.items()]
        for (_, rule, _), asked in table.asks:
            if not asked.results:
                again = "has no result" if asked not in seen else "leads back to a goal that waits"
                failures.append((rule.name, Unmet(f"a premise {again}")))
        return Run(path[0], failures)

    def _path(self, trail: list[_Attempt], last: Tabled, result: Value) -> list[Node]:
        path = [Node(last.goal, result, "")]
        for attempt in reversed(trail):
            table, rule, premises = attempt
            choices = self._choices.get(attempt)
            path.append(Node(table.goal, result, rule.name, [*premises, path[-1]], choices))
        return path[::-1]
