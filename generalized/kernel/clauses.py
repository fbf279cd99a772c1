"""Rules as data: a conclusion and premises that are terms with variables."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from generalized.kernel.sorts import Sort
from generalized.kernel.terms import Term, Value
from generalized.kernel.unification import variables

Span = tuple[int, int]  # offsets of the first character and of the one after the last

CALL = "$call"  # ("$call", operator, *operands) is an expression; any other term stands for itself
JUDGEMENT = "judgement"

# `fresh` has on its right what the location must not be in. `sorted` has a tuple of variables on
# its left, and their `Ranges` on its right. Only queries have that.
NEW, EMIT, SORTED = "fresh", "emit", "sorted"


@dataclass(frozen=True, eq=False)
class Premise:
    """A judgement `left`, or a built-in: `left` and `right` joined by =, !=, <, is, …"""

    kind: str
    left: Value
    right: Value = None
    span: Span = (0, 0)

    def variables(self) -> list[Term]:
        return variables(self.left, self.right)


@dataclass(frozen=True, eq=False)
class Clause:
    name: str
    conclusion: Premise
    premises: tuple[Premise, ...] = ()

    @cached_property
    def head(self) -> Term:
        return self.conclusion.left

    @cached_property
    def judgements(self) -> list[Premise]:
        return [premise for premise in self.premises if premise.kind == JUDGEMENT]

    @cached_property
    def ranges(self) -> Premise | None:
        return next((premise for premise in self.premises if premise.kind == SORTED), None)

    @cached_property
    def variables(self) -> list[Term]:
        return variables(self.head, *(t for p in self.premises for t in (p.left, p.right)))

    @cached_property
    def locals(self) -> list[Term]:
        """The variables that are not in the conclusion."""
        return self.variables[len(variables(self.head)) :]


@dataclass(frozen=True, eq=False)
class Ranges:
    """For each variable that stands in a declared judgement."""

    due: tuple[Sort, ...]  # its sort if it is chosen; otherwise `any`, which makes it finite
    places: tuple[tuple[Sort, ...], ...]  # the sorts of all its places, which only guide guesses
    is_declared: bool = False  # whether the conclusion's judgement is, so that its terms are finite


def is_expression(value: Value) -> bool:
    return type(value) is Term and value[0] == CALL
