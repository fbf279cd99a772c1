"""The questions that can be asked from Python. The commands call these."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from generalized.kernel.errors import InputError
from generalized.results.budget import DEFAULT_SECONDS, DEFAULT_STEPS
from generalized.results.findings import Problem
from generalized.results.source import Source
from gisw import inputs, runtime
from gisw.results import Result
from semantics import catalogue, statements
from semantics.python import Language

if TYPE_CHECKING:
    from semantics.gis.parse.rulefile import RuleFile

DEFAULT_LIMIT = 10_000


def read(path: str | Path | None, source: str | None) -> Source:
    """Return the text that is given, under the name `path`, or else the file at `path`."""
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
    must: bool = False,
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
    With `must`, the verdict is about every run, and not about some run.
    """
    with runtime.working():
        budget = runtime.budget(timeout, steps)
        program = read(path, source)
        lang = lang or (catalogue.name_for(program.name) if path else catalogue.GRADED)
        if lang != catalogue.GRADED and (algebra or grade or semantics):
            raise InputError("--algebra, --grade and --semantics are for graded programs only")
        if must:
            _require_must_applies(lang, all)

        def pose() -> Problem:
            if lang == catalogue.GRADED:
                return statements.GradedRun(program, algebra, grade, semantics).pose()
            return statements.run_in(lang, program, limit if all else None, must).pose()

        with inputs.opened_by(lang) as opened:
            finding = runtime.solve(program, pose, budget)
        finding.must = must
        finding.listing = "outcomes" if all or (must and len(finding.proofs) > 1) else None
        return Result(finding, [lang, *opened])


def _require_must_applies(lang: catalogue.Lang, all: bool) -> None:
    if all:
        raise InputError("--must does not go with --all, which also says if some run gets stuck")
    sort = statements.sort_of_language(lang)
    if sort != statements.RULE_FILE:
        raise InputError(f"--must is for the languages of rule files, and this one is {sort}")


def check(
    path: str | Path | None = None,
    *,
    source: str | None = None,
    algebra: str | None = None,
    grade: str | None = None,
    timeout: float = DEFAULT_SECONDS,
    steps: int = DEFAULT_STEPS,
) -> Result:
    """Find out whether a graded program is well typed, and infer what it has no signature for."""
    with runtime.working():
        budget = runtime.budget(timeout, steps)
        program = read(path, source)
        statement = statements.GradedTyping(program, algebra, grade)
        return Result(runtime.solve(program, statement.pose, budget))


def _rules(rules: str | Path | None, source: str | None) -> statements.Rules:
    if source is None and rules is not None:
        return statements.Rules(catalogue.rule_source(str(rules)))
    return statements.Rules(read(rules, source))


def rule_file(rules: str | Path | None, source: str | None) -> RuleFile:
    return _rules(rules, source).load()


def lint(rules: str | Path | None = None, *, source: str | None = None) -> list[str]:
    """Return the warnings about a rule file, with their places. An error raises `InputError`."""
    from semantics.gis.lint.warnings import inspect

    with runtime.working():
        return inspect(rule_file(rules, source))


def warnings(lang: str) -> list[str]:
    """Return the warnings that a command gives whenever it uses this rule file."""
    from semantics.gis.lint.warnings import query_warnings

    return query_warnings(catalogue.rule_file(lang))


def prove(
    rules: str | Path | None = None,
    query: str = "",
    *,
    source: str | None = None,
    all: bool = False,
    limit: int = DEFAULT_LIMIT,
    interpretation: str = "generalized",
    timeout: float = DEFAULT_SECONDS,
    steps: int = DEFAULT_STEPS,
) -> Result:
    """Find out whether a query holds in the rule file at `rules`, or in the text `source`."""
    with runtime.working():
        budget = runtime.budget(timeout, steps)
        asked = Source.of("<query>", query).composed()

        def pose() -> Problem:
            most = limit if all else None
            return statements.Query(asked, _rules(rules, source), interpretation, most).pose()

        finding = runtime.solve(asked, pose, budget)
        finding.listing = "answers"
        return Result(finding, [rules])


def interpretations(
    rules: str | Path | None = None, *, source: str | None = None
) -> dict[str, set[str]]:
    """Return the `inductive`, `coinductive` and `generalized` sets of a system of ground rules."""
    from semantics.gis.queries.ground import interpret

    with runtime.working():
        return interpret(rule_file(rules, source))
