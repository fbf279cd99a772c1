"""What the pictures share: matplotlib with no display, its own fonts, and text that stays text."""

from __future__ import annotations

import io
import logging
import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure

from reports.text import printable

# All of these come with matplotlib. A character is taken from the first font that has it.
SANS = ["DejaVu Sans", "STIXGeneral"]
MONO = ["DejaVu Sans Mono", *SANS]

INK, FAINT, BLUE, PURPLE, RED = "#1b1b1b", "#666666", "#1f5fa8", "#8e3aa8", "#c62828"

_SETTINGS = {
    "font.family": SANS, "font.size": 10, "text.parse_math": False, "text.hinting": "no_hinting",
    "svg.hashsalt": "gisw", "pdf.fonttype": 42,
}  # fmt: skip
_UNDATED: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}
_MOST_PIXELS, _LONGEST_SIDE = 40_000_000, 30_000


@contextmanager
def drawing() -> Iterator[None]:
    """Use our own settings for a while, so that the user's neither apply nor change."""
    fonts = logging.getLogger("fontTools")  # it grumbles at the dates in matplotlib's own fonts
    level = fonts.level
    fonts.setLevel(logging.ERROR)
    # Importing matplotlib.style would read the user's style sheets, and fail on a bad one.
    defaults = matplotlib.rcParamsDefault
    settings: dict[Any, Any] = {key: defaults[key] for key in defaults if key != "backend"}
    settings |= _SETTINGS
    try:
        with matplotlib.rc_context(settings):
            yield
    finally:
        fonts.setLevel(level)


@cache
def _has_glyph(char: str) -> bool:
    fonts = (font_manager.get_font(font_manager.findfont(family)) for family in SANS)
    return any(font.get_char_index(ord(char)) for font in fonts)


def drawable(text: str) -> str:
    """Return a text on one line. A character that no font has is shown by its code."""
    text = printable(text).replace("\n", " ")
    return "".join(c if c.isascii() or _has_glyph(c) else ascii(c)[1:-1] for c in text)


def saved(figure: Figure, format: str) -> bytes:
    """Return the figure as a file's content, with no date and a bounded number of pixels."""
    width, height = figure.get_size_inches()
    dpi = min(200, math.sqrt(_MOST_PIXELS / (width * height)), _LONGEST_SIDE / max(width, height))
    out = io.BytesIO()
    figure.savefig(out, format=format, dpi=dpi, metadata=_UNDATED[format])
    return out.getvalue()
