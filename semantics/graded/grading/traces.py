"""The erased run as a list of steps, which the searches for grades work on."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from generalized.kernel.proofs import DIVERGES, OPEN, STUCK, Goal, Node, spine
from generalized.kernel.rules import PLAIN, Step
from generalized.results.budget import Budget
from generalized.search.bigstep.evaluator import Run, evaluate
from generalized.search.bigstep.hints import Hints
from generalized.search.bigstep.laps import close_lap, graft
from generalized.search.bigstep.watching import Watcher
from semantics.graded.grading.hints import GradedHints
from semantics.graded.grading.holes import pattern_of
from semantics.graded.rules.erased import Erased
from semantics.graded.rules.renaming import correspondence
from semantics.graded.syntax.terms import EXPRESSIONS

_MOST_COMPANIONS = 32


@dataclass
class Trace:
    steps: list[Node]  # the expressions that were reduced, in the order of their start
    end: Node | None  # the call at which the trace stops, unless the run is whole
    companion: Node | None = None  # the call one lap before `end`
    renaming: dict[int, int] | None = None  # from the companion's variables to those of `end`
    grows: bool = False

    def calls(self) -> list[Node]:
        return [node for node in (*self.steps, self.end) if node and is_call(node.goal)]


def is_call(goal: Goal) -> bool:
    return bool(goal[1][0] == "app")


def is_proof(run: Run) -> bool:
    if run.spent:
        raise run.spent
    return run.root.result not in (STUCK, OPEN)


def flatten(root: Node) -> Trace:
    steps, todo = [], [root]
    while todo:
        steps.append(node := todo.pop())
        todo += [p for p in reversed(node.premises) if p.goal[1][0] in EXPRESSIONS]
    return Trace(steps, steps.pop() if root.result in (DIVERGES, OPEN) else None)


def closed(hints: Hints, run: Run, trace: Trace, budget: Budget) -> Run:
    """A graded run of a growing trace cannot come back to a goal, but may to a pattern."""
    if trace.grows and run.root.result is OPEN and not run.spent:
        path = spine(run.root)
        for i in [i for i, node in enumerate(path[:-1]) if is_call(node.goal)][-_MOST_COMPANIONS:]:
            if found := close_lap(hints, path, (i, len(path) - 1), budget, alone=True):
                graft(path, i, found)
                break
    return run


def walk(
    erased: Erased, budget: Budget, also: Callable[[int], object] = lambda steps: False
) -> Run:
    return Watcher(GradedHints(erased), goal := erased.start(), budget, also=also).run(goal)


class ErasedRun:
    """A run that ends, loops or was cut short. Any number of its calls can be had as a trace."""

    def __init__(self, erased: Erased, run: Run, budget: Budget) -> None:
        self.erased, self.hints, self.run, self.budget = erased, GradedHints(erased), run, budget
        self.loops = run.root.result is DIVERGES
        self.ends = not self.loops and run.root.result is not OPEN
        self.grows = False  # whether its laps are only instances of one pattern
        self.first = self.period = 0  # in calls
        if self.loops:
            every, link = flatten(run.root).calls(), spine(run.root)[-1].link
            calls = [call for call in every if not (call.link and call.premises)]
            self.grows = len(calls) < len(every)
            assert link
            self.first = calls.index(link.target)
            self.period = len(calls) - 1 - self.first

    def whole(self) -> Trace:
        return flatten(self.run.root)

    def prefix(self, calls: int) -> Trace:
        """The run up to the start of the call after these."""
        left = calls

        def oracle(goal: Goal) -> Step | None:
            nonlocal left
            left -= is_call(goal)
            return PLAIN if left >= 0 else None

        run = evaluate(self.hints, self.erased.start(), self.budget, oracle, loops=False)
        if run.spent:
            raise run.spent
        return flatten(run.root)

    def laps(self, count: int) -> Trace:
        trace = self.prefix(self.first + count * self.period)
        assert trace.end
        trace.companion = trace.calls()[-1 - self.period]
        heaps, start, end = self.erased.heaps, trace.companion.goal, trace.end.goal
        trace.grows = self.grows
        trace.renaming = correspondence(
            heaps, end, pattern_of(heaps, start, end) if self.grows else start
        )
        return trace
