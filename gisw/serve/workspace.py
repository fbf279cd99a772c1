"""The documents of one `gisw serve`: the bundled texts, the given files, and their imports."""

from __future__ import annotations

import os
from pathlib import Path

from generalized.kernel.errors import InputError
from generalized.results.source import Source
from gisw.serve import examples
from gisw.serve.documents import SCRATCH, Document, File
from gisw.serve.fence import Fence
from semantics import catalogue
from semantics.gis.elaborate.linking import name_on_disk


class Refused(Exception):
    """A request is for something that the workspace does not have."""


class Workspace:
    """A workspace alone decides which files are read and written, and which Python is run."""

    def __init__(self) -> None:
        self.documents: dict[str, Document] = {}
        self.built_in = [catalogue.GRADED]  # the languages that have no document
        self.plugin: Document | None = None  # the Python file that is a language
        self.algebras: frozenset[str] = frozenset()  # the installed ones that may be run
        self.fence = Fence()
        for name in catalogue.BUNDLED:
            if name != catalogue.GRADED:
                text = Source.bundled(catalogue.LANGUAGES / f"{name}.gis").text
                self._add(Document.scratch(f"{name}.gis", text))
        for example in examples.documents():
            self._add(example)

    def files(self) -> list[File]:
        return [document for document in self.documents.values() if isinstance(document, File)]

    def _add(self, document: Document) -> None:
        self.documents[document.key] = document

    def _file_at(self, name: str) -> File | None:
        path = os.path.realpath(name)
        return next((file for file in self.files() if file.path == path), None)

    def _open(self, name: str, is_editable: bool = True) -> File:
        file = File(name, is_editable)
        self._add(file)
        self.fence.admit_imports(file.text or "", os.path.dirname(name))
        return file

    def give(self, name: str, is_editable: bool = True) -> File:
        """Open a file that the command line names. It need not exist yet, but its folder must."""
        file = self._file_at(name) or self._open(name, is_editable)
        if file.trouble:
            raise InputError(file.trouble)
        if not os.path.isdir(os.path.dirname(file.path)):
            raise InputError(f"{name}: there is no such folder")
        self.fence.admit_folder_of(name)
        return file

    def refresh(self) -> None:
        """Read every file again. What the page has saved is no change, and so admits nothing."""
        for file in self.files():
            if file.refresh():
                self.fence.admit_imports(file.text or "", os.path.dirname(file.name))

    def save(self, key: str, text: str, stamp: str) -> str:
        """Write a text and return its stamp, unless the file has lost the one that the page saw."""
        self.refresh()
        return self.file(key).save(text, stamp)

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
        if not (document.is_rule_file or document is self.plugin):
            raise Refused("a language is a rule file, or the plug-in that the command line named")
        return document

    def imported(self, name: str, by: Document) -> Document:
        """Return the document that an import or a table's name leads to, or raise `InputError`."""
        name = name_on_disk(name)
        try:
            known = self._file_at(name)
        except ValueError:
            raise InputError("no file can have this name") from None
        if known:
            return known
        if not isinstance(by, File):
            scratch = self.document(SCRATCH + Path(os.path.normpath(name)).as_posix())
            if scratch.text is not None or not self.fence.is_imported(name):
                return scratch
        self.fence.require_inside(name)
        return self._open(name)
