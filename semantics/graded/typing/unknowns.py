"""Grades that are still to be found, and two ways to find them: by computing, and by Z3."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from algebras.base import Algebra, Grade
from algebras.symbolic import Formula, Model, Symbolic, WithUnknowns
from generalized.kernel.recursion import components, fold
from semantics.graded.grading.least_grades import LeastGrades
from semantics.graded.syntax.terms import Variables

_ROUNDS = 4


@dataclass(eq=False, slots=True)
class Open:
    """An unknown grade, an operation on grades of which one is open, or a test of them."""

    operation: str = ""
    operands: tuple[Grade, ...] = ()

    def inner(self) -> list[Open]:
        return [r for r in self.operands if type(r) is Open]


class Deferred(WithUnknowns):
    """It computes what it can, and records the rest."""

    def _apply(self, operation: str, *operands: Grade) -> Any:
        known = Open not in map(type, operands)
        return getattr(self.base, operation)(*operands) if known else Open(operation, operands)

    def leq(self, r: Grade, s: Grade) -> Any:
        return r is s or self._apply("leq", r, s)

    def nonzero(self, r: Grade) -> Any:
        return self._apply("nonzero", r)


def valuation(algebra: Algebra, unknown: Callable[[Open], Grade]) -> Model:
    """The value of any grade or test, given those of the unknowns."""
    values: dict[Open, Any] = {}

    def compute(r: Open) -> Any:
        if not r.operation:
            return unknown(r)
        return getattr(algebra, r.operation)(*(values.get(s, s) for s in r.operands))

    return lambda r: fold(r, Open.inner, compute, values) if type(r) is Open else r


def encoded(algebra: Symbolic, tests: Sequence[Any]) -> tuple[list[Formula], Model]:
    """The tests for Z3, and what each grade is there."""
    translate = valuation(algebra, lambda _: algebra.unknown())
    return list(map(translate, tests)), translate


class Propagation:
    """Raise each unknown to the least grade that covers what is asked of it. This is a guess."""

    def __init__(self, algebra: Algebra, tests: Sequence[Any], preferred: Iterable[Grade]) -> None:
        self.algebra, self._cover = algebra, LeastGrades(algebra, Variables(), False).cover
        self._wants: dict[Open, list[tuple[Grade, Grade]]] = defaultdict(list)
        self._nonzero: set[Open] = set()
        self._values: dict[Open, Grade] = {}
        for r in preferred:
            self._want(algebra.one, r)
        for test in (test for test in tests if type(test) is Open):
            if test.operation == "nonzero":
                self._nonzero.add(test.operands[0])
            else:
                self._want(*test.operands)
        for group in components([*self._wants, *self._nonzero], self._depends):
            self._settle(group[::-1])
        self.model = valuation(algebra, lambda r: self._values.get(r, algebra.zero))

    def _want(self, need: Grade, supply: Grade) -> None:
        if type(supply) is Open and not supply.operation:
            self._wants[supply].append((need, self.algebra.one))
        elif type(supply) is Open:  # t·r, which is one copy of r if r is free to grow
            t, r = supply.operands
            if type(r) is Open:
                self._wants[t].append((self.algebra.one, self.algebra.one))
            self._wants[r if type(r) is Open else t].append((need, t if type(r) is Open else r))

    def _depends(self, r: Open) -> list[Open]:
        return r.inner() or [s for want in self._wants.get(r, ()) for s in want if type(s) is Open]

    def _value(self, r: Grade) -> Grade | None:
        return self._values.get(r) if type(r) is Open else r

    def _least(self, r: Open) -> Grade | None:
        """From what is known so far. None if nothing is."""
        A = self.algebra
        if r.operation:
            operands = list(map(self._value, r.operands))
            return None if None in operands else getattr(A, r.operation)(*operands)
        both = (tuple(map(self._value, want)) for want in self._wants.get(r, ()))
        wants = dict.fromkeys((need, copies) for need, copies in both if None not in (need, copies))
        if r in self._nonzero or not all(A.leq(need, A.zero) for need, _ in wants):
            found = self._cover(*wants)
            return found if found is not None else next((n for n, _ in wants if n != A.zero), A.one)
        return A.zero if wants else None

    def _settle(self, group: list[Open]) -> None:
        """What depends on itself starts from what else asks of it, and is widened if it grows."""
        A, values = self.algebra, self._values
        for attempt in range(3 * _ROUNDS):
            changed = False
            for r in group:
                new = self._least(r)
                if new is None and not r.operation and (attempt >= _ROUNDS or not self._depends(r)):
                    new = A.zero
                if new is not None and new != values.get(r):
                    grows = r in values and not r.operation and attempt >= 2 * _ROUNDS
                    values[r] = A.mul(A.omega, new) if grows and A.omega is not None else new
                    changed = True
            if (not changed or len(group) == 1) and all(r in values for r in group):
                return
