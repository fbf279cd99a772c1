"""Users' text: how a file is decoded, and how a place in it is pointed at."""

from __future__ import annotations

import codecs
import difflib
import re
import unicodedata
from bisect import bisect_left
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from generalized.kernel.clauses import Span
from generalized.kernel.errors import InputError
from generalized.results.characters import code_of, columns, is_invisible, revealed

LARGEST_FILE = 4_000_000  # bytes

CARETS = re.compile(r" {4,}(\^+)")  # the second line of `Source.excerpt`

# Where this is set, it gives the text for a path, and no file of the user's is opened.
READER: ContextVar[Callable[[str], str] | None] = ContextVar("reader", default=None)

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


@dataclass(frozen=True)
class Source:
    """A source is a text with the name that messages call it by."""

    name: str
    text: str
    base: int = 0  # the offset of its first character, if it is one of several files

    @staticmethod
    def of(name: str, text: str) -> Source:
        """Return the source of a text, without marks at its ends and with plain line ends."""
        text = text.lstrip("\ufeff").rstrip("\x1a")
        return Source(name, text.replace("\r\n", "\n").replace("\r", "\n"))

    @staticmethod
    def read(path: str | Path, largest: int = LARGEST_FILE) -> Source:
        """Return the source of a file that the user names, or that such a file names."""
        if reader := READER.get():
            return Source.of(str(path), reader(str(path)))
        return Source.decode(str(path), bytes_of(path, largest), largest)

    @staticmethod
    def bundled(path: Path) -> Source:
        """Return the source of a file that comes with gisw, for which no `READER` stands in."""
        return Source.decode(str(path), bytes_of(path))

    @staticmethod
    def decode(name: str, data: bytes | bytearray, largest: int = LARGEST_FILE) -> Source:
        if len(data) > largest:
            raise InputError(f"{name}:1:1: the file is larger than the limit of {largest:,} bytes")
        found = decoded(data)
        if not found:
            raise InputError(f"{name}:1:1: this is not text in UTF-8, UTF-16 or Windows-1252")
        return Source.of(name, found.text)

    def composed(self) -> Source:
        """Join each accent to its letter, since some editors save the two apart."""
        return replace(self, text=unicodedata.normalize("NFC", self.text))

    def __getitem__(self, span: Span) -> str:
        start, end = self._local(span)
        return self.text[start:end]

    def _local(self, span: Span) -> Span:
        """Return a span as offsets into this file's own text."""
        start, end = span
        return start - self.base, end - self.base

    def whole(self, span: Span) -> Span:
        """Return what is shown for a span. A language whose spans may cut a phrase widens it."""
        return span

    def place(self, offset: int) -> str:
        """Return an offset as `file:line:column`."""
        offset -= self.base
        line = bisect_left(self._line_ends, offset, 1)
        column = offset - self._line_ends[line - 1]
        return f"{self.name}:{line}:{column}"

    @cached_property
    def _line_ends(self) -> list[int]:
        return [-1, *(found.start() for found in re.finditer("\n", self.text))]

    def excerpt(self, span: Span) -> str:
        """Return the line of a span, shortened if need be, over a row of carets."""
        start, end = self._local(span)
        left = max(self.text.rfind("\n", 0, start) + 1, start - 60)
        line, _, _ = self.text[left : start + 60].partition("\n")
        if not line.isprintable():
            line = "".join(char if char.isprintable() else " " for char in line)
        indent = " " * columns(line[: start - left])
        carets = "^" * max(1, columns(line[start - left : end - left]))
        return f"    {line}\n    {indent}{carets}"

    def _explained(self, span: Span, message: str) -> str:
        """Add to a complaint what cannot be seen in its line, since that may be the cause."""
        message = revealed(message)
        at, _ = self._local(span)
        start = self.text.rfind("\n", 0, at) + 1
        line = self.text[start : at + 200].split("\n")[0]
        for column, char in enumerate(line, 1):
            if is_invisible(char) and f"U+{ord(char):04X}" not in message:
                return f"{message}\n    Column {column} has the invisible {code_of(char)}."
        return message

    def warning(self, span: Span, message: str) -> str:
        span = self.whole(span)
        return f"{self.place(span[0])}: warning: {revealed(message)}\n{self.excerpt(span)}"

    def error(self, span: Span, message: str) -> InputError:
        span = self.whole(span)
        message = self._explained(span, message)
        return InputError(f"{self.place(span[0])}: {message}\n{self.excerpt(span)}")


def bytes_of(path: str | Path, largest: int = LARGEST_FILE) -> bytearray:
    """Return a file's bytes, or just enough of them to show that it has more than `largest`."""
    data = bytearray()
    try:
        with open(path, "rb") as file:
            while len(data) <= largest and (block := file.read(1 << 20)):
                data += block
    except (OSError, ValueError) as error:
        why = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read: {why}") from None
    return data


class Decoded(NamedTuple):
    text: str  # with its own line ends
    encoding: str


def decoded(data: bytes | bytearray) -> Decoded | None:
    """Return the text of these bytes, if they are text in any encoding that we know."""
    for encoding in _likely_encodings(data):
        try:
            return Decoded(data.decode(encoding), encoding)
        except UnicodeDecodeError:
            continue
    return None


def _likely_encodings(data: bytes | bytearray) -> list[str]:
    """Return the encodings to try in turn, going by a byte-order mark or by null bytes."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [encoding]
    has_stray_null = data.count(0) == 1 and len(data) > 20  # UTF-16 would have many
    if 0 in data[:200] and not has_stray_null:
        is_big_endian = data[0:200:2].count(0) > data[1:200:2].count(0)
        return ["utf-16-be" if is_big_endian else "utf-16-le"]
    return ["utf-8", "cp1252"]


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return the end of a message that offers a known name like this one, if there is one."""
    close = difflib.get_close_matches(name[:100], sorted(known), n=1)
    return f"; did you mean `{close[0]}`?" if close else ""
