"""The questions that can be asked from Python. The commands call these."""

from __future__ import annotations

from pathlib import Path

from generalized.budget import DEFAULT_SECONDS, DEFAULT_STEPS
from generalized.source import Source
from gisw import runtime
from gisw.results import Result


def read(path: str | Path | None, source: str | None) -> Source:
    if source is None and path is None:
        raise TypeError("give a path, or the text itself as source=")
    if source is None:
        return Source.read(str(path))
    return Source.of("<source>" if path is None else str(path), source)


def derive(
    path: str | Path | None = None,
    *,
    source: str | None = None,
    algebra: str | None = None,
    grade: str | None = None,
    semantics: str | None = None,
    timeout: float = DEFAULT_SECONDS,
    steps: int = DEFAULT_STEPS,
) -> Result:
    """Find out whether a program converges, diverges or is stuck.

    The program is the file at `path`, or the text `source`. A mistake in it raises `InputError`.
    """
    from semantics.graded.derivation import GradedProblem

    with runtime.working():
        budget = runtime.budget(timeout, steps)
        problem = GradedProblem(read(path, source), algebra, grade, semantics)
        return Result(runtime.solve(problem, budget))
