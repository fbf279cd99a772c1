"""What the values of a typing proof are. This is trusted.

See docs/reference/proof-format/graded.md.
"""

from __future__ import annotations

import re
from functools import cache

from generalized.kernel.kinds import Kind, Kinds, dict_of, each, satisfying
from generalized.kernel.proofs import HOLDS, Goal
from generalized.kernel.terms import Term
from semantics.graded.rules.kinds import (
    NO_DETAIL,
    POSITION,
    Parts,
    TermKinds,
    ascending,
    grade_of,
    is_position,
)
from semantics.graded.syntax.names import is_name
from semantics.graded.syntax.program import Program
from semantics.graded.typing.types import NO_SCOPE, UNIT, Signatures, size

_VARIABLE = re.compile("[αβγδ]([₁-₉][₀-₉]*)?")  # the name of a type of which nothing is asked
_HOLDS = satisfying("the result of a judgement that holds", lambda result: result is HOLDS)


class TypingKinds:
    def __init__(self, program: Program, types: Signatures) -> None:
        self.program = program
        self.types = types
        self.grade = grade_of(program.algebra)
        self.type = Kind("a type", self._type)
        self.scope = Kind("a scope", self._scope)
        self.resource = satisfying(
            "a resource's number", lambda x: is_position(x) and x < len(program.resources)
        )
        variable = Kind("a variable", lambda x: () if is_name(x) else [(self.resource, x)])
        defined = satisfying("a defined name", lambda d: is_name(d) and d in program.definitions)
        leaves = {"var": variable, "def": defined, "assumed": defined}
        self.term = TermKinds(program.algebra, leaves).either
        self._supplies = [self.grade] * len(program.resources)
        self.context = cache(self._context)

    def declared(self) -> Kinds:
        # These are laid over another context, so they may hold 0.
        grades = dict_of("a map from variables to grades", POSITION, self.grade)
        resources = (f"τ{x}" for x in range(len(self.program.resources)))
        choices = dict.fromkeys(["σ", "τ", *resources, *self.program.definitions], self.type)
        # A definition's type is chosen under its name, and that may be `t`.
        either = Kind(
            "a type or a grade", lambda t: [(self.type if type(t) is Term else self.grade, t)]
        )
        choices |= {"t": either if "t" in choices else self.grade, "Γ": grades, "Δ": grades}
        return Kinds(Kind("a goal", self._goal), self._result, choices, cyclic=True)

    def _type(self, tau: object) -> Parts:
        graded = [self.grade, self.type]  # the kinds of one component
        match tau:
            case Term() if tau is UNIT:
                return ()
            case Term(["abstract", str(name)]):
                known = self.types.declared.get(name) is tau or _VARIABLE.fullmatch(name)
                return () if known else None
            case Term(["fun", *rest]):
                return each([NO_DETAIL, *graded * 2, self.grade], rest)
            case Term(["apair", *rest]):
                return each([NO_DETAIL, *graded * 2], rest)
            case Term(["pair", *rest]):
                return each([NO_DETAIL, *graded * max(2, len(rest) // 2)], rest)
            case Term(["sum", tuple(tags), *rest]) if tags and all(map(is_name, tags)):
                return each(graded * len(tags), rest) if ascending(tags) else None
        return None

    def _scope(self, theta: object) -> Parts:
        """A scope is finite, as sizes fall by one. A resource is known by its position."""
        match theta:
            case Term() if theta is NO_SCOPE:
                return ()
            case Term(["scope", Term(["scope", _, int(x), *_]) as before, count, name, tau]):
                named = is_name(name) or name == x < len(self.program.resources)
                if named and count == x + 1:
                    return (self.scope, before), (self.type, tau)
        return None

    def _context(self, count: int) -> Kind:
        """Return the kind of a context of the first `count` variables, with no 0 unless 1 is 0."""
        A = self.program.algebra
        variable = satisfying("a variable in scope", lambda x: is_position(x) and x < count)
        grade = satisfying(
            "a grade other than 0", lambda r: A.contains(r) and (r != A.zero or r == A.one)
        )
        return dict_of("a grade context", variable, grade)

    def _goal(self, goal: object) -> Parts:
        match goal:
            case "⊢", *rest:
                return each([self.term, self.scope, self.type, self.grade], rest)
            case "val", *rest:
                return each([self.resource, self.scope, self.type, self.grade], rest)
            case "env", theta, tuple(rs), delta:
                context = self.context(len(self.program.resources))
                return each([self.scope, context, *self._supplies], [theta, delta, *rs])
            case "conf", tuple(rs):
                return each(self._supplies, rs)
            case ["program"]:
                return ()
        return None

    def _result(self, goal: Goal) -> Kind:
        match goal:
            case "⊢" | "val", _, theta, _, _:
                return self.context(size(theta))
        return _HOLDS
