"""Writing to a terminal: colour where it is wanted, and ASCII where nothing else can be shown."""

from __future__ import annotations

import codecs
import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, TextIO

from reports.text import Line, plain, printable

_ASCII = {
    "⇒": "=>", "⇓": "=>", "∞": "inf", "∅": "{}", "↦": "|->", "⪯": "<=", "⋠": "!<=", "≠": "!=",
    "≤": "<=", "≥": ">=", "·": "*", "…": "...", "⋯": "...", "⋮": ":", "†": "#", "✗": "x", "′": "'",
    "├": "+", "└": "`", "│": "|", "─": "-", "═": "=", "λ": "\\", "⊢": "|-", "◁": "<|", "→": "->",
    "⟨": "<", "⟩": ">", "⊗": "*", "×": "&", "┌": ",", "‹": "<", "›": ">", "▷": "|>",
}  # fmt: skip


def _in_ascii(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    char = error.object[error.start]
    name, plainer = unicodedata.name(char, ""), unicodedata.normalize("NFKC", char)
    if name.startswith("GREEK"):
        plainer = name.split()[-1].lower() if "SMALL" in name else name.split()[-1].title()
    return _ASCII.get(char) or (
        plainer if plainer.isascii() else ascii(char)[1:-1]
    ), error.start + 1


codecs.register_error("gisw-ascii", _in_ascii)


def encodable(text: str, stream: TextIO) -> str:
    encoding = stream.encoding or "utf-8"
    return text.encode(encoding, "gisw-ascii").decode(encoding)


def show(lines: Iterable[Line], stream: TextIO) -> None:
    if not stream.isatty():
        stream.write(encodable(plain(iter(lines)), stream))
        return
    from rich.console import Console
    from rich.text import Text

    console = Console(file=stream, soft_wrap=True)
    for line in lines:
        console.print(
            Text.assemble(*[(encodable(printable(s), stream), style) for style, s in line])
        )


@contextmanager
def progress(
    doing: str = "searching", unit: str = "step"
) -> Iterator[Callable[[int], None] | None]:
    """A line on standard error that appears once a search has gone on for a while."""
    if not sys.stderr.isatty():
        yield None
        return
    calls = 0
    status: Any = None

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
