"""Where each judgement of a proof tree goes. Lengths are in points, and rows count upwards."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from generalized.results.display import Label
from reports.fitting import above, beside, buds_of, conclusion, has_bar
from reports.outline import Entry

_GAP, _LANE = 14.0, 10.0

Extent = tuple[float, float]


@dataclass(eq=False)
class Box:
    """A subtree. Its own x is measured from the middle of its conclusion."""

    entry: Entry
    half: float  # of the conclusion's width
    rows: list[Extent]  # how far it reaches on each
    bar: Extent = (0, 0)
    lane: float | None = None  # of a companion: where the arrows from its buds come down
    premises: list[tuple[float, Box]] = field(default_factory=list)

    def placed(self, x: float = 0, row: int = 0) -> Iterator[tuple[Box, float, int]]:
        yield self, x, row
        for offset, premise in self.premises:
            yield from premise.placed(x + offset, row + 1)


def lay_out(root: Entry, width: Callable[[Label], float]) -> Box:
    # Subtrees may overhang one another, unless an arrow needs the room above a bud.
    overhang = all(bud is e.bud for e in root.walk() if e.mark for bud in buds_of(e))

    def box(entry: Entry) -> Box:
        half = width(conclusion(entry)) / 2
        made = Box(entry, half, [(-half, half)], (-half, half))
        if entry.premises:
            stack(made, [box(premise) for premise in entry.premises])
        elif over := above(entry):
            reach = width(over) / 2
            made.rows.append((-reach, reach))
        if has_bar(entry):
            made.rows += [made.bar] * (len(made.rows) < 2)
            right = made.bar[1] + 4 + width(beside(entry))
            made.rows[:2] = [(min(a, made.bar[0]), max(b, right)) for a, b in made.rows[:2]]
        if entry.bud or (entry.kind != "bud" and entry.mark and buds_of(entry)):
            made.lane = max(right for _, right in made.rows)
            for last, x, _ in made.placed():
                if last.entry is entry.bud:  # the arrow carries its renaming
                    said = width([("remark", last.entry.remark)])
                    made.lane = max(made.lane, x + last.half + said + 4)
            made.lane += _LANE
            made.rows += made.rows[-1:] * (not overhang)
            made.rows = [(left, made.lane) for left, _ in made.rows]
        return made

    def stack(parent: Box, boxes: list[Box]) -> None:
        rows: list[Extent] = []
        offsets = []
        for child in boxes:
            if overhang:
                x = max(
                    (a[1] + _GAP - b[0] for a, b in zip(rows, child.rows, strict=False)), default=0
                )
            else:
                x = max((b + _GAP for _, b in rows), default=0) - min(a for a, _ in child.rows)
            offsets.append(x)
            moved = [(a + x, b + x) for a, b in child.rows]
            rows = [(a[0], b[1]) for a, b in zip(rows, moved, strict=False)] + (
                rows[len(moved) :] or moved[len(rows) :]
            )
        left, right = offsets[0] - boxes[0].half, offsets[-1] + boxes[-1].half
        middle = (left + right) / 2
        parent.premises = [(x - middle, child) for x, child in zip(offsets, boxes, strict=True)]
        parent.rows += [(a - middle, b - middle) for a, b in rows]
        reach = max(parent.half, right - middle)
        parent.bar = -reach, reach

    return box(root)
