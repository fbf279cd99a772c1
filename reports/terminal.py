"""Writing to a terminal: colour where it is wanted, and ASCII where nothing else can be shown."""

from __future__ import annotations

import codecs
import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, TextIO

from reports.text import Line, plain, printable

if TYPE_CHECKING:
    from rich.status import Status

_ASCII = {
    "⇒": "=>", "⇓": "=>", "∞": "inf", "∅": "{}", "↦": "|->", "⪯": "<=", "⋠": "!<=", "≠": "!=",
    "≤": "<=", "≥": ">=", "·": "*", "…": "...", "⋯": "...", "⋮": ":", "†": "#", "✗": "x", "′": "'",
    "├": "+", "└": "`", "│": "|", "─": "-", "═": "=", "λ": "\\", "⊢": "|-", "◁": "<|", "→": "->",
    "⟨": "<", "⟩": ">", "⊗": "*", "×": "&", "┌": ",", "‹": "<", "›": ">", "▷": "|>", "∈": "in",
    "⟦": "[[", "⟧": "]]", "▸": ">", "₋": "-", "Λ": "/\\", "□": "[]", "∉": "not in", "⟶": "-->",
}  # fmt: skip


def spelt(char: str) -> str:
    """Return the nearest that ASCII has to a character, which may be only its code."""
    if char in _ASCII:
        return _ASCII[char]
    name = unicodedata.name(char, "")
    if name.startswith("GREEK"):
        letter = name.split()[-1]
        return letter.lower() if "SMALL" in name else letter.title()
    plainer = unicodedata.normalize("NFKC", char)
    return plainer if plainer.isascii() else ascii(char)[1:-1]


def _in_ascii(error: UnicodeError) -> tuple[str, int]:
    """Return what stands for a character that cannot be encoded, and where to go on."""
    assert isinstance(error, UnicodeEncodeError)
    return spelt(error.object[error.start]), error.start + 1


codecs.register_error("gisw-ascii", _in_ascii)


def encodable(text: str, stream: TextIO) -> str:
    """Return the text with ASCII in the place of whatever the stream cannot encode."""
    encoding = stream.encoding or "utf-8"
    return text.encode(encoding, "gisw-ascii").decode(encoding)


def show(lines: Iterable[Line], stream: TextIO) -> None:
    if not stream.isatty():
        stream.write(encodable(plain(lines), stream))
        return
    from rich.console import Console
    from rich.text import Text

    console = Console(file=stream, soft_wrap=True)
    for line in lines:
        pieces = [(encodable(printable(text), stream), style) for style, text in line]
        console.print(Text.assemble(*pieces))


@contextmanager
def progress(
    doing: str = "searching", unit: str = "step"
) -> Iterator[Callable[[int], None] | None]:
    """Give a function to call with the count so far, or None if no terminal would show it.

    The count appears on standard error once a search has gone on for a while.
    """
    if not sys.stderr.isatty():
        yield None
        return
    calls = 0
    status: Status | None = None

    def update(steps: int) -> None:
        nonlocal calls, status
        calls += 1
        text = f"{doing}: {steps:,} {unit}s"
        if status:
            status.update(text)
        elif calls > 10:
            from rich.console import Console

            status = stack.enter_context(Console(stderr=True).status(text, spinner="line"))

    with ExitStack() as stack:
        yield update
