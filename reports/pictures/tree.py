"""The proof tree as a logician draws it, in SVG, PNG or PDF."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.text import Text
from matplotlib.transforms import Affine2D

from generalized.results.display import Label, Style
from generalized.results.findings import Finding
from reports.figures import figure_of, omission
from reports.fitting import above, beside, buds_of, conclusion, has_bar
from reports.formulas import Run, formula
from reports.layout import Box, lay_out
from reports.listing import Line, lines_of
from reports.outline import Options
from reports.pictures.canvas import BLUE, FAINT, INK, PURPLE, RED, drawing, saved
from reports.pictures.glyphs import typeset
from reports.text import headline

MOST_DRAWN = 2000  # nodes, even with --full

_ROW, _BAR, _MARGIN, _LINE = 21.0, 13.5, 14.0, 14.0
_LANE = 24.0  # the margin of a lasso, which holds its arrow
_WRAP, _INDENT = 120, 16.0
_SIZE, _SIZES = 11.0, {"rule": 8.5, "remark": 9.0, "note": 9.0}
_PAGE = 90  # in ems

Point = tuple[float, float]


def _by_word(runs: list[Run]) -> Iterator[tuple[int, Run]]:
    """A line may end after a space, or in a long row of closing brackets."""
    word = 0
    for run in runs:
        word += run.text == ")"
        yield word, run
        word += run.font == "space"


class _Sheet:
    """It grows downwards from y = 0, and is cut to size at the end."""

    def __init__(self, style: Style) -> None:
        self._style = style
        self.artists: list[Any] = []
        self.right, self.bottom = 100.0, 0.0
        self._row_end, self._row_top = 0.0, 0.0

    def width(self, label: Label) -> float:
        return sum(typeset(runs, size)[1] for runs, size, _ in self._stretches(label))

    def _stretches(self, label: Label) -> Iterator[tuple[list[Run], float, bool]]:
        for (size, is_mark), alike in groupby(
            label, lambda p: (_SIZES.get(p[0], _SIZE), p[0] == "mark")
        ):
            yield formula(list(alike), self._style), size, is_mark

    def write(self, label: Label, x: float, y: float, colour: str = INK) -> float:
        """Write the label from x onwards, and return where it ends."""
        for runs, size, is_mark in self._stretches(label):
            x = self._write(runs, size, x, y, PURPLE if is_mark else colour)
        return x

    def _write(self, runs: list[Run], size: float, x: float, y: float, colour: str) -> float:
        pieces, width = typeset(runs, size)
        for dx, dy, text, font in pieces:
            self.artists.append(Text(x + dx, y + dy, text, color=colour, fontproperties=font))
        self.right = max(self.right, x + width)
        return x + width

    def paragraph(self, text: str, colour: str = INK, size: float = 10) -> None:
        for line in textwrap.wrap(text, _WRAP, subsequent_indent="    "):
            self.bottom -= _LINE
            self._write([Run("text", line)], size, 0, self.bottom, colour)
        self._row_end = 0

    def definition(self, name: str, meaning: str) -> None:
        runs = formula([("term", name), ("symbol", " = "), ("term", meaning)], self._style)
        self.bottom -= _LINE + 1
        x, wrap = 0.0, max(self.right, 480)
        for _, word in groupby(_by_word(runs), lambda pair: pair[0]):
            together = [run for _, run in word]
            if x > _INDENT and x + typeset(together, _SIZE)[1] > wrap:
                x, self.bottom = _INDENT, self.bottom - _LINE
            x = self._write(together, _SIZE, x, self.bottom, INK)

    def line(self, points: Sequence[Point], colour: str, width: float) -> None:
        xs, ys = zip(*points, strict=True)
        self.artists.append(Line2D(xs, ys, color=colour, linewidth=width, solid_capstyle="butt"))
        self.right = max(self.right, *xs)

    def tree(self, root: Box, name: str) -> None:
        """Named parts stand side by side while there is room."""
        title = [("name", name), ("symbol", " = ")] * bool(name)
        start, end = min(a for a, _ in root.rows), max(b for _, b in root.rows)
        left = self._row_end
        if not (name and left) or left + self.width(title) + end - start > max(self.right, 480):
            left, self._row_top = 0, self.bottom
        base = self._row_top - _ROW * len(root.rows) - 4
        self.write(title, left, base + _BAR - 3)
        origin = left + self.width(title) + 4 * bool(name) - start
        places = {b.entry: (b, x, base + row * _ROW) for b, x, row in root.placed(origin)}
        for box, x, y in places.values():
            self._node(box, x, y)
            for bud in buds_of(box.entry) if box.lane else ():
                self._arrow(places[bud], (box, x, y))
        self._row_end = (origin + end + 2 * _INDENT) * bool(name)
        self.bottom = min(self.bottom, base - 10)

    def _node(self, box: Box, x: float, y: float) -> None:
        entry = box.entry
        colour = RED if entry.kind == "stuck" else BLUE
        self.write(conclusion(entry), x - box.half, y, FAINT if entry.kind == "gap" else INK)
        if has_bar(entry):
            ends = [(x + end, y + _BAR) for end in box.bar]
            self.line(ends, INK, 2.6 if entry.kind == "corule" else 0.7)
            self.write(beside(entry), x + box.bar[1] + 4, y + _BAR - 3, colour)
        elif label := above(entry):
            colour = {"bud": PURPLE, "stuck": RED}.get(entry.kind, INK)
            self.write(label, x - self.width(label) / 2, y + _LINE, colour)

    def _arrow(self, start: tuple[Box, float, float], end: tuple[Box, float, float]) -> None:
        (bud, x, y), (companion, to_x, to_y) = start, end
        lane, tip = to_x + (companion.lane or 0), (to_x + companion.half + 4, to_y + 3)
        if bud.entry is companion.entry.bud:
            points = [(x + bud.half + 4, y + 3), (lane, y + 3)]
            said = [("remark", bud.entry.remark)]
            self.write(said, lane - self.width(said) - 4, y + 7, PURPLE)
        else:
            top = to_y + _ROW * (len(companion.rows) - 1) + 4
            points = [(x, y + 11 + _LINE * bool(above(bud.entry))), (x, top), (lane, top)]
        self.line([*points, (lane, tip[1]), (tip[0] + 5, tip[1])], PURPLE, 0.9)
        self._arrowhead(tip, 7)

    def _arrowhead(self, tip: Point, back: float) -> None:
        x, y = tip
        head = [tip, (x + back, y + 2.6), (x + back, y - 2.6)]
        self.artists.append(Polygon(head, facecolor=PURPLE, linewidth=0))

    def listing(self, lines: list[Line]) -> None:
        """Draw a lasso in three columns: the back edge, the rules, and the judgements."""
        names = max(self.width(line.rule) for line in lines if line.kind == "step")
        column = _LANE + names + 8
        target = 0.0
        for line in lines:
            self.bottom -= _LINE + 1 if line.kind == "premise" else _ROW - 1
            y = self.bottom
            if line.kind == "heading":
                self.write(line.text, 0, y, FAINT)
                continue
            if line.kind == "step":
                self.write(line.rule, _LANE, y, BLUE)
                x = column
            else:
                x = self.write(line.rule, column + _INDENT, y, BLUE) + 5
            x = self.write(line.text, x, y, PURPLE if line.arrow == "tail" else INK)
            self.write(line.note, x + 12, y, FAINT)
            if line.arrow == "head":
                target = y + 3
            elif line.arrow == "tail":
                corners = [(column - 6, y + 3), (2, y + 3), (2, target), (_LANE - 9, target)]
                self.line(corners, PURPLE, 0.9)
                self._arrowhead((_LANE - 4, target), -7)
        self.bottom -= 6
        self._row_end = 0

    def figure(self) -> Figure:
        size = (self.right + 2 * _MARGIN) / 72, (2 * _MARGIN - self.bottom) / 72
        figure = Figure(figsize=size)
        points = Affine2D().translate(_MARGIN, _MARGIN - self.bottom).scale(1 / 72)
        for artist in self.artists:
            artist.set_transform(points + figure.dpi_scale_trans)
            figure.add_artist(artist)
        return figure


def render(finding: Finding, options: Options, format: str) -> bytes:
    fitted = figure_of(finding, options, min(options.most(80) or MOST_DRAWN, MOST_DRAWN), _PAGE)
    with drawing():
        sheet = _Sheet(fitted.style)
        sheet.paragraph(headline(finding, 300), size=12)
        sheet.paragraph(finding.setting(), FAINT)
        for caveat in finding.remarks():
            sheet.paragraph(caveat, RED)
        for part in fitted.parts:
            if part.title:
                sheet.bottom -= 6
                sheet.paragraph(f"{part.title}:", FAINT)
            if part.lasso:
                sheet.listing(lines_of(part))
            else:
                sheet.tree(lay_out(part.root, sheet.width), part.name)
        if fitted.where:
            sheet.paragraph("where", FAINT)
        for name, meaning in fitted.where:
            sheet.definition(name, meaning)
        sheet.paragraph(omission(finding, fitted), FAINT)
        return saved(sheet.figure(), format)
