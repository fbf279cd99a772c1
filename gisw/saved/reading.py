"""Reading a saved result, and checking it again."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from graphlib import TopologicalSorter
from pathlib import Path
from typing import Any

from generalized.kernel.checker import Refused, check
from generalized.kernel.clauses import Span
from generalized.kernel.decoding import IllFormed, Malformed, decode
from generalized.kernel.errors import InputError, Spent, TooLarge
from generalized.kernel.foreign import restore
from generalized.kernel.proofs import Node, preorder
from generalized.results.findings import NEGATIVE, Finding, Note, Problem
from generalized.results.source import Source
from gisw.saved import verify_messages
from gisw.saved.earlier_spellings import is_respelt
from gisw.saved.strict_json import read_json
from reports.document import FORMAT, VERSION
from reports.text import one_line, printable, quoted
from semantics import catalogue, statements
from semantics.catalogue import Lang
from semantics.python import PythonLanguage

LARGEST_PROOF = 1_000_000_000  # bytes

_CLAIMS = ("verdict", "value", "outcomes", "answers", "types", "output")
_REASONS = (None, "type-error", "exhausted", "wasted")


class Invalid(Exception):
    """The file is a proof file, but it does not prove what it states."""


@contextmanager
def confined() -> Iterator[None]:
    """A complaint may cite the file, so none of its later lines may pass for a verdict."""
    try:
        yield
    except InputError as error:
        raise InputError(re.sub(r"\n(?!    )", r"\\n", printable(str(error)))) from error.__cause__


@confined()
def load(path: str, lang: Lang | None) -> Finding:
    """Return a saved result, to be drawn. A proof that the checker refuses raises `Invalid`."""
    name, document = read_document(path)
    if "proof" in document:
        return checked(name, document, lang)
    problem, roots, nodes = _open(name, document.get("attempt"), lang, proved=False)
    try:
        TopologicalSorter({node: node.premises for node in nodes}).prepare()
        notes = [
            Note(str(note["text"]), _span(note.get("span"))) for note in document.get("notes", ())
        ]
        verdict, reason = document["verdict"], document.get("reason")
        if verdict not in (*NEGATIVE, "unknown") or reason not in _REASONS:
            raise ValueError
        finding = Finding(problem, verdict, None, next(iter(roots), None), reason, notes)
    except Exception:
        raise InputError(f"{name}:1:1: its attempt is malformed") from None
    finding.complete &= document.get("complete") is True
    finding.shows = "The saved attempt, unchecked"
    finding.saved = verify_messages.saved(finding)
    return finding


def _span(saved: Any) -> Span | None:
    return saved and (int(saved[0]), int(saved[1]))


def read_document(proof: str | Path | Mapping[str, Any]) -> tuple[str, Mapping[str, Any]]:
    if isinstance(proof, Mapping):
        return "<proof>", proof
    source = Source.read(proof, LARGEST_PROOF)
    document = read_json(source)
    if not isinstance(document, dict):
        raise InputError(f"{source.name}:1:1: a proof file holds one JSON object")
    return source.name, document


def _open(
    name: str, body: Any, lang: Lang | None, proved: bool = True
) -> tuple[Problem, list[Node], list[Node]]:
    try:
        if not isinstance(body, dict) or body.get("format") != FORMAT:
            raise Malformed("it was not written by gisw")
        version = body.get("version")
        if type(version) is not int or not 1 <= version <= VERSION:
            raise Malformed(
                f"its version is {repr(version)[:20]}, and this gisw reads up to {VERSION}"
            )
        empty = not proved and "nodes" not in body
        statement = _statement(body.get("statement"), lang, version, empty)
        problem = statement.pose()
        roots, nodes = ([], []) if empty else decode(body, problem.system.kinds)
        if isinstance(statement, statements.PluginRun):
            restore(nodes)
        has_rules = isinstance(statement, statements.RuleFileRun | statements.Query)
        if version == 1 and proved and has_rules:
            from gisw.saved.upgrading import upgraded

            roots = upgraded(problem, roots)
            nodes = list(dict.fromkeys([*nodes, *(n for root in roots for n in preorder(root))]))
        return problem, roots, nodes
    except (IllFormed, TooLarge) as error:
        raise Invalid(one_line(str(error))) from None
    except Malformed as error:
        raise InputError(f"{name}:1:1: this is not a proof that can be read: {error}") from None
    except InputError as error:
        raise InputError(f"{name}:1:1: its statement cannot be read: {error}") from None


def _statement(json: object, lang: Lang | None, version: int, empty: bool) -> statements.Statement:
    """Return what a saved result states. It is `empty` if it has no derivation at all."""
    kind = statements.Fields(json).text("kind")
    if kind == "unread" and empty:
        return statements.read(json)
    if kind not in statements.LANGUAGE_OF_KIND:
        raise Malformed(f"this gisw knows no statement of the kind {quoted(kind[:40])}")
    stated = statements.LANGUAGE_OF_KIND[kind]
    if lang and stated != (given := statements.sort_of_language(lang)):
        raise Invalid(f"it is about {stated}, but --lang names {given}")
    rules = catalogue.rule_source(str(lang)) if lang and stated == statements.RULE_FILE else None
    statement = statements.read(json, first_reading=version == 1, rules=rules)
    if not isinstance(statement, statements.PluginRun):
        return statement
    if lang:
        plugin = catalogue.load_plugin(lang)
        _require_plugin(statement.name, plugin)
        return replace(statement, plugin=plugin)
    if statement.name not in catalogue.installed():
        name = quoted(statement.name)
        raise InputError(f"it needs the plug-in {name}; install it, or name its file with --lang")
    return statement


def _require_plugin(name: str, given: PythonLanguage) -> None:
    """A plug-in with no name of its own goes by its file's or its class's, which may change."""
    own = given.language.name
    if not own or name in (own, given.name):
        return
    if name not in catalogue.installed() or catalogue.load_installed(name).language.name != own:
        raise Invalid(f"it is about the plug-in {quoted(name)}, but --lang names {quoted(own)}")


def checked(name: str, document: Mapping[str, Any], lang: Lang | None) -> Finding:
    """Return what the proof in a document shows, or raise `Invalid`."""
    problem, roots, nodes = _open(name, document["proof"], lang)
    try:
        accepted = check(problem.system, roots, problem.require_root)
    except Spent as spent:
        raise Invalid(f"it cannot be checked: {spent}") from None
    except Refused as refused:
        node = refused.node
        rule = f" ({verify_messages.rule(node.rule)})" if node.rule else ""
        why = one_line(str(refused))
        raise Invalid(f"node {nodes.index(node)}{rule}: {why}{_shown(problem, node)}") from None
    try:
        finding = Finding.of(problem, accepted)
    except (TypeError, ValueError, LookupError):  # such as a chosen type that has no text
        raise Invalid("the root: what it concludes is malformed") from None
    finding.listing = "outcomes" if "outcomes" in document else None
    if "answer" in finding.conclusions[0]:
        finding.listing = "answers"
    finding.complete = document.get("complete") is True
    proved, respelt = finding.claims(), False
    # The releases that wrote versions 1 and 2 did not give the sorts of an answer.
    for key in (*_CLAIMS, *{"answer_sorts"}.intersection(document)):
        if document.get(key) != proved.get(key):
            if is_respelt(finding, document["proof"]["version"], key, document.get(key)):
                respelt |= "".join(str(document[key]).split()) != "".join(str(proved[key]).split())
                continue
            stated, true = (
                json.dumps(claims.get(key), default=str)[:200] for claims in (document, proved)
            )
            raise Invalid(
                f"the root: the file states the {key} {stated}, but the proof gives {true}"
            )
    finding.saved = verify_messages.saved(finding, respelt)
    return finding


def _shown(problem: Problem, node: Node) -> str:
    try:
        return f"\n    {one_line(problem.display.text(node.goal, node.result, 60))}"
    except Exception:  # a forged node need not be printable
        return ""
