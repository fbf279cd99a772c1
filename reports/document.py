"""A result as one JSON object. docs/proofs.md describes it."""

from __future__ import annotations

import json
from typing import Any

from generalized.codec import encode
from generalized.findings import Finding, Note
from reports.outline import Options

FORMAT = "gisw-proof"
VERSION = 1


def document(finding: Finding) -> dict[str, Any]:
    problem = finding.problem
    out: dict[str, Any] = {**finding.claims(), "complete": finding.complete}
    if finding.reason:
        out["reason"] = finding.reason
    if finding.notes:
        out["notes"] = [_note(finding, note) for note in finding.notes]
    tables = encode(finding.roots()) if finding.roots() else {}
    body = {"format": FORMAT, "version": VERSION, "statement": problem.statement(), **tables}
    return out | {"proof" if finding.proofs else "attempt": body}


def _note(finding: Finding, note: Note) -> dict[str, Any]:
    if not note.span:
        return {"text": note.text}
    place = finding.problem.source.place(note.span[0])
    return {"text": note.text, "place": place, "span": list(note.span)}


def render(finding: Finding, options: Options) -> str:
    return json.dumps(document(finding), separators=(",", ":")) + "\n"
