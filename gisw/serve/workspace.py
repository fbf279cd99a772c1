"""The documents of one `gisw serve`, and which files it may read and write.

It has the files of the command line, and takes in what they import. Since the page can type any
import, one is followed only if it stood in a file on disk that the page did not write, or else if
it names a rule file or a table beside a file that was given.
"""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from generalized.kernel.errors import InputError
from generalized.results.source import Source
from gisw.serve import examples
from gisw.serve.documents import SCRATCH, Document, File, Json
from semantics import catalogue

_IMPORT = re.compile(r'(?:\bimport|\btable\s*\()\s*["“]([^"”\n\0]+)["”]')
_IMPORTED_KINDS = (".gis", ".toml")


class Refused(Exception):
    """A request is for something that the workspace does not have."""


class Workspace:
    """A workspace has the documents, and the languages that are no document."""

    def __init__(self, names: Sequence[str], lang: str | None, algebra: str | None) -> None:
        self.algebra = algebra
        self.documents: dict[str, Document] = {}
        self._imports: set[str] = set()  # the real paths that the files on disk import
        self.built_in = [catalogue.GRADED]  # and the installed plug-in that is named, if any
        self._plugin: Document | None = None  # the Python file that is named
        for name in catalogue.BUNDLED.keys() - {catalogue.GRADED}:
            text = Source.bundled(catalogue.LANGUAGES / f"{name}.gis").text
            self._add(Document.scratch(f"{name}.gis", text))
        for example in examples.documents():
            self._add(example)
        self._lang = self._language_named(lang) if lang else None
        self._given = [self._give(name) for name in names]
        if algebra:
            self._note_imports(f'table("{algebra}") {algebra}', folder="")
        self._folders = {os.path.dirname(file.path) for file in self.files()}
        self._languages = {program.key: self._language_of(program) for program in self._programs()}

    def files(self) -> list[File]:
        return [document for document in self.documents.values() if isinstance(document, File)]

    def _programs(self) -> list[File]:
        others = (file for file in self._given if not (file.is_rule_file or file.is_table))
        return [file for file in others if file is not self._plugin]

    def _add(self, document: Document) -> None:
        self.documents[document.key] = document

    def _open(self, name: str, is_editable: bool = True) -> File:
        """Return the file of this name, and take it in if it is new here."""
        known = self._file_at(name)
        if known:
            return known
        file = File(name, is_editable)
        self._add(file)
        self._note_imports(file.text or "", os.path.dirname(name))
        return file

    def _give(self, name: str, is_editable: bool = True) -> File:
        """Open a file that the command line names. It need not exist yet, but its folder must."""
        file = self._open(name, is_editable)
        if file.trouble:
            raise InputError(file.trouble)
        if not os.path.isdir(os.path.dirname(file.path)):
            raise InputError(f"{name}: there is no such folder")
        return file

    def _file_at(self, name: str) -> File | None:
        path = os.path.realpath(name)
        return next((file for file in self.files() if file.path == path), None)

    def _note_imports(self, text: str, folder: str) -> None:
        for found in _IMPORT.finditer(text):
            path = os.path.join(folder, os.path.normpath(found[1]))
            self._imports.add(os.path.realpath(_as_stored(path)))

    def _language_named(self, lang: str) -> str:
        """Return the key of the language that --lang names."""
        suffix = Path(lang).suffix.lower()
        if lang == catalogue.GRADED or catalogue.is_bundled(lang):
            return _bundled_key(lang)
        if suffix == ".gis":
            return self._give(lang).key
        if suffix == ".py":
            Source.read(lang)  # the page cannot create a plug-in, so it must exist
            self._plugin = self._give(lang, is_editable=False)
            return self._plugin.key
        catalogue.load_installed(lang)
        self.built_in.append(lang)
        return lang

    def _first_rules(self) -> str | None:
        """Return the key of the language of --lang, or else of the first rule file given."""
        return self._lang or next((file.key for file in self._given if file.is_rule_file), None)

    def _language_of(self, program: File) -> str:
        """Return the key of the language in which a program starts."""
        by_extension = _extensions().get(Path(program.name).suffix.lower())
        if by_extension == catalogue.GRADED and not self._lang:
            return catalogue.GRADED
        language = self._first_rules() or by_extension
        if not language:
            raise InputError(
                f"{program.name}:1:1: its extension is none of {', '.join(_extensions())}, "
                "so give its rule file too, or name its language with --lang"
            )
        return language

    def json(self) -> Json:
        """Return all that the page needs to start."""
        self.refresh()
        return {
            "documents": [document.json() for document in self.documents.values()],
            "given": [file.key for file in self._given],
            "programs": self._languages,
            "rules": self._first_rules(),
            "plugin": self._plugin.key if self._plugin else None,
            "builtIn": self.built_in,
            "extensions": _extensions(),
            "examples": examples.menu(),
            "algebra": self.algebra,
        }

    def refresh(self) -> None:
        """Read every file again."""
        for file in self.files():
            if file.refresh():
                self._note_imports(file.text or "", os.path.dirname(file.name))

    def save(self, key: str, text: str, stamp: str) -> File:
        """Write the page's text to a file, unless the file has lost the stamp that the page saw."""
        file = self.file(key)
        self.refresh()
        file.save(text, stamp)
        return file

    def file(self, key: str) -> File:
        document = self.documents.get(key)
        if not isinstance(document, File):
            raise Refused("that is not one of the files that were given, or of their imports")
        return document

    def document(self, key: str) -> Document:
        """Return the document of a key. The page may make up a scratch one."""
        if key.startswith(SCRATCH):
            return self.documents.get(key) or Document.scratch(key.removeprefix(SCRATCH))
        return self.file(key)

    def language(self, key: str) -> Document | None:
        """Return the document that has a language's rules, if there is one."""
        if key in self.built_in:
            return None
        document = self.document(key)
        if not (document.is_rule_file or document is self._plugin):
            raise Refused("a language is a rule file, or the plug-in that the command line named")
        return document

    def imported(self, name: str, by: Document) -> Document:
        """Return the document that an import or a table's name leads to, or raise `InputError`."""
        if "\0" in name:
            raise InputError("a file's name cannot have a null character")
        name = _as_stored(name)
        if known := self._file_at(name):
            return known
        path = os.path.realpath(name)
        if not isinstance(by, File):
            scratch = self.document(SCRATCH + Path(os.path.normpath(name)).as_posix())
            if path not in self._imports or scratch.text is not None:
                return scratch
        is_beside = os.path.dirname(path) in self._folders
        is_importable = Path(path).suffix.lower() in _IMPORTED_KINDS
        if path in self._imports or (is_beside and is_importable):
            return self._open(name)
        raise InputError(
            f"{name}: a new import must be a .gis or .toml file beside those that `gisw serve` "
            "was given; to use another, name it on the command line"
        )


def _as_stored(name: str) -> str:
    """Return a name with its accents apart, if that is how the disk has it."""
    decomposed = unicodedata.normalize("NFD", name)
    return decomposed if not os.path.exists(name) and os.path.exists(decomposed) else name


def _bundled_key(name: str) -> str:
    return name if name == catalogue.GRADED else f"{SCRATCH}{name}.gis"


def _extensions() -> dict[str, str]:
    """Return the language that each extension picks. No installed plug-in is asked, or run."""
    return {extension: _bundled_key(name) for name, extension in catalogue.BUNDLED.items()}
