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
    brackets = "()"

    def __init__(self, left: Algebra, right: Algebra) -> None:
        self.left, self.right = left, right
        self.name = f"product({left.name}, {right.name})"
        self.zero, self.one = (left.zero, right.zero), (left.one, right.one)

    def admits(self, r: Grade) -> bool:
        """Which pairs are grades."""
        return True

    def _pair(self, first: Grade | None, second: Grade | None) -> Grade | None:
        whole = first is not None and second is not None
        return (first, second) if whole and self.admits((first, second)) else None

    def add(self, r: Grade, s: Grade) -> Grade:
        return self.left.add(r[0], s[0]), self.right.add(r[1], s[1])

    def mul(self, r: Grade, s: Grade) -> Grade:
        return self.left.mul(r[0], s[0]), self.right.mul(r[1], s[1])

    def leq(self, r: Grade, s: Grade) -> bool:
        return bool(self.left.leq(r[0], s[0]) and self.right.leq(r[1], s[1]))

    def elements(self) -> Sequence[Grade] | None:
        left, right = self.left.elements(), self.right.elements()
        if left and right and len(left) * len(right) <= _MOST_LISTED:
            return list(filter(self.admits, product(left, right)))
        return None

    def samples(self) -> Sequence[Grade]:
        sides = (side.samples()[:_MOST_SAMPLED] for side in (self.left, self.right))
        return self.elements() or list(filter(self.admits, product(*sides)))

    def contains(self, r: Grade) -> bool:
        sides = type(r) is tuple and len(r) == 2
        return sides and self.left.contains(r[0]) and self.right.contains(r[1]) and self.admits(r)

    def show(self, r: Grade) -> str:
        opening, closing = self.brackets[0], self.brackets[1]
        return f"{opening}{self.left.show(r[0])}, {self.right.show(r[1])}{closing}"

    def _read(self, literal: Literal) -> Grade | None:
        if literal[0] != "pair":
            return None
        return self._pair(self.left.read(literal[1]), self.right.read(literal[2]))

    @cached_property
    def integral(self) -> bool:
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
        return self._pair(self.left.join(r[0], s[0]), self.right.join(r[1], s[1]))

    def quotient(self, need: Grade, factor: Grade) -> Grade:
        sides = self.left.quotient(need[0], factor[0]), self.right.quotient(need[1], factor[1])
        return self._pair(*sides) or need

    def residual(self, supply: Grade, used: Grade) -> Grade | None:
        sides = self.left.residual(supply[0], used[0]), self.right.residual(supply[1], used[1])
        return self._pair(*sides) or (self.zero if self.leq(used, supply) else None)


def _on_side(measure: Measure, side: int) -> Measure:
    return replace(measure, of=lambda r: measure.of(r[side]))


class Smash(Product):
    """The product without the pairs that are 0 on one side only."""

    def __init__(self, left: Algebra, right: Algebra) -> None:
        require_proper(left, "smash")
        require_proper(right, "smash")
        super().__init__(left, right)
        self.name = f"smash({left.name}, {right.name})"

    def admits(self, r: Grade) -> bool:
        return bool((r[0] == self.left.zero) == (r[1] == self.right.zero))

    def show(self, r: Grade) -> str:
        return "0" if r == self.zero else super().show(r)

    def measures(self) -> list[Measure]:
        sides = enumerate((self.left, self.right))
        return [_on_side(measure, i) for i, side in sides for measure in side.measures()]


class Interval(Product):
    """A lower and an upper bound. A wider interval is a greater grade."""

    brackets = "[]"

    def __init__(self, base: Algebra) -> None:
        super().__init__(base, base)
        self.name = f"interval({base.name})"

    def admits(self, r: Grade) -> bool:
        return bool(self.left.leq(r[0], r[1]))

    def leq(self, r: Grade, s: Grade) -> bool:
        return bool(self.left.leq(s[0], r[0]) and self.left.leq(r[1], s[1]))

    def atoms(self) -> Sequence[Grade]:
        return [(r, r) for r in self.left.atoms()]

    def _read(self, literal: Literal) -> Grade | None:
        bounds = literal[1:] if literal[0] == "interval" else (literal, literal)
        return self._pair(*map(self.left.read, bounds))

    def join(self, r: Grade, s: Grade) -> Grade | None:
        base = self.left
        lows = (t for t in (r[0], s[0], base.zero) if base.leq(t, r[0]) and base.leq(t, s[0]))
        return self._pair(next(lows, None), base.join(r[1], s[1]))

    def residual(self, supply: Grade, used: Grade) -> Grade | None:
        base = self.left
        high = base.residual(supply[1], used[1])
        for low in (base.zero, base.residual(supply[0], used[0]), high):
            if (left := self._pair(low, high)) and self.leq(self.add(used, left), supply):
                return left
        return None

    def measures(self) -> list[Measure]:
        return [_on_side(measure, 1) for measure in self.left.measures()]
