"""Making an outline fit a page, as a paper does: long terms get names, and so do subtrees."""

from __future__ import annotations

from collections import Counter

from generalized.display import Label, flat
from generalized.findings import Finding
from generalized.text import subscripted
from reports.outline import Entry, Outline, Part

_LETTERS = {"env": "ρ", "term": "ε", "remark": "θ"}
_GAP, _LONGEST_ENV, _MOST_PREMISES = 4, 28, 12


def above(entry: Entry) -> str:
    """What stands over a judgement in the place of a bar."""
    if entry.kind == "part":
        return entry.remark if entry.label else ""
    if entry.kind == "bud":
        return entry.remark
    return {"elided": "⋮", "open": "⋮", "stuck": "✗ stuck"}.get(entry.kind, "")


def has_bar(entry: Entry) -> bool:
    return entry.kind in ("rule", "corule") or (entry.kind == "stuck" and bool(entry.premises))


def beside(entry: Entry) -> str:
    """What stands to the right of the bar."""
    notes = [f"({entry.rule})" if entry.rule else "", entry.remark, "✗" * (entry.kind == "stuck")]
    return " ".join(filter(None, notes))


def conclusion(entry: Entry) -> Label:
    if entry.kind == "gap":
        return [("note", f"⋮ {entry.remark}")]
    mark = [("mark", entry.mark), ("symbol", " ")] if entry.mark and entry.label else []
    return mark + entry.label or [("name", entry.remark)]


class Fitted:
    """Widths are counted in characters."""

    def __init__(self, finding: Finding, most: int | None, line: int, page: int) -> None:
        self._outline = outline = Outline(finding, most, 300, depth=12)
        self._line, self._page = line, page
        self._names: dict[tuple[str, str], str] = {}
        self._counts: Counter[str] = Counter()
        legend = outline.legend()
        for entry in outline.entries():
            self._abbreviate(entry)
        self.where = legend + [(name, text) for (_, text), name in self._names.items()]
        self._named = {part.name: part for part in outline.parts if part.name}
        for part in outline.parts:
            self._split(part.root)
        self.parts = self._in_reading_order([part for part in outline.parts if not part.name])

    def _name(self, role: str, text: str) -> str:
        if (role, text) not in self._names:
            self._counts[role] += 1
            self._names[role, text] = subscripted(_LETTERS[role], self._counts[role])
        return self._names[role, text]

    def _abbreviate(self, entry: Entry) -> None:
        label = entry.label
        for i in sorted(range(len(label)), key=lambda i: -len(label[i][1])):
            role, text = label[i]
            long = len(flat(label)) > self._line or (role == "env" and len(text) > _LONGEST_ENV)
            if role in _LETTERS and len(text) > 8 and (long or (role, text) in self._names):
                label[i] = "name", self._name(role, text)
        if entry.kind != "gap" and len(entry.remark) > self._line // 2:
            entry.remark = self._name("remark", entry.remark)

    def _cut(self, entry: Entry) -> Entry:
        if entry.kind == "part":
            return Entry(entry.node, "part", [], remark=entry.remark)
        name = self._outline.new_name()
        self._named[name] = Part(name, "", entry)
        return Entry(entry.node, "part", entry.label if entry.premises else [], remark=name)

    def _split(self, entry: Entry) -> int:
        """Cut off the widest premises until the tree is narrow enough. Return its width."""
        premises, extra = entry.premises, len(beside(entry)) if has_bar(entry) else 0
        widths = [self._split(premise) + _GAP for premise in premises]
        while sum(widths) + extra > self._page and max(widths, default=0) > 8 + _GAP:
            wide = [i for i, width in enumerate(widths) if width > 8 + _GAP]
            i = max(wide, key=lambda i: (premises[i].kind != "bud", widths[i]))  # keep its arrow
            premises[i] = self._cut(premises[i])
            widths[i] = min(self._split(premises[i]) + _GAP, widths[i] - 1)
        own = max(len(flat(conclusion(entry))), len(above(entry)))
        return max(sum(widths) - _GAP, own) + extra

    def _in_reading_order(self, mains: list[Part]) -> list[Part]:
        """Each part after the one that first mentions it, and numbered in that order."""
        ordered, renamed = [], dict[str, str]()
        for main in mains:
            parts = [main]
            for part in parts:
                for entry in list(part.root.walk()):
                    if entry.kind == "part":
                        if (old := entry.remark) not in renamed:
                            renamed[old] = subscripted("D", len(renamed) + 1)
                            parts.append(Part(renamed[old], "", self._named[old].root))
                        entry.remark = renamed[old]
                for entry in part.root.walk():
                    _shorten_row(entry.premises)
            ordered += parts
        return ordered


def _shorten_row(premises: list[Entry]) -> None:
    """A very long row is all names, of which the first and the last say enough."""
    if len(premises) > _MOST_PREMISES and not any(p.label for p in premises):
        premises[2:-1] = [Entry(premises[2].node, "part", [], remark="…")]
