"""The steps of the erased run that a series covers, and where its entries and laps start.

An *entry* is one point of a series: the start of the run, a call, or the end.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

from generalized.kernel.clauses import Span
from generalized.kernel.proofs import OPEN, Node
from semantics.graded.grading.traces import Trace, is_call
from semantics.graded.rules.environments import Heaps


@dataclass
class Course:
    trace: Trace
    cuts: list[int]  # for each entry, the number of steps before it
    laps: list[int]  # the entries at which a lap starts

    def step_at(self, entry: int) -> Node:
        """Return the step with which an entry starts."""
        if self.trace.end and self.cuts[entry] == len(self.trace.steps):
            return self.trace.end
        return self.trace.steps[self.cuts[entry]]

    def first_laps(self, count: int) -> Course:
        """Return the course up to the end of so many laps."""
        if len(self.laps) <= count:
            return self
        last = self.laps[count]
        trace = Trace(self.trace.steps[: self.cuts[last]], self.step_at(last))
        return Course(trace, self.cuts[: last + 1], self.laps[: count + 1])

    def outermost_calls(self, heaps: Heaps) -> list[int]:
        """Return the entries that serve as laps in a run that has no known loop.

        Of the calls that have not returned, they are those of the function that recurs over the
        longest stretch. An inner loop recurs only within the last lap.
        """
        by_function: dict[tuple[Span, tuple[str, str]], list[int]] = defaultdict(list)
        for entry in range(1, len(self.cuts)):
            step = self.step_at(entry)
            if is_call(step.goal) and step.result is OPEN:
                _, (_, _, _, callee, _), (heap, _), _ = step.goal
                _, span, names, *_ = heaps.peek(heap, callee)
                by_function[span, names].append(entry)
        return max(by_function.values(), key=lambda calls: calls[-1] - calls[0], default=[])
