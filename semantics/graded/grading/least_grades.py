"""The least grades at which one step must reduce its value expressions.

A step binds the next fresh variables; a `return` or a projection feeds the very next one, which
its `let` is about to bind. So the needs of those variables settle the step's grades.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial, reduce

from algebras.base import Algebra, Grade
from algebras.contexts import Context, add, scale
from generalized.kernel.proofs import Node
from generalized.kernel.recursion import fold
from generalized.kernel.terms import Term
from semantics.graded.rules.environments import fresh
from semantics.graded.syntax.terms import SUSPENDED, Variables, components, parts

Want = tuple[Grade, Grade]  # a need, and the copies that each unit of the grade provides
Draws = list[tuple[Term, Grade]]  # value expressions, each with the grade it is reduced at

TAILS = ("ret", "proj")


class LeastGrades:
    def __init__(
        self,
        algebra: Algebra,
        variables: Variables,
        wasteful: bool,
        lift: Callable[[Grade], Grade] = lambda r: r,
        least: Grade | None = None,
    ) -> None:
        """`lift` takes the grades that are written in the program into `algebra`."""
        self.least = algebra.least if least is None else least
        self.algebra, self.variables, self.wasteful, self.lift = algebra, variables, wasteful, lift
        self.annotations: Mapping[Term, Context] = {}  # of suspended values
        self.usages: dict[Term, Context] = {}  # to be cleared when the annotations change
        self._covers: dict[tuple[bool, tuple[Want, ...]], Grade | None] = {}

    def cover(self, *wants: Want, exactly: bool = False) -> Grade | None:
        """The least t other than 0 with need ⪯ t·copies for each want."""
        key = exactly, wants
        if key not in self._covers:
            A = self.algebra
            below = A.fits if self.wasteful and not exactly else A.leq
            quotients = [A.quotient(need, copies) for need, copies in wants if copies != A.zero]
            joins = [quotients[0]] if quotients else []
            for other in (*quotients[1:], self.least):
                joins += [t for t in [A.join(joins[-1], other)] if t is not None] if joins else []
            best = None
            for t in (self.least, A.one, *quotients, *joins, A.omega, *(A.elements() or ())):
                enough = t not in (None, A.zero) and all(below(n, A.mul(t, c)) for n, c in wants)
                if enough and (best is None or (below(t, best) and not below(best, t))):
                    best = t
            self._covers[key] = best
        return self._covers[key]

    def wants(self, step: Node, need: Callable[[int], Grade]) -> list[Want]:
        """What a step other than a call or a `let` must cover."""
        e, x, v = step.goal[1], fresh(step.goal), step.premises[0].result[0]
        if e[0] in TAILS:
            return [(need(x), self.algebra.one if e[0] == "ret" else self.lift(v[2][e[2]]))]
        return [(need(x + i), self.lift(r)) for i, (r, _) in enumerate(components(v))]

    def draws(self, step: Node, s: Grade) -> Draws:
        """The same step's value expressions, when it chooses s."""
        e = step.goal[1]
        if e[0] != "proj":
            return [(e[3], s)]
        v = step.premises[0].result[0]
        return [(e[3], s), (parts(v)[e[2]], self.algebra.mul(s, self.lift(v[2][e[2]])))]

    def usage(self, ve: Term, r: Grade) -> Context:
        """The direct usage of r copies of a value expression."""
        if r == self.algebra.zero:
            return {}
        if ve[0] == "var":
            return {ve[2]: r}
        if (once := self.usages.get(ve)) is None:
            if not self.variables.free(ve):
                return {}
            once = fold(ve, self._open_parts, self._usage, self.usages)
        return scale(self.algebra, r, once)

    def _open_parts(self, ve: Term) -> list[Term]:
        return [part for _, part in components(ve) if self.variables.free(part)]

    def _usage(self, ve: Term) -> Context:
        if ve[0] in SUSPENDED:
            return self.annotations.get(ve, {})
        if ve[0] == "var":
            return {ve[2]: self.algebra.one}
        A = self.algebra
        shares = [scale(A, self.lift(r), self.usages.get(v, {})) for r, v in components(ve)]
        return reduce(partial(add, A), shares, {})
