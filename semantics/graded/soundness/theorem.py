"""The paper's `theo:soundness` as a rule. Trusted.

Over an integral algebra a well-typed program has a result. If it diverges with its grades erased,
it has no value, so that result is ∞.
"""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from generalized.kernel.bigstep import BigStep
from generalized.kernel.errors import Unmet, require
from generalized.kernel.kinds import Kind, Kinds
from generalized.kernel.proofs import Goal, Link
from generalized.kernel.recursion import fold
from generalized.kernel.rules import Premises, Rule, Step
from generalized.kernel.terms import Term, Value, make_list, term
from generalized.results.source import Source
from semantics.gis.elaborate.linking import read_rules
from semantics.gis.elaborate.system import FileSystem
from semantics.graded.syntax.program import Program
from semantics.graded.syntax.terms import parts, tag_of
from semantics.graded.typing.rules import Typing

THEOREM = "soundness"
CLAIM: Goal = (THEOREM,)


def erased_rules() -> FileSystem:
    text = Source.bundled(Path(__file__).with_name("erased.gis")).text
    return FileSystem(read_rules(Source("erased.gis", text)))


def erased_goal(program: Program) -> Goal:
    """Return the goal of `main` in erased.gis, with each resource replaced by its value."""
    done: dict[Term, Value] = {}

    def inner(e: Term) -> list[Term]:
        match e:
            case "var", _, int(x):
                return [program.resources[x].body]
        return parts(e)

    def erased(e: Term) -> Value:
        kind, _, detail, *_ = e
        below = [done[part] for part in inner(e)]
        match kind:
            case "var":
                return below[0] if below else term("var", detail)
            case "unit":
                return "unit"
            case "pair" | "apair":
                return term(kind, make_list(below))
            case "fun":
                f, x = detail
                return term("fun", f, x, *below)
            case "tag":
                return term("tag", tag_of(e), *below)
            case "let" | "proj":
                return term(kind, detail, *below)
            case "match-p":
                return term("match_p", make_list(detail), *below)
            case "match-tag":
                matched, *bodies = below
                arms = [
                    term("arm", tag, x, body) for (tag, x), body in zip(detail, bodies, strict=True)
                ]
                return term("match_tag", matched, make_list(arms))
        return term(kind.replace("-", "_"), *below)

    assert program.main
    return "erased", fold(program.main.body, inner, erased, done)


class Soundness(BigStep):
    """This system has the typing rules, the erased rules, and one rule that joins them."""

    schematic = summarises = True

    def __init__(self, program: Program, typing: Typing, erased: FileSystem) -> None:
        self.algebra = program.algebra
        self.erased = erased
        self.goal = erased_goal(program)
        super().__init__(
            [*typing.rules.values(), *erased.rules.values(), Rule(THEOREM, self._theorem)]
        )
        typing_kinds, erased_kinds = typing.kinds, erased.kinds
        assert erased_kinds

        def kinds_for(goal: Goal) -> Kinds:
            is_erased = type(goal) is tuple and goal[:1] == self.goal[:1]
            return erased_kinds if is_erased else typing_kinds

        self.kinds = replace(
            erased_kinds,
            goal=Kind(
                "a goal", lambda goal: () if goal == CLAIM else [(kinds_for(goal).goal, goal)]
            ),
            result=lambda goal: kinds_for(goal).result(goal),
            choices={**typing_kinds.choices, **erased_kinds.choices},
            cyclic=True,
        )

    def _theorem(self, step: Step, goal: Goal) -> Premises:
        A = self.algebra
        require(goal == CLAIM, "it is not the stated program")
        require(A.integral and A.zero != A.one, "the theorem needs an integral algebra with 0 ≠ 1")
        yield ("program",)  # it is well typed
        yield self.goal  # if this premise diverges, so does the conclusion
        raise Unmet("the theorem is used only for divergence")

    def may_diverge(self, goal: Goal) -> bool:
        return goal == CLAIM or self.erased.may_diverge(goal)

    def admits(self, t: Value) -> bool:
        return self.erased.admits(t)

    def require_same(self, step: Step, goal: Goal, link: Link) -> None:
        require(self.erased.may_diverge(goal), "only the erased run may loop")
        self.erased.require_same(step, goal, link)
