"""Making an outline fit a page, as a paper does: subtrees get names, and arrows replace marks.

Widths are in ems. To cut a subtree is to move it to a part of its own. The first cut leaves its
conclusion behind, which folds it, and a second leaves only the part's name. A side proof is a
premise that is not on the way from a companion to one of its buds.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from generalized.results.display import Label, Prose
from generalized.results.text import shortened, subscripted
from reports.abbreviations import abbreviate
from reports.formulas import formula, rough_width
from reports.listing import mark_of
from reports.outline import Entry, Options, Outline, Part

_GAP = 1.2  # between premises
_NAME = 3.0  # the width of a part's name
_TO_STAY_WHOLE = 1.25  # a proof or a loop may be so much too wide, and be shrunk, but not cut
_LASSO_LINE = 100  # characters
_MANY = 4  # more premises than these are all cut at once, if they are too wide
_MOST_PREMISES = 12  # that are shown, if they are only names
_SIGNS = {"elided": "⋮", "open": "⋮", "stuck": "✗ stuck"}


def above(entry: Entry) -> Label:
    """Return what stands over a judgement in the place of a bar."""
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
    """Return what stands to the right of the bar."""
    label = [("rule", f"({entry.rule})")] if entry.rule else []
    label += _remark(entry)
    if entry.kind == "stuck":
        label.append(("note", " ✗"))
    return label


def conclusion(entry: Entry) -> Label:
    """Return what stands under the bar: the judgement with its mark, or what takes its place."""
    if entry.kind == "gap":
        return [("note", f"⋮ {entry.remark}")]
    if not entry.label:
        return [("name", entry.part_name)]
    mark = [("mark", f"{mark_of(entry)} ")] if entry.mark else []
    return mark + entry.label


def buds_of(companion: Entry) -> list[Entry]:
    """Return the buds above an entry that lead back to it."""
    buds = (entry for entry in companion.walk() if entry.kind == "bud")
    return [bud for bud in buds if bud.node.link and bud.node.link.target is companion.node]


def last_leaf(entry: Entry) -> Entry:
    return last_leaf(entry.premises[-1]) if entry.premises else entry


class _Extent(NamedTuple):
    """An extent is the width of a tree's conclusion, and how far the tree reaches on each side."""

    left: float
    middle: float
    right: float


class _Slot(NamedTuple):
    """A slot is a place among the premises of some entry."""

    premises: list[Entry]
    position: int

    @property
    def entry(self) -> Entry:
        return self.premises[self.position]


