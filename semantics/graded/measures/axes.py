"""An honest axis for each algebra: numbers, named levels, bands for intervals, panels for pairs."""

from __future__ import annotations

import math
import zlib
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from algebras.base import Algebra, Grade, pretty
from algebras.extensions import Extended
from algebras.numbers import Naturals
from algebras.pairs import Interval, Product
from generalized.results.series import Axis, Band, height

_MOST_LEVELS = 8  # of a larger algebra, only the grades that occur are named
_MANY = 10  # counts from here on share a colour


class Panel(NamedTuple):
    """A panel is an axis, and the place of each grade on it."""

    axis: Axis
    places: dict[Grade, Band]

    def bands(self, grades: Iterable[Grade]) -> list[Band]:
        return [self.places[r] for r in grades]


def ordered(algebra: Algebra, grades: Iterable[Grade]) -> list[Grade]:
    """Sort grades by the algebra's order, and where that is silent, by the order with waste."""
    levels: list[Grade] = []
    for r in grades:
        low = max((i + 1 for i, s in enumerate(levels) if algebra.leq(s, r)), default=0)
        later = (i for i in range(low, len(levels)) if algebra.fits(r, levels[i]))
        levels.insert(next(later, len(levels)), r)
    return levels


def _is_numeric(algebra: Algebra) -> bool:
    return isinstance(algebra.base if isinstance(algebra, Extended) else algebra, Naturals)


def hue(algebra: Algebra, r: Grade) -> int:
    """Return a number for a grade's colour, which does not depend on what else a run holds."""
    text = algebra.show(r)
    if text == "inf":
        return 1
    if r == algebra.one:
        return 0
    if type(r) is int and _is_numeric(algebra):
        return min(r, _MANY)
    others = [s for s in algebra.elements() or () if s not in (algebra.zero, algebra.one)]
    return 2 + (others.index(r) if r in others else zlib.crc32(text.encode()))


def panels(algebra: Algebra, grades: Sequence[Grade], what: str = "left") -> list[Panel]:
    """Return the panels on which these grades are drawn."""
    if isinstance(algebra, Interval):
        ends = [end for interval in grades for end in interval]
        return [_spanning(panel, grades) for panel in panels(algebra.left, ends, what)]
    if isinstance(algebra, Product):
        return [
            Panel(axis, {r: places[r[i]] for r in grades})
            for i, side in enumerate((algebra.left, algebra.right))
            for axis, places in panels(side, [r[i] for r in grades], what)
        ]
    title = f"grade {what}, in {algebra.name}"
    if _is_numeric(algebra):
        heights = {r: math.inf if isinstance(r, str) else height(r) for r in grades}
        return [Panel(Axis(title), {r: (h, h) for r, h in heights.items()})]
    elements = algebra.elements()
    shown = elements if elements and len(elements) <= _MOST_LEVELS else dict.fromkeys(grades)
    levels = ordered(algebra, shown)
    names = [pretty(algebra.show(r)) for r in levels]
    return [Panel(Axis(title, names), {r: (i, i) for i, r in enumerate(levels)})]


def _spanning(ends: Panel, intervals: Sequence[Grade]) -> Panel:
    """Return the panel on which each interval is a band from its lower to its upper end."""
    places = {}
    for low, high in intervals:
        bottom, _ = ends.places[low]
        _, top = ends.places[high]
        places[low, high] = bottom, top
    return Panel(ends.axis, places)
