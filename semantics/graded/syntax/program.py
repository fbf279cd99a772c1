"""A program, as the rules see it: an algebra and declarations. This is trusted."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from algebras.base import Algebra, Grade
from algebras.contexts import Context
from generalized.kernel.clauses import Span
from generalized.kernel.terms import Term
from semantics.graded.syntax.terms import Variables


@dataclass
class Declaration:
    """A definition, an assumption, a resource, or `main`."""

    name: str
    span: Span
    body: Term
    grade: Grade
    signature: Any = None  # as it was parsed; only the type checker reads it
    uses: Context | None = None  # a resource's annotation, if it declares one


@dataclass(kw_only=True)
class Program:
    algebra: Algebra
    definitions: dict[str, Declaration] = field(default_factory=dict)  # assumptions too
    resources: list[Declaration] = field(default_factory=list)
    main: Declaration | None = None
    widest: int = 2  # no tuple in it has more components
    variables: Variables = field(default_factory=Variables)

    def declarations(self) -> list[Declaration]:
        """Return the definitions, then the resources, and then `main` if there is one."""
        found = [*self.definitions.values(), *self.resources]
        if self.main:
            found.append(self.main)
        return found
