"""What is left along one run that the rules allow, for where no run leaves the most.

A step that may take any grade but 0 takes a small one, which is halved from lap to lap if the
algebra has halves. The run is shown only if the resource-aware rules accept these grades.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator

from algebras.base import Algebra, Grade
from generalized.kernel.proofs import STUCK, Node
from generalized.results.series import GAP, Curve, Extra, Series
from semantics.graded.grading.demand import Demand
from semantics.graded.grading.least_grades import Draws, LeastGrades
from semantics.graded.grading.ledger import Ledger, Unpayable
from semantics.graded.grading.traces import ErasedRun, Trace
from semantics.graded.measures.axes import panels
from semantics.graded.measures.course import Course
from semantics.graded.rules.environments import fresh
from semantics.graded.rules.resource_aware import ResourceAware

_HALVINGS = 40
_MOST_ATOMS = 8

Schedule = dict[Node, LeastGrades]  # how each step chooses its grades
Remains = list[Grade]  # what is left of each resource


class _ScheduledLedger(Ledger):
    """This ledger takes each step's least grade from a schedule."""

    def __init__(self, schedule: Schedule) -> None:
        super().__init__(next(iter(schedule.values())))
        self._schedule = schedule

    def needs_of(self, step: Node) -> LeastGrades:
        return self._schedule[step]


class _ScheduledDemand(Demand):
    """This demand pass takes each step's least grade from a schedule."""

    def __init__(self, run: ErasedRun, trace: Trace, schedule: Schedule) -> None:
        super().__init__(ResourceAware(run.erased.program, run.erased.wording), trace, run.budget)
        self._schedule = schedule

    def choose(self, step: Node, s1: Grade) -> Draws:
        self.needs = self._schedule[step]
        return super().choose(step, self.needs.least)


def _halved(A: Algebra, r: Grade) -> Grade:
    """Return half of r, or r itself where it has no half."""
    half = A.quotient(r, A.add(A.one, A.one))
    return half if half != A.zero and A.contains(half) and A.add(half, half) == r else r


def _first_grades(A: Algebra) -> Iterator[Grade]:
    """Yield the grades to try for the first lap, the simplest first."""
    r = A.one
    for _ in range(_HALVINGS):
        yield r
        if _halved(A, r) == r:
            break
        r = _halved(A, r)
    yield from A.atoms()[:_MOST_ATOMS]


def _schedule(run: ErasedRun, course: Course, least: Grade) -> Schedule:
    """Return the schedule that starts with `least`, and halves it at each later lap."""
    program = run.erased.program
    later_laps = [course.cuts[entry] for entry in course.laps[1:]]
    by_lap = []
    for _ in range(len(later_laps) + 1):
        by_lap.append(LeastGrades(program.algebra, program.variables, wasteful=True, least=least))
        least = _halved(program.algebra, least)
    return {step: by_lap[bisect_right(later_laps, i)] for i, step in enumerate(course.trace.steps)}


def _rows(run: ErasedRun, course: Course, schedule: Schedule) -> list[Remains] | None:
    """Return what is left at each entry, unless something gives out."""
    program = run.erased.program
    trace = course.trace
    ledger = _ScheduledLedger(schedule)
    rows = []
    for cut in course.cuts:
        for step in trace.steps[len(ledger.steps) : cut]:
            ledger.enter(step)
        if trace.end is None and cut == len(trace.steps) and program.main:
            ledger.demand(fresh(trace.steps[-1].goal), program.main.grade)
        try:
            run.budget.spend(ledger.settle())
        except Unpayable:
            return None
        supplies = enumerate(resource.grade for resource in program.resources)
        rows.append([program.algebra.residual(r, ledger.need(x)) for x, r in supplies])
        if None in rows[-1]:
            return None
    return rows


def _is_accepted(run: ErasedRun, course: Course, schedule: Schedule, left: Remains) -> bool:
    """Say whether the rules follow the schedule, and whether it leaves what the ledger says."""
    program = run.erased.program
    demand = _ScheduledDemand(run, Trace(course.trace.steps, course.trace.end), schedule)
    attempt = demand.run()
    if attempt.spent or attempt.root.result is STUCK:
        return False
    supplies = enumerate(resource.grade for resource in program.resources)
    return left == [program.algebra.residual(r, demand.need(x)) for x, r in supplies]


def allowed_rows(run: ErasedRun, course: Course) -> list[Remains] | None:
    """Return what is left at each entry of the course in one run, if one is found."""
    for least in _first_grades(run.erased.program.algebra):
        schedule = _schedule(run, course, least)
        rows = _rows(run, course, schedule)
        if rows and _is_accepted(run, course, schedule, rows[-1]):
            return rows
    return None


def add_allowed(series: Series, run: ErasedRun, course: Course) -> None:
    """Give the series a curve for each resource that it leaves out."""
    rows = allowed_rows(run, course)
    if not rows:
        return
    program = run.erased.program
    A = program.algebra
    what = "left in one run that the rules allow" if A.affine else "left in one resource-aware run"
    extra = Extra("one_run", f"what is {what}", series.unit, tuple(range(len(rows))))
    columns = {
        resource.name: [row[x] for row in rows]
        for x, resource in enumerate(program.resources)
        if resource.name in series.left_out
    }
    shown = panels(A, [r for grades in columns.values() for r in grades], what)
    missing = len(series.at) - len(rows)
    curves = []
    for name, grades in columns.items():
        texts = [A.show(r) for r in grades] + [""] * missing
        bands = [panel.bands(grades) + [GAP] * missing for panel in shown]
        curves.append(Curve(name, texts, bands, extra))
    series.extend([panel.axis for panel in shown], curves)
