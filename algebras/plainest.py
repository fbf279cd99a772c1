"""Among the grades that satisfy some formulas, those that a person would write.

The search makes one wish after another, and keeps each that the formulas allow. It starts from
nothing but the formulas and only ever adds to them, so wherever it stops it holds a solution.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from algebras.symbolic import Formula, Model, Symbolic, Undecided, Unknown, check, milliseconds

# Effort is counted in Z3's own units, so that every run finds the same grades.
_EFFORT_PER_WISH = 200_000
_EFFORT = 8_000_000
_MOST_WISHES = 3000
_DENOMINATORS = (1, 2, 3, 4, 5, 6, 8, 10, 16, 100)
_BOUNDS = (1, 2, 4, 16, 256, 65_536)


class _Enough(Exception):
    """The search has spent all that it may."""


def plainest(
    algebra: Symbolic,
    formulas: Sequence[Formula],
    seconds: Callable[[], float],
    wishes: Sequence[Formula] = (),
    first: Sequence[Unknown] = (),
) -> Model | None:
    """Return plain grades that satisfy the formulas, or None if there was no time to find any.

    The `wishes` count most. Then each unknown, starting with those in `first`, is made 0, or 1,
    or else as small as it can be with a small denominator.
    """
    import z3

    search = _Search(algebra, seconds)
    with suppress(_Enough, z3.Z3Exception):
        search.start(formulas)
        for wish in wishes:
            search.grant(wish)
        for unknown in dict.fromkeys([*first, *algebra.chosen()]):
            search.simplify(unknown)
    if search.model is not None:
        with suppress(Undecided):
            return algebra.read_model(search.model)
    return None


class _Search:
    """A search holds the wishes granted so far, and one of Z3's models that meets them all."""

    def __init__(self, algebra: Symbolic, seconds: Callable[[], float]) -> None:
        import z3

        self._z3 = z3
        self._algebra = algebra
        self._seconds = seconds
        self._solver = z3.SimpleSolver(ctx=z3.Context())
        self._parser = z3.ParserContext(self._solver.ctx)
        self._wishes_left = _MOST_WISHES
        self.model: Any = None

    def start(self, formulas: Sequence[Formula]) -> None:
        self._solver.add(self._parser.from_string(self._algebra.script(formulas)))
        if not self._satisfiable(_EFFORT // 4):
            raise _Enough

    def grant(self, wish: Formula) -> bool:
        """Keep the wish if it can be met together with all that was kept before."""
        if isinstance(wish, bool):
            return wish
        self._wishes_left -= 1
        if self._wishes_left < 0 or self._seconds() <= 0:
            raise _Enough
        [parsed] = self._parser.from_string(f"(assert {wish})")
        self._solver.push()
        self._solver.add(parsed)
        already = self.model.eval(parsed, model_completion=True)
        if self._z3.is_true(already) or self._satisfiable(_EFFORT_PER_WISH):
            return True
        self._solver.pop()
        return False

    def _satisfiable(self, effort: int) -> bool:
        statistics = self._solver.statistics()
        spent = dict(statistics[i] for i in range(len(statistics))).get("rlimit count", 0)
        if spent > _EFFORT:
            raise _Enough
        self._solver.set(rlimit=effort, timeout=milliseconds(self._seconds()), ctrl_c=False)
        if check(self._solver, "") != self._z3.sat:
            return False
        self.model = self._solver.model()
        return True

    def simplify(self, unknown: Unknown) -> None:
        """Make the unknown 0 or 1, or else make each of its scalars as plain as it can be."""
        A = self._algebra
        if self.grant(A.equal(unknown, A.zero)) or self.grant(A.equal(unknown, A.one)):
            return
        scalars = zip(unknown.scalars, A.sorts, A.scalars(A.zero), A.scalars(A.one), strict=True)
        for scalar, sort, zero, one in scalars:
            if self.grant(f"(= {scalar} {zero})"):
                continue
            if sort == "Int":
                self._lower(scalar)
            elif sort == "Real":
                self._round(scalar)
            elif one != zero:
                self.grant(f"(= {scalar} {one})")

    def _round(self, scalar: str) -> None:
        """Give a real number the smallest denominator that it can have, then numerator."""
        for denominator in _DENOMINATORS:
            numerator = f"(* {denominator}.0 {scalar})"
            if self.grant(f"(= {numerator} 1.0)"):
                return
            if self.grant(f"(is_int {numerator})"):
                self._lower(f"(to_int {numerator})")
                return

    def _lower(self, number: str) -> None:
        """Make a whole number, which cannot be 0, as small as it can be."""
        refused = 0
        for granted in _BOUNDS:
            if self.grant(f"(<= {number} {granted})"):
                break
            refused = granted
        else:
            return
        while granted - refused > 1:
            middle = (refused + granted) // 2
            if self.grant(f"(<= {number} {middle})"):
                granted = middle
            else:
                refused = middle
        self.grant(f"(= {number} {granted})")
