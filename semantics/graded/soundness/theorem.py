"""The paper's `theo:soundness` as a rule. Trusted.

Over an integral algebra a well-typed program has a result. If it diverges with its grades erased,
it has no value, so that result is ∞.
"""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from generalized.kernel.bigstep import BigStep
from generalized.kernel.errors import Unmet, require
from generalized.kernel.kinds import Kind
from generalized.kernel.proofs import Goal, Link
from generalized.kernel.recursion import fold
from generalized.kernel.rules import Premises, Rule, Step
from generalized.kernel.terms import Term, Value, make_list, term
from generalized.results.source import Source
from semantics.gis.elaborate.linking import read_rules
from semantics.gis.elaborate.system import FileSystem
from semantics.graded.syntax.program import Program
from semantics.graded.syntax.terms import parts
from semantics.graded.typing.rules import Typing

THEOREM = "soundness"
CLAIM: Goal = (THEOREM,)


def erased_rules() -> FileSystem:
    text = Source.read(Path(__file__).with_name("erased.gis")).text
    return FileSystem(read_rules(Source("erased.gis", text)))


def erased_goal(program: Program) -> Goal:
    """`main` as a term of erased.gis, with each resource's value in the place of its name."""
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
            case "fun" | "tag":
                return term(kind, *detail[: 2 if kind == "fun" else 1], *below)
            case "let" | "proj":
                return term(kind, detail, *below)
            case "match-p":
                return term("match_p", make_list(detail), *below)
            case "match-tag":
                arms = (
                    term("arm", *pattern, e) for pattern, e in zip(detail, below[1:], strict=True)
                )
                return term("match_tag", below[0], make_list(list(arms)))
        return term(kind.replace("-", "_"), *below)

    assert program.main
    return "erased", fold(program.main.body, inner, erased, done)


class Soundness(BigStep):
    """The typing rules and the erased rules side by side, and one that joins them."""

    schematic = summarises = True

    def __init__(self, program: Program, typing: Typing, erased: FileSystem) -> None:
        self.algebra, self.erased, self.goal = program.algebra, erased, erased_goal(program)
        super().__init__(
            [*typing.rules.values(), *erased.rules.values(), Rule(THEOREM, self._theorem)]
        )
        ours, theirs = typing.kinds, erased.kinds
        assert theirs

        def is_erased(goal: Value) -> bool:
            return type(goal) is tuple and goal[:1] == self.goal[:1]

        self.kinds = replace(
            theirs,
            goal=Kind(
                "a goal",
                lambda g: () if g == CLAIM else [((theirs if is_erased(g) else ours).goal, g)],
            ),
            result=lambda goal: (theirs if is_erased(goal) else ours).result(goal),
            choices={**ours.choices, **theirs.choices},
            cyclic=True,
        )

    def _theorem(self, step: Step, goal: Goal) -> Premises:
        A = self.algebra
        require(goal == CLAIM, "it is not the stated program")
        require(A.integral and A.zero != A.one, "the theorem needs an integral algebra with 0 ≠ 1")
        yield ("program",)
        yield self.goal
        raise Unmet("the theorem is used only for divergence")

    def may_diverge(self, goal: Goal) -> bool:
        return goal == CLAIM or self.erased.may_diverge(goal)

    def admits(self, t: Value) -> bool:
        return self.erased.admits(t)

    def require_same(self, step: Step, goal: Goal, link: Link) -> None:
        require(self.erased.may_diverge(goal), "only the erased run may loop")
        self.erased.require_same(step, goal, link)
