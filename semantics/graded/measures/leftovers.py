"""The most that can be left of each resource along a run: the paper's r₀, r₁, … and s₀, s₁, …"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache

from algebras.base import Grade
from generalized.kernel.errors import Spent
from generalized.kernel.proofs import OPEN, STUCK
from generalized.results.series import FIRST_LAPS, MOST_ENTRIES, Curve, Series, sampled
from semantics.graded.grading.least_grades import LeastGrades
from semantics.graded.grading.ledger import Ledger, Unpayable
from semantics.graded.grading.traces import ErasedRun, Trace, is_call
from semantics.graded.measures.axes import panels
from semantics.graded.measures.course import Course
from semantics.graded.rules.environments import fresh

_MOST_CALLS = 20_000
_MOST_ATOMS = 8
_DRY, _NO_GREATEST = None, ()

Row = list[Grade]  # for each resource: a grade, or one of the two above


class Leftovers:
    def __init__(self, run: ErasedRun, derivable: bool) -> None:
        self.run, self.derivable = run, derivable
        self.program = run.erased.program
        self.algebra, self.resources = self.program.algebra, self.program.resources
        self._left = cache(self._greatest_left)

    def measured(self, calls: int = 0) -> tuple[Series, Course]:
        """Return the series, and the part of the run that was walked for it."""
        run = self.run
        if run.loops:
            return self._looping()
        calls = calls if MOST_ENTRIES < calls <= _MOST_CALLS else MOST_ENTRIES
        trace = run.whole() if run.ends else run.prefix(calls)
        if run.run.root.result is STUCK:
            trace.end = trace.steps.pop()
        cuts = [0, *(i for i, step in enumerate(trace.steps) if is_call(step.goal))]
        cuts += [len(trace.steps)] * run.ends
        at = sampled(len(cuts))
        rows = self._rows(trace, [cuts[i] for i in at])
        series = self._series(at, rows, "end" if run.ends else "limit")
        course = Course(trace, [cuts[i] for i in series.at], [])
        if not run.ends:
            # Between samples, the start of a lap may be missed.
            laps = course.outermost_calls(run.erased.heaps)
            course.laps = [entry for entry in laps if series.at[entry] == entry]
        return series, course

    def _looping(self) -> tuple[Series, Course]:
        """Walk more and more laps, until they are all alike or something gives out."""
        laps = 4
        while True:
            trace = self.run.laps(laps)
            cuts, first, period = self._path(trace, laps)
            rows = self._rows(trace, cuts)
            starts = range(first, len(rows), period) if len(rows) == len(cuts) else ()
            steady = next((i for i in starts if rows[i] == rows[-1]), len(cuts))
            # A value can be passed from variable to variable, lap after lap, before it is used.
            alike = len(cuts) - steady > period * max(2, len(trace.renaming or ()))
            far = len(cuts) > MOST_ENTRIES or 4 * laps * self.run.period > _MOST_CALLS
            # Where the laps differ in something that these rows do not show, more are wanted.
            wanted = FIRST_LAPS if self.run.grows or _NO_GREATEST in rows[-1] else 0
            if (alike and laps >= wanted) or far or _DRY in rows[-1] or len(rows) < len(cuts):
                break
            laps = min(4 * laps, MOST_ENTRIES // period + 1)
        repeats = steady + 2 * period < len(rows)
        rows = rows[: max(steady + 2 * period, first + wanted * period) + 1]
        at = list(range(len(rows)))
        walked = len(rows)
        if not repeats and len(rows) == len(cuts) and _DRY not in rows[-1]:
            self._extrapolate(at, rows, period)
        series = self._series(at, rows, "period" if repeats else "limit")
        series.loop, series.steady = (first, period), steady if repeats else None
        walked = min(walked, len(series.at))
        return series, Course(trace, cuts[:walked], list(range(first, walked, period)))

    def _path(self, trace: Trace, laps: int) -> tuple[list[int], int, int]:
        """The steps before each entry, the entry that starts the first lap, and a lap's entries."""
        steps = [*trace.steps, trace.end]
        calls = {i: s for i, s in enumerate(steps) if s and is_call(s.goal) and s.result is OPEN}
        period = len(calls) - 1 - list(calls.values()).index(trace.companion or trace.steps[0])
        keys = [None, *(self.run.hints.key(call.goal) for call in calls.values())]
        first = len(calls) - laps * period
        while keys[first - 1] == keys[first - 1 + period]:  # the same call, but for its variables
            first -= 1
        return [0, *calls], first, period

    def _extrapolate(self, at: list[int], rows: list[Row], period: int) -> None:
        """If each lap of the later half took the same, jump to the last lap that can be paid."""
        late = rows[: len(rows) // 2 : -1]
        pairs = list(zip(late[period:], late, strict=False))
        drops = {tuple(map(_difference, before, after)) for before, after in pairs}
        if len(drops) != 1:
            return
        [drop] = drops

        def after(laps: int, row: Row) -> Row:
            moved = [_lowered(r, d, laps) for r, d in zip(row, drop, strict=True)]
            return [r if r == _NO_GREATEST or self.algebra.contains(r) else _DRY for r in moved]

        low, high = 0, 1
        while _DRY not in after(high, rows[-1]):
            if after(high, rows[-1]) == rows[-1]:
                return
            low, high = high, 2 * high
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if _DRY in after(middle, rows[-1]) else (middle, high)
        for x, row in zip(at[-period - 1 :], rows[-period - 1 :], strict=True):
            if x + high * period > at[-1]:
                at.append(x + high * period)
                rows.append(after(high, row))

    def _rows(self, trace: Trace, cuts: Sequence[int]) -> list[Row]:
        """What is left after so many steps. It stops at the first row in which something is dry."""
        atoms = self.algebra.atoms()
        certain = 0 < len(atoms) <= _MOST_ATOMS
        walks = [
            self._walk(trace, cuts, least) for least in (atoms if certain else [self.algebra.one])
        ]
        rows: list[Row] = []
        with suppress(Spent):
            for alternatives in zip(*walks, strict=True):
                row = [self._best(set(options)) for options in zip(*alternatives, strict=True)]
                for x, resource in enumerate(self.resources):
                    unsure = not certain and row[x] != resource.grade
                    if (
                        unsure
                        or (self.derivable and row[x] is _DRY)
                        or (rows and rows[-1][x] == _NO_GREATEST)
                    ):
                        row[x] = _NO_GREATEST
                rows.append(row)
                if _DRY in row:
                    break
        return rows or [[resource.grade for resource in self.resources]]

    def _walk(self, trace: Trace, cuts: Sequence[int], least: Grade) -> Iterator[Row]:
        """The rows if each step that may take any grade but 0 takes `least`."""
        ledger = Ledger(LeastGrades(self.algebra, self.program.variables, True, least=least))
        for cut in cuts:
            for step in trace.steps[len(ledger.steps) : cut]:
                ledger.enter(step)
            if trace.end is None and cut == len(trace.steps) and self.program.main:
                ledger.demand(fresh(trace.steps[-1].goal), self.program.main.grade)
            with suppress(Unpayable):  # that is no resource's fault
                self.run.budget.spend(ledger.settle())
            yield [self._left(r.grade, ledger.need(x)) for x, r in enumerate(self.resources)]

    def _greatest_left(self, supply: Grade, used: Grade) -> Grade:
        A = self.algebra
        left = supply if used == A.zero else A.residual(supply, used)
        others = (s for s in A.samples() if A.leq(A.add(used, s), supply))
        return left if left is _DRY or all(A.leq(s, left) for s in others) else _NO_GREATEST

    def _best(self, options: set[Grade]) -> Grade:
        options.discard(_DRY)
        if not options or _NO_GREATEST in options:
            return _NO_GREATEST if options else _DRY
        greatest = (r for r in options if all(self.algebra.fits(s, r) for s in options))
        return min(greatest, key=self.algebra.show, default=_NO_GREATEST)

    def _series(self, at: list[int], rows: list[Row], ending: str) -> Series:
        count = next((i for i, row in enumerate(rows) if _DRY in row), len(rows))
        dry = self.resources[rows[count].index(_DRY)].name if count < len(rows) else None
        rows = rows[:count] or [[resource.grade for resource in self.resources]]
        columns = {r.name: [row[x] for row in rows] for x, r in enumerate(self.resources)}
        kept = {name: grades for name, grades in columns.items() if _NO_GREATEST not in grades}
        axes = panels(self.algebra, [r for grades in kept.values() for r in grades])
        curves = [
            Curve(
                name,
                [*map(self.algebra.show, grades)],
                [[places[r] for r in grades] for _, places in axes],
            )
            for name, grades in kept.items()
        ]
        ending = "dry" if dry else ending if len(rows) == len(at) else "limit"
        series = Series(
            "grades", "call", at[: len(rows)], [axis for axis, _ in axes], curves, ending
        )
        series.dry, series.left_out = dry, [name for name in columns if name not in kept]
        return series


def _difference(r: Grade, s: Grade) -> Grade:
    """By how much the counts in r exceed those in s."""
    if type(r) is type(s) is tuple:
        return tuple(map(_difference, r, s))
    return r - s if type(r) is type(s) is int else 0


def _lowered(r: Grade, drop: Grade, laps: int) -> Grade:
    if type(drop) is tuple:
        return tuple(_lowered(part, d, laps) for part, d in zip(r, drop, strict=True))
    return r - drop * laps if drop else r
