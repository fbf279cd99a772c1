"""Search a non-deterministic big-step language, fairly and with tabling.

Each goal is worked on once, and every rule that waits for it is fed each of its results. So left
recursion is harmless. A goal diverges if a chain of waiting rules leads from it into a cycle.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from types import GeneratorType
from typing import NamedTuple

from generalized.kernel.errors import Spent, TooLarge, Unmet
from generalized.kernel.locations import newest
from generalized.kernel.proofs import FRESH, OPEN, STUCK, Goal, Link, Node
from generalized.kernel.rules import PLAIN, Rule
from generalized.kernel.terms import Value
from generalized.results.budget import Budget
from generalized.search.bigstep.allocating import Allocating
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
class _Table:
    goal: Goal
    floor: int  # a fresh location is newer, so that it is none that a waiting rule holds
    results: dict[Value, Node] = field(default_factory=dict)
    waiting: list[_Attempt] = field(default_factory=list)  # on this goal
    asks: list[tuple[_Attempt, _Table]] = field(default_factory=list)
    failures: dict[str, _Failure] = field(default_factory=dict)


_Attempt = tuple[_Table, Rule, tuple[Node, ...]]  # a rule for a goal, with the premises so far


class Branching:
    def __init__(self, hints: Hints, goal: Goal) -> None:
        self.hints = hints
        self._tables: dict[tuple[Goal, int], _Table] = {}
        self._choices: dict[_Attempt, Mapping[str, Value]] = {}
        # The newest location that a derivation emits. No later premise may take it again.
        self._emitted: dict[Node, int] = {}
        self._queue: deque[_Attempt] = deque()
        self._root = self._table(goal, newest(goal) if hints.allocates else 0)
        self.spent: Spent | None = None

    @property
    def exhausted(self) -> bool:
        return not self._queue and not self.spent

    def values(self, budget: Budget) -> Iterator[Node]:
        """A derivation of each result, until there are no more or the budget is spent."""
        try:
            while self._queue:
                budget.spend(1)
                attempt = self._queue.popleft()
                if (node := self._advance(attempt)) and attempt[0] is self._root:
                    yield node
        except Spent as spent:
            self.spent = spent.with_traceback(None)

    def _table(self, goal: Goal, floor: int) -> _Table:
        table = self._tables.get((goal, floor))
        if table is None:
            table = self._tables[goal, floor] = _Table(goal, floor)
            self._queue += [(table, rule, ()) for rule in self.hints.candidates(goal)]
        return table

    def _advance(self, attempt: _Attempt) -> Node | None:
        """A generator cannot be copied, so the rule is run again from its start."""
        table, rule, premises = attempt
        node, step, floor = Node(table.goal, OPEN, rule.name, premises), PLAIN, table.floor

        def next_number() -> int:
            nonlocal floor
            return (floor := floor + 1)

        if self.hints.allocates:
            step = Allocating(node, next_number)
        try:
            result = run = rule.body(step, table.goal)
            if type(run) is GeneratorType:
                goal = next(run)
                for premise in premises:
                    if step is not PLAIN:
                        got = premise.result
                        floor = max(floor, newest(got if type(got) is tuple else [got]))
                        floor = max(floor, self._emitted[premise])
                    goal = run.send(premise.result)
                if node.choices:
                    self._choices[attempt] = node.choices
                asked = self._table(goal, floor)
                asked.waiting.append(attempt)
                table.asks.append((attempt, asked))
                self._queue += [(table, rule, (*premises, n)) for n in asked.results.values()]
                return None
        except StopIteration as returned:
            result = returned.value
        except TooLarge as limit:  # this branch stays open, and the others go on
            self.spent = limit.with_traceback(None)
            return None
        except Unmet as why:
            failure = _Failure(node, why.with_traceback(None))
            earlier = table.failures.get(rule.name)
            if not earlier or earlier.progress() < failure.progress():
                table.failures[rule.name] = failure
            return None
        if result in table.results:
            return None
        node.result, table.results[result] = result, node
        if isinstance(step, Allocating):
            above = [self._emitted[premise] for premise in premises]
            self._emitted[node] = max([newest(step.emitted), *above])
        self._queue += [(owner, r, (*before, node)) for owner, r, before in table.waiting]
        return node

    def divergence(self, budget: Budget) -> Node | None:
        """A cyclic derivation of ∞ among the goals met so far."""
        may_diverge = self.hints.system.may_diverge
        stack, trail = [(self._root, iter(self._root.asks))], list[_Attempt]()
        depth, seen = {self._root.goal: 0}, {self._root}
        deepest, came = (0, self._root), dict[_Table, _Attempt]()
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
        table = deepest[1]  # with no cycle, the longest chain may still be a growing loop
        while table in came:
            trail.append(came[table])
            table = came[table][0]
        path = self._path(trail[::-1], deepest[1], OPEN)
        watcher = Watcher(self.hints, self._root.goal, budget, alone=False)
        return path[0] if self.spent and watcher.last_try(path, 10_000) else None

    def furthest(self) -> Run:
        """Why there is no result: follow the rules that got furthest, down to where all fail."""
        table, trail, seen = self._root, [], {self._root}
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

    def _path(self, trail: list[_Attempt], last: _Table, result: Value) -> list[Node]:
        path = [Node(last.goal, result, "")]
        for attempt in reversed(trail):
            table, rule, premises = attempt
            choices = self._choices.get(attempt)
            path.append(Node(table.goal, result, rule.name, [*premises, path[-1]], choices))
        return path[::-1]
