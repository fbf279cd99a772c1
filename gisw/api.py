"""The questions that can be asked from Python. The commands call these."""

from __future__ import annotations

from pathlib import Path

from generalized.budget import DEFAULT_SECONDS, DEFAULT_STEPS
from generalized.findings import Problem
from generalized.rules import Rulebook
from generalized.source import InputError, Source
from gisw import runtime
from gisw.results import Result
from semantics import catalogue
from semantics.languages import LanguageProblem
from semantics.python import Language

DEFAULT_LIMIT = 10_000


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
    lang: str | Path | type[Language] | None = None,
    all: bool = False,
    limit: int = DEFAULT_LIMIT,
    algebra: str | None = None,
    grade: str | None = None,
    semantics: str | None = None,
    timeout: float = DEFAULT_SECONDS,
    steps: int = DEFAULT_STEPS,
) -> Result:
    """Find out whether a program converges, diverges or is stuck.

    The program is the file at `path`, or the text `source`. Its language is `lang`, else the one
    that the extension picks, else the graded one. A mistake in it raises `InputError`.
    """
    with runtime.working():
        budget, program = runtime.budget(timeout, steps), read(path, source)
        lang = lang or (catalogue.name_for(program.name) if path else catalogue.GRADED)
        problem: Problem
        if lang == catalogue.GRADED:
            from semantics.graded.derivation import GradedProblem

            problem = GradedProblem(program, algebra, grade, semantics)
        elif algebra or grade or semantics:
            raise InputError("--algebra, --grade and --semantics are for graded programs only")
        else:
            problem = LanguageProblem(program, catalogue.load(lang), limit if all else None)
        finding = runtime.solve(problem, budget)
        finding.listing = "outcomes" if all else None
        return Result(finding)


def rulebook(lang: str, semantics: str | None) -> Rulebook:
    if lang == catalogue.GRADED:
        from semantics.graded.derivation import GradedProblem

        return GradedProblem(Source("", "main = unit"), semantics=semantics).system.rulebook()
    return catalogue.load(lang).rulebook()
