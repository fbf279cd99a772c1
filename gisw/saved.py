"""Reading a saved result, and checking it again."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from generalized.checker import Refused, check
from generalized.codec import Malformed, decode
from generalized.findings import Finding, Problem
from generalized.proofs import Node
from generalized.source import InputError, Source
from gisw.results import Result
from gisw.runtime import working
from reports.document import FORMAT, VERSION
from reports.outline import flat

LARGEST_PROOF = 1_000_000_000  # bytes

_CLAIMS = ("verdict", "value")


@dataclass(frozen=True)
class Verification:
    """`message` is the statement that was checked, or the first bad node and what fails there."""

    valid: bool
    message: str
    result: Result | None = None  # if it is valid

    def __bool__(self) -> bool:
        return self.valid

    def __str__(self) -> str:
        return f"{'valid' if self.valid else 'invalid'}: {self.message}"


class Invalid(Exception):
    pass


def verify(proof: str | Path | Mapping[str, Any]) -> Verification:
    """Check a saved proof, given as a path or as its JSON object, with no search and no solver.

    What is not a proof file at all raises `InputError`.
    """
    with working():
        name, document = _read(proof)
        if "proof" not in document:
            raise InputError(f"{name}:1:1: it holds no proof; only a positive verdict has one")
        try:
            finding = _checked(name, document)
        except Invalid as invalid:
            return Verification(False, str(invalid))
        problem, size = finding.problem, sum(checked.size for checked in finding.proofs)
        said = "; ".join(map(finding.caption, range(len(finding.proofs))))
        message = f"{problem.source.name} {said}, {problem.describe()} ({size:,} nodes checked)"
        return Verification(True, message, Result(finding))


def _read(proof: str | Path | Mapping[str, Any]) -> tuple[str, Mapping[str, Any]]:
    if isinstance(proof, Mapping):
        return "<proof>", proof
    source = Source.read(proof, LARGEST_PROOF)
    try:
        document = json.loads(source.text, parse_int=_short_integer)
    except json.JSONDecodeError as error:
        raise source.error((error.pos, error.pos + 1), f"this is not JSON: {error.msg}") from None
    except (RecursionError, OverflowError):
        raise InputError(f"{source.name}:1:1: too deep or too long a value for a proof") from None
    if not isinstance(document, dict):
        raise InputError(f"{source.name}:1:1: a proof file holds one JSON object")
    return source.name, document


def _short_integer(digits: str) -> int:
    if len(digits) > 100:  # reading one takes quadratic time, so long ones are saved in hex
        raise OverflowError
    return int(digits)


def _open(name: str, body: Any) -> tuple[Problem, list[Node], list[Node]]:
    try:
        if not isinstance(body, dict) or body.get("format") != FORMAT:
            raise Malformed("it was not written by gisw")
        version = body.get("version")
        if type(version) is not int or not 1 <= version <= VERSION:
            raise Malformed(
                f"its version is {str(version)[:20]}, and this gisw reads up to {VERSION}"
            )
        return _pose(body.get("statement")), *decode(body)
    except Malformed as error:
        raise InputError(f"{name}:1:1: this is not a proof that can be read: {error}") from None
    except InputError as error:
        raise InputError(f"{name}:1:1: its statement cannot be read: {error}") from None


def _pose(statement: Any) -> Problem:
    def text(key: str, needed: bool = False) -> Any:
        value = statement.get(key) if isinstance(statement, dict) else None
        if not isinstance(value, str) and (needed or value is not None):
            raise Malformed(f"the statement's `{key}` is missing or is not text")
        return value

    kind, source = text("kind", True), Source.of(text("file", True), text("source", True))
    if kind == "graded":
        from semantics.graded.derivation import GradedProblem

        return GradedProblem(source, text("algebra"), text("grade"), text("semantics"))
    raise Malformed(f"this gisw knows no statement of the kind `{kind[:40]}`")


def _checked(name: str, document: Mapping[str, Any]) -> Finding:
    problem, roots, nodes = _open(name, document["proof"])
    try:
        proofs = [check(problem.system, root, problem.require_root) for root in roots]
    except Refused as refused:
        node = refused.node
        rule = f" ({node.rule[:40]})" if node.rule else ""
        raise Invalid(f"node {nodes.index(node)}{rule}: {refused}{_shown(problem, node)}") from None
    finding = Finding(problem, problem.conclusion(roots[0])["verdict"], proofs)
    proved = finding.claims()
    for key in _CLAIMS:
        if document.get(key) != proved.get(key):
            stated, true = (
                json.dumps(claims.get(key), default=str)[:200] for claims in (document, proved)
            )
            raise Invalid(
                f"the root: the file states the {key} {stated}, but the proof gives {true}"
            )
    return finding


def _shown(problem: Problem, node: Node) -> str:
    try:
        return f"\n    {flat(problem.system.label(node.goal, node.result, 60))}"
    except Exception:  # a forged node need not be printable
        return ""
