"""The demand pass for the no-waste semantics, which must guess splits and annotations too.

A call's use of a captured variable goes into the closure's annotation, joined over its calls. If
that use is discardable, it travels beside the closure instead, which fails less often. A second
pass then tries to put it into the annotations of the resources, where a reader looks for it.
Each premise is given its direct usage times G*, as in the paper's splitting lemma.
"""

from __future__ import annotations

from collections.abc import Set
from functools import partial, reduce

from algebras.base import Grade
from algebras.contexts import Context, add, closure, differences, graded, scale
from generalized.kernel.proofs import Goal, Node
from generalized.kernel.terms import Term
from generalized.results.budget import Budget
from generalized.results.text import subscripted
from semantics.graded.grading.constraints import polishing
from semantics.graded.grading.demand import Choices, Demand, State
from semantics.graded.grading.least_grades import TAILS
from semantics.graded.grading.traces import ErasedRun, Trace, is_proof
from semantics.graded.rules.calculus import Calculus
from semantics.graded.rules.environments import Env, fresh, size
from semantics.graded.syntax.terms import SUSPENDED, components, form

_LONGEST_RETOLD = 5000  # steps of a trace
_MOST_RETOLD = 4  # resources that are tried one by one


class NoWasteDemand(Demand):
    def __init__(
        self, semantics: Calculus, trace: Trace, budget: Budget, telling: Set[Term] = frozenset()
    ) -> None:
        """The annotations of the values in `telling` take even the uses that are discardable."""
        super().__init__(semantics, trace, budget)
        self._telling = telling
        self._declared = {r.body: r.uses for r in self.program.resources if r.uses is not None}
        self._annotations = {v: gamma for v, gamma in self._declared.items() if v[0] in SUSPENDED}
        self.needs.annotations = self._annotations
        lets = [step for step in trace.steps if step.goal[1][0] == "let" and step.premises[1:]]
        self._let_of = {size(let.premises[0].result[2][0]): let for let in lets}
        # For each step: the direct usage of each part of its split, and what goes with the first.
        self._plans: dict[Node, tuple[list[Context], Context]] = {}
        self._travelling: Context = {}
        self._nothing_left = {"s′": self.algebra.zero}
        self._plus = partial(add, self.algebra)

    # Backwards.

    def restore(self, state: State) -> None:
        self._direct, self._beside = state
        self._suspended: list[State] = []  # the needs of each `let` whose first premise we are in

    def save(self) -> State:
        return self._direct, self._beside

    def need(self, x: int) -> Grade:
        direct = self._direct.get(x, self.algebra.zero)
        return self.algebra.add(direct, self._beside[x]) if x in self._beside else direct

    def visit(self, step: Node) -> None:
        A, kind, plus = self.algebra, step.goal[1][0], self._plus
        if kind == "let":
            self.choose(step, A.one)
            direct, beside = self._suspended.pop() if step.premises[1:] else ({}, {})
            self._plans[step] = [plus(self._direct, self._beside), plus(direct, beside)], {}
            self._direct, self._beside = plus(self._direct, direct), plus(self._beside, beside)
            return

        first = fresh(step.goal)
        direct, beside = _older(self._direct, first), self._beside and _older(self._beside, first)
        firm = kind == "app" and not all(map(A.discardable, direct.values()))
        draws = self.choose(step, A.one if firm else A.least)
        if kind in TAILS and not self.is_final(step):
            # Only what the `let`'s first premise binds must come out through its result.
            bypass = beside and _older(beside, fresh(self._let_of[first].goal))
            self._suspended.append((direct, bypass))
            direct, beside = {}, beside and {x: r for x, r in beside.items() if x not in bypass}
        passing = beside
        if kind == "app":
            beside = plus(beside, self._capture(step, direct, A.one))
            direct = {}
        elif kind == "proj":
            (ve, _), v = draws.pop(), step.premises[0].result[0]
            per_copy = self.needs.usage(ve, v[2][step.goal[1][2]])
            beside = plus(beside, self._capture(step, per_copy, draws[0][1]))
        usages = [self.needs.usage(ve, r) for ve, r in draws]
        if kind == "app":
            self._plans[step] = [plus(usages[0], beside), usages[1]], beside
        elif kind in TAILS:  # nothing is split, but a component carries on what it does not use
            self._plans[step] = [passing], beside
        else:
            self._plans[step] = [usages[0], plus(direct, beside)], {}
        self._direct, self._beside = reduce(plus, usages, direct), beside

    def _capture(self, step: Node, used: Context, copies: Grade) -> Context:
        """Enter one use of a suspended value in its annotation. Return what travels beside it."""
        A, v = self.algebra, step.premises[0].result[0]
        old = self._annotations.get(v)
        if v in self._declared and old is not None:
            return scale(
                A, copies, {x: r for x, r in used.items() if not A.leq(r, old.get(x, A.zero))}
            )
        new = firm = {x: r for x, r in used.items() if v in self._telling or not A.discardable(r)}
        for x, r, s in differences(A, firm if old is None else old, firm):
            joined = A.join(r, s)
            new = graded(A, new, x, r if joined is None else joined)
        # A value is mostly called after it is made, so going backwards nothing has read it yet.
        if new != (old or {}) and v in self.needs.usages:
            self.needs.usages.clear()
            self.settled = False
        self._annotations[v] = new
        return scale(A, copies, {x: r for x, r in used.items() if x not in firm})

    # Forwards.

    def _annotation(self, v: Term) -> Context:
        return self.needs.usage(v, self.algebra.one)

    def start(self) -> Goal:
        resources = self.program.resources
        return self.semantics.start(
            [self._annotation(r.body) if r.uses is None else r.uses for r in resources]
        )

    def for_expression(self, goal: Goal, step: Node, choices: Choices) -> Choices:
        _, e, rho, _ = goal
        usages, self._travelling = self._plans[step]
        if (kind := e[0]) in TAILS:
            self._second_premise = usages[0]
            return choices
        if kind != "let":
            usages = self._absorb(goal, usages, choices)
        if kind in ("match-p", "match-tag"):
            for i, (_, v) in enumerate(components(step.premises[0].result[0]), 1):
                if gamma := self._annotation(v):
                    choices[subscripted("γ", i)] = gamma
        return self._split(rho, usages, choices)

    def _absorb(self, goal: Goal, usages: list[Context], choices: Choices) -> list[Context]:
        """A call, or a match that binds nothing, can use up any surplus of its variable."""
        A, (_, e, (heap, grades), _) = self.algebra, goal
        if A.affine or (ve := e[3])[0] != "var":
            return usages
        x = ve[2]
        supply, needed = (
            grades.get(x, A.zero),
            A.add(usages[0].get(x, A.zero), usages[1].get(x, A.zero)),
        )
        if A.leq(needed, supply):
            return usages
        v, gamma = self.semantics.heaps.lookup(heap, x)
        surplus = A.residual(supply, self._closure(heap, add(A, *usages)).get(x, A.zero))
        if surplus in (None, A.zero) or gamma or any(r != A.zero for r, _ in components(v)):
            return usages
        choices.update(
            {name: A.add(choices[name], surplus) for name in ("s", "s₁") if name in choices}
        )
        return [add(A, usages[0], {x: surplus}), usages[1]]

    def for_value(self, goal: Goal) -> Choices:
        A, (_, ve, rho, r) = self.algebra, goal
        if (kind := ve[0]) == "tag":
            return {}
        if kind == "pair":
            usages = [self.needs.usage(v, A.mul(r, ri)) for ri, v in components(ve)]
            return self._split(rho, [add(A, usages[0], self._travelling), *usages[1:]], {})
        travelling, self._travelling = self._travelling, {}
        if self._step.goal[1][0] == "proj":  # it goes on through the component
            self._travelling, self._second_premise = self._second_premise, {}
        if kind == "var":
            if not travelling:
                return self._nothing_left
            return {"s′": self._closure(rho[0], travelling).get(ve[2], A.zero)}
        gamma = self._annotation(ve)
        return {"γ": gamma} if gamma else {}

    def _closure(self, heap: Term, gamma: Context) -> Context:
        return closure(self.algebra, gamma, self.semantics.heaps.graph(heap)) if gamma else gamma

    def _split(self, rho: Env, usages: list[Context], choices: Choices) -> Choices:
        """The choices, with the shares added."""
        A, (heap, grades) = self.algebra, rho
        graph = self.semantics.heaps.graph(heap)
        shares = [usage and closure(A, usage, graph) for usage in usages]
        for x, needed, supply in differences(A, reduce(self._plus, shares), grades):
            if A.leq(needed, supply):
                continue
            # Serve the parts in order, so that the run fails where the variable is short or spare.
            for i, share in enumerate(shares):
                left = A.residual(supply, share.get(x, A.zero)) if i + 1 < len(shares) else None
                if left is None:
                    shares[i], left = graded(A, share, x, supply), A.zero
                supply = left
        for i, share in enumerate(shares, 1):
            if share:
                choices[subscripted("ρ", i)] = share
        return choices


