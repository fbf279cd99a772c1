"""Rules as data: a conclusion and premises that are terms with variables."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from generalized.source import Span
from generalized.terms import VARIABLE, Term, Value, is_open

CALL = "$call"  # ("$call", operator, *operands) is an expression; any other term stands for itself
JUDGEMENT = "judgement"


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

    @property
    def head(self) -> Term:
        return self.conclusion.left

    def judgements(self) -> Iterator[Premise]:
        return (premise for premise in self.premises if premise.kind == JUDGEMENT)


def variables(*values: Value) -> list[Term]:
    """In the order in which they are first met."""
    found, seen = [], set()
    todo = [value for value in reversed(values) if is_open(value)]
    while todo:
        t = todo.pop()
        if t not in seen:
            seen.add(t)
            if t[0] == VARIABLE:
                found.append(t)
            todo += [part for part in reversed(t) if type(part) is Term and part.open]
    return found


def is_expression(value: Value) -> bool:
    return type(value) is Term and value[0] == CALL
