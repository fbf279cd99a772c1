"""Making an outline fit a page, as a paper does: subtrees get names, and arrows replace marks."""

from __future__ import annotations

from collections.abc import Iterator

from generalized.results.display import Label, Prose
from generalized.results.text import shortened, subscripted
from reports.abbreviations import abbreviate
from reports.formulas import formula, rough_width
from reports.listing import mark_of
from reports.outline import Entry, Options, Outline, Part

_GAP, _NAME = 1.2, 3.0  # between premises, and the width of a part's name
_TO_STAY_WHOLE = 1.25  # a proof or a loop may be so much too wide, and be shrunk, but not cut
_LASSO_LINE = 100  # characters
_MANY, _MOST_PREMISES = 4, 12
_SIGNS = {"elided": "⋮", "open": "⋮", "stuck": "✗ stuck"}


def above(entry: Entry) -> Label:
    """What stands over a judgement in the place of a bar."""
    if entry.kind == "bud":
        # A bud with no mark has an arrow, which carries the remark.
        return [("remark", entry.remark)] if entry.remark and entry.mark else []
    if entry.kind == "part" and entry.label:
        return [("name", entry.part_name), *_remark(entry)]
    if entry.kind in _SIGNS:
        return [("note", _SIGNS[entry.kind]), *_remark(entry)]
    return []


def _remark(entry: Entry) -> Label:
    if isinstance(entry.remark, Prose):
        return [("note", f" {entry.remark}")]
    return [("remark", f" {entry.remark}")] if entry.remark else []


def has_bar(entry: Entry) -> bool:
    return entry.kind in ("rule", "corule") or (entry.kind == "stuck" and bool(entry.premises))


def beside(entry: Entry) -> Label:
    """What stands to the right of the bar."""
    label = [("rule", f"({entry.rule})")] if entry.rule else []
    label += _remark(entry)
    if entry.kind == "stuck":
        label.append(("note", " ✗"))
    return label


def conclusion(entry: Entry) -> Label:
    if entry.kind == "gap":
        return [("note", f"⋮ {entry.remark}")]
    mark = [("mark", f"{mark_of(entry)} ")] if entry.mark else []
    return mark + entry.label if entry.label else [("name", entry.part_name)]


def buds_of(companion: Entry) -> list[Entry]:
    links = ((e, e.node.link) for e in companion.walk() if e.kind == "bud")
    return [e for e, link in links if link and link.target is companion.node]


def last_leaf(entry: Entry) -> Entry:
    return last_leaf(entry.premises[-1]) if entry.premises else entry


