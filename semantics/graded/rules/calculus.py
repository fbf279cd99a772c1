"""What the three semantics share.

A goal is ("⇒", e, ρ, r), and a result is (v, γ, ρ′). A semantics without annotations leaves γ
empty, and the erased one has no grades either.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any

from algebras.base import Algebra, Grade
from algebras.contexts import Context
from generalized.bigstep.hints import Hints
from generalized.display import BigStepDisplay, Label, Schema
from generalized.kernel.bigstep import BigStep
from generalized.kernel.clauses import Span
from generalized.kernel.errors import Unmet, require
from generalized.kernel.proofs import Goal, Link, Node
from generalized.kernel.recursion import fold
from generalized.kernel.rules import PLAIN, Rule, Step
from generalized.kernel.terms import Term, Value
from semantics.graded.grading.holes import fillings, pattern_of
from semantics.graded.rules.environments import EMPTY, Env, Heap, extended, size
from semantics.graded.rules.renaming import correspondence, require_alike
from semantics.graded.syntax.printer import Printer
from semantics.graded.syntax.program import Program
from semantics.graded.syntax.terms import EXPRESSIONS, parts

Binding = tuple[Grade, Term, Context]

# The paper's rules for `inl` and `inr` are those for any tag, under their own names.
_ALIASES = {"inl": "tag", "inr": "tag", "match-l": "match-tag", "match-r": "match-tag"}
_RULES = ["var", "fun", "unit", "pair", "inl", "inr", "tag", "apair", "ret", "let", "app"]
_RULES += ["match-u", "match-p", "match-l", "match-r", "match-tag", "proj"]


def reduces(e: Term, rho: Env, r: Grade) -> Goal:
    return "⇒", e, rho, r


class Calculus(BigStep, Hints, BigStepDisplay):
    """A subclass has one method for each rule, named after it."""

    system: BigStep
    title: str
    schematic = True
    annotated = False  # whether values carry annotations, and garbage must be discardable

    def __init__(self, program: Program, algebra: Algebra | None = None) -> None:
        self.program, self.heaps = program, program.heaps
        self.algebra = algebra or program.algebra
        self.printer = Printer(program, self.algebra)
        self.system = self
        self._shapes: dict[Term, int] = {}
        self._shape_numbers: dict[Hashable, int] = {}
        super().__init__([self._rule(name) for name in _RULES])
        self._alone = {name: [rule] for name, rule in self.rules.items()}

    def _rule(self, name: str) -> Rule:
        method: Callable[..., Any] = getattr(self, _ALIASES.get(name, name).replace("-", "_"))

        def body(step: Step, goal: Goal) -> Any:
            require(self._rule_for(goal) == name, "the rule is for another construct")
            return method(step, *goal[1:])

        doc = method.__doc__ or ""
        if name in _ALIASES:
            doc = doc.replace("tag", "inl" if name.endswith("l") else "inr")
        has_effects = _ALIASES.get(name, name) in EXPRESSIONS
        schema = Schema.read(doc, lambda line: has_effects and not re.match(r"ve\S* [|⇒]", line))
        return Rule(name, body, schema)

    def _rule_for(self, goal: Goal) -> str:
        e = goal[1]
        if e[0] == "tag":
            return str(e[2][0]) if e[2][0] in ("inl", "inr") else "tag"
        if e[0] == "match-tag":
            v = self.heaps.peek(goal[2][0], e[3])
            if v[0] == "tag" and v[2][0] in ("inl", "inr"):
                return f"match-{v[2][0][-1]}"
        return e[0]

    def candidates(self, goal: Goal) -> Sequence[Rule]:
        return self._alone[self._rule_for(goal)]

    def may_diverge(self, goal: Goal) -> bool:
        return goal[1][0] in EXPRESSIONS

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

    # What the rules are written with.

    def grade(self, step: Step, name: str) -> Grade:
        r = step.choose(name)
        require(self.algebra.contains(r), lambda: f"{name} is not a grade of {self.algebra.name}")
        return r

    def nonzero(self, step: Step, name: str) -> Grade:
        r = self.grade(step, name)
        step.require(self.algebra.nonzero(r), "it needs a grade other than 0, and has 0")
        return r

    def require_covered(self, step: Step, r: Grade, s: Grade, what: str) -> None:
        """r ⪯ s"""
        show = self.printer.grade
        step.require(
            self.algebra.leq(r, s),
            lambda: (
                f"{what} is needed at grade {show(r)} and comes at {show(s)}, "
                f"but {show(r)} ⋠ {show(s)}"
            ),
        )

    def use(self, step: Step, rho: Env, x: int, r: Grade) -> Grade:
        """What is left of x: an s′ with r + s′ ⪯ s."""
        s, left = rho[1].get(x, self.algebra.zero), self.grade(step, "s′")
        step.require(
            self.algebra.leq(self.algebra.add(r, left), s), lambda: self.mismatch(rho[0], x, r, s)
        )
        return left

    def mismatch(self, heap: Heap, x: int, needed: Grade, there: Grade) -> str:
        name, show = self.printer.source_name(heap, x), self.printer.grade
        if needed == self.algebra.zero:
            return f"`{name}` is left unused with grade {show(there)}, which is not discardable"
        text = f"`{name}` is needed at grade {show(needed)}, but has grade {show(there)}"
        return text + (
            ", and the rest is not discardable" if self.algebra.fits(needed, there) else ""
        )

    def bind(self, e: Term, xs: Sequence[str], rho: Env, *bindings: Binding) -> tuple[Term, Env]:
        """e[x′/x], and ρ with each x′ added. They are fresh, being new positions in the heap."""
        heap, grades = rho[0], dict(rho[1])
        e = self.program.variables.substitute(e, xs, size(heap))
        for x, (r, v, gamma) in zip(xs, bindings, strict=True):
            if r != self.algebra.zero:
                grades[size(heap)] = r
            heap = extended(heap, x, v, gamma)
        return e, (heap, grades)

    def expect(self, rho: Env, v: Term, kind: str, length: int | None = None) -> None:
        if v[0] != kind or (length and len(parts(v)) != length):
            what = {
                "fun": "a function",
                "pair": f"a tuple of {length}",
                "apair": "a Cartesian pair",
            }
            raise Unmet(f"`{self.printer.term(rho[0], v)}` is not {what.get(kind, f'`{kind}`')}")

    def arm(self, rho: Env, e: Term, v: Term) -> tuple[tuple[str], Term]:
        """The variable and the body of the arm for v's tag."""
        for (tag, x), body in zip(e[2], e[4:], strict=True):
            if v[0] == "tag" and v[2][0] == tag:
                return (x,), body
        tags = ", ".join(f"`{tag}`" for tag, _ in e[2])
        raise Unmet(f"`{self.printer.term(rho[0], v)}` has none of the tags {tags}")

    # Loops. Every loop goes through a call, so calls are the only companions.

    def key(self, goal: Goal) -> Hashable | None:
        """The call with each variable replaced by its value, and with no grades."""
        if goal[1][0] != "app":
            return None
        heap, shapes = goal[2][0], self._shapes

        def inner(e: Term) -> list[Term]:
            return [self.heaps.peek(heap, e)] if e[0] == "var" and type(e[2]) is int else parts(e)

        def shape(e: Term) -> int:
            below = [shapes[part] for part in inner(e)]
            if e[0] == "var" and below:
                return below[0]
            return self._shape_numbers.setdefault((e[0], e[2], *below), len(self._shape_numbers))

        return fold(goal[1], inner, shape, shapes)

    def link(self, goal: Goal, target: Node) -> Link | None:
        try:
            link = Link(target, correspondence(self.heaps, goal, target.goal))
            self.require_same(PLAIN, goal, link)
        except Unmet:
            return None
        return link

    def patterns(self, goals: Sequence[Goal]) -> Iterator[Goal]:
        yield pattern_of(self.heaps, goals[0], goals[1])

    def instance(self, goal: Goal, pattern: Node) -> Link | None:
        return self.link(goal, pattern)

    def require_proper(self, goal: Goal) -> None:
        _, _, (heap, grades), _ = goal
        entries = self.heaps.entries(heap)[: size(heap)]
        for bound, gamma in (size(heap), grades), *enumerate(dict(e[5]) for e in entries):
            for x, r in gamma.items():
                known = type(x) is int and 0 <= x < bound and self.algebra.contains(r)
                require(known and r != self.algebra.zero, "the environment is not well formed")

    def require_same(self, step: Step, goal: Goal, link: Link) -> None:
        require_alike(step, self.algebra, self.heaps, goal, link, self.annotated)

    # Showing things.

    def label(self, goal: Goal, result: Value, limit: int) -> Label:
        return self.printer.label(goal, result, limit)

    def span(self, goal: Goal, within: Span | None = None) -> Span | None:
        return goal[1][1] or None

    def diverging_forms(self) -> list[str]:
        return ["e | ρ ⇒ ∞" if self.title == "erased" else "e | ρ ⇒_r ∞"]

    def details(self, node: Node) -> list[str]:
        def show(chosen: Value) -> str:
            if type(chosen) is dict:
                return self.printer.context(node.goal[2][0], chosen)
            return self.printer.grade(chosen)

        return [f"{name} = {show(chosen)}" for name, chosen in (node.choices or {}).items()]

    def describe(self, node: Node, link: Link) -> list[str]:
        name, old, new = self.printer.name, link.target.goal[2][0], node.goal[2][0]
        pairs = sorted(link.renaming.items())
        filled = (
            fillings(self.heaps.lookup(old, x)[0], self.heaps.lookup(new, y)[0]) for x, y in pairs
        )
        return [f"{name(old, x)} ↦ {name(new, y)}" for x, y in pairs if x != y] + [
            f"{self.printer.term(old, hole)} ↦ {self.printer.term(new, v)}"
            for found in filled
            for hole, v in found
            if hole is not v
        ]

    def legend(self, nodes: Iterable[Node], limit: int) -> list[tuple[str, str]]:
        return self.printer.legend((node.goal for node in nodes), limit)
