"""Types are rational terms, so equi-recursive types are equal when they are one object. Trusted.

Every type is (kind, label, *parts):

    unit      ()
    abstract  name
    fun       ()          r1 τ1 r2 τ2 s      τ1^r1 ->_s τ2^r2
    pair      ()          r1 τ1 … rn τn
    apair     ()          r1 τ1 r2 τ2
    sum       the tags    r1 τ1 … rn τn      in the order of the tags
"""

from __future__ import annotations

from typing import Protocol

from algebras.base import Grade
from generalized.kernel.terms import Term, term
from semantics.graded.syntax.program import Declaration
from semantics.graded.syntax.terms import Name

Type = Term
Scope = Term  # the variables' types: ("scope", the scope before, size, name, type)

UNIT: Type = term("unit", ())
NO_SCOPE: Scope = term("scope", (), 0)


class Signatures(Protocol):
    """What a file says of types."""

    declared: dict[str, Type]

    def signature(self, declaration: Declaration) -> Type | None: ...


def components(tau: Type) -> list[tuple[Grade, Type]]:
    """For a function, its argument and its result."""
    _, _, *parts = tau
    return list(zip(parts[::2], parts[1::2], strict=False))


def size(theta: Scope) -> int:
    return theta[2]


def with_variable(theta: Scope, name: Name, tau: Type) -> Scope:
    return term("scope", theta, size(theta) + 1, name, tau)
