"""Arguments, with no solver, that every derivation of a run exhausts something."""

from __future__ import annotations

from dataclasses import dataclass

from algebras.base import Grade, Measure
from generalized.kernel.proofs import Node
from generalized.results.budget import Budget
from generalized.results.findings import Note
from semantics.graded.display import ConfigurationPrinter
from semantics.graded.grading.least_grades import LeastGrades
from semantics.graded.grading.ledger import Ledger, Unpayable
from semantics.graded.grading.traces import ErasedRun, Trace, is_call
from semantics.graded.rules.environments import fresh

_FEW_CALLS, _MANY_CALLS = 128, 8192


@dataclass
class Exhaustion:
    argument: Note
    trace: Trace  # long enough to show it, if that is not too long


class Exhaustions:
    def __init__(self, run: ErasedRun, printer: ConfigurationPrinter, budget: Budget) -> None:
        self.run, self.printer, self.budget = run, printer, budget
        self.program = run.erased.program
        self.measures = self.program.algebra.measures()

    def find(self) -> Exhaustion | None:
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

    def _ledger(self, measure: Measure, coarse: bool = False) -> Ledger:
        return Ledger(LeastGrades(measure.scale, self.program.variables, True, measure.of), coarse)

    def _short(self, ledger: Ledger, measure: Measure) -> int | None:
        self.budget.spend(ledger.settle())
        for x, resource in enumerate(self.program.resources):
            if not measure.scale.fits(ledger.need(x), measure.of(resource.grade)):
                return x
        return None

    def _first_short(self, trace: Trace, measure: Measure, count: int) -> tuple[int, Ledger] | None:
        ledger = self._ledger(measure)
        for step in trace.steps[:count]:
            ledger.enter(step)
        if trace.end is None and count == len(trace.steps) and self.program.main:
            ledger.demand(fresh(trace.steps[-1].goal), measure.of(self.program.main.grade))
        short = self._short(ledger, measure)
        return None if short is None else (short, ledger)

    def _runs_dry(self, trace: Trace) -> Exhaustion | None:
        """The least demand of the trace exceeds a supply."""
        for measure in self.measures:
            try:
                found = self._first_short(trace, measure, len(trace.steps))
            except Unpayable as unpayable:
                text = "the run needs more of a component than any grade of this value gives"
                return Exhaustion(Note(text, unpayable.step.goal[1][3][1]), trace)
            if not found:
                continue
            if trace.end:  # stop at the first call by which it is short
                cuts = [i for i, step in enumerate(trace.steps) if is_call(step.goal)]
                cuts.append(len(trace.steps))
                low, high = 0, len(cuts) - 1
                while low < high:
                    middle = (low + high) // 2
                    if sooner := self._first_short(trace, measure, cuts[middle]):
                        high, found = middle, sooner
                    else:
                        low = middle + 1
                trace = self.run.prefix(high)
            x, ledger = found
            resource, so_far = self.program.resources[x], " so far" if trace.end else ""
            needs, has = measure.scale.show(ledger.need(x)), self.printer.grade(resource.grade)
            text = f"`{resource.name}` has grade {has}, and the run{so_far} needs at least {needs}"
            return Exhaustion(Note(text, resource.span), trace)
        return None

    def _never_enough(self) -> Exhaustion | None:
        """Every lap takes from a supply that cannot fall for ever."""
        counting = [measure for measure in self.measures if measure.counts]
        for laps in (2, 3) if counting else ():
            trace = self.run.laps(laps)
            assert trace.companion
            for measure, coarse in ((m, coarse) for m in counting for coarse in (False, True)):
                ledger = self._ledger(measure, coarse)
                for step in trace.steps:
                    ledger.enter(step)
                ledger.settle()
                for account, step in _drained(ledger, trace):
                    ledger.demand(account, measure.scale.omega)
                    if (x := self._short(ledger, measure)) is not None:
                        resource = self.program.resources[x]
                        text = f"the run loops, and every lap takes some of `{resource.name}` here"
                        has = f", so its grade {self.printer.grade(resource.grade)} cannot last"
                        return Exhaustion(Note(text + has, step.goal[1][3][1]), trace)
            if any(measure.always_finite for measure in counting):
                _, call, (heap, _), _ = trace.companion.goal
                name = self.printer.term(heap, call[3], 40, final=True)
                text = (
                    f"the run loops, and each call of `{name}` takes a copy of it, "
                    f"but {self.program.algebra.name} has no grade that lasts for ever"
                )
                return Exhaustion(Note(text, call[1]), trace)
        return None


def _may_run_dry(measure: Measure, supply: Grade) -> bool:
    return not measure.counts or measure.of(supply) != measure.scale.omega


def _drained(ledger: Ledger, trace: Trace) -> list[tuple[int, Node]]:
    """The accounts that the last lap draws on, and that every later lap must draw on too.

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
