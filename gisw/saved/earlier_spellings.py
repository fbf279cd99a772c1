"""Telling whether a saved claim is the proved one, as an earlier release would have printed it."""

from __future__ import annotations

import json
import re
from dataclasses import replace
from typing import Any

from generalized.results.findings import Finding
from generalized.results.portable import is_recent

Claim = Any  # the JSON under a key such as `value` or `answers`

_ESCAPES = re.compile(r"\\\\|(?:\\u(?!00[0-6]|007[0-9a-e])[0-9a-f]{4})+")  # beyond ASCII's own
_QUOTED = re.compile(r""""(?:[^"\\]|\\.)*"|(?<![\w'])'(?P<name>[^'\\\s]+)(?P<primes>(?:\\')*)'""")


def is_respelt(finding: Finding, version: int, key: str, stated: Claim) -> bool:
    """Tell whether a file of this version could hold `stated` for the claim under `key`."""
    proved = finding.claims().get(key)
    kind = finding.problem.statement()["kind"]
    if kind in ("graded", "typing"):
        return version == 1 and _is_first_graded(finding, key, stated)
    try:
        stated = _portable(stated)
    except RecursionError:
        return False
    if stated == _portable(proved):
        return True
    if version > 1 or kind == "python":
        return False
    former = _portable(_first_claims(finding).get(key))
    if kind == "query":
        return bool(stated == former)
    return _has_same_words(stated, former) or _has_same_words(stated, _portable(proved))


def _portable(claim: Claim) -> Claim:
    """Undo the escapes and quotes that the second release put on characters it did not know."""
    if isinstance(claim, dict):
        return {key: _portable(part) for key, part in claim.items()}
    if isinstance(claim, list):
        return [_portable(part) for part in claim]
    if isinstance(claim, str):
        return _QUOTED.sub(_unquoted, _ESCAPES.sub(_unescaped, claim))
    return claim


def _unescaped(escapes: re.Match[str]) -> str:
    return escapes[0] if escapes[0] == "\\\\" else json.loads(f'"{escapes[0]}"')


def _unquoted(quoted: re.Match[str]) -> str:
    name = quoted["name"] or ""
    settled = "".join("x" if is_recent(char) else char for char in name)
    if settled == name or not re.fullmatch(r"\w+", settled):
        return quoted[0]
    return name + quoted["primes"].replace("\\", "")


def _first_claims(finding: Finding) -> dict[str, Claim]:
    """Return the claims as the first release printed them."""
    from semantics.gis.print.first_spelling import first_spelling

    with first_spelling():
        conclusions = [finding.problem.conclusion(root) for root in finding.proofs]
    return replace(finding, conclusions=conclusions).claims()


def _is_first_graded(finding: Finding, key: str, stated: Claim) -> bool:
    """Tell whether `stated` is the very text that version 1 had for a graded value or type.

    Such a text did not always read back, so it is compared and not parsed.
    """
    problem: Any = finding.problem
    printer = problem.printer if problem.statement()["kind"] == "graded" else problem.types
    printer.as_version_1 = True
    try:
        former = problem.conclusion(finding.proofs[0])
    finally:
        printer.as_version_1 = False
    return key in former and bool(stated == former[key])


def _has_same_words(stated: Claim, proved: Claim) -> bool:
    """Tell whether two claims differ only in spaces, brackets and renamed names.

    Version 1 printed a rule file's terms with such differences.
    """
    old, new = _words(stated), _words(proved)
    if len(old) != len(new):
        return False
    return all(was == now or was.endswith("'") for was, now in zip(old, new, strict=True))


def _words(claim: Claim) -> list[str]:
    text = json.dumps(claim, default=str, sort_keys=True, ensure_ascii=False)
    return [word for word in re.findall(r"\w+'*|[^\s()]", text) if word != "none"]
