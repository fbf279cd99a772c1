"""What the values of a graded proof are. See docs/reference/proof-format/graded.md.

A saved proof is decoded as these kinds, so the rules meet only closed terms, grades of the algebra,
and contexts in normal form.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise

from algebras.base import Algebra
from generalized.kernel.checker import Refused
from generalized.kernel.errors import Unmet
from generalized.kernel.kinds import (
    NOTHING,
    Judge,
    Kind,
    Kinds,
    dict_of,
    each,
    satisfying,
    sequence_of,
    tuple_of,
)
from generalized.kernel.proofs import Node
from generalized.kernel.rational import CYCLES
from generalized.kernel.terms import Term, Value
from semantics.graded.rules.environments import EMPTY
from semantics.graded.syntax.names import is_name
from semantics.graded.syntax.program import Program
from semantics.graded.syntax.terms import HOLE, NO_GRADE

Parts = Iterable[tuple[Kind, Value]] | None
Form = Callable[[Value], Sequence[Kind] | None]  # from a term's detail, the kinds of all after it

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


@lru_cache(256)
def numbered(name: str, i: int) -> str:
    """The name of the choice for the i-th part, from 1."""
    return name + str(i).translate(_SUBSCRIPTS)


def is_position(x: Value) -> bool:
    return type(x) is int and x >= 0


def ascending(items: Iterable[Value]) -> bool:
    return all(a < b for a, b in pairwise(items))


def one_of(name: str, values: Collection[Value]) -> Kind:
    return satisfying(name, lambda value: type(value) in (int, str, tuple) and value in values)


NAME = satisfying("a name", is_name)
POSITION = satisfying("the position of a variable", is_position)
NO_DETAIL = one_of("the empty tuple", [()])
_OFFSETS = sequence_of("a span", satisfying("an offset", is_position))
_SPAN = Kind("a span", lambda s: [(_OFFSETS, s)] if _length(s) in (0, 2) else None)
_NAMES = sequence_of("a tuple of names", NAME)
_ARMS = sequence_of("a tuple of arms", tuple_of("a tag and a variable", NAME, NAME))


def grade_of(algebra: Algebra) -> Kind:
    return satisfying(f"a grade of {algebra.name}", algebra.contains)


def _length(detail: Value) -> int:
    return len(detail) if type(detail) is tuple else -1


def _syntax(name: str, forms: Mapping[str, Form]) -> Kind:
    """Terms (form, span, detail, *subterms). They are finite even where types need not be."""

    def parts(t: Value) -> Parts:
        if type(t) is not Term or len(t) < 3 or t in CYCLES:
            return None
        form, span, detail, *subterms = t
        kinds = forms[form](detail) if form in forms else None
        return each([_SPAN, *kinds], [span, detail, *subterms]) if kinds else None

    return Kind(name, parts)


def _fixed(*kinds: Kind) -> Form:
    return lambda detail: kinds


class TermKinds:
    """`leaves` are the forms with no subterms that a value expression may have, besides `unit`."""

    def __init__(self, algebra: Algebra, leaves: Mapping[str, Kind]) -> None:
        values: dict[str, Form] = {}
        operands: dict[str, Form] = {}
        computations: dict[str, Form] = {}
        self.value = _syntax("a value", values)
        ve = _syntax("a value expression", operands)
        e = _syntax("an expression", computations)
        grade = grade_of(algebra)
        grades, tag = sequence_of("a tuple of grades", grade), tuple_of("a tag", NAME, grade)

        def holding(inner: Kind) -> dict[str, Form]:
            return {
                "unit": _fixed(NO_DETAIL),
                "fun": _fixed(tuple_of("two names", NAME, NAME), e),
                "apair": _fixed(tuple_of("two grades", grade, grade), ve, ve),
                "pair": lambda rs: [grades, *[inner] * len(rs)] if _length(rs) > 1 else None,
                "tag": _fixed(tag, inner),
            }

        values |= holding(self.value) | {HOLE: _fixed(satisfying("a hole's number", is_position))}
        operands |= holding(ve) | {form: _fixed(detail) for form, detail in leaves.items()}
        computations |= {
            "ret": _fixed(NO_DETAIL, ve),
            "let": _fixed(NAME, e, e),
            "app": _fixed(NO_DETAIL, ve, ve),
            "match-u": _fixed(NO_DETAIL, ve, e),
            "match-p": lambda xs: [_NAMES, ve, e] if _length(xs) > 1 else None,
            "match-tag": lambda arms: [_ARMS, ve, *[e] * len(arms)] if _length(arms) > 0 else None,
            "proj": _fixed(one_of("0 or 1", [0, 1]), ve),
        }
        self.either = _syntax("an expression or a value expression", operands | computations)


class ConfigurationKinds:
    """Each part of a configuration may name only the variables that its heap holds."""

    def __init__(self, program: Program, graded: bool, annotated: bool) -> None:
        self.program, self.graded, self.annotated = program, graded, annotated
        algebra = program.algebra
        variable = satisfying("a variable", lambda x: is_position(x) or is_name(x))
        self.terms, self._judge = TermKinds(algebra, {"var": variable}), Judge()
        self.grade = grade_of(algebra)
        self.heap, self.env = Kind("a heap", self._heap), Kind("an environment", self._env)

    def declared(self) -> Kinds:
        choices = dict.fromkeys(["s", "s′", "s₁", "s₂", "t"] if self.graded else [], self.grade)
        if self.annotated:
            parts = [numbered(x, i + 1) for x in "ργ" for i in range(self.program.widest)]
            choices |= dict.fromkeys(["γ", *parts], satisfying("a grade context", self._is_context))
        result = Kind("a result", self._result)
        return Kinds(
            goal=Kind("a goal", self._goal),
            result=lambda goal: result,
            choices=choices,
            renaming=dict_of("a renaming", POSITION, POSITION),
        )

    def _is_context(self, gamma: Value) -> bool:
        A = self.program.algebra
        if type(gamma) is not dict:
            return False
        for x, r in gamma.items():
            if not (type(x) is int and x >= 0 and A.contains(r) and r != A.zero):
                return False
        return True

    def _is_over(self, gamma: Value, count: int, allowed: bool) -> bool:
        """Whether it is a context of the first `count` variables, and empty unless `allowed`."""
        return gamma == {} or (allowed and self._is_context(gamma) and max(gamma) < count)

    def _is_closed(self, kind: Kind, e: Value, count: int) -> bool:
        self._judge.require(kind, e)  # only then does it have free variables to speak of
        return all(type(x) is int and x < count for x in self.program.variables.free(e))

    def _heap(self, heap: Value) -> Parts:
        match heap:
            case Term() if heap is EMPTY:
                return ()
            case Term(
                ["heap", Term(["heap", _, int(x), *_]) as before, count, name, v, tuple(row)]
            ):
                if (
                    count == x + 1
                    and all(_length(entry) == 2 for entry in row)
                    and all(is_position(y) for y, _ in row)
                    and ascending(y for y, _ in row)
                    and self._is_over(dict(row), x, self.annotated)
                    and self._is_closed(self.terms.value, v, x)
                ):
                    return (self.heap, before), (NAME, name)
        return None

    def _env(self, rho: Value) -> Parts:
        match rho:
            case tuple([Term(["heap", _, int(count), *_]) as heap, grades]):
                return [(self.heap, heap)] if self._is_over(grades, count, self.graded) else None
        return None

    def _goal(self, goal: Value) -> Parts:
        match goal:
            case tuple(["⇒", e, (Term(["heap", _, int(count), *_]), grades) as rho, r]):
                # The attempt at a run that goes wrong even with grades erased is an erased one.
                erased = r == NO_GRADE and not grades
                if (erased or self.graded) and self._is_closed(self.terms.either, e, count):
                    return [(self.env, rho)] + ([] if erased else [(self.grade, r)])
        return None

    def _result(self, result: Value) -> Parts:
        match result:
            case tuple([v, gamma, (Term(["heap", _, int(count), *_]), _) as rho]):
                closed = self._is_closed(self.terms.value, v, count)
                if closed and self._is_over(gamma, count, self.annotated):
                    return [(self.env, rho)]
        return None


def require_guesses(kinds: Kinds, roots: Sequence[Node]) -> None:
    """A proof that was never saved was never decoded, and the search is not trusted either.

    It made up only these values. The checker has the rules compute all the others.
    """
    judge, seen, todo = Judge(), set[Node](), list(roots)
    try:
        for node in roots:
            judge.require(kinds.goal, node.goal)
        while todo:
            if (node := todo.pop()) not in seen:
                seen.add(node)
                todo += node.premises
                for name, value in node.choices.items() if node.choices else ():
                    if (kind := kinds.choices.get(name, NOTHING)).parts(value) != ():
                        judge.require(kind, value)
                if link := node.link:
                    judge.require(kinds.goal, link.target.goal)
                    todo += [link.finite] if link.finite else []
    except Unmet as failure:
        raise Refused(node, str(failure)) from None
