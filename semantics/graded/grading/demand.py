"""The demand pass: guess every grade in linear time, with no solver.

Backwards over the erased run, a variable's grade is the sum of its uses. Forwards, the guesses
are fed to the real rules. A guess that fails shows nothing.
"""

from __future__ import annotations

from collections.abc import Iterator

from algebras.base import Grade
from algebras.contexts import Context
from generalized.kernel.proofs import Goal, Node
from generalized.kernel.rules import PLAIN, Step
from generalized.kernel.terms import Value
from generalized.results.budget import Budget
from generalized.search.bigstep.evaluator import Run, evaluate
from semantics.graded.grading.hints import GradedHints
from semantics.graded.grading.least_grades import TAILS, Draws, LeastGrades
from semantics.graded.grading.traces import Trace, closed
from semantics.graded.rules.calculus import Calculus
from semantics.graded.rules.environments import fresh, size
from semantics.graded.syntax.terms import EXPRESSIONS

Choices = dict[str, Value]
State = tuple[Context, ...]  # what the rest of the run needs

_ROUNDS, _ROUNDS_BEFORE_WIDENING = 8, 2


class Demand:
    """For the resource-aware semantics. `NoWasteDemand` adds splits and annotations."""

    def __init__(self, semantics: Calculus, trace: Trace, budget: Budget) -> None:
        self.semantics, self.trace, self.budget = semantics, trace, budget
        self.algebra, self.program = semantics.algebra, semantics.program
        self.needs = LeastGrades(self.algebra, self.program.variables, not semantics.annotated)
        self.choices: dict[Node, Choices] = {}
        self.given: dict[int, Grade] = {}  # the grade that a `let` gives its variable
        self.settled = True
        self._need: Context = {}
        self._last_use: dict[int, Node | None] = {}

    def run(self) -> Run:
        self.settle()
        self._steps: Iterator[Node] = iter(self.trace.steps)
        hints = GradedHints(self.semantics)
        run = evaluate(hints, self.start(), self.budget, self._oracle, bool(self.trace.end))
        return closed(hints, run, self.trace, self.budget)

    def settle(self) -> None:
        """At the end of a lap, the run needs what it needed at the start: find a fixed point."""
        A, renaming = self.algebra, self.trace.renaming or {}
        state: State = ({}, {})
        for attempt in range(_ROUNDS):
            self.settled = True
            found = self._backward(state)
            found = tuple({renaming[x]: r for x, r in g.items() if x in renaming} for g in found)
            if found == state and self.settled:
                return
            if attempt >= _ROUNDS_BEFORE_WIDENING and A.omega is not None:
                found = tuple(
                    {x: r if old.get(x) == r else A.mul(A.omega, r) for x, r in new.items()}
                    for old, new in zip(state, found, strict=True)
                )
            state = found

    def _backward(self, state: State) -> State:
        """What the run needs at the companion, if it needs `state` at the end."""
        self.restore(state)
        at_companion: State = ({}, {})
        for i, step in enumerate(reversed(self.trace.steps)):
            if not i & 63:
                self.budget.spend()
            self.visit(step)
            if step is self.trace.companion:
                at_companion = self.save()
        return at_companion

    def restore(self, state: State) -> None:
        self._need = dict(state[0])
        self._last_use = dict.fromkeys(state[0])

    def save(self) -> State:
        return dict(self._need), {}

    def need(self, x: int) -> Grade:
        return self._need.get(x, self.algebra.zero)

    def visit(self, step: Node) -> None:
        draws = self.choose(step, self.algebra.least)
        for ve, r in draws:
            for x, used in self.needs.usage(ve, r).items():
                alone = x not in self._last_use and ve[0] == "var"
                if self._last_use.setdefault(x, step if alone else None) is step and not alone:
                    self._last_use[x] = None
                self._need[x] = self.algebra.add(self.need(x), used)

    def is_final(self, step: Node) -> bool:
        return self.trace.end is None and step is self.trace.steps[-1]

    def choose(self, step: Node, s1: Grade) -> Draws:
        """Record the step's grades. s₁ is for a call."""
        if (kind := (e := step.goal[1])[0]) == "let":
            self.choices[step] = {}
            return []
        x, A = fresh(step.goal), self.algebra
        if kind == "app":
            s2, t = self.need(x), self.need(x + 1)
            self.choices[step] = {"s": (s := A.add(s1, s2)), "s₁": s1, "s₂": s2, "t": t}
            return [(e[3], s), (e[4], t)]
        final, main = self.is_final(step), self.program.main
        wants = self.needs.wants(step, (lambda _: main.grade) if final and main else self.need)
        s = self.needs.cover(*wants, exactly=final)
        self.choices[step] = {"s": (s := A.one if s is None else s)}
        draws = self.needs.draws(step, s)
        if kind in TAILS:
            self.given[x] = draws[-1][1]
        return draws

    def start(self) -> Goal:
        return self.semantics.start()

    def _oracle(self, goal: Goal) -> Step | None:
        if (kind := goal[1][0]) not in EXPRESSIONS:
            return Step(choices) if (choices := self.for_value(goal)) else PLAIN
        step = next(self._steps, None)
        if step is None:
            return None
        self._step, choices = step, dict(self.choices[step])
        if kind == "let":
            # A first premise that never returns may take any grade, and r closes the loop soonest.
            choices["s"] = (
                self.given[size(step.premises[0].result[2][0])] if step.premises[1:] else goal[3]
            )
        return Step(self.for_expression(goal, step, choices))

    def for_expression(self, goal: Goal, step: Node, choices: Choices) -> Choices:
        return choices

    def for_value(self, goal: Goal) -> Choices:
        _, ve, (_, grades), r = goal
        if ve[0] != "var":
            return {}
        A, x = self.algebra, ve[2]
        s = grades.get(x, A.zero)
        # Leftovers that nothing needs would make every later environment longer.
        local = x >= len(self.program.resources)
        spent = local and r != A.zero and self._last_use.get(x) is self._step and A.leq(r, s)
        left = None if spent else A.residual(s, r)
        return {"s′": A.zero if left is None else left}
