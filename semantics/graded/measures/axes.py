"""An honest axis for each algebra: numbers, named levels, bands for intervals, panels for pairs."""

from __future__ import annotations

import math
from collections.abc import Sequence

from algebras.base import Algebra, Grade, pretty
from algebras.extensions import Extended
from algebras.numbers import Naturals
from algebras.pairs import Interval, Product
from generalized.series import Axis, Band, height

_MOST_LEVELS = 8  # of a larger algebra, only the grades that occur are named

Panel = tuple[Axis, dict[Grade, Band]]


def panels(algebra: Algebra, grades: Sequence[Grade]) -> list[Panel]:
    """Where each of the grades lies on each axis."""
    if isinstance(algebra, Interval):
        return [
            (axis, {r: (places[r[0]][0], places[r[1]][1]) for r in grades})
            for axis, places in panels(algebra.left, [end for r in grades for end in r])
        ]
    if isinstance(algebra, Product):
        return [
            (axis, {r: places[r[i]] for r in grades})
            for i, side in enumerate((algebra.left, algebra.right))
            for axis, places in panels(side, [r[i] for r in grades])
        ]
    title = f"grade left, in {algebra.name}"
    if isinstance(algebra.base if isinstance(algebra, Extended) else algebra, Naturals):
        heights = {r: math.inf if isinstance(r, str) else height(r) for r in grades}
        return [(Axis(title), {r: (h, h) for r, h in heights.items()})]
    elements = algebra.elements()
    shown = elements if elements and len(elements) <= _MOST_LEVELS else dict.fromkeys(grades)
    levels: list[Grade] = []
    for r in shown:  # in an order that extends the algebra's
        levels.insert(next((i for i, s in enumerate(levels) if algebra.fits(r, s)), len(levels)), r)
    names = [pretty(algebra.show(r)) for r in levels]
    return [(Axis(title, names), {r: (i, i) for i, r in enumerate(levels)})]
