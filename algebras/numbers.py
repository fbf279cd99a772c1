"""Counting, and the non-negative reals as exact fractions."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from algebras.base import Algebra, Grade, Literal, Measure
from algebras.extensions import Extended


class Naturals(Algebra):
    """The naturals count uses. `bounded` has the usual order, and in `exact` it is equality."""

    zero, one = 0, 1

    def __init__(self, exact: bool) -> None:
        self.exact = exact
        self.name = "exact" if exact else "bounded"

    def add(self, r: Grade, s: Grade) -> Grade:
        return r + s

    def mul(self, r: Grade, s: Grade) -> Grade:
        return r * s

    def leq(self, r: Grade, s: Grade) -> bool:
        return bool(r == s if self.exact else r <= s)

    def samples(self) -> Sequence[Grade]:
        return [0, 1, 2, 3, 6]

    def atoms(self) -> Sequence[Grade]:
        return [1]

    def contains(self, r: Grade) -> bool:
        return type(r) is int and r >= 0

    def _read(self, literal: Literal) -> Grade | None:
        match literal:
            case "number", number if number.denominator == 1:
                return int(number)
        return None

    def quotient(self, need: Grade, factor: Grade) -> Grade:
        if factor == 0:
            return 0
        return (need + factor - 1) // factor  # rounded up

    def residual(self, supply: Grade, used: Grade) -> Grade | None:
        return supply - used if used <= supply else None

    def measures(self) -> list[Measure]:
        return [Measure(COUNTS, lambda r: r, counts=True, always_finite=True)]


class Rationals(Naturals):
    """The rationals are `reals` without ∞. A whole one is an int, so a grade has one form."""

    def __init__(self) -> None:
        super().__init__(exact=False)
        self.name = "rationals"

    def add(self, r: Grade, s: Grade) -> Grade:
        return rational(r + s)

    def mul(self, r: Grade, s: Grade) -> Grade:
        return rational(r * s)

    def samples(self) -> Sequence[Grade]:
        return [0, 1, Fraction(1, 2), Fraction(2, 3), 2]

    def atoms(self) -> Sequence[Grade]:
        return []

    def contains(self, r: Grade) -> bool:
        return (type(r) is int or (type(r) is Fraction and r.denominator > 1)) and r >= 0

    def _read(self, literal: Literal) -> Grade | None:
        match literal:
            case "number", number:
                return rational(number)
        return None

    def quotient(self, need: Grade, factor: Grade) -> Grade:
        return rational(Fraction(need) / factor) if factor else 0

    def residual(self, supply: Grade, used: Grade) -> Grade | None:
        return rational(supply - used) if used <= supply else None

    def measures(self) -> list[Measure]:
        return []


def rational(number: int | Fraction) -> Grade:
    """Return the number as a grade: an int if it is whole, and a Fraction otherwise."""
    return int(number) if number.denominator == 1 else number


COUNTS = Extended(Naturals(exact=False))
