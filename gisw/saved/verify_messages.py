"""The words for a saved result. They claim only what was checked, and quote what the file chose."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from generalized.kernel.core_system import CoreSystem
from generalized.results.findings import NEGATIVE, POSITIVE, Finding, Problem, Saved
from generalized.results.text import counted, shortened
from reports.text import one_line, quoted
from semantics import catalogue, statements

_LONGEST_QUERY = 2000

# A notation can print a value as anything, such as `1; diverges`.
_MISLEADING = re.compile("|".join(["[;`]", "valid", "checked", *POSITIVE, *NEGATIVE]))


def saved(finding: Finding, respelt: bool = False) -> Saved:
    """Return how a saved result is described: its subject, its setting, and what is unchecked."""
    problem = finding.problem
    setting = statements.read(problem.statement()).setting(problem, quoted)
    unchecked = _unchecked(finding)
    if "rules" in problem.statement():
        setting += whose_rules(problem.statement())
    if "reading" in problem.statement():
        setting += ", read as the first release did"
    if respelt:
        unchecked.append("how the file spells its value, which is as an earlier release did")
    return Saved(_subject(problem), one_line(setting), unchecked)


def verified(finding: Finding) -> str:
    """Return one line that starts with the verdict, and says what was checked and what was not."""
    said = "; ".join(_caption(finding, i) for i in range(len(finding.proofs))) or finding.verdict
    if finding.must and not finding.proofs:
        said += finding.which_runs()
    remarks = [_what_was_checked(finding)]
    remarks += [f"unchecked: {claim}" for claim in (finding.saved or saved(finding)).unchecked]
    return one_line(f"{said}, for {finding.subject()}, {finding.setting()} ({'; '.join(remarks)})")


def _what_was_checked(finding: Finding) -> str:
    parts = [counted(finding.size, "node")] if finding.proofs else []
    shown = []
    if finding.closed:
        parts.append(f"a table of {counted(finding.closed.size, 'goal')}")
        shown.append("there is no other outcome" if finding.proofs else "there is no derivation")
    if finding.runs and finding.runs.stuck:
        parts.append("a run")
        shown.append("that run gets stuck")
    elif finding.runs:
        shown.append("no run gets stuck")
    if not shown:
        return f"{' and '.join(parts)} checked"
    system = finding.problem.system
    allocates = isinstance(system, CoreSystem) and system.allocates
    proviso = ", if each fresh location is new to the whole run" if allocates else ""
    return f"{' and '.join(parts)} checked: {', and '.join(shown)}{proviso}"


def whose_rules(statement: Mapping[str, Any]) -> str:
    """Say whether the rules are bundled. A file may give them any name, so their text decides."""
    texts = statement["rules"], statement.get("imports", {})
    if earlier := catalogue.bundled_earlier_with(*texts):
        return f", the language `{earlier}` as an earlier release bundled it"
    name = catalogue.bundled_with(*texts)
    return f", the bundled language `{name}`" if name else ", which is no bundled language"


def rule(name: str) -> str:
    """Return a rule's name, in quotes unless it is a harmless word."""
    plain = re.fullmatch(r"[\w-]{1,40}", name) and not _MISLEADING.search(name)
    return name if plain else quoted(shortened(name, 40))


def _caption(finding: Finding, index: int) -> str:
    """Return a proof's caption, with each value quoted that could be taken for our own words."""

    def fenced(text: str) -> str:
        return quoted(text, "`") if _MISLEADING.search(text) else text

    conclusion = dict(finding.conclusions[index])
    if "value" in conclusion:
        conclusion["value"] = fenced(conclusion["value"])
    if "answer" in conclusion:
        conclusion["answer"] = {x: fenced(text) for x, text in conclusion["answer"].items()}
    return finding.problem.caption(conclusion)


def _subject(problem: Problem) -> str:
    statement = problem.statement()
    if "case" in statement:  # its text was made from its values, and not read from the file
        text = quoted(shortened(problem.source.text, _LONGEST_QUERY), "`")
        return f"{text} in the property {quoted(statement['case']['property'])}"
    if statement["kind"] != "query":
        return quoted(problem.source.name)
    from semantics.gis.print.printer import Printer
    from semantics.gis.queries.query import QueryProblem

    assert isinstance(problem, QueryProblem)
    # As it was parsed: with no comments, and none of the file's notations.
    text = ", ".join(
        Printer().premise(premise, False)
        for premise in problem.file.written[problem.query].premises
    )
    return "`" + one_line(shortened(text, _LONGEST_QUERY)).replace("`", "\\u0060") + "`"


def _unchecked(finding: Finding) -> list[str]:
    """Return what the certificate leaves open.

    A proof shows that a derivation exists. Only a table shows that another does not.
    """
    if finding.must and finding.may_get_stuck:
        return ["the notes, and what is shown of a side condition that fails"]
    if finding.closed and not finding.proofs:
        return ["the attempt that is shown, with its notes and its output"]
    if finding.closed:
        return ["whether these outcomes are distinct"] if len(finding.proofs) > 1 else []
    if not finding.proofs:
        return ["all of this is as it was saved, since only a proof can be checked again"]
    if finding.listing and len(finding.proofs) > 1:
        return [f"whether these {finding.listing} are distinct, and whether there are others"]
    if finding.listing == "answers":
        has_variables = finding.caption(0) != finding.verdict
        return ["whether there are other answers"] if has_variables else []
    if finding.listing:
        return ["whether there are other outcomes"]
    if finding.verdict == "diverges" and finding.problem.statement()["kind"] != "graded":
        return ["whether another derivation gives a value"]
    return []
