"""The solver under a budget. Whatever it cannot decide is `unknown`."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from algebras.base import Algebra
from algebras.encoding import NoEncoding
from algebras.plainest import plainest
from algebras.symbolic import Formula, Model, Symbolic, Undecided, Unknown
from generalized.kernel.errors import Spent, Why
from generalized.kernel.proofs import Choices
from generalized.kernel.rules import Step
from generalized.results.budget import Budget

_SECONDS_TO_POLISH = 5.0


class Collecting(Step):
    """This step hands on each condition that is not plainly true, and lets the rule go on.

    A condition is whatever the tests of the rule's algebra give, such as a `Formula`.
    """

    __slots__ = ("collect",)

    def __init__(self, choices: Choices | None, collect: Callable[[Any], object]) -> None:
        super().__init__(choices)
        self.collect = collect

    def require(self, holds: object, why: Why) -> None:
        if holds is not True:
            self.collect(holds)


def symbolic(algebra: Algebra) -> Symbolic:
    """Return the algebra with unknowns, or give up if the solver cannot reason about it."""
    try:
        return Symbolic(algebra)
    except NoEncoding as error:
        raise Spent(str(error)) from None


def solve(algebra: Symbolic, formulas: Sequence[Formula], budget: Budget) -> Model | None:
    """Return a model of the formulas, or None if there is none. Give up if Z3 cannot tell."""
    try:
        return algebra.solve(formulas, budget.remaining)
    except Undecided as error:
        because = f": {budget.out_of_time()}" if budget.remaining() < 0.01 else ""
        raise Spent(f"{error}{because}") from None


@contextmanager
def polishing(budget: Budget) -> Iterator[Budget]:
    """Give a budget for making an answer nicer. Running out of it leaves the answer as it is."""
    spare = budget.renewed()
    part = min(0.2, _SECONDS_TO_POLISH / max(spare.remaining(), _SECONDS_TO_POLISH))
    with suppress(Spent), spare.share(part):
        yield spare


def solve_plainly(
    algebra: Symbolic,
    formulas: Sequence[Formula],
    budget: Budget,
    wishes: Sequence[Formula] = (),
    first: Sequence[Unknown] = (),
) -> Model | None:
    """Return the plainest grades found. Half of the time is left for making use of them."""
    with budget.share(0.5):
        return plainest(algebra, formulas, budget.remaining, wishes, first)
