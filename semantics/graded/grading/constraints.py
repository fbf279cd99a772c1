"""The solver under a budget. Whatever it cannot decide is `unknown`."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from algebras.base import Algebra
from algebras.encoding import NoEncoding
from algebras.symbolic import Formula, Model, Symbolic, Undecided
from generalized.budget import Budget
from generalized.kernel.errors import Spent, Why
from generalized.kernel.rules import Step
from generalized.kernel.terms import Value


class Collecting(Step):
    """Hands each condition that is not plainly true to `collect`, and lets the rule go on."""

    __slots__ = ("collect",)

    def __init__(self, choices: dict[str, Value] | None, collect: Callable[[Value], None]) -> None:
        super().__init__(choices)
        self.collect = collect

    def require(self, holds: object, why: Why) -> None:
        if holds is not True:
            self.collect(holds)


def symbolic(algebra: Algebra) -> Symbolic:
    try:
        return Symbolic(algebra)
    except NoEncoding as error:
        raise Spent(str(error)) from None


def solve(algebra: Symbolic, formulas: Sequence[Formula], budget: Budget) -> Model | None:
    try:
        return algebra.solve(formulas, budget.remaining)
    except Undecided as error:
        because = f": {budget.out_of_time()}" if budget.remaining() < 0.01 else ""
        raise Spent(f"{error}{because}") from None