class Fitted:
    """Widths are in ems."""

    def __init__(self, outline: Outline, options: Options, page: int) -> None:
        self._outline = outline
        lassos = any(part.lasso for part in outline.parts)
        self.page, self.style = page, outline.display.style
        self._own: dict[Entry, tuple[float, float]] = {}
        # A step of a lasso has a line to itself, where premises in a tree must share one.
        line = _LASSO_LINE if lassos else page * 3 // 4
        where = abbreviate(list(outline.entries()), outline.legend(), line, sparingly=lassos)
        longest = options.width(300)
        self.where = [(x, t if len(t) <= longest else shortened(t, longest)) for x, t in where]
        self._named = {part.name: part for part in outline.parts if part.name}
        self._looping = {e for part in outline.parts for e in _on_loops(part.root, [])}
        for part in outline.parts:
            if not part.lasso and self._width(part.root) > page * _TO_STAY_WHOLE:
                self._split(part.root)
        self.parts = self._in_reading_order([part for part in outline.parts if not part.name])
        self._draw_arrows()

    def _extent(self, entry: Entry) -> tuple[float, float, float]:
        """How far the tree reaches left of its conclusion, that's width, and how far right."""
        if entry not in self._own:
            below, over, label = (
                rough_width(formula(text, self.style))
                for text in (conclusion(entry), above(entry), beside(entry) * has_bar(entry))
            )
            self._own[entry] = max(below, over * 0.8), label
        own, label = self._own[entry]
        if not entry.premises:
            return 0, own, label
        extents = [self._extent(premise) for premise in entry.premises]
        left, right = extents[0][0], extents[-1][2]
        row = sum(map(sum, extents)) + _GAP * (len(extents) - 1) - left - right
        over = (row - own) / 2
        return max(left + over, 0), own, max(right + over, max(over, 0) + label)

    def _width(self, entry: Entry) -> float:
        return sum(self._extent(entry))

    def _split(self, entry: Entry) -> None:
        """First fold side proofs to their conclusions, then to names, and last cut the loop."""
        for premise in entry.premises:
            self._split(premise)
        if entry.premises[_MANY:] and self._width(entry) > self.page:  # such as all the summaries
            entry.premises = [
                p if p.kind == "bud" else self._cut(self._cut(p)) for p in entry.premises
            ]
        while (width := self._width(entry)) > self.page:
            sides = [(self._width(row[i]), row, i) for row, i in self._sides(entry)]
            folds = [
                (width - self._extent(row[i])[1], row, i)
                for width, row, i in sides
                if row[i].premises
            ]
            choices = [fold for fold in folds if fold[0] > _NAME]
            is_loop = not self._looping.isdisjoint(entry.premises)
            if not choices and (width > self.page * _TO_STAY_WHOLE or not is_loop):
                row = entry.premises
                whole = [(self._width(premise), row, i) for i, premise in enumerate(row)]
                choices = [side for side in sides if side[0] > 2 * _NAME] or [
                    one for one in whole if one[0] > 2 * _NAME and row[one[2]].kind != "bud"
                ]
            if not choices:
                return
            _, row, i = max(choices, key=lambda choice: choice[0])
            row[i] = self._cut(row[i])

    def _sides(self, entry: Entry) -> Iterator[tuple[list[Entry], int]]:
        """The places of the premises that can be cut off with no loop broken."""
        for i, premise in enumerate(entry.premises):
            yield from self._sides(premise) if premise in self._looping else [(entry.premises, i)]

    def _cut(self, entry: Entry) -> Entry:
        if entry.kind == "part":
            return Entry(entry.node, "part", [], part_name=entry.part_name)
        name = self._outline.new_name()
        self._named[name] = Part(name, "", entry)
        if not entry.premises:
            return Entry(entry.node, "part", [], part_name=name)
        return Entry(entry.node, "part", entry.label, remark=entry.remark, part_name=name)

    def _in_reading_order(self, mains: list[Part]) -> list[Part]:
        """Each part after the one that first mentions it, and numbered in that order."""
        ordered, renamed = [], dict[str, str]()
        for main in mains:
            parts = [main]
            for part in parts:
                for entry in list(part.root.walk()):
                    if entry.kind == "part":
                        if (old := entry.part_name) not in renamed:
                            renamed[old] = subscripted("D", len(renamed) + 1)
                            parts.append(Part(renamed[old], "", self._named[old].root))
                        entry.part_name = renamed[old]
                for entry in part.root.walk():
                    _shorten_row(entry.premises)
            ordered += parts
        return ordered

    def _draw_arrows(self) -> None:
        """A figure with one back edge, which is an arrow, needs no marks."""
        tops = [top for part in self.parts for top in (*part.stem, *part.loop, part.root)]
        entries = [entry for top in tops for entry in top.walk()]
        buds = [entry for entry in entries if entry.kind == "bud"]
        arrows = [part.root.mark for part in self.parts if part.lasso]
        for entry in entries:
            if entry.premises and entry.mark and (leaf := last_leaf(entry)) in buds_of(entry):
                entry.bud, leaf.mark = leaf, ""
                arrows.append(entry.mark)
        if len(buds) == len(arrows) == 1:
            for entry in entries:
                if entry.mark in arrows:
                    entry.mark = ""
            for part in self.parts:
                part.title = part.title.replace(f"{arrows[0]} has", "The arrow's target has")


def _on_loops(entry: Entry, below: list[Entry]) -> Iterator[Entry]:
    """What stands above a companion, on the way to one of its buds."""
    path, nodes = [*below, entry], [e.node for e in below]
    if entry.kind == "bud" and entry.node.link and entry.node.link.target in nodes:
        yield from path[nodes.index(entry.node.link.target) + 1 :]
    for premise in entry.premises:
        yield from _on_loops(premise, path)


def _shorten_row(premises: list[Entry]) -> None:
    """A very long row is all names, of which the first and the last say enough."""
    if len(premises) > _MOST_PREMISES and not any(p.label for p in premises):
        premises[2:-1] = [Entry(premises[2].node, "part", [], part_name="…")]