def _older(gamma: Context, first: int) -> Context:
    if not gamma or max(gamma) < first:
        return gamma
    return {x: r for x, r in gamma.items() if x < first}


def guess(semantics: Calculus, run: ErasedRun, budget: Budget) -> Node | None:
    """A derivation from the demand pass that suits the semantics, if it finds one."""
    traces = [run.whole()] if run.ends else map(run.laps, (1, 2, 3) if run.loops else ())
    for trace in traces:
        attempt = (NoWasteDemand if semantics.annotated else Demand)(semantics, trace, budget).run()
        if is_proof(attempt):
            return _retold(semantics, trace, budget, attempt.root)
    return None


def _retold(semantics: Calculus, trace: Trace, budget: Budget, proof: Node) -> Node:
    """Return a proof in which resources declare what they use, as far as their grades allow."""
    if not semantics.annotated or len(trace.steps) > _LONGEST_RETOLD:
        return proof
    silent = _silent_values(semantics, proof)
    with polishing(budget) as spare:

        def told(values: list[Term]) -> Node | None:
            attempt = NoWasteDemand(semantics, trace, spare, set(values)).run()
            return attempt.root if is_proof(attempt) else None

        if silent and (found := told(silent)):
            return found
        kept: list[Term] = []
        for value in silent[:_MOST_RETOLD] if len(silent) > 1 else ():
            if found := told([*kept, value]):
                proof = found
                kept.append(value)
    return proof


def _silent_values(semantics: Calculus, proof: Node) -> list[Term]:
    """Return the suspended values in resources that mention more than the annotation names."""
    program, (_, _, (heap, _), _) = semantics.program, proof.goal
    silent = []
    for x, resource in enumerate(program.resources):
        _, gamma = semantics.heaps.lookup(heap, x)
        todo = [resource.body] if resource.uses is None else []
        while todo:
            value = todo.pop()
            if program.variables.free(value).issubset(gamma):
                continue
            if form(value) in SUSPENDED:
                silent.append(value)
            todo += [part for _, part in components(value)]
    return silent
