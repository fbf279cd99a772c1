"""What the three semantics share.

A goal is ("⇒", e, ρ, r), and a result is (v, γ, ρ′). A semantics without annotations leaves γ
empty, and the erased one has no grades either.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Protocol

from algebras.base import Algebra, Grade
from algebras.contexts import Context
from generalized.kernel.bigstep import BigStep
from generalized.kernel.errors import Unmet, require
from generalized.kernel.kinds import Kinds
from generalized.kernel.proofs import Goal, Link
from generalized.kernel.rules import Rule, Step
from generalized.kernel.terms import Term
from semantics.graded.rules.environments import EMPTY, Env, Heap, Heaps, extended, size
from semantics.graded.rules.kinds import ConfigurationKinds
from semantics.graded.rules.renaming import require_alike
from semantics.graded.syntax.program import Program
from semantics.graded.syntax.terms import EXPRESSIONS, form, parts

Binding = tuple[Grade, Term, Context]

# The paper's rules for `inl` and `inr` are those for any tag, under their own names.
ALIASES = {"inl": "tag", "inr": "tag", "match-l": "match-tag", "match-r": "match-tag"}
_MATCHES = {"inl": "match-l", "inr": "match-r"}
_RULES = ["var", "fun", "unit", "pair", "inl", "inr", "tag", "apair", "ret", "let", "app"]
_RULES += ["match-u", "match-p", "match-l", "match-r", "match-tag", "proj"]


def reduces(e: Term, rho: Env, r: Grade) -> Goal:
    return "⇒", e, rho, r


class Wording(Protocol):
    """It is asked only once a rule has failed, to say why. So it need not be trusted."""

    def grade(self, r: Grade) -> str: ...

    def term(self, heap: Heap, e: Term) -> str: ...

    def mismatch(self, heap: Heap, x: int, needed: Grade, there: Grade) -> str: ...


class Calculus(BigStep):
    """A subclass has one method for each rule, named after it. Its docstring is the figure."""

    title: str
    kinds: Kinds
    schematic = True
    graded = True
    annotated = False  # whether values carry annotations, and garbage must be discardable

    def __init__(self, program: Program, wording: Wording, algebra: Algebra | None = None) -> None:
        self.program, self.wording, self.heaps = program, wording, Heaps()
        self.algebra = algebra or program.algebra
        self.kinds = ConfigurationKinds(program, self.graded, self.annotated).declared()
        super().__init__([self._rule(name) for name in _RULES])

    def _rule(self, name: str) -> Rule:
        method: Callable[..., Any] = getattr(self, ALIASES.get(name, name).replace("-", "_"))

        def body(step: Step, goal: Goal) -> Any:
            _, e, rho, r = goal
            if self.rule_for(e, rho) != name:
                raise Unmet("the rule is for another construct")
            return method(step, e, rho, r)

        return Rule(name, body, method.__doc__)

    def rule_for(self, e: Term, rho: Env) -> str:
        if (kind := e[0]) == "tag":
            _, _, (tag, _), _ = e
            return tag if tag in ("inl", "inr") else kind
        if kind == "match-tag":
            (_, _, _, ve, *_), (heap, _) = e, rho
            if form(v := self.heaps.peek(heap, ve)) == "tag":
                _, _, (tag, _), _ = v
                return _MATCHES.get(tag, kind)
        return kind

    def may_diverge(self, goal: Goal) -> bool:
        _, e, _, _ = goal
        return form(e) in EXPRESSIONS

    def start(self, annotations: Sequence[Context] = ()) -> Goal:
        """The program's own goal, with these annotations on its resources."""
        heap, grades, main = EMPTY, {}, self.program.main
        assert main
        for x, resource in enumerate(self.program.resources):
            heap = extended(
                heap, resource.name, resource.body, annotations[x] if annotations else {}
            )
            if resource.grade != self.algebra.zero:
                grades[x] = resource.grade
        return reduces(main.body, (heap, grades), main.grade)

    def require_start(self, goal: Goal) -> None:
        require(goal == self.start(), "it is not the stated program")

    def require_same(self, step: Step, goal: Goal, link: Link) -> None:
        require_alike(step, self.algebra, self.heaps, goal, link, self.annotated)

    # What the rules are written with.

    def nonzero(self, step: Step, name: str) -> Grade:
        r = step.choose(name)
        step.require(self.algebra.nonzero(r), "it needs a grade other than 0, and has 0")
        return r

    def require_covered(self, step: Step, r: Grade, s: Grade, what: str) -> None:
        """r ⪯ s"""
        show = self.wording.grade
        step.require(
            self.algebra.leq(r, s),
            lambda: (
                f"{what} is needed at grade {show(r)} and comes at {show(s)}, "
                f"but {show(r)} ⋠ {show(s)}"
            ),
        )

    def use(self, step: Step, rho: Env, x: int, r: Grade) -> Grade:
        """What is left of x: an s′ with r + s′ ⪯ s."""
        A, (heap, grades) = self.algebra, rho
        s, left = grades.get(x, A.zero), step.choose("s′")
        step.require(A.leq(A.add(r, left), s), lambda: self.wording.mismatch(heap, x, r, s))
        return left

    def bind(self, e: Term, xs: Sequence[str], rho: Env, *bindings: Binding) -> tuple[Term, Env]:
        """e[x′/x], and ρ with each x′ added. They are fresh, being new positions in the heap."""
        heap, grades = rho
        e = self.program.variables.substitute(e, xs, new := size(heap))
        for i, (r, v, gamma) in enumerate(bindings):
            if r != self.algebra.zero:
                grades = {**grades, new + i: r}
            heap = extended(heap, xs[i], v, gamma)
        return e, (heap, grades)

    def expect(self, rho: Env, v: Term, kind: str, length: int | None = None) -> Term:
        """v, if it has this form."""
        if form(v) != kind or (length and len(parts(v)) != length):
            what = {
                "fun": "a function",
                "pair": f"a tuple of {length}",
                "apair": "a Cartesian pair",
            }
            raise self._not(rho, v, f"is not {what.get(kind, f'`{kind}`')}")
        return v

    def arm(self, rho: Env, e: Term, v: Term) -> tuple[tuple[str], Term]:
        """The variable and the body of the arm for v's tag."""
        _, _, arms, _, *bodies = e
        if form(v) == "tag":
            _, _, (its_tag, _), _ = v
            for i, (tag, x) in enumerate(arms):
                if tag == its_tag:
                    return (x,), bodies[i]
        raise self._not(rho, v, "has none of the tags " + ", ".join(f"`{t}`" for t, _ in arms))

    def _not(self, rho: Env, v: Term, complaint: str) -> Unmet:
        heap, _ = rho
        return Unmet(f"`{self.wording.term(heap, v)}` {complaint}")
