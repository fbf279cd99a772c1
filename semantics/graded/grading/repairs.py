"""After a refutation: which few conditions are in the way, and which supplies would do."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from algebras.base import Grade
from algebras.symbolic import Formula, Model, Symbolic, negation
from generalized.kernel.errors import Spent, Why
from generalized.kernel.proofs import Choices
from generalized.kernel.rules import Step
from generalized.results.budget import Budget
from semantics.graded.grading.constraints import solve

Key = TypeVar("Key")

_SECONDS = 5.0
_DESCENTS = 40


@contextmanager
def briefly(budget: Budget) -> Iterator[None]:
    """Limit the search for an explanation, which may neither take long nor spoil the verdict."""
    part = min(0.5, _SECONDS / max(budget.remaining(), _SECONDS))
    with suppress(Spent), budget.share(part):
        yield


class Recording(Step):
    """This step is like `Collecting`, but also hands on what the rule would say."""

    __slots__ = ("record",)

    def __init__(self, choices: Choices | None, record: Callable[[Any, Why], None]) -> None:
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
        """Return a minimal set of suspects without which the rest can be met, if there is one.

        The `firm` formulas must be met in any case. Earlier suspects are cleared first.
        """
        if not suspects or not self._solve(firm):
            return []
        kept = list(firm)
        found: list[Key] = []
        groups = [list(suspects)]
        while groups:
            group = groups.pop()
            with_group = kept + [formula for key in group for formula in suspects[key]]
            if self._solve(with_group):
                kept = with_group
            elif len(group) == 1:
                found += group
            else:
                half = len(group) // 2
                groups += [group[half:], group[:half]]
        return found

    def supplies(
        self,
        formulas: Sequence[Formula],
        unknowns: Sequence[Grade],
        declared: Sequence[Grade],
        suspect: int | None = None,
    ) -> dict[int, Grade]:
        """Return small new grades for a few resources, with which the formulas can be met.

        The `unknowns` stand for the resources' grades. The `suspect` is the first to be changed.
        """
        S = self.algebra
        order = sorted(range(len(declared)), key=lambda x: x == suspect)
        as_declared = {x: S.equal(unknowns[x], declared[x]) for x in order}
        changed = self.culprits(formulas, {x: [as_declared[x]] for x in order})
        if not changed:
            return {}
        kept = [*formulas, *(as_declared[x] for x in order if x not in changed)]
        found: dict[int, Grade] = {}
        for x in changed:
            r = unknowns[x]
            model = self._solve(kept)
            for _ in range(_DESCENTS):
                if not model:
                    break
                found[x] = best = model(r)
                less = [*kept, S.within(r, best), negation(S.within(best, r))]
                halved = S.within(S.add(r, r), best)
                model = self._solve([*less, halved]) or self._solve(less)
            kept.append(S.equal(r, found[x]))
        return dict(sorted(found.items()))
