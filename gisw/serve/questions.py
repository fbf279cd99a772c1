"""What the page asks, as the command that gives the same result and as a job for a worker.

A question's kind is the name of a command, and its options are that command's flags. The command's
own parser reads them, so the page and the command line cannot differ on what they mean.
"""

from __future__ import annotations

import shlex
from collections.abc import Mapping
from pathlib import Path

import click

from generalized.kernel.errors import InputError
from generalized.results.source import Source
from gisw.serve.documents import SCRATCH, Document, File, Json
from gisw.serve.jobs import Job
from gisw.serve.workspace import Refused, Workspace
from semantics import catalogue

Commands = Mapping[str, click.Command]  # by their names

_BUDGET = ("timeout", "steps")
_OPTIONS = {
    "derive": ("algebra", "grade", "semantics", "all", "must", "why_corule", *_BUDGET),
    "check": ("algebra", "grade", *_BUDGET),
    "prove": ("interpretation", "all", *_BUDGET),
    "test": ("property", "seed", "cases", *_BUDGET),
    "rules": ("semantics",),
}
_ABOUT_A_PROGRAM = ("derive", "check")


def text_in(json: object, key: str) -> str:
    """Return a field of a request that must be text."""
    value = json.get(key) if isinstance(json, dict) else None
    if not isinstance(value, str):
        raise Refused(f"the request's `{key}` is missing, or is not text")
    return value


def object_in(json: object, key: str) -> dict[str, object]:
    """Return a field of a request that must be an object, if it is there."""
    value = json.get(key, {}) if isinstance(json, dict) else None
    if not isinstance(value, dict):
        raise Refused(f"the request's `{key}` is not an object")
    return value


class Question:
    """A question is read from the page's JSON. One that the page cannot have sent is `Refused`."""

    def __init__(self, json: object, workspace: Workspace, commands: Commands) -> None:
        self._workspace = workspace
        self._kind = text_in(json, "kind")
        if self._kind not in _OPTIONS:
            raise Refused("there is no such kind of question")
        self._command = commands[self._kind]
        options = object_in(json, "options")
        if not options.keys() <= {*_OPTIONS[self._kind]}:
            raise Refused("this kind of question has no such option")
        self._flags = _flags(options)
        texts = object_in(json, "texts")
        self._texts = {workspace.document(key).key: text_in(texts, key) for key in texts}
        self._program: Document | None = None
        if self._kind in _ABOUT_A_PROGRAM:
            self._program = workspace.document(text_in(json, "program"))
        self._query = text_in(json, "query") if self._kind == "prove" else ""
        self._language = text_in(json, "language")
        self._rules = workspace.language(self._language)
        if self._kind in ("prove", "test") and not (self._rules and self._rules.is_rule_file):
            raise Refused("only a rule file has queries and properties")
        self.download = text_in(json, "download")  # what is to be downloaded, if anything
        self._used = [document for document in (self._program, self._rules) if document]

    def text_of(self, document: Document) -> str:
        """Return a document's text as the page has it."""
        if document.is_editable and document.key in self._texts:
            return self._texts[document.key]
        if document.text is not None:
            return document.text
        if isinstance(document, File):
            advice = "there is no such file yet; type its text, and Save creates it"
            raise InputError(document.trouble or f"{document.name}: {advice}")
        advice = "it has no text yet; type some, or name a file on the command line"
        raise InputError(f"{document.name}: {advice}")

    def document_named(self, name: str) -> Document:
        """Return the document for a file that the worker wants to read."""
        if self._rules and name == self._rules.name:
            return self._rules
        importer = self._rules or self._program
        if not importer:
            raise InputError(f"{name}: nothing here imports it")
        document = self._workspace.imported(name, importer)
        is_absent = document.text is None and document.key not in self._texts
        if is_absent and SCRATCH + name in self._texts:  # the user made it with New…
            document = self._workspace.document(SCRATCH + name)
        if document not in self._used:
            self._used.append(document)
        return document

    def _is_edited(self, document: Document) -> bool:
        return self._texts.get(document.key, document.text) != document.text

    def _lang(self) -> str:
        """Return the language as the command line names it."""
        if not self._rules:
            return self._language
        is_as_bundled = not isinstance(self._rules, File) and not self._is_edited(self._rules)
        name = self._rules.name.removesuffix(".gis")
        if is_as_bundled and self._rules.text is not None and catalogue.is_bundled(name):
            return name
        return self._rules.name

    def _arguments(self) -> list[str]:
        """Return what follows the command's name."""
        lang = self._lang()
        flags = self._flags
        if not self._program:
            operands = [lang, self._query] if self._kind == "prove" else [lang]
        else:
            operands = [self._program.name]
            if self._kind == "derive" and not _is_picked(lang, self._program):
                flags = ["--lang", lang, *flags]
        if any(operand.startswith("-") for operand in operands):
            return [*flags, "--", *operands]
        return [*operands, *flags]

    def job(self) -> Job:
        """Return the job that answers the question. A bad option raises `InputError`."""
        try:
            parsed = self._command.make_context(self._kind, self._arguments()).params
        except click.ClickException as error:
            raise InputError(error.format_message()) from None
        program = self._program
        return Job(
            kind=self._kind,
            program=Source(program.name, self.text_of(program)) if program else None,
            lang=self._lang(),
            query=self._query,
            options={name: parsed[name] for name in _OPTIONS[self._kind]},
            keys={document.name: document.key for document in self._used},
            algebras=self._workspace.algebras,
            texts=self._texts,
        )

    def command(self) -> Json:
        """Return the event with the command that gives the same result, and what that needs."""
        lines = [shlex.join(["gisw", self._kind, *self._arguments()])]
        if self._kind == "rules" and self._rules and self._rules.is_rule_file:
            lines.append(shlex.join(["gisw", "lint", self._lang()]))
        # The command finds a bundled language by its name, and every other document as a file.
        is_named = self._rules and self._lang() != self._rules.name
        needed = [one for one in self._used if not (is_named and one is self._rules)]
        return {"event": "command", "lines": lines, "needs": [one.key for one in needed]}


def _is_picked(lang: str, program: Document) -> bool:
    """Tell whether the program's extension picks the language, and no plug-in can have taken it."""
    is_its_own = catalogue.BUNDLED.get(lang) == Path(program.name).suffix.lower()
    is_safe = lang in catalogue.RESERVED or not catalogue.installed()
    return is_its_own and is_safe


def _flags(options: Mapping[str, object]) -> list[str]:
    flags = []
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        is_switch = name in ("all", "must", "why_corule")
        if is_switch and value is True:
            flags.append(flag)
        elif not is_switch and isinstance(value, str):
            flags += [flag, value]
        else:
            raise Refused(f"the option `{name}` has a value of the wrong type")
    return flags
