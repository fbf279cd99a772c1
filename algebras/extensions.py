"""Constructions that add one point to an algebra: ∞ above it, or a new 0."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from algebras.base import (
    INFINITY,
    ZERO,
    Algebra,
    AlgebraError,
    Grade,
    Literal,
    Measure,
    quoted,
    unused_name,
)


def require_proper(algebra: Algebra, construction: str) -> None:
    """Refuse an algebra over which multiplication in `ext` or `smash` is not associative."""
    laws = [
        (algebra.zero != algebra.one, "have 0 ≠ 1"),
        (algebra.integral, "be integral (no two grades other than 0 have the product 0)"),
        (algebra.reduced, "be reduced (no two grades other than 0 have the sum 0)"),
    ]
    for holds, law in laws:
        if not holds:
            name = algebra.name
            raise AlgebraError(f"`{construction}` needs {name} to {law}; try zeroed({name})")


class OnePointMore(Algebra):
    """Such an algebra has the grades of its base, and one more, the point.

    The point hides a grade of the base that is written alike. That one is written with a quote.
    """

    base: Algebra
    point: str
    written: Literal  # how a program writes the point
    shown: str  # how the point is printed

    def elements(self) -> Sequence[Grade] | None:
        inner = self.base.elements()
        return inner and [*inner, self.point]

    def samples(self) -> Sequence[Grade]:
        return [*self.base.samples(), self.point]

    def contains(self, r: Grade) -> bool:
        return r == self.point or self.base.contains(r)

    def show(self, r: Grade) -> str:
        if r == self.point:
            return self.shown
        text = self.base.show(r)
        return f"'{text}" if text.lstrip("'") == self.shown else text

    def _read(self, literal: Literal) -> Grade | None:
        if literal == self.written:
            return self.point
        if quoted(literal, self.written):
            _, literal = literal
        return self.base.read(literal)

    @cached_property
    def integral(self) -> bool:
        return True

    @cached_property
    def reduced(self) -> bool:
        return True


class Extended(OnePointMore):
    """`ext(A)` adds ∞ above A, for unrestricted use."""

    written, shown = INFINITY, "inf"

    def __init__(self, base: Algebra, name: str | None = None) -> None:
        require_proper(base, "ext")
        self.base = base
        self.zero, self.one = base.zero, base.one
        self.name = name or f"ext({base.name})"
        self.point = self.omega = unused_name(base, "inf")

    def add(self, r: Grade, s: Grade) -> Grade:
        return self.point if self.point in (r, s) else self.base.add(r, s)

    def mul(self, r: Grade, s: Grade) -> Grade:
        if self.point in (r, s):
            return self.zero if self.zero in (r, s) else self.point
        return self.base.mul(r, s)

    def leq(self, r: Grade, s: Grade) -> bool:
        return s == self.point or (r != self.point and bool(self.base.leq(r, s)))

    @cached_property
    def least(self) -> Grade:
        return self.base.least

    def atoms(self) -> Sequence[Grade]:
        return self.base.atoms()

    def join(self, r: Grade, s: Grade) -> Grade | None:
        found = None if self.point in (r, s) else self.base.join(r, s)
        return self.point if found is None else found

    def quotient(self, need: Grade, factor: Grade) -> Grade:
        if factor == self.point:
            return self.zero if need == self.zero else self.least
        return need if need == self.point else self.base.quotient(need, factor)

    def residual(self, supply: Grade, used: Grade) -> Grade | None:
        if supply == self.point:
            return supply
        return None if used == self.point else self.base.residual(supply, used)

    def measures(self) -> list[Measure]:
        def extend(inner: Measure) -> Measure:
            top = inner.scale.omega

            def of(r: Grade) -> Grade:
                return top if r == self.point else inner.of(r)

            return Measure(inner.scale, of, counts=True)

        return [extend(measure) for measure in self.base.measures() if measure.counts]


class Zeroed(OnePointMore):
    """`zeroed(A)` is the paper's R₀. It adds a new 0, and A's own zero becomes a real use."""

    written, shown = ZERO, "0"

    def __init__(self, base: Algebra) -> None:
        self.base = base
        self.one = base.one
        self.least = base.zero
        self.name = f"zeroed({base.name})"
        self.zero = self.point = unused_name(base, "0")

    def atoms(self) -> Sequence[Grade]:
        return [self.base.zero]

    def _inner(self, r: Grade) -> Grade:
        """Return the grade in the base, whose zero stands in for the new one."""
        return self.base.zero if r == self.zero else r

    def add(self, r: Grade, s: Grade) -> Grade:
        if r == self.zero:
            return s
        if s == self.zero:
            return r
        return self.base.add(r, s)

    def mul(self, r: Grade, s: Grade) -> Grade:
        return self.zero if self.zero in (r, s) else self.base.mul(r, s)

    def leq(self, r: Grade, s: Grade) -> bool:
        if s == self.zero:
            return bool(r == self.zero)
        return bool(self.base.leq(self._inner(r), s))

    @cached_property
    def omega(self) -> Grade | None:
        return self.base.omega

    def join(self, r: Grade, s: Grade) -> Grade | None:
        return r if r == s else self.base.join(self._inner(r), self._inner(s))

    def quotient(self, need: Grade, factor: Grade) -> Grade:
        return self.base.quotient(self._inner(need), self._inner(factor))

    def residual(self, supply: Grade, used: Grade) -> Grade | None:
        if used == self.zero:
            return supply
        return None if supply == self.zero else self.base.residual(supply, used)
