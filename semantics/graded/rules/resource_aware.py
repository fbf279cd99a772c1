"""The resource-aware semantics: nothing may be exhausted. The environment is passed along."""

from __future__ import annotations

from algebras.base import Grade
from algebras.contexts import Context, graded
from generalized.kernel.rules import Step
from generalized.kernel.terms import Term
from semantics.graded.rules.calculus import Calculus, reduces
from semantics.graded.rules.environments import Env, GradedPremises, GradedResult
from semantics.graded.syntax.terms import components, with_parts

_NO_ANNOTATION: Context = {}


class ResourceAware(Calculus):
    title = "resource-aware"

    def var(self, step: Step, ve: Term, rho: Env, r: Grade) -> GradedResult:
        """
        r + s′ ⪯ s
        ---
        x | ρ, x^s: v ⇒_r v | ρ, x^s′: v
        """
        _, _, x = ve
        heap, grades = rho
        left = self.use(step, rho, x, r)
        return self.heaps.peek(heap, ve), {}, (heap, graded(self.algebra, grades, x, left))

    def fun(self, step: Step, ve: Term, rho: Env, r: Grade) -> GradedResult:
        """
        ---
        rec f.λx. e | ρ ⇒_r rec f.λx. e | ρ
        """
        return ve, {}, rho

    def unit(self, step: Step, ve: Term, rho: Env, r: Grade) -> GradedResult:
        """
        ---
        unit | ρ ⇒_r unit | ρ
        """
        return ve, {}, rho

    def apair(self, step: Step, ve: Term, rho: Env, r: Grade) -> GradedResult:
        """
        ---
        [^r₁ ve₁, ^r₂ ve₂] | ρ ⇒_r [^r₁ ve₁, ^r₂ ve₂] | ρ
        """
        return ve, {}, rho

    def pair(self, step: Step, ve: Term, rho: Env, r: Grade) -> GradedPremises:
        """
        ve₁ | ρ ⇒_r·r₁ v₁ | ρ₁
        ve₂ | ρ₁ ⇒_r·r₂ v₂ | ρ₂
        ---
        <^r₁ ve₁, ^r₂ ve₂> | ρ ⇒_r <^r₁ v₁, ^r₂ v₂> | ρ₂
        """
        vs = []
        for ri, part in components(ve):
            v, _, rho = yield reduces(part, rho, self.algebra.mul(r, ri))
            vs.append(v)
        return with_parts(ve, vs), {}, rho

    def tag(self, step: Step, ve: Term, rho: Env, r: Grade) -> GradedPremises:
        """
        ve | ρ ⇒_r·s v | ρ′
        ---
        tag^s ve | ρ ⇒_r tag^s v | ρ′
        """
        return self.pair(step, ve, rho, r)

    def ret(self, step: Step, e: Term, rho: Env, r: Grade) -> GradedPremises:
        """
        r ⪯ s ≠ 0
        ve | ρ ⇒_s v | ρ′
        ---
        return ve | ρ ⇒_r v | ρ′
        """
        _, _, _, ve = e
        s = self.nonzero(step, "s")
        self.require_covered(step, r, s, "the result")
        return (yield reduces(ve, rho, s))

    def let(self, step: Step, e: Term, rho: Env, r: Grade) -> GradedPremises:
        """
        e₁ | ρ ⇒_s v₁ | ρ₁
        e₂[x′/x] | ρ₁, x′^s: v₁ ⇒_r v | ρ′
        ---
        let x = e₁ in e₂ | ρ ⇒_r v | ρ′
        """
        _, _, x, e1, e2 = e
        s = step.choose("s")
        v1, _, rho = yield reduces(e1, rho, s)
        return (yield reduces(*self.bind(e2, (x,), rho, (s, v1, {})), r))

    def app(self, step: Step, e: Term, rho: Env, r: Grade) -> GradedPremises:
        """
        s₁ + s₂ ⪯ s, s₁ ≠ 0
        ve₁ | ρ ⇒_s rec f.λx. e | ρ₁
        ve₂ | ρ₁ ⇒_t v₂ | ρ₂
        e[f′/f][x′/x] | ρ₂, f′^s₂: rec f.λx. e, x′^t: v₂ ⇒_r v | ρ′
        ---
        ve₁ ve₂ | ρ ⇒_r v | ρ′
        """
        _, _, _, ve1, ve2 = e
        s, s1, s2 = step.choose("s"), self.nonzero(step, "s₁"), step.choose("s₂")
        self.require_covered(step, self.algebra.add(s1, s2), s, "the function")
        v1, _, rho = yield reduces(ve1, rho, s)
        _, _, (f, x), body = self.expect(rho, v1, "fun")
        t = step.choose("t")
        v2, _, rho = yield reduces(ve2, rho, t)
        return (yield reduces(*self.bind(body, (f, x), rho, (s2, v1, {}), (t, v2, {})), r))

    def match_u(self, step: Step, e: Term, rho: Env, r: Grade) -> GradedPremises:
        """
        s ≠ 0
        ve | ρ ⇒_s unit | ρ₁
        e | ρ₁ ⇒_r v | ρ′
        ---
        ve; e | ρ ⇒_r v | ρ′
        """
        _, _, _, ve, body = e
        v, _, rho = yield reduces(ve, rho, self.nonzero(step, "s"))
        self.expect(rho, v, "unit")
        return (yield reduces(body, rho, r))

    def match_p(self, step: Step, e: Term, rho: Env, r: Grade) -> GradedPremises:
        """
        s ≠ 0
        ve | ρ ⇒_s <^r₁ v₁, ^r₂ v₂> | ρ₁
        e[x′/x][y′/y] | ρ₁, x′^s·r₁: v₁, y′^s·r₂: v₂ ⇒_r v | ρ′
        ---
        match ve with <x, y> -> e | ρ ⇒_r v | ρ′
        """
        _, _, xs, ve, body = e
        s = self.nonzero(step, "s")
        v, _, rho = yield reduces(ve, rho, s)
        self.expect(rho, v, "pair", len(xs))
        bindings = [(self.algebra.mul(s, ri), vi, _NO_ANNOTATION) for ri, vi in components(v)]
        return (yield reduces(*self.bind(body, xs, rho, *bindings), r))

    def match_tag(self, step: Step, e: Term, rho: Env, r: Grade) -> GradedPremises:
        """
        s ≠ 0
        ve | ρ ⇒_s tag^r₁ v₁ | ρ₁
        e[y/x] | ρ₁, y^s·r₁: v₁ ⇒_r v | ρ′
        ---
        match ve with … tag x -> e … | ρ ⇒_r v | ρ′
        """
        _, _, _, ve, *_ = e
        s = self.nonzero(step, "s")
        v, _, rho = yield reduces(ve, rho, s)
        xs, body = self.arm(rho, e, v)
        [(r1, v1)] = components(v)
        return (yield reduces(*self.bind(body, xs, rho, (self.algebra.mul(s, r1), v1, {})), r))

    def proj(self, step: Step, e: Term, rho: Env, r: Grade) -> GradedPremises:
        """
        s ≠ 0
        ve | ρ ⇒_s [^r₁ ve₁, ^r₂ ve₂] | ρ₁
        r ⪯ s·rᵢ
        veᵢ | ρ₁ ⇒_s·rᵢ v | ρ′
        ---
        πᵢ ve | ρ ⇒_r v | ρ′
        """
        _, _, i, ve = e
        s = self.nonzero(step, "s")
        v, _, rho = yield reduces(ve, rho, s)
        _, _, grades, *ves = self.expect(rho, v, "apair")
        t = self.algebra.mul(s, grades[i])
        self.require_covered(step, r, t, "the component")
        return (yield reduces(ves[i], rho, t))
