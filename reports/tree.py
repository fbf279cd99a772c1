"""The proof tree as a logician draws it, in SVG, PNG or PDF."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.text import Text
from matplotlib.textpath import TextToPath
from matplotlib.transforms import Affine2D

from generalized.display import Label
from generalized.findings import Finding
from reports.canvas import BLUE, FAINT, INK, MONO, PURPLE, RED, SANS, drawable, drawing, saved
from reports.fitting import Fitted, above, beside, conclusion, has_bar
from reports.layout import Box, buds_of, last_leaf, lay_out
from reports.outline import Options
from reports.text import headline

MOST_DRAWN = 2000  # nodes, even with --full

_ROW, _BAR, _MARGIN, _LINE = 21.0, 13.5, 14.0, 14.0
_WRAP = 120

Point = tuple[float, float]


def _font(role: str) -> FontProperties:
    size = {"index": 7.5, "note": 8.5, "title": 11}.get(role, 10)
    return FontProperties(family=SANS if role in ("note", "title", "name") else MONO, size=size)


@lru_cache(10_000)
def _advance(role: str, text: str) -> float:
    def ink(text: str) -> float:
        return TextToPath().get_text_width_height_descent(text, _font(role), False)[0]

    return ink(f"|{drawable(text)}|") - ink("||")  # the bars make spaces at the ends count


def _width(label: Label) -> float:
    return sum(_advance(*piece) for piece in label)


class _Sheet:
    """It grows downwards from y = 0, and is cut to size at the end."""

    def __init__(self) -> None:
        self.artists: list[Any] = []
        self.right, self.bottom = 100.0, 0.0

    def write(self, label: Label, x: float, y: float, colour: str = INK) -> None:
        for role, text in label:
            if shown := drawable(text).strip():
                start = x + _advance(role, text[: len(text) - len(text.lstrip())])
                artist = Text(start, y - 2.5 * (role == "index"), shown, fontproperties=_font(role))
                artist.set_color(PURPLE if role == "mark" else colour)
                self.artists.append(artist)
            x += _advance(role, text)
        self.right = max(self.right, x)

    def paragraph(self, role: str, text: str, colour: str = INK) -> None:
        for line in textwrap.wrap(text, _WRAP, subsequent_indent="    "):
            self.bottom -= _LINE
            self.write([(role, line)], 0, self.bottom, colour)

    def line(self, points: Sequence[Point], colour: str, width: float) -> None:
        xs, ys = zip(*points, strict=True)
        self.artists.append(Line2D(xs, ys, color=colour, linewidth=width, solid_capstyle="butt"))
        self.right = max(self.right, *xs)

    def tree(self, root: Box, name: str) -> None:
        self.bottom -= _ROW * len(root.rows) + 4
        left = 0.0
        if name:
            self.write([("name", f"{name}  =")], 0, self.bottom + _BAR - 3)
            left = _width([("name", f"{name}  =")]) + 10
        origin = left - min(a for a, _ in root.rows)
        places = {b.entry: (b, x, self.bottom + row * _ROW) for b, x, row in root.placed(origin)}
        for box, x, y in places.values():
            self._node(box, x, y)
            for bud in buds_of(box.entry) if box.lane else ():
                self._arrow(places[bud], (box, x, y))
        self.bottom -= 10

    def _node(self, box: Box, x: float, y: float) -> None:
        entry = box.entry
        colour = RED if entry.kind == "stuck" else BLUE
        self.write(conclusion(entry), x - box.half, y, FAINT if entry.kind == "gap" else INK)
        if has_bar(entry):
            ends = [(x + end, y + _BAR) for end in box.bar]
            self.line(ends, INK, 2.6 if entry.kind == "corule" else 0.7)
            self.write([("note", beside(entry))], x + box.bar[1] + 4, y + _BAR - 3, colour)
        elif over := above(entry):
            label = [("note", over)]
            colour = {"bud": PURPLE, "stuck": RED}.get(entry.kind, INK)
            self.write(label, x - _width(label) / 2, y + _LINE, colour)

    def _arrow(self, start: tuple[Box, float, float], end: tuple[Box, float, float]) -> None:
        (bud, x, y), (companion, to_x, to_y) = start, end
        lane, tip = to_x + (companion.lane or 0), (to_x + companion.half + 4, to_y + 4)
        if bud.entry is last_leaf(companion.entry):
            points = [(x + bud.half + 4, y + 4), (lane, y + 4)]
        else:
            top = to_y + _ROW * (len(companion.rows) - 1) + 4
            points = [(x, y + 11 + _LINE * bool(above(bud.entry))), (x, top), (lane, top)]
        self.line([*points, (lane, tip[1]), (tip[0] + 5, tip[1])], PURPLE, 0.9)
        head = [tip, (tip[0] + 7, tip[1] + 2.6), (tip[0] + 7, tip[1] - 2.6)]
        self.artists.append(Polygon(head, facecolor=PURPLE, linewidth=0))

    def figure(self) -> Figure:
        size = (self.right + 2 * _MARGIN) / 72, (2 * _MARGIN - self.bottom) / 72
        figure = Figure(figsize=size)
        points = Affine2D().translate(_MARGIN, _MARGIN - self.bottom).scale(1 / 72)
        for artist in self.artists:
            artist.set_transform(points + figure.dpi_scale_trans)
            figure.add_artist(artist)
        return figure


def render(finding: Finding, options: Options, format: str) -> bytes:
    fitted = Fitted(finding, min(options.most(80) or MOST_DRAWN, MOST_DRAWN), line=80, page=220)
    with drawing():
        sheet = _Sheet()
        sheet.paragraph("title", headline(finding, 300))
        sheet.paragraph("note", finding.setting(), FAINT)
        for caveat in finding.remarks():
            sheet.paragraph("note", caveat, RED)
        for part in fitted.parts:
            if part.title:
                sheet.bottom -= 6
                sheet.paragraph("note", f"{part.title}:", FAINT)
            sheet.tree(lay_out(part.root, _width), part.name)
        if fitted.where:
            sheet.paragraph("note", "where", FAINT)
        for name, meaning in fitted.where:
            sheet.paragraph("term", f"{name} = {meaning}")
        return saved(sheet.figure(), format)
