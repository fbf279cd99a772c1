"""Constructions whose grades are pairs, added and multiplied side by side."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import product

from algebras.base import Algebra, Grade, Literal, Measure
from algebras.extensions import require_proper

_MOST_LISTED = 256
_MOST_SAMPLED = 12  # on each side


class Product(Algebra):
    """A grade of a product is a pair. Subclasses admit only some of the pairs."""

    brackets = ("(", ")")

    def __init__(self, left: Algebra, right: Algebra) -> None:
        self.left, self.right = left, right
        self.name = f"product({left.name}, {right.name})"
        self.zero, self.one = (left.zero, right.zero), (left.one, right.one)

    def admits(self, r: Grade) -> bool:
        """Tell whether a pair is a grade."""
        return True

    def _pair(self, first: Grade | None, second: Grade | None) -> Grade | None:
        """Return the pair, if both sides exist and it is a grade."""
        if first is None or second is None or not self.admits((first, second)):
            return None
        return first, second

    def add(self, r: Grade, s: Grade) -> Grade:
        (r1, r2), (s1, s2) = r, s
        return self.left.add(r1, s1), self.right.add(r2, s2)

    def mul(self, r: Grade, s: Grade) -> Grade:
        (r1, r2), (s1, s2) = r, s
        return self.left.mul(r1, s1), self.right.mul(r2, s2)

    def leq(self, r: Grade, s: Grade) -> bool:
        (r1, r2), (s1, s2) = r, s
        return bool(self.left.leq(r1, s1) and self.right.leq(r2, s2))

    def elements(self) -> Sequence[Grade] | None:
        left, right = self.left.elements(), self.right.elements()
        if left and right and len(left) * len(right) <= _MOST_LISTED:
            return list(filter(self.admits, product(left, right)))
        return None

    def samples(self) -> Sequence[Grade]:
        sides = (side.samples()[:_MOST_SAMPLED] for side in (self.left, self.right))
        return self.elements() or list(filter(self.admits, product(*sides)))

    def contains(self, r: Grade) -> bool:
        if type(r) is not tuple or len(r) != 2:
            return False
        first, second = r
        return self.left.contains(first) and self.right.contains(second) and self.admits(r)

    def show(self, r: Grade) -> str:
        first, second = r
        opening, closing = self.brackets
        return f"{opening}{self.left.show(first)}, {self.right.show(second)}{closing}"

    def _read(self, literal: Literal) -> Grade | None:
        match literal:
            case "pair", first, second:
                return self._pair(self.left.read(first), self.right.read(second))
        return None

    @cached_property
    def integral(self) -> bool:
        # (1, 0)·(0, 1) is 0, unless those pairs are no grades or one of them is 0 itself.
        one_point = self.left.zero == self.left.one or self.right.zero == self.right.one
        mixed = self.admits((self.left.one, self.right.zero))
        return self.left.integral and self.right.integral and (one_point or not mixed)

    @cached_property
    def reduced(self) -> bool:
        return self.left.reduced and self.right.reduced

    @cached_property
    def least(self) -> Grade:
        return self._pair(self.left.least, self.right.least) or self.one

    def atoms(self) -> Sequence[Grade]:
        left, right = self.left.atoms(), self.right.atoms()
        if not (left and right):
            return []
        one_sided = [(r, self.right.zero) for r in left] + [(self.left.zero, s) for s in right]
        both = list(filter(self.admits, product(left, right)))
        return one_sided if all(map(self.admits, one_sided)) else both

    @cached_property
    def omega(self) -> Grade | None:
        return self._pair(self.left.omega, self.right.omega)

    def join(self, r: Grade, s: Grade) -> Grade | None:
        (r1, r2), (s1, s2) = r, s
        return self._pair(self.left.join(r1, s1), self.right.join(r2, s2))

    def quotient(self, need: Grade, factor: Grade) -> Grade:
        (need1, need2), (factor1, factor2) = need, factor
        found = self._pair(self.left.quotient(need1, factor1), self.right.quotient(need2, factor2))
        return need if found is None else found

    def residual(self, supply: Grade, used: Grade) -> Grade | None:
        (supply1, supply2), (used1, used2) = supply, used
        rest = self._pair(self.left.residual(supply1, used1), self.right.residual(supply2, used2))
        if rest is None and self.leq(used, supply):
            return self.zero
        return rest


def _on_side(measure: Measure, side: int) -> Measure:
    """Return the measure of pairs that measures one side, 0 or 1, and ignores the other."""
    return replace(measure, of=lambda r: measure.of(r[side]))


class Smash(Product):
    """The smash product leaves out the pairs that are 0 on one side only."""

    def __init__(self, left: Algebra, right: Algebra) -> None:
        require_proper(left, "smash")
        require_proper(right, "smash")
        super().__init__(left, right)
        self.name = f"smash({left.name}, {right.name})"

    def admits(self, r: Grade) -> bool:
        first, second = r
        return bool((first == self.left.zero) == (second == self.right.zero))

    def show(self, r: Grade) -> str:
        return "0" if r == self.zero else super().show(r)

    def measures(self) -> list[Measure]:
        sides = enumerate((self.left, self.right))
        return [_on_side(measure, i) for i, side in sides for measure in side.measures()]


class Interval(Product):
    """An interval is a lower and an upper bound. A wider interval is a greater grade."""

    brackets = ("[", "]")

    def __init__(self, base: Algebra) -> None:
        super().__init__(base, base)
        self.name = f"interval({base.name})"

    def admits(self, r: Grade) -> bool:
        low, high = r
        return bool(self.left.leq(low, high))

    def leq(self, r: Grade, s: Grade) -> bool:
        (r_low, r_high), (s_low, s_high) = r, s
        return bool(self.left.leq(s_low, r_low) and self.left.leq(r_high, s_high))

    def atoms(self) -> Sequence[Grade]:
        return [(r, r) for r in self.left.atoms()]

    def _read(self, literal: Literal) -> Grade | None:
        if literal[0] == "interval":
            _, low, high = literal
        else:
            low = high = literal  # r is short for [r, r]
        return self._pair(self.left.read(low), self.left.read(high))

    def join(self, r: Grade, s: Grade) -> Grade | None:
        base = self.left
        (r_low, r_high), (s_low, s_high) = r, s
        for low in (r_low, s_low, base.zero):
            if base.leq(low, r_low) and base.leq(low, s_low):
                return self._pair(low, base.join(r_high, s_high))
        return None

    def residual(self, supply: Grade, used: Grade) -> Grade | None:
        base = self.left
        (supply_low, supply_high), (used_low, used_high) = supply, used
        high = base.residual(supply_high, used_high)
        for low in (base.zero, base.residual(supply_low, used_low), high):  # the widest first
            rest = self._pair(low, high)
            if rest is not None and self.leq(self.add(used, rest), supply):
                return rest
        return None

    def measures(self) -> list[Measure]:
        return [_on_side(measure, 1) for measure in self.left.measures()]
