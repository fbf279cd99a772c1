"""Checking the saved report of `gisw test`: each certificate, and that they refute the property."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from generalized.kernel.decoding import IllFormed, Malformed
from generalized.kernel.errors import InputError, Spent, Unmet
from generalized.results.findings import Finding
from generalized.results.text import counted
from gisw.saved import reading
from gisw.saved.verify_messages import whose_rules
from reports.text import one_line, quoted
from semantics import catalogue, statements
from semantics.catalogue import Lang
from semantics.gis.properties.audit import unchecked_step
from semantics.gis.properties.counterexample import texts_of
from semantics.gis.properties.excerpts import Excerpt

_RULES = "rules", "imports", "reading"  # the keys of a statement that give the rules


def verified(name: str, report: Mapping[str, Any], lang: Lang | None) -> str:
    """Return a line that says what the report shows, or raise `Invalid`."""
    properties = report["properties"]
    if not isinstance(properties, list) or not all(isinstance(one, dict) for one in properties):
        raise InputError(f"{name}:1:1: its `properties` are malformed")
    refuted = [one for one in properties if one.get("verdict") == "refuted"]
    if not refuted:
        raise InputError(f"{name}:1:1: it holds no proof; only a refuted property has any")
    if report.get("verdict") != "refuted":
        raise reading.Invalid("it has a refuted property, and another verdict")
    if lang and not catalogue.is_rule_file(lang):
        given = statements.sort_of_language(lang)
        raise reading.Invalid(f"it is about a rule file, but --lang names {given}")
    try:
        return "; ".join(_refutation(name, one, report, lang) for one in refuted)
    except (Malformed, IllFormed) as error:
        raise InputError(f"{name}:1:1: this is not a report that can be read: {error}") from None


def _refutation(
    name: str, saved: Mapping[str, Any], report: Mapping[str, Any], lang: Lang | None
) -> str:
    """Check one refuted property of a report, and return what its certificates show."""
    if "statement" not in saved:
        raise Malformed("it does not state its case; give each of its `proofs` to `verify` alone")
    fields = statements.Fields(saved["statement"])
    given = catalogue.rule_source(str(lang)) if lang else None
    file = statements.Rules.read(fields, False, given).load()
    case = Excerpt.read(file, fields.json.get("case"))
    title = f"the property {quoted(case.property.clause.name)}"
    try:
        proofs = _findings(name, saved.get("proofs"), lang)
        evidence = _findings(name, saved.get("evidence"), lang)
        for finding in (*proofs, *evidence):
            stated = finding.problem.statement()
            if any(stated.get(key) != file.statement().get(key) for key in _RULES):
                raise reading.Invalid("a certificate is about other rules")
        gap = unchecked_step(file, case, proofs, evidence)
    except (reading.Invalid, Unmet, Spent) as refusal:
        raise reading.Invalid(f"{title}: {refusal}") from None
    in_syntax, as_terms = texts_of(file, case.values)
    claims = {"name": case.property.clause.name, "counterexample": in_syntax, "terms": as_terms}
    for key, true in claims.items():
        if saved.get(key) != true:
            raise reading.Invalid(f"{title}: its `{key}` is not what its certificates are about")
    if gap and not (_admits_search(saved) and _admits_search(report)):
        raise reading.Invalid(f"{title}: it claims a checked verdict, but nothing shows {gap}")
    values = ", ".join(f"{x} = {quoted(text, '`')}" for x, text in as_terms.items())
    said = f"certificates about {title}" if gap else f"refuted: {title}"
    if values:
        said += f", with {values}"
    count = sum(1 for one in (*proofs, *evidence) if one.checked or one.closed or one.runs)
    rules = f"the rules of {quoted(file.source.name)}{whose_rules(file.statement())}"
    unchecked = f"the verdict, which needs {gap}, and " if gap else ""
    unchecked += "the rest of the report"
    size = counted(count, "certificate")
    return one_line(f"{said}, relative to {rules} ({size} checked; unchecked: {unchecked})")


def _admits_search(saved: Mapping[str, Any]) -> bool:
    """Tell whether a report, or a property in it, says that its verdict is unchecked."""
    unchecked = saved.get("unchecked")
    return isinstance(unchecked, list) and "verdict" in unchecked


def _findings(name: str, documents: object, lang: Lang | None) -> list[Finding]:
    if not isinstance(documents, list) or not all(isinstance(one, dict) for one in documents):
        raise Malformed("its `proofs` or its `evidence` is not a list of results")
    return [reading.finding_of(name, document, lang) for document in documents]
