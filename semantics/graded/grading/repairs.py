"""After a refutation: which few conditions are in the way, and which supplies would do."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import TypeVar

from algebras.base import Grade
from algebras.symbolic import Formula, Model, Symbolic, negation
from generalized.kernel.errors import Spent, Why
from generalized.kernel.rules import Step
from generalized.kernel.terms import Value
from generalized.results.budget import Budget
from semantics.graded.grading.constraints import solve

Key = TypeVar("Key")

_SECONDS = 5.0
_DESCENTS = 40


@contextmanager
def briefly(budget: Budget) -> Iterator[None]:
    """The verdict is known, so its explanation may neither take long nor spoil it."""
    with suppress(Spent), budget.share(min(0.5, _SECONDS / max(budget.remaining(), _SECONDS))):
        yield


class Recording(Step):
    """Like `Collecting`, but it also hands over what the rule would say of each condition."""

    __slots__ = ("record",)

    def __init__(
        self, choices: dict[str, Value] | None, record: Callable[[Value, Why], None]
    ) -> None:
        super().__init__(choices)
        self.record = record

    def require(self, holds: object, why: Why) -> None:
        if holds is not True:
            self.record(holds, why)


class Repairs:
    def __init__(self, algebra: Symbolic, budget: Budget) -> None:
        self.algebra, self.budget = algebra, budget

    def _solve(self, formulas: Sequence[Formula]) -> Model | None:
        if any(formula is False for formula in formulas):
            return None
        return solve(self.algebra, formulas, self.budget)

    def culprits(self, firm: Sequence[Formula], suspects: Mapping[Key, list[Formula]]) -> list[Key]:
        """A minimal set of suspects without which the rest can be met, if there is one.

        Earlier suspects are cleared first.
        """
        if not suspects or not self._solve(firm):
            return []
        kept, found, todo = list(firm), [], [list(suspects)]
        while todo:
            keys = todo.pop()
            if self._solve(more := [*kept, *(f for key in keys for f in suspects[key])]):
                kept = more
            elif half := len(keys) // 2:
                todo += [keys[half:], keys[:half]]
            else:
                found += keys
        return found

    def supplies(
        self,
        formulas: Sequence[Formula],
        unknowns: Sequence[Grade],
        declared: Sequence[Grade],
        suspect: int | None = None,
    ) -> dict[int, Grade]:
        """Small new grades for a few resources, with which the formulas can be met."""
        S = self.algebra
        order = sorted(range(len(declared)), key=lambda x: x == suspect)
        same = {x: [S.equal(unknowns[x], declared[x])] for x in order}
        if not (changed := self.culprits(formulas, same)):
            return {}
        kept = [*formulas, *(same[x][0] for x in order if x not in changed)]
        found: dict[int, Grade] = {}
        for x in changed:
            r, model = unknowns[x], self._solve(kept)
            for _ in range(_DESCENTS):
                if not model:
                    break
                found[x] = best = model(r)
                less = [*kept, S.within(r, best), negation(S.within(best, r))]
                model = self._solve([*less, S.within(S.add(r, r), best)]) or self._solve(less)
            kept.append(S.equal(r, found[x]))
        return dict(sorted(found.items()))
