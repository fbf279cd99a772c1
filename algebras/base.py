"""What a grade algebra is: an ordered semiring in which nothing but 0 lies below 0.

A *grade* says how much of something may be used. It is *discardable* if 0 ⪯ r. A *supply* is a
grade that is there, and a *need* is one that is asked for. A need *fits* a supply if it can be paid
when the rest may be wasted.
"""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

# An int, a str, a Fraction, or a tuple of grades. Only its own algebra knows which, so the type
# cannot say. In an algebra with unknowns, a grade may also be an unknown, and a test a formula.
Grade = Any

# A grade as it was written: ("number", Fraction), ("name", str), ("inner", literal),
# ("pair", literal, literal), ("interval", literal, literal) or ("set", *names).
Literal = tuple[Any, ...]

ZERO: Literal = ("number", Fraction(0))
ONE: Literal = ("number", Fraction(1))
INFINITY: Literal = ("name", "inf")


class AlgebraError(Exception):
    """This error says why an algebra cannot be built."""


@dataclass(frozen=True)
class Measure:
    """A measure maps grades into a well-ordered algebra, its scale.

    It keeps +, ·, ⪯, 0 and being other than 0. So it carries derivations along, and a program that
    runs dry on the scale runs dry in the algebra too.
    """

    scale: Algebra
    of: Callable[[Grade], Grade]
    counts: bool = False  # the scale is the naturals with ∞
    always_finite: bool = False  # and no grade is sent to ∞


class Algebra(ABC):
    """A grade algebra. A finite one gives `elements`, and the rest follows from the operations."""

    name: str
    zero: Grade
    one: Grade

    @abstractmethod
    def add(self, r: Grade, s: Grade) -> Grade: ...

    @abstractmethod
    def mul(self, r: Grade, s: Grade) -> Grade: ...

    @abstractmethod
    def leq(self, r: Grade, s: Grade) -> Any: ...

    def elements(self) -> Sequence[Grade] | None:
        """Return all the grades, or None if there are too many to list."""
        return None

    def samples(self) -> Sequence[Grade]:
        """Return the grades on which to try the laws."""
        return self.elements() or [self.zero, self.one]

    def contains(self, r: Grade) -> bool:
        return r in (self.elements() or ())

    def show(self, r: Grade) -> str:
        return str(r)

    def read(self, literal: Literal) -> Grade | None:
        """Return the grade that is written so, if any. `0` and `1` are always the algebra's own."""
        if literal == ZERO:
            return self.zero
        if literal == ONE:
            return self.one
        return self._read(literal)

    def _read(self, literal: Literal) -> Grade | None:
        match literal:
            case "number" | "name", written:
                for r in self.elements() or ():
                    if self.show(r) == str(written):
                        return r
        return None

    def nonzero(self, r: Grade) -> Any:
        return r != self.zero

    def equal(self, r: Grade, s: Grade) -> Any:
        return r == s

    def discardable(self, r: Grade) -> Any:
        return self.leq(self.zero, r)

    @cached_property
    def affine(self) -> bool:
        """Tell whether 1 is discardable, and so every grade is."""
        return bool(self.discardable(self.one))

    @cached_property
    def integral(self) -> bool:
        """Tell whether no two grades other than 0 have the product 0."""
        return self._never_zero(self.mul)

    @cached_property
    def reduced(self) -> bool:
        """Tell whether no two grades other than 0 have the sum 0."""
        return self._never_zero(self.add)

    def _never_zero(self, operation: Callable[[Grade, Grade], Grade]) -> bool:
        others = [r for r in self.samples() if r != self.zero]
        return all(operation(r, s) != self.zero for r in others for s in others)

    # The rest guides guesses. A poor answer costs a call to the solver, never a wrong verdict.

    @cached_property
    def least(self) -> Grade:
        """Return the least grade other than 0, or 1 where there is none."""
        others = [r for r in self.elements() or () if r != self.zero]
        return next((r for r in others if all(self.fits(r, s) for s in others)), self.one)

    def atoms(self) -> Sequence[Grade]:
        """Return the known minimal grades other than 0, in the order of `fits`."""
        found: list[Grade] = []
        for r in self.elements() or ():
            if r != self.zero and not any(self.fits(s, r) for s in found):
                found = [r, *(s for s in found if not self.fits(r, s))]
        return found

    @cached_property
    def omega(self) -> Grade | None:
        """Return a grade ω for use without end, with 1 + ω ⪯ ω, if there is one."""
        return self.minimal(r for r in self.samples() if self.leq(self.add(self.one, r), r))

    def join(self, r: Grade, s: Grade) -> Grade | None:
        """Return a small upper bound of r and s, if one is found."""
        candidates = [r, s, *(self.elements() or ())]
        return self.minimal(t for t in candidates if self.leq(r, t) and self.leq(s, t))

    def quotient(self, need: Grade, factor: Grade) -> Grade:
        """Return a small t with need ⪯ t·factor, or `need` itself if there is none."""
        found = self.minimal(
            t for t in self.elements() or () if self.leq(need, self.mul(t, factor))
        )
        return need if found is None else found

    def residual(self, supply: Grade, used: Grade) -> Grade | None:
        """Return the most that can be left: a maximal s with used + s ⪯ supply, if any."""
        best = None
        for s in self.samples():
            if self.leq(self.add(used, s), supply) and (best is None or self.leq(best, s)):
                best = s
        return best

    def fits(self, need: Grade, supply: Grade) -> bool:
        """Tell whether the supply can pay for the need, when the rest may be wasted."""
        return self.residual(supply, need) is not None

    def minimal(self, grades: Iterable[Grade]) -> Grade | None:
        """Return a minimal one of the grades, or None if none is given."""
        best = None
        for r in grades:
            if best is None or self.leq(r, best):
                best = r
        return best

    def measures(self) -> list[Measure]:
        """Return the algebra's measures. They do decide verdicts, so each must be exact."""
        return []


def unused_name(algebra: Algebra, name: str) -> str:
    """Return a name for the point that a construction adds to the algebra."""
    while algebra.contains(name):
        name += "'"
    return name


def quoted(literal: Literal, core: Literal) -> bool:
    """Tell whether the literal is `core` under one quote or more."""
    inner = literal
    while inner[0] == "inner":
        _, inner = inner
    return inner is not literal and inner == core


def pretty(text: str) -> str:
    """Write ∞ for `inf` in shown grades, for a person to read. Files and JSON keep `inf`."""
    return re.sub(r"\binf\b", "∞", text)
