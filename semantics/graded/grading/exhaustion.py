"""Arguments, with no solver, that every derivation of a run exhausts something.

Each holds the ledger of the run against the supplies, under a measure of the algebra. A resource is
*short* if the least that the run needs of it does not fit its grade.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from algebras.base import Grade, Measure, pretty
from generalized.kernel.proofs import Node
from generalized.results.budget import Budget
from generalized.results.findings import Note
from semantics.graded.display import ConfigurationPrinter
from semantics.graded.grading.least_grades import LeastGrades
from semantics.graded.grading.ledger import Ledger, Unpayable
from semantics.graded.grading.traces import ErasedRun, Trace, is_call, subject_of
from semantics.graded.rules.environments import fresh
from semantics.graded.syntax.terms import span_in_source

_FEW_CALLS = 128
_MANY_CALLS = 8192


@dataclass
class Exhaustion:
    argument: Note
    trace: Trace  # long enough to show it, if that is not too long


class _Shortage(NamedTuple):
    resource: int
    need: Grade  # on the measure's scale


class Exhaustions:
    """This looks for an argument that a run exhausts a resource."""

    def __init__(self, run: ErasedRun, printer: ConfigurationPrinter, budget: Budget) -> None:
        self.run = run
        self.printer = printer
        self.budget = budget
        self.program = run.erased.program
        self.measures = self.program.algebra.measures()

    def find(self) -> Exhaustion | None:
        """Return an argument that the run exhausts something. The cheapest are tried first."""
        run = self.run
        if not self.measures:
            return None
        if run.ends:
            return self._runs_dry(run.whole())
        found = self._runs_dry(run.prefix(run.first + max(run.period, _FEW_CALLS)))
        if run.loops and not found:
            found = self._never_enough()
        return found or self._runs_dry(run.prefix(run.first + max(run.period, _MANY_CALLS)))

    def within(self, calls: int) -> Exhaustion | None:
        """Look for a supply that the first so many calls exhaust."""
        supplies = [resource.grade for resource in self.program.resources]
        if any(_may_run_dry(measure, r) for measure in self.measures for r in supplies):
            return self._runs_dry(self.run.prefix(calls))
        return None

    def _ledger(self, measure: Measure, steps: Iterable[Node], coarse: bool = False) -> Ledger:
        needs = LeastGrades(measure.scale, self.program.variables, wasteful=True, lift=measure.of)
        ledger = Ledger(needs, coarse)
        for step in steps:
            ledger.enter(step)
        return ledger

    def _shortage(self, ledger: Ledger, measure: Measure) -> _Shortage | None:
        """Return the first resource that cannot pay what the ledger asks of it."""
        self.budget.spend(ledger.settle())
        for x, resource in enumerate(self.program.resources):
            if not measure.scale.fits(ledger.need(x), measure.of(resource.grade)):
                return _Shortage(x, ledger.need(x))
        return None

    def _shortage_after(self, trace: Trace, measure: Measure, count: int) -> _Shortage | None:
        """Return a resource that is short after so many steps of the trace."""
        ledger = self._ledger(measure, trace.steps[:count])
        if trace.end is None and count == len(trace.steps) and self.program.main:
            ledger.demand(fresh(trace.steps[-1].goal), measure.of(self.program.main.grade))
        return self._shortage(ledger, measure)

    def _earliest(self, trace: Trace, measure: Measure, found: _Shortage) -> tuple[int, _Shortage]:
        """Return after how few calls something is short, given what is at the end of the trace."""
        cuts = [i for i, step in enumerate(trace.steps) if is_call(step.goal)]
        cuts.append(len(trace.steps))
        low, high = 0, len(cuts) - 1
        while low < high:
            middle = (low + high) // 2
            sooner = self._shortage_after(trace, measure, cuts[middle])
            if sooner:
                high = middle
                found = sooner
            else:
                low = middle + 1
        return high, found

    def _runs_dry(self, trace: Trace) -> Exhaustion | None:
        """Argue that the least demand of the trace exceeds a supply."""
        for measure in self.measures:
            try:
                shortage = self._shortage_after(trace, measure, len(trace.steps))
            except Unpayable as unpayable:
                text = "the run needs more of a component than any grade of this value gives"
                return Exhaustion(Note(text, span_in_source(subject_of(unpayable.step))), trace)
            if not shortage:
                continue
            if trace.end:
                calls, shortage = self._earliest(trace, measure, shortage)
                trace = self.run.prefix(calls)
            resource = self.program.resources[shortage.resource]
            has = self.printer.grade(resource.grade)
            needs = pretty(measure.scale.show(shortage.need))
            so_far = " so far" if trace.end else ""
            text = f"`{resource.name}` has grade {has}, and the run{so_far} needs at least {needs}"
            return Exhaustion(Note(text, resource.span), trace)
        return None

    def _never_enough(self) -> Exhaustion | None:
        """Argue that every lap takes from a supply that cannot fall for ever."""
        counting = [measure for measure in self.measures if measure.counts]
        if not counting:
            return None
        for laps in (2, 3):
            trace = self.run.laps(laps)
            for measure in counting:
                for coarse in (False, True):
                    if note := self._drained_resource(trace, measure, coarse):
                        return Exhaustion(note, trace)
            if any(measure.always_finite for measure in counting):
                return Exhaustion(self._endless_calls(trace), trace)
        return None

    def _drained_resource(self, trace: Trace, measure: Measure, coarse: bool) -> Note | None:
        """Name a resource that is short once the accounts that every lap draws on must give ω."""
        ledger = self._ledger(measure, trace.steps, coarse)
        ledger.settle()
        for account, step in _drained(ledger, trace):
            ledger.demand(account, measure.scale.omega)
            if shortage := self._shortage(ledger, measure):
                resource = self.program.resources[shortage.resource]
                text = (
                    f"the run loops, and every lap takes some of `{resource.name}` here, "
                    f"so its grade {self.printer.grade(resource.grade)} cannot last"
                )
                return Note(text, span_in_source(subject_of(step)))
        return None

    def _endless_calls(self, trace: Trace) -> Note:
        """Say that no function can be called for ever, in an algebra whose grades are finite."""
        assert trace.companion
        _, call, (heap, _), _ = trace.companion.goal
        name = self.printer.term(heap, subject_of(trace.companion), 40, final=True)
        text = (
            f"the run loops, and each call of `{name}` takes a copy of it, "
            f"but {self.program.algebra.name} has no grade that lasts for ever"
        )
        return Note(text, span_in_source(call))


def _may_run_dry(measure: Measure, supply: Grade) -> bool:
    return not measure.counts or measure.of(supply) != measure.scale.omega


def _drained(ledger: Ledger, trace: Trace) -> list[tuple[int, Node]]:
    """Return the accounts that every lap from the last on draws on, each with its latest step.
    Laps are alike but for renaming. If an account stands behind the same variables at both ends
    of a lap, it does so in every lap.
    """
    assert trace.companion and trace.renaming is not None
    ends = [(ledger.account(x), ledger.account(y)) for x, y in trace.renaming.items()]
    moved = {account for old, new in ends if old != new for account in (old, new)}
    start = trace.steps.index(trace.companion)
    return [
        (account, trace.steps[max(ledger.draws[account])])
        for account in sorted({old for old, _ in ends} - moved)
        if max(ledger.draws[account], default=-1) >= start
    ]
