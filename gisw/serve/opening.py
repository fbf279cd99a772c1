"""What the command line asks for: the files, and the language in which each program starts.

A language stands as the key of its document, or as its name if it has none.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

from generalized.kernel.errors import InputError
from generalized.results.source import Source
from gisw.serve import examples, lexicons
from gisw.serve.documents import SCRATCH, File, Json
from gisw.serve.workspace import Workspace
from semantics import catalogue


def _bundled(name: str) -> str:
    return name if name == catalogue.GRADED else f"{SCRATCH}{name}.gis"


# No installed plug-in is asked for its extensions, since that would run it.
BY_EXTENSION = {extension: _bundled(name) for name, extension in catalogue.BUNDLED.items()}


class Opening:
    """An opening fills a workspace from the arguments, and tells a page how to start."""

    def __init__(self, names: Sequence[str], lang: str | None, algebra: str | None) -> None:
        self.workspace = Workspace()
        self._lang = self._language_named(lang) if lang else None
        self._given = [self.workspace.give(name) for name in names]
        rule_files = (file.key for file in self._given if file.is_rule_file)
        self._rules = self._lang or next(rule_files, None)
        self._programs = {
            file.key: self._language_of(file) for file in self._given if self._is_program(file)
        }
        self._algebra = algebra
        if algebra:
            self.workspace.algebras = frozenset(re.findall(r"\w+", algebra))
            self.workspace.fence.admit_imports(algebra, folder="")
            self.workspace.fence.admit(algebra)  # a table's path may stand alone

    def _language_named(self, lang: str) -> str:
        suffix = Path(lang).suffix.lower()
        if catalogue.is_bundled(lang):
            return _bundled(lang)
        if suffix == ".gis":
            return self.workspace.give(lang).key
        if suffix == ".py":
            Source.read(lang)  # the page cannot create a plug-in, so it must exist
            self.workspace.plugin = self.workspace.give(lang, is_editable=False)
            return self.workspace.plugin.key
        catalogue.load_installed(lang)
        self.workspace.built_in.append(lang)
        return lang

    def _is_program(self, file: File) -> bool:
        return not (file.is_rule_file or file.is_table or file is self.workspace.plugin)

    def _language_of(self, program: File) -> str:
        picked = BY_EXTENSION.get(Path(program.name).suffix.lower())
        if picked == catalogue.GRADED and not self._lang:
            return catalogue.GRADED
        language = self._rules or picked
        if not language:
            raise InputError(
                f"{program.name}:1:1: its extension is none of {', '.join(BY_EXTENSION)}, "
                "so give its rule file too, or name its language with --lang"
            )
        return language

    def json(self) -> Json:
        """Return all that a page needs to start."""
        workspace = self.workspace
        workspace.refresh()
        return {
            "documents": [document.json() for document in workspace.documents.values()],
            "given": [file.key for file in self._given],
            "programs": self._programs,
            "rules": self._rules,
            "builtIn": workspace.built_in,
            "extensions": BY_EXTENSION,
            "lexicons": lexicons.fixed(),
            "examples": examples.menu(),
            "algebra": self._algebra,
        }
