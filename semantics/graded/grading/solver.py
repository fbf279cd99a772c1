"""Z3 for the rest: run the rules over unknown grades, and solve the conditions that they state.

A refutation must cover every derivation, so each choice is an unknown unless one value is always
at least as good as any other:

- A smaller annotation is better, since annotations stand only left of ⪯. So a guessed one names
  only what its value mentions or inherits, and nothing at all in an affine algebra.
- A part of a split that cannot reach a variable could only hand its share on, or discard some.
  So the share goes straight to where it would end up.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from algebras.base import Grade
from algebras.contexts import Context
from algebras.symbolic import Formula, Model, all_of, any_of
from generalized.kernel.errors import Unmet, Why
from generalized.kernel.proofs import Goal, Link, Node, spine
from generalized.kernel.rules import Step
from generalized.kernel.terms import Term, Value
from generalized.results.budget import Budget
from generalized.results.text import subscripted
from generalized.search.bigstep.evaluator import Run, evaluate
from semantics.graded.grading.blame import Attempt, Condition, condition, reach
from semantics.graded.grading.constraints import (
    Collecting,
    polishing,
    solve,
    solve_plainly,
    symbolic,
)
from semantics.graded.grading.demand import Choices
from semantics.graded.grading.hints import GradedHints
from semantics.graded.grading.holes import pattern_of
from semantics.graded.grading.mentions import mentions
from semantics.graded.grading.repairs import Recording
from semantics.graded.grading.traces import Trace, closed, is_call, is_proof
from semantics.graded.rules.calculus import Calculus, reduces
from semantics.graded.rules.environments import Heap
from semantics.graded.rules.renaming import correspondence
from semantics.graded.syntax.terms import SUSPENDED, components, parts

_GRADES = {"var": ["s′"], "app": ["s", "s₁", "s₂", "t"]}
_GRADES |= {kind: ["s"] for kind in ("ret", "let", "match-u", "match-p", "match-tag", "proj")}


@dataclass
class Solved:
    refuted: bool
    run: Run | None  # a derivation, or else an attempt that gets as far as any can


class Solver:
    def __init__(
        self, semantics: Calculus, trace: Trace, budget: Budget, telling: bool = False
    ) -> None:
        """If `telling`, a resource's annotation may name what it mentions in any algebra."""
        self.semantics, self.trace, self.budget = semantics, trace, budget
        self.program = semantics.program
        self.algebra = symbolic(semantics.algebra)
        self._symbolic = type(semantics)(self.program, semantics.wording, self.algebra)
        self._hints, self.heaps = GradedHints(self._symbolic), self._symbolic.heaps
        self._formulas: dict[Formula, None] = {}  # in the order in which the run meets them
        self.stated: list[Condition] = []  # the same, with repeats and what each is about
        self._choices: list[Choices] = []
        self._calls_left = len(trace.calls()) - (trace.end is not None)
        self._annotations: list[Context] = []
        for resource in self.program.resources if semantics.annotated else ():
            if resource.uses is None:
                named = self._free(resource.body) if telling else set()
                self._annotations.append(self._annotation(resource.body, named))
            else:
                self._annotations.append(resource.uses)

    def conditions(self, supplies: Sequence[Grade] = ()) -> tuple[list[Formula], Formula]:
        """Those of the trace, and that of closing its loop. `supplies` replace declared grades."""
        _, e, (heap, grades), r = self._symbolic.start(self._annotations)
        start = reduces(e, (heap, dict(enumerate(supplies)) or grades), r)
        run = evaluate(self._hints, start, self.budget, self._oracle, loops=False)
        if run.spent:
            raise run.spent
        closing = any_of(self._closings(run.root)) if self.trace.companion else not self.trace.end
        return list(self._formulas), closing

    def solve(self) -> Solved:
        formulas, closing = self.conditions()
        model = self._solve(formulas)
        if model is None:
            return Solved(True, None)
        if self.trace.end:
            model = self._solve([*formulas, closing])
        if model is None:
            return Solved(False, None)
        run = self._replay(model)
        if is_proof(run):
            with polishing(self.budget) as spare:
                run = Solver(self.semantics, self.trace, spare, telling=True)._plain_proof() or run
        return Solved(False, run)

    def _plain_proof(self) -> Run | None:
        """Return a derivation with plain grades, whose resources declare what they mention."""
        formulas, closing = self.conditions()
        A, wishes = self.algebra, []
        for resource, gamma in zip(self.program.resources, self._annotations, strict=False):
            for x, count in mentions(A.base, resource.body).items():
                if x in gamma:
                    wishes += [A.equal(gamma[x], count), A.nonzero(gamma[x])]
        model = solve_plainly(A, [*formulas, closing], self.budget, wishes)
        if model is None:
            return None
        run = self._replay(model)
        return run if is_proof(run) else None

    def furthest(self, suspects: Container[int] = ()) -> Attempt | None:
        """After a refutation: an attempt that fails at the first condition which nothing meets.

        If the conditions on all other variables can be met, it fails on one of the `suspects`.
        """
        firm = [c.formula for c in self.stated if c.variable not in suspects]
        doubtful = [c for c in self.stated if c.variable in suspects]
        best = self._solve(firm) if doubtful else None
        if best is None:
            firm, doubtful = [], self.stated

        def up_to(count: int) -> list[Formula]:
            return list(dict.fromkeys([*firm, *(c.formula for c in doubtful[:count])]))

        low, high = -1, len(doubtful)
        while high - low > 1:
            middle = (low + high) // 2
            if model := self._solve(up_to(middle)):
                low, best = middle, model
            else:
                high = middle
        if best is None:
            return None
        with polishing(self.budget) as spare:
            best = solve_plainly(self.algebra, up_to(low), spare) or best
        return Attempt(self._replay(best), doubtful[low].variable)

    def _solve(self, formulas: list[Formula]) -> Model | None:
        return solve(self.algebra, formulas, self.budget)

    def _closings(self, root: Node) -> Iterator[Formula]:
        """For each earlier call on the path, the condition that the last one repeats it."""
        *path, bud = spine(root)
        key = self._hints.key
        for node in path:
            if is_call(node.goal) and (self.trace.grows or key(node.goal) == key(bud.goal)):
                formulas: dict[Formula, None] = {}
                step = Collecting(None, formulas.setdefault)
                try:
                    if self.trace.grows:
                        node = Node(pattern_of(self.heaps, node.goal, bud.goal), node.result, "")
                    link = Link(node, correspondence(self.heaps, bud.goal, node.goal))
                    self._symbolic.require_same(step, bud.goal, link)
                except Unmet:
                    continue
                yield all_of(formulas)

    def _replay(self, model: Model) -> Run:
        def known(chosen: Value) -> Value:
            if type(chosen) is not dict:
                return model(chosen)
            return {x: model(r) for x, r in chosen.items() if model(r) != self.algebra.zero}

        steps = (
            Step({k: v for k, c in choices.items() if (v := known(c)) != {}} or None)
            for choices in self._choices
        )
        start = self.semantics.start([known(gamma) for gamma in self._annotations])
        hints = GradedHints(self.semantics)
        run = evaluate(hints, start, self.budget, lambda _: next(steps, None))
        return closed(hints, run, self.trace, self.budget)

    def _oracle(self, goal: Goal) -> Step | None:
        self._calls_left -= is_call(goal)
        if self._calls_left < 0:
            return None
        choices: Choices = {name: self.algebra.unknown() for name in _GRADES.get(goal[1][0], ())}
        if self.semantics.annotated:
            choices |= self._contexts(goal)
        self._choices.append(choices)
        return Recording(choices, partial(self._record, goal))

    def _record(self, goal: Goal, formula: Formula, why: Why) -> None:
        self._formulas.setdefault(formula)
        self.stated.append(condition(goal, formula, why))

    def _free(self, e: Term) -> set[int]:
        return {x for x in self.program.variables.free(e) if isinstance(x, int)}

    def _annotation(self, v: Term, inherited: Iterable[int] = ()) -> Context:
        names = {*inherited, *(() if self.semantics.algebra.affine else self._free(v))}
        return {x: self.algebra.unknown() for x in sorted(names)}

    def _contexts(self, goal: Goal) -> Choices:
        _, e, (heap, grades), _ = goal
        if e[0] in SUSPENDED:
            return {"γ": self._annotation(e)}
        if e[0] in ("pair", "app"):
            return self._split(
                grades, [reach(self._symbolic, heap, ve, False) for ve in parts(e)], 0
            )
        if e[0] != "let" and not e[0].startswith("match"):
            return {}
        names = reach(self._symbolic, heap, e[3], e[0] == "let")
        choices = self._split(grades, [names, names], 1)
        if e[0] != "let":
            for i, (_, v) in enumerate(components(self.heaps.peek(heap, e[3])), 1):
                inherited = self._declared(heap, e[3])
                choices[subscripted("γ", i)] = self._annotation(v, inherited)
        return choices

    def _declared(self, heap: Heap, ve: Term) -> set[int]:
        """What the annotation of ve's value may name, and what that value mentions."""
        direct = self._free(ve)
        names = {y for x in direct for y in self.heaps.lookup(heap, x)[1]}
        if not self.semantics.algebra.affine:
            names |= {y for x in direct for y in self._free(self.heaps.lookup(heap, x)[0])}
            names |= set() if ve[0] == "var" else direct
        return names

    def _split(self, grades: Context, reaches: list[set[int]], default: int) -> Choices:
        shares: list[Context] = [{} for _ in reaches]
        # Only where r + s can be 0 can something be had from nothing.
        names = set(grades) if self.semantics.algebra.reduced else set(grades).union(*reaches)
        for x in sorted(names):
            takers = [i for i, reached in enumerate(reaches) if x in reached] or [default]
            if takers[1:]:
                for i in takers:
                    shares[i][x] = self.algebra.unknown()
            elif x in grades:
                shares[takers[0]][x] = grades[x]
        return {subscripted("ρ", i): share for i, share in enumerate(shares, 1)}
