"""The texts that the page can show, and how one that is a file is read and saved."""

from __future__ import annotations

import hashlib
import os
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from generalized.kernel.errors import InputError
from generalized.results.source import LARGEST_FILE, Decoded, Source, bytes_of, decoded
from gisw import files

Json = dict[str, object]

SCRATCH = "scratch:"  # a key that starts with this goes on with the document's name
_ABSENT = "absent"  # the stamp of a file that does not exist


def _stamp_of(data: bytes | bytearray) -> str:
    return hashlib.sha256(data).hexdigest()


class Changed(Exception):
    """A file is no longer what the page last saw of it."""


@dataclass
class Document:
    """A document has a key, by which the page knows it, and a name, which messages use."""

    key: str
    name: str
    text: str | None = None  # as it is stored, which the page may since have edited
    is_editable: bool = True

    @staticmethod
    def scratch(name: str, text: str | None = None) -> Document:
        return Document(SCRATCH + name, name, text)

    @property
    def is_rule_file(self) -> bool:
        return Path(self.name).suffix.lower() == ".gis"

    @property
    def is_table(self) -> bool:
        return Path(self.name).suffix.lower() == ".toml"

    def json(self) -> Json:
        return {
            "key": self.key,
            "name": self.name,
            "text": self.text,
            "isEditable": self.is_editable,
        }


class File(Document):
    """This document is a file. Its stamp changes whenever what the file holds does."""

    def __init__(self, name: str, is_editable: bool = True) -> None:
        self.path = os.path.realpath(name)
        super().__init__(f"file:{self.path}", name, None, is_editable)
        self.stamp = ""
        self.trouble: str | None = None  # why it has no text, though it exists
        self._data = bytearray()  # as it last was with a text, whose spelling a Save keeps
        self.refresh()

    def json(self) -> Json:
        return super().json() | {"isFile": True, "stamp": self.stamp, "trouble": self.trouble}

    def refresh(self) -> bool:
        """Read the file again, and tell whether it has changed."""
        earlier = self.stamp
        try:
            self._read()
        except InputError as error:
            self.text = None
            self.stamp = self.trouble = str(error)
        return self.stamp != earlier

    def _read(self) -> None:
        if not os.path.lexists(self.path) and os.path.realpath(self.path) == self.path:
            self.text = self.trouble = None
            self.stamp = _ABSENT
            return
        self._require_plain_file()
        data = bytes_of(self.path)
        stamp = _stamp_of(data)
        if stamp == self.stamp:
            return
        self.text = Source.decode(self.name, data).text
        self.stamp = stamp
        self.trouble = None
        self._data = data

    def _require_plain_file(self) -> None:
        """Refuse a pipe, whose reading would block, and a link, which may lead anywhere."""
        if os.path.realpath(self.path) != self.path:
            raise InputError(f"{self.name}: it has become a link to another file")
        if not os.path.isfile(self.path):
            raise InputError(f"{self.name}: cannot be read: it is not a regular file")

    def save(self, text: str, stamp: str) -> str:
        """Write the text and return its stamp, or raise `Changed` if the file has lost `stamp`."""
        if not self.is_editable:
            raise InputError(f"{self.name}: the page does not write a plug-in")
        if self.stamp != stamp:
            raise Changed
        if self.trouble:
            raise InputError(f"{self.trouble}, so it is not overwritten")
        data = self._encoded(text)
        if len(data) > LARGEST_FILE:
            raise InputError(f"{self.name}: the text is over the limit of {LARGEST_FILE:,} bytes")
        files.write(self.path, data)
        self.refresh()
        return _stamp_of(data)  # the file's own may already be that of someone else's change

    def _encoded(self, text: str) -> bytes:
        """Keep the file's commonest line end, and its encoding if that can hold the text."""
        old = decoded(self._data) or Decoded("", "utf-8")
        line_ends = Counter(re.findall(r"\r\n?|\n", old.text))
        spelt = text.replace("\n", max(line_ends, key=line_ends.__getitem__, default="\n"))
        for encoding in old.encoding, "utf-8":
            with suppress(UnicodeError):
                data = spelt.encode(encoding)
                read_back = decoded(data)
                if read_back and read_back.text == spelt:
                    return data
        raise InputError(f"{self.name}: the text has a character that a file cannot hold")
