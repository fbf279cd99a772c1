"""Algebras that users write in Python. docs/reference/algebras.md describes them."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from algebras import base
from algebras.base import Grade, Literal
from algebras.finite import require_small


class Algebra:
    """Subclass this, and install it with an entry point in the group `gisw.algebras`.

    A grade is an int, a str, a Fraction that is not whole, or a tuple of these.
    """

    zero: Any
    one: Any
    elements: Sequence[Any] = ()  # all the grades, if they are few
    samples: Sequence[Any] = ()  # otherwise, those on which the laws are tried

    def add(self, r: Any, s: Any) -> Any:
        raise NotImplementedError("an algebra must define `add`")

    def mul(self, r: Any, s: Any) -> Any:
        raise NotImplementedError("an algebra must define `mul`")

    def leq(self, r: Any, s: Any) -> bool:
        raise NotImplementedError("an algebra must define `leq`")

    def contains(self, r: Any) -> bool:
        return r in self.elements

    def show(self, r: Any) -> str:
        return str(r)

    def parse(self, text: str) -> Any:
        """Return the grade that is written as this name or number, or None."""
        return next((r for r in self.elements or self.samples if self.show(r) == text), None)


def _saveable(r: Any) -> bool:
    """Tell whether a saved proof can hold the grade and give it back unchanged."""
    if type(r) is tuple:
        return all(map(_saveable, r))
    return type(r) in (int, str) or (type(r) is Fraction and r.denominator > 1)


class Custom(base.Algebra):
    """This adapter lets a user's algebra serve as one of gisw's own."""

    def __init__(self, name: str, own: Algebra) -> None:
        self.name = name
        self.own = own
        self.zero, self.one = own.zero, own.one
        require_small(len(own.elements), "elements")

    def add(self, r: Grade, s: Grade) -> Grade:
        return self.own.add(r, s)

    def mul(self, r: Grade, s: Grade) -> Grade:
        return self.own.mul(r, s)

    def leq(self, r: Grade, s: Grade) -> bool:
        return bool(self.own.leq(r, s))

    def elements(self) -> Sequence[Grade] | None:
        return list(self.own.elements) or None

    def samples(self) -> Sequence[Grade]:
        return list(dict.fromkeys([*self.own.elements, self.zero, self.one, *self.own.samples]))

    def contains(self, r: Grade) -> bool:
        try:
            return _saveable(r) and bool(self.own.contains(r))
        except (TypeError, ValueError, LookupError, AttributeError, ArithmeticError):
            return False  # a saved proof may hold text where its author thought only of numbers

    def show(self, r: Grade) -> str:
        return str(self.own.show(r))

    def _read(self, literal: Literal) -> Grade | None:
        match literal:
            case "number" | "name", written:
                return self.own.parse(str(written))
        return None
