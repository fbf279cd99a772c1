"""A formula as pieces of text, each with its font and place. Lengths are in points."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextToPath

from reports.formulas import SCRIPT_SIZE, Run, scripted
from reports.pictures.canvas import MONO, SANS, drawable

_SERIF = ["STIXGeneral", "DejaVu Sans"]
# TeX's own fonts come with matplotlib, but only their letters and digits are where Unicode's are.
_COMPUTER_MODERN = {"keyword": "cmss10", "number": "cmr10", "name": "cmti10", "rule": "cmr10"}
_SPACE, _RAISED, _LOWERED = 0.3, 0.42, -0.2  # in ems


class Piece(NamedTuple):
    x: float
    y: float
    text: str
    font: FontProperties


def typeset(runs: Sequence[Run], size: float) -> tuple[list[Piece], float]:
    """The pieces, from the left end of the baseline, and their width."""
    pieces: list[Piece] = []

    def put(row: list[Run], x: float, y: float, size: float) -> float:
        for run in row:
            if run.font == "space":
                x += _SPACE * size
                continue
            for text, scale in _capitals(run.text) if run.font == "rule" else [(run.text, 1.0)]:
                text = drawable(text)
                face = _face(run.font, text)
                if shown := text.strip():
                    indent = _advance(face, text[: text.index(shown)]) * size
                    pieces.append(Piece(x + indent, y, shown, _font(face, size * scale)))
                x += _advance(face, text) * size * scale
            # A slanted letter leans into what follows it.
            x += size * (0.1 if run.text[-1:] in "fFTVWYPNM" else 0.02) * (run.font == "name")
        return x

    x, small = 0.0, size * SCRIPT_SIZE
    for base, raised, lowered in scripted(runs):
        x = put(base, x, 0, size)
        x = max(put(raised, x, _RAISED * size, small), put(lowered, x, _LOWERED * size, small))
    return pieces, x


def _capitals(text: str) -> Iterator[tuple[str, float]]:
    for found in re.finditer(r"([a-z]+)|[A-Z0-9]+|[^A-Za-z0-9]+", text):
        yield (found[0].upper(), 0.8) if found[1] else (found[0], 1.0)


def _face(font: str, text: str) -> str:
    if font in _COMPUTER_MODERN and text.isascii() and text.isalnum():
        return "cmmi10" if font == "name" and len(text) == 1 else _COMPUTER_MODERN[font]
    if font == "name" and re.fullmatch("[ -~À-ÿα-ω]+", text):
        return "italic"
    return {"literal": "mono", "keyword": "sans"}.get(font, "serif")


@cache
def _font(face: str, size: float) -> FontProperties:
    families = {"mono": MONO, "sans": SANS, "serif": _SERIF, "italic": _SERIF}.get(face, [face])
    size *= 0.88 if face in ("mono", "sans") else 1  # these run large
    style = "italic" if face == "italic" else "normal"
    return FontProperties(family=families, size=size, style=style)  # type: ignore[arg-type]


@lru_cache(10_000)
def _advance(face: str, text: str) -> float:
    def ink(text: str) -> float:
        return TextToPath().get_text_width_height_descent(text, _font(face, 100), False)[0] / 100

    return ink(f"I{text}I") - ink("II")  # the letters make spaces at the ends count
