"""Types, and the scopes that give variables their types. This is trusted.

Types are rational terms, so equi-recursive types are equal when they are one object. Every type is
(form, label, *parts):

    unit      ()
    abstract  name
    fun       ()          r1 τ1 r2 τ2 s      τ1^r1 ->_s τ2^r2
    pair      ()          r1 τ1 … rn τn
    apair     ()          r1 τ1 r2 τ2
    sum       the tags    r1 τ1 … rn τn      in the order of the tags
"""

from __future__ import annotations

from typing import NamedTuple, Protocol

from algebras.base import Grade
from generalized.kernel.terms import Term, term
from semantics.graded.syntax.program import Declaration
from semantics.graded.syntax.terms import Name

Type = Term
Scope = Term  # the variables' types: ("scope", the scope before, size, name, type)

UNIT: Type = term("unit", ())
NO_SCOPE: Scope = term("scope", (), 0)


class Signatures(Protocol):
    """This gives the types that a file declares, and the signatures of its declarations."""

    declared: dict[str, Type]

    def signature(self, declaration: Declaration) -> Type | None: ...


class Component(NamedTuple):
    """A component is a τ^r that stands in a compound type."""

    grade: Grade
    type: Type


def components(tau: Type) -> list[Component]:
    """Return the graded types in `tau`. Those of a function are its argument and its result."""
    _, _, *parts = tau
    return list(map(Component, parts[::2], parts[1::2]))


def tags_of(tau: Type) -> tuple[str, ...]:
    """Return the tags of a sum."""
    tags: tuple[str, ...] = tau[1]
    return tags


def arms_of(tau: Type) -> dict[str, Component]:
    """Return the payload of each tag of a sum."""
    return dict(zip(tags_of(tau), components(tau), strict=True))


def recursion_grade(function: Type) -> Grade:
    """Return the s of τ1^r1 ->_s τ2^r2."""
    return function[-1]


def size(theta: Scope) -> int:
    count: int = theta[2]
    return count


def name_at(theta: Scope, x: int) -> Name:
    """Return the name of the variable at position `x`."""
    while size(theta) > x + 1:
        _, theta, *_ = theta
    name: Name
    _, _, _, name, _ = theta
    return name


def with_variable(theta: Scope, name: Name, tau: Type) -> Scope:
    return term("scope", theta, size(theta) + 1, name, tau)
