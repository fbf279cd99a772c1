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
from generalized.kernel.terms import Term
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
from semantics.graded.rules.environments import Heap, expression_of
from semantics.graded.rules.renaming import correspondence
from semantics.graded.syntax.terms import SUSPENDED, components, form, parts

# The grades that the rule for each form chooses.
_GRADES = {
    "var": ["s′"],
    "app": ["s", "s₁", "s₂", "t"],
    **{kind: ["s"] for kind in ("ret", "let", "match-u", "match-p", "match-tag", "proj")},
}


@dataclass
class Solved:
    refuted: bool  # whether no grades get through the trace
    run: Run | None = None  # with grades that get through it and close its loop, if any do


class Solver:
    """A solver finds grades for one trace, or shows that there are none."""

    def __init__(
        self, semantics: Calculus, trace: Trace, budget: Budget, telling: bool = False
    ) -> None:
        """Let a resource's annotation name what it mentions in any algebra, if `telling`."""
        self.semantics = semantics
        self.trace = trace
        self.budget = budget
        self.program = semantics.program
        self.algebra = symbolic(semantics.algebra)
        self._symbolic = type(semantics)(self.program, semantics.wording, self.algebra)
        self._hints = GradedHints(self._symbolic)
        self.heaps = self._symbolic.heaps
        self._formulas: dict[Formula, None] = {}  # in the order in which the run meets them
        self.stated: list[Condition] = []  # the same, with repeats and what each is about
        self._choices: list[Choices] = []  # for each goal, in the order of the run
        self._calls_left = len(trace.calls())
        if trace.end is not None:  # that call is not made
            self._calls_left -= 1
        self._annotations: list[Context] = []
        if semantics.annotated:
            for resource in self.program.resources:
                gamma = resource.uses
                if gamma is None:
                    named = self._free(resource.body) if telling else set()
                    gamma = self._annotation(resource.body, named)
                self._annotations.append(gamma)

    def conditions(self, supplies: Sequence[Grade] = ()) -> tuple[list[Formula], Formula]:
        """Return the conditions of the trace, and the condition that its loop closes.

        If `supplies` are given, they replace the declared grades of the resources.
        """
        _, e, (heap, grades), r = self._symbolic.start(self._annotations)
        if supplies:
            grades = dict(enumerate(supplies))
        start = reduces(e, (heap, grades), r)
        run = evaluate(self._hints, start, self.budget, self._oracle, loops=False)
        if run.spent:
            raise run.spent
        closing = any_of(self._closings(run.root)) if self.trace.companion else not self.trace.end
        return list(self._formulas), closing

    def solve(self) -> Solved:
        formulas, closing = self.conditions()
        model = self._solve(formulas)
        if model is None:
            return Solved(refuted=True)
        if self.trace.end:
            model = self._solve([*formulas, closing])
        if model is None:
            return Solved(refuted=False)
        run = self._replay(model)
        if is_proof(run):
            with polishing(self.budget) as spare:
                run = Solver(self.semantics, self.trace, spare, telling=True)._plain_proof() or run
        return Solved(refuted=False, run=run)

    def _plain_proof(self) -> Run | None:
        """Return a derivation with plain grades, whose resources declare what they mention."""
        formulas, closing = self.conditions()
        A = self.algebra
        wishes = []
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
        """Return, after a refutation, an attempt that fails at the first hopeless condition.

        If the conditions on all other variables can be met, it fails on one of the `suspects`.
        """
        firm = [c.formula for c in self.stated if c.variable not in suspects]
        doubtful = [c for c in self.stated if c.variable in suspects]
        best = self._solve(firm) if doubtful else None
        if best is None:
            firm, doubtful = [], self.stated

        def up_to(count: int) -> list[Formula]:
            return list(dict.fromkeys([*firm, *(c.formula for c in doubtful[:count])]))

        # The first `low` conditions can be met, and the first `high` cannot.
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
        """Yield, for each earlier call on the path, the condition that the last one repeats it."""
        *path, bud = spine(root)
        key = self._hints.key
        for node in path:
            if not is_call(node.goal):
                continue
            if not self.trace.grows and key(node.goal) != key(bud.goal):
                continue
            formulas: dict[Formula, None] = {}
            try:
                companion = node
                if self.trace.grows:
                    companion = Node(pattern_of(self.heaps, node.goal, bud.goal), node.result, "")
                link = Link(companion, correspondence(self.heaps, bud.goal, companion.goal))
                self._symbolic.require_same(Collecting(None, formulas.setdefault), bud.goal, link)
            except Unmet:
                continue
            yield all_of(formulas)

    def _replay(self, model: Model) -> Run:
        """Run the real rules with the model's grades in the place of the unknowns."""

        def known_context(gamma: Context) -> Context:
            return {x: model(r) for x, r in gamma.items() if model(r) != self.algebra.zero}

        def known_step(choices: Choices) -> Step:
            known: Choices = {}
            for name, chosen in choices.items():
                if type(chosen) is not dict:
                    known[name] = model(chosen)
                elif gamma := known_context(chosen):  # a context that is not chosen is empty
                    known[name] = gamma
            return Step(known or None)

        steps = map(known_step, self._choices)
        start = self.semantics.start([known_context(gamma) for gamma in self._annotations])
        hints = GradedHints(self.semantics)
        run = evaluate(hints, start, self.budget, lambda _: next(steps, None))
        return closed(hints, run, self.trace, self.budget)

    def _oracle(self, goal: Goal) -> Step | None:
        """Return unknowns for all that the goal's rule chooses, or None where the trace ends."""
        if is_call(goal):
            self._calls_left -= 1
        if self._calls_left < 0:
            return None
        names = _GRADES.get(form(expression_of(goal)), ())
        choices: Choices = {name: self.algebra.unknown() for name in names}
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
        """Return an annotation for v, with an unknown for each variable that it may name."""
        names = set(inherited)
        if not self.semantics.algebra.affine:
            names |= self._free(v)
        return {x: self.algebra.unknown() for x in sorted(names)}

    def _contexts(self, goal: Goal) -> Choices:
        """Return the annotations and the shares that the goal's no-waste rule chooses."""
        _, e, (heap, grades), _ = goal
        kind = form(e)
        if kind in SUSPENDED:
            return {"γ": self._annotation(e)}
        if kind in ("pair", "app"):
            reaches = [reach(self._symbolic, heap, ve, runs=False) for ve in parts(e)]
            return self._split(grades, reaches, default=0)
        if kind != "let" and not kind.startswith("match"):
            return {}
        # The body goes on with what the first part leaves, so it may take a share of the same.
        subject, *_ = parts(e)
        reached = reach(self._symbolic, heap, subject, runs=kind == "let")
        choices = self._split(grades, [reached, reached], default=1)
        if kind != "let":
            for i, (_, v) in enumerate(components(self.heaps.peek(heap, subject)), 1):
                choices[subscripted("γ", i)] = self._annotation(v, self._inherited(heap, subject))
        return choices

    def _inherited(self, heap: Heap, ve: Term) -> set[int]:
        """Return what the annotation of ve's value may name, and what that value mentions."""
        is_affine = self.semantics.algebra.affine
        direct = self._free(ve)
        names: set[int] = set()
        for x in direct:
            v, gamma = self.heaps.lookup(heap, x)
            names.update(gamma)
            if not is_affine:
                names |= self._free(v)
        if not is_affine and form(ve) != "var":
            names |= direct
        return names

    def _split(self, grades: Context, reaches: list[set[int]], default: int) -> Choices:
        """Share the grades among parts, given what each can reach.

        A variable that none of them reaches goes to the part `default`.
        """
        shares: list[Context] = [{} for _ in reaches]
        # Only where r + s can be 0 can something be had from nothing.
        names = set(grades) if self.semantics.algebra.reduced else set(grades).union(*reaches)
        for x in sorted(names):
            takers = [i for i, reached in enumerate(reaches) if x in reached] or [default]
            if len(takers) > 1:
                for i in takers:
                    shares[i][x] = self.algebra.unknown()
            elif x in grades:
                shares[takers[0]][x] = grades[x]
        return {subscripted("ρ", i): share for i, share in enumerate(shares, 1)}
