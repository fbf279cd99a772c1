"""Reading a saved result, and checking it again."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from graphlib import TopologicalSorter
from pathlib import Path
from typing import TYPE_CHECKING, Any

from generalized.kernel.checker import Refused, check
from generalized.kernel.clauses import Span
from generalized.kernel.decoding import IllFormed, Malformed, decode
from generalized.kernel.errors import InputError, Spent, TooLarge
from generalized.kernel.foreign import restore
from generalized.kernel.proofs import Node, preorder
from generalized.results.findings import NEGATIVE, Finding, Note, Problem
from generalized.results.source import Source
from gisw import runtime, wording
from gisw.results import Result
from gisw.runtime import working
from gisw.spellings import is_respelt
from gisw.statements import graded_problem
from gisw.strict_json import read_json
from reports.document import FORMAT, VERSION
from reports.text import one_line, printable, quoted
from semantics import catalogue
from semantics.catalogue import Lang
from semantics.programs import LanguageProblem
from semantics.python import Language, PythonLanguage

if TYPE_CHECKING:
    from semantics.gis.parse.rulefile import RuleFile

LARGEST_PROOF = 1_000_000_000  # bytes

_CLAIMS = ("verdict", "value", "outcomes", "answers", "types", "output")
_LANGUAGES = {  # by the kind of a statement
    "graded": "the graded calculus", "typing": "the graded calculus",
    "rules": "a rule file", "query": "a rule file", "python": "a Python plug-in",
}  # fmt: skip
_REASONS = (None, "type-error", "exhausted", "wasted")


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


def verify(
    proof: str | Path | Mapping[str, Any], *, lang: str | Path | type[Language] | None = None
) -> Verification:
    """Check a saved proof, given as a path or as its JSON object, with no search and no solver.

    `lang` is the language to check against, in place of the rules or the installed plug-in that
    the proof names. What is not a proof file at all raises `InputError`.
    """
    with working(), _confined():
        name, document = _read(proof)
        if "proof" not in document:
            raise InputError(f"{name}:1:1: it holds no proof; only a positive verdict has one")
        try:
            finding = _checked(name, document, lang)
        except Invalid as invalid:
            return Verification(False, str(invalid))
        read = [] if isinstance(proof, Mapping) else [proof]
        return Verification(True, wording.verified(finding), Result(finding, read))


@contextmanager
def _confined() -> Iterator[None]:
    """A complaint may cite the file, so none of its later lines may pass for a verdict."""
    try:
        yield
    except InputError as error:
        raise InputError(re.sub(r"\n(?!    )", r"\\n", printable(str(error)))) from error.__cause__


@_confined()
def load(path: str, lang: Lang | None) -> Result:
    """A saved result, to be drawn. A proof that the checker refuses raises `Invalid`."""
    name, document = _read(path)
    if "proof" in document:
        return Result(_checked(name, document, lang))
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
    finding.saved = wording.saved(finding)
    return Result(finding)


def _span(saved: Any) -> Span | None:
    return saved and (int(saved[0]), int(saved[1]))


def _read(proof: str | Path | Mapping[str, Any]) -> tuple[str, Mapping[str, Any]]:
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
        problem = _pose(body.get("statement"), lang, version, empty)
        roots, nodes = ([], []) if empty else decode(body, problem.system.kinds)
        if body["statement"]["kind"] == "python":
            restore(nodes)
        if version == 1 and proved and body["statement"]["kind"] in ("rules", "query"):
            from gisw.upgrading import upgraded

            roots = upgraded(problem, roots)
            nodes = list(dict.fromkeys([*nodes, *(n for root in roots for n in preorder(root))]))
        return problem, roots, nodes
    except (IllFormed, TooLarge) as error:
        raise Invalid(one_line(str(error))) from None
    except Malformed as error:
        raise InputError(f"{name}:1:1: this is not a proof that can be read: {error}") from None
    except InputError as error:
        raise InputError(f"{name}:1:1: its statement cannot be read: {error}") from None


def _pose(statement: Any, lang: Lang | None, version: int, empty: bool) -> Problem:
    """A saved result is `empty` if it has no derivation at all."""

    def text(key: str, needed: bool = False) -> Any:
        value = statement.get(key) if isinstance(statement, dict) else None
        if not isinstance(value, str) and (needed or value is not None):
            raise Malformed(f"the statement's `{key}` is missing or is not text")
        return value

    def texts(key: str) -> dict[str, str]:
        found = statement.get(key, {})
        if type(found) is not dict or any(type(value) is not str for value in found.values()):
            raise Malformed(f"the statement's `{key}` are not texts")
        return dict(found)

    def rules() -> RuleFile:
        from semantics.gis.lint.loading import load_rules
        from semantics.gis.parse.rulefile import FIRST_READING

        reading = statement.get("reading")
        if reading not in (None, FIRST_READING):
            raise Malformed("this gisw does not know the statement's `reading`")
        is_first = version == 1 or reading == FIRST_READING
        if not lang:
            own = Source.of(text("rules_file", True), text("rules", True))
            return load_rules(own, texts("imports"), is_first)
        given = catalogue.rule_source(str(lang))
        # The first release, which had no imports, read decomposed accents as they stood.
        as_it_stands = is_first and given.text == text("rules")
        return load_rules(given, {} if as_it_stands else None, is_first)

    kind, source = text("kind", True), Source.of(text("file", True), text("source", True))
    if lang and kind in _LANGUAGES and _LANGUAGES[kind] != (given := _language_of(lang)):
        raise Invalid(f"it is about {_LANGUAGES[kind]}, but --lang names {given}")
    if kind == "unread" and empty:
        return runtime._Unread(source)
    if kind in ("graded", "typing"):
        return graded_problem(source, text, texts("tables"))
    if kind == "query":
        from semantics.gis.queries.query import QueryProblem

        return QueryProblem(rules(), source, text("interpretation", True))
    if kind == "rules":
        return LanguageProblem(source, catalogue.from_rules(rules()))
    if kind == "python" and lang:
        language = catalogue.load(lang)
        assert isinstance(language, PythonLanguage)
        _require_plugin(text("language", True), language)
        return LanguageProblem(source, language)
    if kind == "python":
        # Only what is installed may be loaded on a file's word.
        if (name := text("language", True)) not in catalogue.installed():
            raise InputError(
                f"it needs the plug-in {quoted(name)}; install it, or name its file with --lang"
            )
        return LanguageProblem(source, catalogue.load_installed(name))
    raise Malformed(f"this gisw knows no statement of the kind {quoted(kind[:40])}")


def _language_of(lang: Lang) -> str:
    if lang == catalogue.GRADED:
        return _LANGUAGES["graded"]
    return _LANGUAGES["rules" if catalogue.is_rule_file(lang) else "python"]


def _require_plugin(name: str, given: PythonLanguage) -> None:
    """A plug-in with no name of its own goes by its file's or its class's, which may change."""
    own = given.language.name
    if not own or name in (own, given.name):
        return
    if name not in catalogue.installed() or catalogue.load_installed(name).language.name != own:
        raise Invalid(f"it is about the plug-in {quoted(name)}, but --lang names {quoted(own)}")


def _checked(name: str, document: Mapping[str, Any], lang: Lang | None) -> Finding:
    problem, roots, nodes = _open(name, document["proof"], lang)
    try:
        checked = check(problem.system, roots, problem.require_root)
    except Spent as spent:
        raise Invalid(f"it cannot be checked: {spent}") from None
    except Refused as refused:
        node = refused.node
        rule = f" ({wording.rule(node.rule)})" if node.rule else ""
        why = one_line(str(refused))
        raise Invalid(f"node {nodes.index(node)}{rule}: {why}{_shown(problem, node)}") from None
    try:
        finding = Finding.of(problem, checked)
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
    finding.saved = wording.saved(finding, respelt)
    return finding


def _shown(problem: Problem, node: Node) -> str:
    try:
        return f"\n    {one_line(problem.display.text(node.goal, node.result, 60))}"
    except Exception:  # a forged node need not be printable
        return ""
