"""The series of a program: the most that is left, and what else tells something of its run."""

from __future__ import annotations

from contextlib import suppress

from generalized.kernel.errors import Spent
from generalized.results.series import FIRST_LAPS, Series
from semantics.graded.grading.traces import ErasedRun
from semantics.graded.measures.allowed import add_allowed
from semantics.graded.measures.growth import Growth
from semantics.graded.measures.leftovers import Leftovers


def sequences(run: ErasedRun, derivable: bool, calls: int = 0) -> Series | None:
    """Return the series of a run, if it has anything to show.

    A run that has no known end or loop is followed for at least so many calls, within a limit.
    """
    has_resources = bool(run.erased.program.resources)
    may_grow = run.grows or not (run.ends or run.loops)
    if not has_resources and not may_grow:
        return None
    series, course = Leftovers(run, derivable).measured(calls)
    if not series.curves and may_grow and series.ending == "limit":
        # With no amounts to follow, a few laps show the trend, and more would hide its start.
        course = course.first_laps(FIRST_LAPS)
        series.at = series.at[: len(course.cuts)]
    if series.left_out and derivable:
        with suppress(Spent):
            add_allowed(series, run, course.first_laps(FIRST_LAPS))
    if may_grow:
        growth = Growth(run, course)
        growth.add_to(series, growth.varying())
    return series if has_resources or series.curves else None
