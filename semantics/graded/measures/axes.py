"""An honest axis for each algebra: numbers, named levels, bands for intervals, panels for pairs."""

from __future__ import annotations

import math
import zlib
from collections.abc import Iterable, Sequence

from algebras.base import Algebra, Grade, pretty
from algebras.extensions import Extended
from algebras.numbers import Naturals
from algebras.pairs import Interval, Product
from generalized.results.series import Axis, Band, height

_MOST_LEVELS = 8  # of a larger algebra, only the grades that occur are named
_MANY = 10  # counts from here on share a colour

Panel = tuple[Axis, dict[Grade, Band]]


def ordered(algebra: Algebra, grades: Iterable[Grade]) -> list[Grade]:
    """In an order that extends the algebra's, and where that is silent, the order with waste."""
    levels: list[Grade] = []
    for r in grades:
        low = max((i + 1 for i, s in enumerate(levels) if algebra.leq(s, r)), default=0)
        later = (i for i in range(low, len(levels)) if algebra.fits(r, levels[i]))
        levels.insert(next(later, len(levels)), r)
    return levels


def _is_numeric(algebra: Algebra) -> bool:
    return isinstance(algebra.base if isinstance(algebra, Extended) else algebra, Naturals)


def hue(algebra: Algebra, r: Grade) -> int:
    """A number for a grade's colour, which does not depend on what else a run holds."""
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
    """Where each of the grades lies on each axis."""
    if isinstance(algebra, Interval):
        return [
            (axis, {r: (places[r[0]][0], places[r[1]][1]) for r in grades})
            for axis, places in panels(algebra.left, [end for r in grades for end in r], what)
        ]
    if isinstance(algebra, Product):
        return [
            (axis, {r: places[r[i]] for r in grades})
            for i, side in enumerate((algebra.left, algebra.right))
            for axis, places in panels(side, [r[i] for r in grades], what)
        ]
    title = f"grade {what}, in {algebra.name}"
    if _is_numeric(algebra):
        heights = {r: math.inf if isinstance(r, str) else height(r) for r in grades}
        return [(Axis(title), {r: (h, h) for r, h in heights.items()})]
    elements = algebra.elements()
    shown = elements if elements and len(elements) <= _MOST_LEVELS else dict.fromkeys(grades)
    levels = ordered(algebra, shown)
    names = [pretty(algebra.show(r)) for r in levels]
    return [(Axis(title, names), {r: (i, i) for i, r in enumerate(levels)})]
