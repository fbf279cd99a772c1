"""The typing rules. The checker trusts them.

A goal is ("⊢", e, Θ, τ, r), where Θ gives the variables' types. Its result is the grade context γ
with which e has the type τ^r. (t-sub) is folded into the other rules, as their side conditions
with ⪯, so that each construct has one rule. A variable is known by its position in Θ.

Four more goals make up the typing of a whole file:

    ("val", x, Θ, τ, r)          the annotated value of resource x has the type τ^r
    ("env", Θ, supplies, Δ)      the resources, at these grades, are enough for themselves and Δ
    ("conf", supplies)           `main` and the resources, at these grades, are well typed
    ("program",)                 so is every definition
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from typing import NamedTuple, TypeVar

from algebras.base import Algebra, Grade
from algebras.contexts import Context, add, differences, scale
from generalized.kernel.bigstep import BigStep
from generalized.kernel.errors import require
from generalized.kernel.kinds import Kinds
from generalized.kernel.proofs import HOLDS, Goal
from generalized.kernel.rules import Rule, Step
from generalized.kernel.terms import Term, term
from semantics.graded.syntax.program import Program
from semantics.graded.syntax.terms import Name, form
from semantics.graded.typing.kinds import TypingKinds
from semantics.graded.typing.types import (
    NO_SCOPE,
    UNIT,
    Component,
    Scope,
    Signatures,
    Type,
    arms_of,
    components,
    size,
    with_variable,
)

_RULES = "var def assumed fun unit pair tag apair ret let app match-u match-p match-tag proj"
_RULES += " val env conf program"


T = TypeVar("T")
Proving = Generator[Goal, Context, T]  # it asks for premises, is sent their contexts, and gives a T
Premises = Proving[Context]


class TypingGoal(NamedTuple):
    """This names the parts of a goal ("⊢", e, Θ, τ, r), for those who read a proof."""

    judgement: str
    term: Term
    scope: Scope
    type: Type
    grade: Grade


def judgement_of(goal: Goal) -> str:
    """Return which of the five goals this is."""
    judgement: str = goal[0]
    return judgement


def typed(e: Term, theta: Scope, tau: Type, r: Grade) -> Goal:
    return "⊢", e, theta, tau, r


@dataclass
class Shortfall:
    """A shortfall is why a variable's grade does not do. It is put into words only if shown."""

    x: int
    name: Name
    needed: Grade
    there: Grade | None  # None where branches disagree

    def __call__(self) -> str:
        return "a variable is needed at a grade that its own does not cover"