class Fitted:
    """A fitted outline has `parts` that fit the page, and a legend, which is `where`."""

    def __init__(self, outline: Outline, options: Options, page: int) -> None:
        self._outline = outline
        self.page = page
        self.style = outline.display.style
        self._text_widths: dict[Entry, tuple[float, float]] = {}
        has_lasso = any(part.lasso for part in outline.parts)
        # A step of a lasso has a line to itself, where premises in a tree must share one.
        line = _LASSO_LINE if has_lasso else page * 3 // 4
        legend = abbreviate(list(outline.entries()), outline.legend(), line, sparingly=has_lasso)
        longest = options.width(300)
        self.where = [
            (name, meaning if len(meaning) <= longest else shortened(meaning, longest))
            for name, meaning in legend
        ]
        self._named = {part.name: part for part in outline.parts if part.name}
        self._looping = {entry for part in outline.parts for entry in _on_loops(part.root, [])}
        for part in outline.parts:
            if not part.lasso and self._width(part.root) > page * _TO_STAY_WHOLE:
                self._split(part.root)
        self.parts = self._in_reading_order([part for part in outline.parts if not part.name])
        self._draw_arrows()

    def _label_width(self, label: Label) -> float:
        return rough_width(formula(label, self.style))

    def _own_widths(self, entry: Entry) -> tuple[float, float]:
        """Return the width of the entry without its premises, and of what is beside its bar."""
        if entry not in self._text_widths:
            below = self._label_width(conclusion(entry))
            over = self._label_width(above(entry)) * 0.8  # it is set in smaller type
            aside = self._label_width(beside(entry)) if has_bar(entry) else 0
            self._text_widths[entry] = max(below, over), aside
        return self._text_widths[entry]

    def _extent(self, entry: Entry) -> _Extent:
        own, aside = self._own_widths(entry)
        if not entry.premises:
            return _Extent(0, own, aside)
        extents = [self._extent(premise) for premise in entry.premises]
        left, right = extents[0].left, extents[-1].right
        # The conclusion is centred under the premises' own conclusions.
        between = sum(map(sum, extents)) + _GAP * (len(extents) - 1) - left - right
        overhang = (between - own) / 2
        return _Extent(
            max(left + overhang, 0), own, max(right + overhang, max(overhang, 0) + aside)
        )

    def _width(self, entry: Entry) -> float:
        return sum(self._extent(entry))

    def _split(self, entry: Entry) -> None:
        """Cut subtrees off the entry until it fits the page, or no cut is worth making."""
        for premise in entry.premises:
            self._split(premise)
        if len(entry.premises) > _MANY and self._width(entry) > self.page:  # as summaries may be
            entry.premises = [
                premise if premise.kind == "bud" else self._cut(self._cut(premise))
                for premise in entry.premises
            ]
        while self._width(entry) > self.page:
            slot = self._best_cut(entry)
            if slot is None:
                return
            slot.premises[slot.position] = self._cut(slot.entry)

    def _best_cut(self, entry: Entry) -> _Slot | None:
        """Choose a side proof to fold, else one to name, and only then a premise on the loop."""

        def width(slot: _Slot) -> float:
            return self._width(slot.entry)

        def saved_by_folding(slot: _Slot) -> float:
            return width(slot) - self._extent(slot.entry).middle

        sides = list(self._sides(entry))
        folds = [slot for slot in sides if slot.entry.premises and saved_by_folding(slot) > _NAME]
        if folds:
            return max(folds, key=saved_by_folding)
        is_loop = not self._looping.isdisjoint(entry.premises)
        if is_loop and self._width(entry) <= self.page * _TO_STAY_WHOLE:
            return None
        wide = [slot for slot in sides if width(slot) > 2 * _NAME]
        if not wide:
            slots = (_Slot(entry.premises, i) for i in range(len(entry.premises)))
            wide = [slot for slot in slots if width(slot) > 2 * _NAME and slot.entry.kind != "bud"]
        return max(wide, key=width, default=None)

    def _sides(self, entry: Entry) -> Iterator[_Slot]:
        """Yield the slots of the premises that can be cut off with no loop broken."""
        for i, premise in enumerate(entry.premises):
            if premise in self._looping:
                yield from self._sides(premise)
            else:
                yield _Slot(entry.premises, i)

    def _cut(self, entry: Entry) -> Entry:
        """Cut a subtree, and return what stays in its place."""
        if entry.kind == "part":
            return Entry(entry.node, "part", [], part_name=entry.part_name)
        name = self._outline.new_name()
        self._named[name] = Part(name, "", entry)
        if not entry.premises:
            return Entry(entry.node, "part", [], part_name=name)
        return Entry(entry.node, "part", entry.label, remark=entry.remark, part_name=name)

    def _in_reading_order(self, mains: list[Part]) -> list[Part]:
        """Put each part after the one that first mentions it, and number them in that order."""
        ordered: list[Part] = []
        renamed: dict[str, str] = {}
        for main in mains:
            family = [main]
            for part in family:  # which grows as parts are mentioned
                mentions = [entry for entry in part.root.walk() if entry.kind == "part"]
                for entry in mentions:
                    old = entry.part_name
                    if old not in renamed:
                        renamed[old] = subscripted("D", len(renamed) + 1)
                        family.append(Part(renamed[old], "", self._named[old].root))
                    entry.part_name = renamed[old]
                for entry in part.root.walk():
                    _shorten(entry.premises)
            ordered += family
        return ordered

    def _draw_arrows(self) -> None:
        """Give an arrow to each bud that is the last leaf above its companion.

        A figure with one back edge, which is an arrow, needs no marks.
        """
        entries = [entry for part in self.parts for entry in part.entries()]
        buds = [entry for entry in entries if entry.kind == "bud"]
        arrows = [part.root.mark for part in self.parts if part.lasso]
        for entry in entries:
            if not (entry.premises and entry.mark):
                continue
            leaf = last_leaf(entry)
            if leaf in buds_of(entry):
                entry.bud = leaf
                leaf.mark = ""
                arrows.append(entry.mark)
        if len(buds) == len(arrows) == 1:
            (mark,) = arrows
            for entry in entries:
                if entry.mark == mark:
                    entry.mark = ""
            for part in self.parts:
                part.title = part.title.replace(f"{mark} has", "The arrow's target has")


def _on_loops(entry: Entry, below: list[Entry]) -> Iterator[Entry]:
    """Yield the entries that stand above a companion, on the way to one of its buds."""
    path = [*below, entry]
    nodes = [lower.node for lower in below]
    if entry.kind == "bud" and entry.node.link and entry.node.link.target in nodes:
        yield from path[nodes.index(entry.node.link.target) + 1 :]
    for premise in entry.premises:
        yield from _on_loops(premise, path)


def _shorten(premises: list[Entry]) -> None:
    """Leave out the middle of very many premises, if they are all names."""
    if len(premises) > _MOST_PREMISES and not any(p.label for p in premises):
        premises[2:-1] = [Entry(premises[2].node, "part", [], part_name="…")]
