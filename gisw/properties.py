"""Testing the properties of a rule file.

A case gives a value to each variable of a property. An attempt is one try at making a case that
meets the premises. A counterexample is a case for which a line under the bar fails.
"""

from __future__ import annotations

import random
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from generalized.kernel.errors import InputError, Spent
from generalized.results.budget import Budget
from generalized.results.source import suggestion
from generalized.results.text import counted
from gisw import api, runtime
from gisw.property_reports import (
    PropertyReport,
    PropertyResult,
    equations,
    headline,
    report_lines,
)
from gisw.results import Result
from reports import text

if TYPE_CHECKING:
    from semantics.gis.parse.rulefile import Property, RuleFile
    from semantics.gis.properties.trial import Trial

# The pickles of earlier releases look for the two classes here.
__all__ = ["PropertyReport", "PropertyResult", "headline", "report_lines", "run_tests", "test"]

DEFAULT_SECONDS = 10.0
DEFAULT_STEPS = 2000  # for each run

_SELDOM = 0.02  # of the attempts
_HANDFUL = 30  # distinct cases
_OVERTIME = 0.5  # seconds by which the alarm is put off, so that a late failure can be confirmed


def test(
    rules: str | Path | None = None,
    *,
    source: str | None = None,
    property: str | None = None,
    seed: int | None = None,
    cases: int | None = None,
    timeout: float = DEFAULT_SECONDS,
    steps: int = DEFAULT_STEPS,
) -> PropertyReport:
    """Look for counterexamples to the properties of the rule file at `rules`, or of `source`."""
    return run_tests(rules, source, lambda file: None, property, seed, cases, timeout, steps)


def run_tests(
    rules: str | Path | None,
    source: str | None,
    when_read: Callable[[RuleFile], None],
    property: str | None,
    seed: int | None,
    cases: int | None,
    timeout: float,
    steps: int,
) -> PropertyReport:
    """Do what `test` does, and call `when_read` with the rules before any case is tried."""
    from semantics.gis.lint.warnings import query_warnings
    from semantics.gis.properties.trial import run_trials, trials_of

    if cases is not None and cases < 1:
        raise ValueError("cases must be positive")
    seed = random.SystemRandom().randrange(100_000) if seed is None else seed
    with runtime.working():
        budget = runtime.budget(timeout, steps)
        try:
            with runtime.alarm(budget):
                file = api.rule_file(rules, source)
        except Spent as spent:
            raise InputError(f"{rules}: it was still being read when {spent}") from None
        when_read(file)
        chosen = _chosen(file, property)
        warnings: list[str] = []
        trials: list[Trial] = []
        with suppress(Spent), runtime.alarm(Budget(budget.remaining() + _OVERTIME)):
            warnings = query_warnings(file)
            trials = trials_of(file, chosen, seed, budget)
            run_trials(trials, budget, cases)
        if not trials:
            warnings.append(f"{file.source.name}:1:1: warning: {budget.out_of_time()}")
        results = [_result(trial, cases) for trial in trials]
        return PropertyReport(file.source.name, seed, results, warnings)


def _chosen(file: RuleFile, name: str | None) -> list[Property]:
    names = [own.clause.name for own in file.properties]
    if not names:
        complaint = "there is nothing to test; declare a property, as in `property soundness:`"
        raise file.source.error((0, 0), complaint)
    if name is not None and name not in names:
        close = suggestion(name, names) or f"; it has {', '.join(names)}"
        raise InputError(f"{file.source.name}:1:1: there is no property `{name}`{close}")
    return [own for own in file.properties if name in (None, own.clause.name)]


# Otherwise pytest would run it wherever it is imported.
test.__test__ = False  # type: ignore[attr-defined]


def _result(trial: Trial, cases: int | None) -> PropertyResult:
    from semantics.gis.properties.counterexample import texts_of

    found = trial.counterexample
    result = PropertyResult(
        name=trial.name,
        verdict=_verdict(trial),
        tests=trial.tests,
        undecided=trial.undecided,
        diverged=trial.diverged,
        largest=trial.largest,
        attempts=trial.attempts,
        met=trial.met,
        warnings=_warnings(trial, cases),
        unused_rules=[] if found else trial.unused(),
    )
    if not found:
        return result
    in_syntax, as_terms = texts_of(found.file, found.case.values)
    return replace(
        result,
        counterexample=in_syntax,
        terms=as_terms,
        failure=found.complaint(),
        proofs=[Result(proof) for proof in found.proofs],
        evidence=[Result(finding) for finding in found.evidence],
        _statement=found.statement(),
        _explanation=Result(found.failure.query) if found.failure.query else None,
        _gap=found.unchecked,
    )


def _verdict(trial: Trial) -> str:
    if trial.counterexample:
        return "refuted"
    return "passed" if trial.tests > trial.undecided else "unknown"


def _warnings(trial: Trial, cases: int | None) -> list[str]:
    """Return the reasons why a trial may show less than it seems to."""
    from semantics.gis.properties.counterexample import texts_of

    warnings = []
    if not trial.counterexample:
        if trial.met <= trial.attempts * _SELDOM:
            warnings.append(
                f"the premises were met in only {trial.met:,} of {trial.attempts:,} attempts"
            )
        decided = trial.tests - trial.undecided
        is_as_asked = cases is not None and decided >= cases
        if 0 < decided <= _HANDFUL and not is_as_asked and trial.has_many_cases():
            warnings.append(
                f"this rests on only {counted(decided, 'distinct case')}, "
                "though the sorts allow far more"
            )
        if trial.misfit:
            _, as_terms = texts_of(trial.bench.file, trial.misfit)
            warnings.append(
                f"it fails for {text.one_line(equations(as_terms))}, which is left out "
                "because the grammar cannot write it"
            )
        if trial.undecided * 2 > trial.tests:
            warnings.append("most cases are undecided; --steps gives each a greater budget")
        if trial.unconfirmed:
            warnings.append(
                "a case seemed to fail, but was not confirmed; raise --timeout or --steps"
            )
    if not trial.is_typeable:
        warnings.append("the grammar cannot write a negative integer, so this is no program")
    if unsorted := trial.unsorted():
        warnings.append(f"`{unsorted[0]}` has no sort, so any term may stand for it")
    return warnings