class Typing(BigStep):
    """The type system has one method for each rule, named after it. Its docstring is the figure."""

    kinds: Kinds

    def __init__(self, program: Program, types: Signatures, algebra: Algebra) -> None:
        self.program = program
        self.types = types
        self.algebra = algebra
        self.kinds = TypingKinds(program, types).declared()
        super().__init__([self._rule(f"t-{kind}") for kind in _RULES.split()])
        self.corules = {}
        self._found: dict[tuple[Scope, Name], Scope] = {}

    def _rule(self, name: str) -> Rule:
        method: Callable[..., object] = getattr(self, name.replace("-", "_"))

        def body(step: Step, goal: Goal) -> object:
            require(self.rule_for(goal) == name, "the rule is for another construct")
            _, *inputs = goal
            return method(step, *inputs)

        return Rule(name, body, method.__doc__)

    def rule_for(self, goal: Goal) -> str:
        match goal:
            case "⊢", e, _, _, _:
                return f"t-{form(e)}"
        return f"t-{judgement_of(goal)}"

    def may_diverge(self, goal: Goal) -> bool:
        return False

    def require_start(self, goal: Goal) -> None:
        require(goal == ("program",), "it is not the stated program")

    # Value expressions.

    def t_var(self, step: Step, e: Term, theta: Scope, tau: Type, r: Grade) -> Context:
        """
        ---
        x^r: τ ⊢ x : τ^r
        """
        _, _, name = e
        _, before, _, _, its_type = self.lookup(theta, name)
        require(its_type is tau, "the variable has another type")
        return scale(self.algebra, r, {size(before): self.algebra.one})

    def t_def(self, step: Step, e: Term, theta: Scope, tau: Type, r: Grade) -> Premises:
        """
        d has the signature τ, or it has none and ∅ ⊢ its value : τ
        ---
        ∅ ⊢ d : τ^r
        """
        _, _, name = e
        definition = self.program.definitions[name]
        signature = self.types.signature(definition)
        if signature:
            require(signature is tau, "its signature is another type")
        else:
            yield typed(definition.body, NO_SCOPE, tau, self.algebra.one)
        return {}

    def t_assumed(self, step: Step, e: Term, theta: Scope, tau: Type, r: Grade) -> Premises:
        """
        a is assumed to have the type τ
        ---
        ∅ ⊢ a : τ^r
        """
        return self.t_def(step, e, theta, tau, r)

    def t_fun(self, step: Step, e: Term, theta: Scope, tau: Type, r: Grade) -> Premises:
        """
        Γ, f^s: τ₁^r₁ ->_s τ₂^r₂, x^r₁: τ₁ ⊢ e : τ₂^r₂
        ---
        r·Γ ⊢ rec f.λx. e : (τ₁^r₁ ->_s τ₂^r₂)^r
        """
        _, _, (f, x), body = e
        _, _, r1, tau1, r2, tau2, s = self.expect(tau, "fun")
        gamma = yield from self.under(step, body, theta, tau2, r2, [f, x], [(s, tau), (r1, tau1)])
        return scale(self.algebra, r, gamma)

    def t_unit(self, step: Step, e: Term, theta: Scope, tau: Type, r: Grade) -> Context:
        """
        ---
        ∅ ⊢ unit : Unit^r
        """
        require(tau is UNIT, "the type is not Unit")
        return {}

    def t_pair(self, step: Step, e: Term, theta: Scope, tau: Type, r: Grade) -> Premises:
        """
        Γ₁ ⊢ ve₁ : τ₁^r₁
        Γ₂ ⊢ ve₂ : τ₂^r₂
        ---
        r·(Γ₁ + Γ₂) ⊢ <^r₁ ve₁, ^r₂ ve₂> : (τ₁^r₁ * τ₂^r₂)^r
        """
        gammas = yield from self.each_component(e, theta, tau)
        return scale(self.algebra, r, self.total(*gammas))

    def t_tag(self, step: Step, e: Term, theta: Scope, tau: Type, r: Grade) -> Premises:
        """
        Γ ⊢ ve : τ₁^r₁
        ---
        r·Γ ⊢ tag^r₁ ve : (… + tag:τ₁^r₁ + …)^r
        """
        _, _, (tag, written), ve = e
        r1, tau1 = self.arms(tau).get(tag, (None, tau))
        require(r1 == written, "the type does not have this tag with this grade")
        return scale(self.algebra, r, (yield typed(ve, theta, tau1, r1)))

    def t_apair(self, step: Step, e: Term, theta: Scope, tau: Type, r: Grade) -> Premises:
        """
        Γ ⊢ ve₁ : τ₁^r₁
        Γ ⊢ ve₂ : τ₂^r₂
        ---
        r·Γ ⊢ [^r₁ ve₁, ^r₂ ve₂] : (τ₁^r₁ & τ₂^r₂)^r
        """
        gammas = yield from self.each_component(e, theta, tau)
        return scale(self.algebra, r, self.shared(step, gammas))

    # Expressions.

    def t_ret(self, step: Step, e: Term, theta: Scope, tau: Type, r: Grade) -> Premises:
        """
        r ⪯ t ≠ 0
        Γ ⊢ ve : τ^t
        ---
        Γ ⊢ return ve : τ^r
        """
        _, _, _, ve = e
        t = self.nonzero(step)
        self.require_covered(step, r, t)
        return (yield typed(ve, theta, tau, t))

    def t_let(self, step: Step, e: Term, theta: Scope, tau: Type, r: Grade) -> Premises:
        """
        Γ₁ ⊢ e₁ : σ^t
        Γ₂, x^t: σ ⊢ e₂ : τ^r
        ---
        Γ₁ + Γ₂ ⊢ let x = e₁ in e₂ : τ^r
        """
        _, _, x, e1, e2 = e
        sigma, t = step.choose("σ"), self.grade(step)
        first = yield typed(e1, theta, sigma, t)
        rest = yield from self.under(step, e2, theta, tau, r, [x], [(t, sigma)])
        return self.total(first, rest)

    def t_app(self, step: Step, e: Term, theta: Scope, tau: Type, r: Grade) -> Premises:
        """
        r ⪯ t·r₂, t ≠ 0
        Γ₁ ⊢ ve₁ : (τ₁^r₁ ->_s τ^r₂)^(t + t·s)
        Γ₂ ⊢ ve₂ : τ₁^(t·r₁)
        ---
        Γ₁ + Γ₂ ⊢ ve₁ ve₂ : τ^r
        """
        _, _, _, ve1, ve2 = e
        A = self.algebra
        sigma, t = step.choose("σ"), self.nonzero(step)
        _, _, r1, tau1, r2, tau2, s = self.expect(sigma, "fun")
        require(tau2 is tau, "the function has another result type")
        self.require_covered(step, r, A.mul(t, r2))
        function = yield typed(ve1, theta, sigma, A.add(t, A.mul(t, s)))
        argument = yield typed(ve2, theta, tau1, A.mul(t, r1))
        return self.total(function, argument)

    def t_match_u(self, step: Step, e: Term, theta: Scope, tau: Type, r: Grade) -> Premises:
        """
        Γ₁ ⊢ ve : Unit^t, t ≠ 0
        Γ₂ ⊢ e : τ^r
        ---
        Γ₁ + Γ₂ ⊢ ve; e : τ^r
        """
        _, _, _, ve, body = e
        first = yield typed(ve, theta, UNIT, self.nonzero(step))
        rest = yield typed(body, theta, tau, r)
        return self.total(first, rest)

    def t_match_p(self, step: Step, e: Term, theta: Scope, tau: Type, r: Grade) -> Premises:
        """
        Γ₁ ⊢ ve : (τ₁^r₁ * τ₂^r₂)^t, t ≠ 0
        Γ₂, x^t·r₁: τ₁, y^t·r₂: τ₂ ⊢ e : τ^r
        ---
        Γ₁ + Γ₂ ⊢ match ve with <x, y> -> e : τ^r
        """
        _, _, xs, ve, body = e
        sigma, t = step.choose("σ"), self.nonzero(step)
        bound = [(self.algebra.mul(t, ri), ti) for ri, ti in self.parts(sigma, "pair", len(xs))]
        first = yield typed(ve, theta, sigma, t)
        rest = yield from self.under(step, body, theta, tau, r, xs, bound)
        return self.total(first, rest)

    def t_match_tag(self, step: Step, e: Term, theta: Scope, tau: Type, r: Grade) -> Premises:
        """
        Γ₁ ⊢ ve : (tag₁:τ₁^r₁ + tag₂:τ₂^r₂)^t, t ≠ 0
        Γ₂, x^t·r₁: τ₁ ⊢ e₁ : τ^r
        Γ₂, y^t·r₂: τ₂ ⊢ e₂ : τ^r
        ---
        Γ₁ + Γ₂ ⊢ match ve with tag₁ x -> e₁ or tag₂ y -> e₂ : τ^r
        """
        _, _, patterns, ve, *bodies = e
        sigma, t = step.choose("σ"), self.nonzero(step)
        arms = self.arms(sigma)
        matched = {tag for tag, _ in patterns}
        require(arms.keys() == matched, "the arms are not the tags of the type")
        first = yield typed(ve, theta, sigma, t)
        gammas = []
        for (tag, x), body in zip(patterns, bodies, strict=True):
            ri, tau_i = arms[tag]
            bound = [(self.algebra.mul(t, ri), tau_i)]
            gammas.append((yield from self.under(step, body, theta, tau, r, [x], bound)))
        return self.total(first, self.shared(step, gammas))

    def t_proj(self, step: Step, e: Term, theta: Scope, tau: Type, r: Grade) -> Premises:
        """
        r ⪯ t·rᵢ, t ≠ 0
        Γ ⊢ ve : (τ₁^r₁ & τ₂^r₂)^t
        ---
        Γ ⊢ πᵢ ve : τᵢ^r
        """
        _, _, i, ve = e
        sigma, t = step.choose("σ"), self.nonzero(step)
        ri, tau_i = self.parts(sigma, "apair", 2)[i]
        require(tau_i is tau, "the component has another type")
        self.require_covered(step, r, self.algebra.mul(t, ri))
        return (yield typed(ve, theta, sigma, t))

    # Environments, configurations and whole files.

    def t_val(self, step: Step, x: int, theta: Scope, tau: Type, r: Grade) -> Premises:
        """
        Γ ⊢ v : τ
        γ ⪯ Γ
        ---
        r·Γ ⊢ v{γ} : τ^r
        """
        resource = self.program.resources[x]
        gamma = yield typed(resource.body, theta, tau, self.algebra.one)
        if resource.uses is not None:
            gamma = self.shared(step, [gamma, resource.uses])
        return scale(self.algebra, r, gamma)

    def t_env(
        self, step: Step, theta: Scope, supplies: Sequence[Grade], delta: Context
    ) -> Proving[Term]:
        """
        Γᵢ ⊢ vᵢ{γᵢ} : τᵢ^rᵢ, for each xᵢ^rᵢ: vᵢ{γᵢ} of ρ
        Γ₁ + … + Γₙ + Δ ⪯ x₁^r₁: τ₁, …, xₙ^rₙ: τₙ
        ---
        ⊢ ρ ▷ Δ
        """
        for x, r in enumerate(supplies):
            _, before, _, _, tau = self.lookup(theta, x)
            delta = self.total(delta, (yield "val", x, before, tau, r))
        for x, r in enumerate(supplies):
            self.require_enough(step, x, x, delta, r)
        return HOLDS

    def t_conf(self, step: Step, supplies: Sequence[Grade]) -> Proving[Term]:
        """
        Δ ⊢ e : τ^r
        ⊢ ρ ▷ Δ
        ---
        ⊢ e | ρ ok
        """
        theta = NO_SCOPE
        main = self.program.main
        for x, resource in enumerate(self.program.resources):
            theta = with_variable(theta, x, self.types.signature(resource) or step.choose(f"τ{x}"))
        if main:  # without one, the resources need only be enough for one another
            tau = self.types.signature(main) or step.choose("τ")
            delta = yield typed(main.body, theta, tau, main.grade)
        else:
            delta = self.context(step.choose("Δ"))
        if supplies:
            yield "env", theta, supplies, delta
        return HOLDS

    def t_program(self, step: Step) -> Proving[Term]:
        """
        ∅ ⊢ v : τ, for each definition of v, with its signature if it has one
        ⊢ e | ρ ok
        ---
        ⊢ P ok
        """
        for name, definition in self.program.definitions.items():
            if definition.body != term("assumed", (), name):
                tau = self.types.signature(definition) or step.choose(name)
                yield typed(definition.body, NO_SCOPE, tau, self.algebra.one)
        if self.program.main or self.program.resources:
            yield "conf", tuple(resource.grade for resource in self.program.resources)
        return HOLDS

    # What the rules are written with.

    def lookup(self, theta: Scope, name: Name) -> Scope:
        """Return the part of Θ that ends with this variable."""
        start = theta
        while True:
            _, before, _, last, _ = theta
            if last == name:
                self._found[start, name] = theta
                return theta
            theta = self._found.get((theta, name), before)

    def grade(self, step: Step) -> Grade:
        t = step.choose("t")  # its kind admits a type if a definition is called `t`
        require(type(t) is not Term, "t is not a grade")
        return t

    def nonzero(self, step: Step) -> Grade:
        t = self.grade(step)
        step.require(self.algebra.nonzero(t), "it needs a grade other than 0")
        return t

    def context(self, grades: Context) -> Context:
        return {x: r for x, r in grades.items() if r != self.algebra.zero}

    def expect(self, tau: Type, kind: str) -> Type:
        require(form(tau) == kind, "the type has another form")
        return tau

    def parts(self, tau: Type, kind: str, count: int) -> list[Component]:
        found = components(self.expect(tau, kind))
        require(len(found) == count, "the type has another form")
        return found

    def arms(self, tau: Type) -> dict[str, Component]:
        return arms_of(self.expect(tau, "sum"))

    def each_component(self, e: Term, theta: Scope, tau: Type) -> Proving[list[Context]]:
        """Type each component of a tuple or a Cartesian pair, and return their contexts."""
        kind, _, grades, *ves = e
        gammas = []
        wanted = self.parts(tau, kind, len(ves))
        for ve, written, (ri, tau_i) in zip(ves, grades, wanted, strict=True):
            require(ri == written, "the type gives a component another grade")
            gammas.append((yield typed(ve, theta, tau_i, ri)))
        return gammas

    def under(
        self, step: Step, e: Term, theta: Scope, tau: Type, r: Grade,
        names: Sequence[str], bound: Sequence[tuple[Grade, Type]],
    ) -> Premises:  # fmt: skip
        """Return Γ, where Γ and the bound variables at their grades give e : τ^r."""
        inner = theta
        for name, (_, sigma) in zip(names, bound, strict=True):
            inner = with_variable(inner, name, sigma)
        gamma = yield typed(e, inner, tau, r)
        for x, (name, (there, _)) in enumerate(zip(names, bound, strict=True), size(theta)):
            self.require_enough(step, x, name, gamma, there)
        return {x: used for x, used in gamma.items() if x < size(theta)}

    def shared(self, step: Step, gammas: Sequence[Context]) -> Context:
        """Return a chosen Γ above them all. Where they agree, nothing need be chosen."""
        chosen = self.above(step, gammas)
        for gamma in gammas:
            for x, r, s in differences(self.algebra, gamma, chosen):
                step.require(self.algebra.leq(r, s), Shortfall(x, x, r, None))
        return chosen

    def above(self, step: Step, gammas: Sequence[Context]) -> Context:
        """Return the first context, with the grades that are chosen as Γ laid over it."""
        first, *_ = gammas
        return self.context(first | (step.choices or {}).get("Γ", {}))

    def require_enough(self, step: Step, x: int, name: Name, gamma: Context, there: Grade) -> None:
        needed = gamma.get(x, self.algebra.zero)
        step.require(self.algebra.leq(needed, there), Shortfall(x, name, needed, there))

    def require_covered(self, step: Step, r: Grade, s: Grade) -> None:
        show = self.algebra.show
        step.require(
            self.algebra.leq(r, s),
            lambda: f"this is needed at grade {show(r)}, and no number of copies of it gives that",
        )

    def total(self, *gammas: Context) -> Context:
        return reduce(partial(add, self.algebra), gammas)
