"""From inferred types to a typing derivation: run the rules on unknown grades, and find those."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from itertools import takewhile
from typing import Any

from algebras.base import Grade
from algebras.contexts import Context
from algebras.symbolic import Model
from generalized.kernel.errors import Why
from generalized.kernel.proofs import Goal
from generalized.kernel.rules import Step
from generalized.kernel.terms import Value
from generalized.results.budget import Budget
from generalized.search.bigstep.evaluator import Run, evaluate
from semantics.graded.grading.constraints import (
    Collecting,
    polishing,
    solve,
    solve_plainly,
    symbolic,
)
from semantics.graded.grading.repairs import Recording
from semantics.graded.syntax.terms import EXPRESSIONS
from semantics.graded.typing.hints import TypingHints
from semantics.graded.typing.inference import Inference
from semantics.graded.typing.rules import Typing
from semantics.graded.typing.shapes import GRADE, Shape, freeze
from semantics.graded.typing.signatures import Types
from semantics.graded.typing.types import UNIT
from semantics.graded.typing.unknowns import Deferred, Open, Propagation, encoded

Recorder = Callable[[Goal, Any, Why], None]


class OpenTyping(Typing):
    def above(self, step: Step, gammas: Sequence[Context]) -> Context:
        differ = {x for gamma in gammas for x in gamma if any(g.get(x) != gamma[x] for g in gammas)}
        if differ:
            step.choices["Γ"] = {x: Open() for x in sorted(differ)}  # type: ignore[index]
        return super().above(step, gammas)


class Grading:
    """`goal` makes the goal, given the type that `root` has become. `record` takes the tests."""

    def __init__(
        self,
        rules: OpenTyping,
        inference: Inference,
        root: Shape,
        goal: Callable[[Value], Goal],
        budget: Budget,
        record: Recorder | None = None,
    ) -> None:
        self.inference, self._root, self._goal, self.budget = inference, root, goal, budget
        self.algebra = inference.program.algebra
        self.tests: list[Any] = []
        self._unknowns: dict[Shape, Open] = defaultdict(Open)
        self._shapes = [root, *(s for chosen in inference.choices for s in chosen.values())]
        self._grades: list[dict[str, Value]] = []
        types = freeze(self._shapes, self._unknowns.__getitem__, lambda _: UNIT)

        def oracle(goal: Goal) -> Step:
            chosen: dict[str, Value] = {
                name: types[s] for name, s in inference.choices[len(self._grades)].items()
            }
            if goal[0] == "⊢" and goal[1][0] in EXPRESSIONS:
                chosen["t"] = Open()
            if goal[0] == "conf" and not inference.program.main:
                chosen["Δ"] = {x: Open() for x in range(len(goal[1]))}
            self._grades.append(chosen)
            if record:
                return Recording(chosen, partial(record, goal))
            return Collecting(chosen, self.tests.append)

        run = evaluate(TypingHints(rules), goal(types[root]), budget, oracle, loops=False)
        if run.spent:
            raise run.spent
        assert not run.failures, "inference has made the types fit"

    def solve(self, plain: bool = True) -> tuple[bool, Model]:
        """Whether there are grades. With it, those grades, or else the guess that got furthest.

        Grades that nobody will read need not be `plain`.
        """
        results = [self._unknowns[s.root()] for s in self.inference.results if not s.root().kind]
        guesses = []
        for preferred in [results, []] if results else [[]]:
            guesses.append(Propagation(self.algebra, self.tests, preferred).model)
            if all(map(guesses[-1], self.tests)):
                return True, guesses[-1]
        guess = max(guesses, key=lambda model: len(list(takewhile(model, self.tests))))
        if False in self.tests:
            return False, guess
        solver = symbolic(self.algebra)
        formulas, translate = encoded(solver, self.tests)
        for unknown in (*self._unknowns.values(), *self._chosen_grades()):
            translate(unknown)
        model = solve(solver, formulas, self.budget)
        if model is None:
            return False, guess
        if plain:
            wishes = [solver.equal(translate(r), solver.one) for r in results]
            in_types = [translate(r) for r in self._unknowns.values()]
            with polishing(self.budget) as spare:
                model = solve_plainly(solver, formulas, spare, wishes, in_types) or model
        return True, lambda r: model(translate(r))

    def _chosen_grades(self) -> list[Grade]:
        contexts = [c[name] for c in self._grades for name in ("Γ", "Δ") if name in c]
        return [
            *(c["t"] for c in self._grades if "t" in c),
            *(r for g in contexts for r in g.values()),
        ]

    def replay(self, rules: Typing, model: Model) -> Run:
        for unknown, r in self._unknowns.items():
            unknown.kind, unknown.label = GRADE, model(r)
        self.inference.name_sums()
        types = freeze(self._shapes, lambda _: self.algebra.zero, self.inference.variable)

        def known(chosen: dict[str, Value], shapes: dict[str, Shape]) -> Step:
            def value(name: str, c: Value) -> Value:
                if name in shapes:
                    return types[shapes[name]]
                return {x: model(r) for x, r in c.items()} if type(c) is dict else model(c)

            return Step({name: value(name, c) for name, c in chosen.items()} or None)

        steps = map(known, self._grades, self.inference.choices)
        run = evaluate(
            TypingHints(rules),
            self._goal(types[self._root]),
            self.budget,
            lambda _: next(steps),
            loops=False,
        )
        if run.spent:
            raise run.spent
        return run


def grading_of(types: Types, goal: Goal, budget: Budget, record: Recorder | None = None) -> Grading:
    """A fresh search for the goal of a definition or of the configuration."""
    program, inference = types.program, Inference(types, budget)
    rules = OpenTyping(program, types, Deferred(program.algebra))
    if goal[0] == "conf":
        inference.configuration()
        return Grading(rules, inference, Shape("unit"), lambda _: goal, budget, record)
    root = inference.definition(next(d for d in program.definitions.values() if d.body is goal[1]))
    return Grading(rules, inference, root, lambda tau: (*goal[:3], tau, goal[4]), budget, record)


def open_rules(rules: Typing) -> OpenTyping:
    return OpenTyping(rules.program, rules.types, Deferred(rules.algebra))
