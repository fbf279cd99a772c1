"""The erased run as a list of steps, which the searches for grades work on."""

from __future__ import annotations

from dataclasses import dataclass

from generalized.budget import Budget
from generalized.evaluator import Run, evaluate
from generalized.proofs import DIVERGES, OPEN, Goal, Node, spine
from generalized.rules import PLAIN, Step
from semantics.graded.erased import Erased
from semantics.graded.renaming import correspondence
from semantics.graded.syntax import EXPRESSIONS


@dataclass
class Trace:
    steps: list[Node]  # the expressions that were reduced, in the order of their start
    end: Node | None  # the call at which the trace stops, unless the run is whole
    companion: Node | None = None  # the call one lap before `end`
    renaming: dict[int, int] | None = None  # from the companion's variables to those of `end`

    def calls(self) -> list[Node]:
        return [node for node in (*self.steps, self.end) if node and is_call(node.goal)]


def is_call(goal: Goal) -> bool:
    return bool(goal[1][0] == "app")


def flatten(root: Node) -> Trace:
    steps, todo = [], [root]
    while todo:
        steps.append(node := todo.pop())
        todo += [p for p in reversed(node.premises) if p.goal[1][0] in EXPRESSIONS]
    return Trace(steps, steps.pop() if root.result in (DIVERGES, OPEN) else None)


class ErasedRun:
    """A run that ends, loops or was cut short. Any number of its calls can be had as a trace."""

    def __init__(self, erased: Erased, run: Run, budget: Budget) -> None:
        self.erased, self.run, self.budget = erased, run, budget
        self.loops = run.root.result is DIVERGES
        self.ends = not self.loops and run.root.result is not OPEN
        self.first = self.period = 0  # in calls
        if self.loops:
            calls, link = flatten(run.root).calls(), spine(run.root)[-1].link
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

        run = evaluate(self.erased, self.erased.start(), self.budget, oracle, loops=False)
        if run.spent:
            raise run.spent
        return flatten(run.root)

    def laps(self, count: int) -> Trace:
        trace = self.prefix(self.first + count * self.period)
        assert trace.end
        trace.companion = trace.calls()[-1 - self.period]
        trace.renaming = correspondence(self.erased.heaps, trace.end.goal, trace.companion.goal)
        return trace
