"""Which files an import may reach.

The page can type any import, so that alone opens no file. An import must lead to a rule file or
a table. That file must be in the folder of one that was given, or else be imported by a text that
was read from the disk.
"""

from __future__ import annotations

import os
import re
from pathlib import Path

from generalized.kernel.errors import InputError
from semantics.gis.elaborate.linking import name_on_disk

_IMPORTABLE = (".gis", ".toml")
# The parsers are not asked, since a file with a mistake in it still has its imports.
_IMPORT = re.compile(r'(?:\bimport|\btable\s*\()\s*["“]([^"”\n\0]+)["”]')
_COMMENT = re.compile(r"(?<!\S)--.*")


class Fence:
    """A fence knows files and folders by their real paths, so no link leads through it."""

    def __init__(self) -> None:
        self._folders: set[str] = set()
        self._imported: set[str] = set()

    def admit_folder_of(self, name: str) -> None:
        self._folders.add(os.path.dirname(os.path.realpath(name)))

    def admit(self, name: str) -> None:
        self._imported.add(os.path.realpath(name_on_disk(name)))

    def admit_imports(self, text: str, folder: str) -> None:
        """Admit what a text imports, whose paths start from this folder."""
        for found in _IMPORT.finditer(_COMMENT.sub("", text)):
            self.admit(os.path.join(folder, os.path.normpath(found[1])))

    def is_imported(self, name: str) -> bool:
        return os.path.realpath(name) in self._imported

    def require_inside(self, name: str) -> None:
        path = Path(os.path.realpath(name))
        is_near = self.is_imported(name) or str(path.parent) in self._folders
        if not (is_near and path.suffix.lower() in _IMPORTABLE):
            raise InputError(
                f"{name}: an import must be a .gis or .toml file, and a new one must be beside "
                "those that `gisw serve` was given; to use another, name it on the command line"
            )
