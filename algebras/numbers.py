"""Counting, and the non-negative reals as exact fractions."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from algebras.base import Algebra, Grade, Literal, Measure
from algebras.extensions import Extended


class Naturals(Algebra):
    """`bounded` has the usual order; in `exact` the order is equality."""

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
        whole = literal[0] == "number" and literal[1].denominator == 1
        return int(literal[1]) if whole else None

    def quotient(self, need: Grade, factor: Grade) -> Grade:
        return -(-need // factor) if factor else 0

    def residual(self, supply: Grade, used: Grade) -> Grade | None:
        return supply - used if used <= supply else None

    def measures(self) -> list[Measure]:
        return [Measure(COUNTS, lambda r: r, counts=True, always_finite=True)]


class Rationals(Naturals):
    """`reals` without its ∞. A whole number is always an int, so each grade has one form."""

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
        return rational(literal[1]) if literal[0] == "number" else None

    def quotient(self, need: Grade, factor: Grade) -> Grade:
        return rational(Fraction(need) / factor) if factor else 0

    def residual(self, supply: Grade, used: Grade) -> Grade | None:
        return rational(supply - used) if used <= supply else None

    def measures(self) -> list[Measure]:
        return []


def rational(number: int | Fraction) -> Grade:
    return int(number) if number.denominator == 1 else number


COUNTS = Extended(Naturals(exact=False))
