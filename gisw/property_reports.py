"""The report of what testing found of a rule file's properties, and its words."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from generalized.results.text import counted
from gisw import runtime
from gisw.results import Result
from reports import notebook, text
from reports.outline import Options
from reports.text import Line

_COLOURS = {"passed": "green", "refuted": "red", "unknown": "yellow"}
_MOST_LISTED = 30
_NO_PROOF = "Unchecked: a pass is no proof, and rests on the cases tried."


@dataclass(frozen=True)
class PropertyResult:
    """This record says what was found of one property."""

    name: str
    verdict: str  # "passed" or "refuted"; "unknown" if no case was decided
    tests: int  # distinct cases
    undecided: int
    diverged: int
    largest: int  # the constructors and leaves of the largest case
    attempts: int
    met: int  # attempts that met the premises
    unused_rules: list[str]
    warnings: list[str]
    counterexample: dict[str, str] | None = None  # in the language's own syntax
    terms: dict[str, str] | None = None  # the same, as a query would have them
    failure: str | None = None  # the line that does not hold, with its place
    proofs: list[Result] = field(default_factory=list)  # of the premises, checked
    evidence: list[Result] = field(default_factory=list, repr=False)  # for the lines under the bar
    _statement: dict[str, Any] | None = field(default=None, repr=False)
    _explanation: Result | None = field(default=None, repr=False)  # of a failing query
    _gap: str | None = field(default=None, repr=False)  # what the refutation leaves to the search

    @property
    def unchecked(self) -> list[str]:
        """List the JSON keys whose claims rest on the search alone. A pass proves nothing."""
        is_certified = self._statement and not self._gap
        return [] if is_certified or self.verdict == "unknown" else ["verdict"]

    def _json(self) -> dict[str, Any]:
        json = {
            key: value
            for key, value in vars(self).items()
            if value is not None and not key.startswith("_")
        }
        for key in ("proofs", "evidence"):
            results = json.pop(key, [])
            if self.failure:
                json[key] = [result.to_json() for result in results]
        if self._statement:
            json["statement"] = self._statement
        return json | {"unchecked": self.unchecked}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Restore a pickle. One of an earlier release has its evidence under a private name."""
        vars(self).update({"evidence": state.get("_evidence", [])} | state)

    def _lines(self) -> Iterator[Line]:
        yield from _property_lines(self, Options())
        if self.verdict == "passed":
            yield [("dim", _NO_PROOF)]

    def __str__(self) -> str:
        with runtime.working():
            return text.plain(self._lines()).rstrip("\n")

    def _repr_html_(self) -> str:
        with runtime.working():
            return notebook.trees(self._lines())


@dataclass(frozen=True)
class PropertyReport:
    """A report says what `test` found. `passed` means only that it found no counterexample."""

    file: str
    seed: int
    properties: list[PropertyResult]
    warnings: list[str]  # about the rules

    @property
    def verdict(self) -> str:
        found = {one.verdict for one in self.properties} or {"unknown"}
        return next(verdict for verdict in ("refuted", "unknown", "passed") if verdict in found)

    @property
    def unchecked(self) -> list[str]:
        """List `verdict` if that of any property which shares it rests on the search alone."""
        alike = [one for one in self.properties if one.verdict == self.verdict]
        return ["verdict"] if any(one.unchecked for one in alike) else []

    def to_json(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "file": self.file,
            "seed": self.seed,
            "unchecked": self.unchecked,
            "properties": [one._json() for one in self.properties],
        }

    def __str__(self) -> str:
        with runtime.working():
            return text.plain(report_lines(self, Options())).rstrip("\n")

    def _repr_html_(self) -> str:
        with runtime.working():
            return notebook.warnings(self.warnings) + notebook.trees(report_lines(self, Options()))

    def __repr__(self) -> str:
        return f"<gisw.PropertyReport: {headline(self)}>"


def headline(report: PropertyReport) -> str:
    """Return one line with the verdict, and the first counterexample or the count of cases."""
    for one in report.properties:
        if one.counterexample is not None:
            said = f"refuted: {one.name}"
            if one.counterexample:
                said += f", with {equations(one.counterexample)}"
            return text.one_line(f"{said} (seed {report.seed})")
    tests = sum(one.tests for one in report.properties)
    return f"{report.verdict}: {counted(tests, 'case')} (seed {report.seed})"


def equations(case: dict[str, str]) -> str:
    return ", ".join(f"{variable} = {value}" for variable, value in case.items())


def report_lines(report: PropertyReport, options: Options) -> Iterator[Line]:
    yield [(f"bold {_COLOURS[report.verdict]}", report.verdict)]
    yield [("dim", text.one_line(f"{report.file}, with --seed {report.seed}"))]
    for one in report.properties:
        yield []
        yield from _property_lines(one, options)
    if report.verdict == "passed":
        yield []
        yield [("dim", _NO_PROOF)]


def _property_lines(one: PropertyResult, options: Options) -> Iterator[Line]:
    yield [("bold", f"{one.name}: "), (f"bold {_COLOURS[one.verdict]}", one.verdict)]
    if one.counterexample is None:
        yield from _pass(one)
    else:
        yield from _refutation(one, one.counterexample, options)


def _pass(one: PropertyResult) -> Iterator[Line]:
    cases = f"{counted(one.tests, 'distinct case')}, up to size {one.largest:,}"
    yield [("", f"  {cases}; {one.diverged:,} diverged, and {one.undecided:,} undecided.")]
    if one.tests:
        yield [("", f"  {_coverage(one.unused_rules)}.")]
    yield from _warning_lines(one)


def _coverage(unused_rules: list[str]) -> str:
    if not unused_rules:
        return "Every rule that it can reach was used"
    listed = unused_rules[:_MOST_LISTED]
    if len(unused_rules) > _MOST_LISTED:
        listed.append("…")
    return f"No case used {', '.join(listed)}"


def _warning_lines(one: PropertyResult) -> list[Line]:
    return [[("yellow", f"  Warning: {warning}.")] for warning in one.warnings]


def _refutation(one: PropertyResult, case: dict[str, str], options: Options) -> Iterator[Line]:
    yield [("", f"  After {counted(one.tests, 'case')}, and shrunk:")]
    for variable, value in case.items():
        yield [("", f"  {variable} = "), ("bold", text.one_line(value))]
    yield from _warning_lines(one)
    yield []
    for line in str(one.failure).split("\n"):
        yield [("", line)]
    yield [("dim", _standing(one))]
    for proof in one.proofs:
        _headline, _setting, *rest = text.lines(proof._finding, options)
        yield []
        yield [("bold", "A premise holds.")]
        yield from _indented(rest)
    findings = [result._finding for result in one.evidence]
    if one._explanation:  # the query says best why it fails, and the table that it does
        findings[-1] = replace(one._explanation._finding, closed=findings[-1].closed)
    for finding in findings:
        first, _setting, *rest = text.lines(finding, options)
        yield []
        yield [("bold", "Under the bar: "), *first]
        yield from _indented(rest)


def _standing(one: PropertyResult) -> str:
    if not one.unchecked:
        return "Checked: the premises hold, and this line does not."
    return f"Unchecked: the search alone shows {one._gap or 'that this line fails'}."


def _indented(lines: list[Line]) -> list[Line]:
    return [[("", "  "), *line] for line in lines if line]
