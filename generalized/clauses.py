"""Rules as data: a conclusion and premises that are terms with variables."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from generalized.source import Span
from generalized.terms import VARIABLE, Term, Value, is_open, is_variable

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


def match(patterns: Sequence[Value], values: Sequence[Value]) -> dict[Term, Value] | None:
    """What the patterns' variables must be for the values to be their instances."""
    found: dict[Term, Value] = {}
    todo, seen = list(zip(patterns, values, strict=True)), set()
    while todo:
        pattern, value = both = todo.pop()
        if is_variable(pattern):
            if found.setdefault(pattern, value) != value:
                return None
        elif not is_open(pattern) or type(value) is not Term:
            if pattern != value:
                return None
        elif pattern[0] != value[0] or len(pattern) != len(value):
            return None
        elif both not in seen:
            seen.add(both)
            todo += zip(pattern[1:], value[1:], strict=True)
    return found


def is_expression(value: Value) -> bool:
    return type(value) is Term and value[0] == CALL
