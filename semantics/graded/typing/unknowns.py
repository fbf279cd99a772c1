"""Grades that are still to be found, and two ways to find them: by computing, and by Z3.

A grade is open if it depends on an unknown. A test is a side condition that the rules have asked
for: a truth value if its grades were known, and otherwise an open `leq` or `nonzero`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from algebras.base import Algebra, Grade
from algebras.symbolic import Formula, Model, Symbolic, WithUnknowns
from generalized.kernel.recursion import components, fold
from semantics.graded.grading.least_grades import LeastGrades
from semantics.graded.syntax.terms import Variables

_ROUNDS = 4  # in each of the three stages of settling a group


@dataclass(eq=False, slots=True)
class Open:
    """This is an unknown grade, or an operation or a test on grades of which one is open."""

    operation: str = ""  # the name of a method of algebras, or nothing for an unknown
    operands: tuple[Grade, ...] = ()

    def inner(self) -> list[Open]:
        return [r for r in self.operands if type(r) is Open]


class Deferred(WithUnknowns):
    """This algebra computes what it can, and records the rest as open grades."""

    def _apply(self, operation: str, *operands: Grade) -> Any:
        if Open in map(type, operands):
            return Open(operation, operands)
        return getattr(self.base, operation)(*operands)

    def leq(self, r: Grade, s: Grade) -> Any:
        return r is s or self._apply("leq", r, s)

    def nonzero(self, r: Grade) -> Any:
        return self._apply("nonzero", r)


def valuation(algebra: Algebra, unknown: Callable[[Open], Grade]) -> Model:
    """Return a function that gives the value of any grade or test, from those of the unknowns."""
    values: dict[Open, Grade] = {}

    def compute(r: Open) -> Grade:
        if not r.operation:
            return unknown(r)
        return getattr(algebra, r.operation)(*(values.get(s, s) for s in r.operands))

    return lambda r: fold(r, Open.inner, compute, values) if type(r) is Open else r


def encoded(algebra: Symbolic, tests: Sequence[object]) -> tuple[list[Formula], Model]:
    """Return the tests as formulas for Z3, and a function that translates any grade likewise."""
    translate = valuation(algebra, lambda _: algebra.unknown())
    return list(map(translate, tests)), translate


class _Want(NamedTuple):
    """A want asks for a grade of which this many copies cover the need."""

    need: Grade
    copies: Grade


class Propagation:
    """Raise each unknown to the least grade that covers what is asked of it. This is a guess.

    The `preferred` grades are asked to cover 1, besides what the tests ask.
    """

    def __init__(
        self, algebra: Algebra, tests: Sequence[object], preferred: Iterable[Grade]
    ) -> None:
        self.algebra = algebra
        self._cover = LeastGrades(algebra, Variables(), False).cover
        self._wants: dict[Open, list[_Want]] = defaultdict(list)
        self._nonzero: set[Open] = set()
        self._values: dict[Open, Grade] = {}
        for r in preferred:
            self._want(algebra.one, r)
        for test in tests:
            if type(test) is not Open:
                continue
            if test.operation == "nonzero":
                self._nonzero.add(test.operands[0])
            else:
                self._want(*test.operands)
        for group in components([*self._wants, *self._nonzero], self._depends):
            self._settle(group[::-1])
        self.model = valuation(algebra, lambda r: self._values.get(r, algebra.zero))

    def _want(self, need: Grade, supply: Grade) -> None:
        """Note what need ⪯ supply asks of the unknowns in the supply."""
        if type(supply) is not Open:
            return
        one = self.algebra.one
        if not supply.operation:
            self._wants[supply].append(_Want(need, one))
            return
        t, r = supply.operands  # the supply is t·r
        if type(r) is Open:  # r is free to grow, so one copy of it is enough
            self._wants[t].append(_Want(one, one))
            self._wants[r].append(_Want(need, t))
        else:
            self._wants[t].append(_Want(need, r))

    def _depends(self, r: Open) -> list[Open]:
        """Return the open grades that must have values before `r` can have one."""
        return r.inner() or [s for want in self._wants.get(r, ()) for s in want if type(s) is Open]

    def _value(self, r: Grade) -> Grade | None:
        return self._values.get(r) if type(r) is Open else r

    def _least(self, r: Open) -> Grade | None:
        """Return the least value of `r` by what is known so far, or None if nothing is."""
        A = self.algebra
        if r.operation:
            operands = list(map(self._value, r.operands))
            return None if None in operands else getattr(A, r.operation)(*operands)
        wants = self._known_wants(r)
        if r not in self._nonzero and all(A.leq(want.need, A.zero) for want in wants):
            return A.zero if wants else None
        found = self._cover(*wants)
        if found is not None:
            return found
        return next((want.need for want in wants if want.need != A.zero), A.one)

    def _known_wants(self, r: Open) -> list[_Want]:
        """Return the wants of `r` whose grades have values by now, each once."""
        wants = (
            _Want(self._value(need), self._value(copies)) for need, copies in self._wants.get(r, ())
        )
        return list(dict.fromkeys(want for want in wants if None not in want))

    def _settle(self, group: list[Open]) -> None:
        """Give values to grades that depend on one another.

        At first they start from what else asks of them. Next, an unknown with no value starts
        from 0. In the end, one that still grows is multiplied by ω, if the algebra has that.
        """
        A = self.algebra
        values = self._values
        for attempt in range(3 * _ROUNDS):
            changed = False
            for r in group:
                is_unknown = not r.operation
                new = self._least(r)
                if new is None and is_unknown and (attempt >= _ROUNDS or not self._depends(r)):
                    new = A.zero
                if new is not None and new != values.get(r):
                    keeps_growing = r in values and is_unknown and attempt >= 2 * _ROUNDS
                    if keeps_growing and A.omega is not None:
                        new = A.mul(A.omega, new)
                    values[r] = new
                    changed = True
            if (not changed or len(group) == 1) and all(r in values for r in group):
                return
