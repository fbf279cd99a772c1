"""The search for grades, which turns inferred types into a typing derivation.

The rules run once with an unknown for each grade that they choose, and their side conditions are
collected as tests. A model gives values to the unknowns. With one that passes the tests, the rules
run again, on real grades. That is the replay.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from itertools import takewhile
from typing import NamedTuple

from algebras.base import Grade
from algebras.contexts import Context
from algebras.symbolic import Model
from generalized.kernel.errors import Why
from generalized.kernel.proofs import Goal
from generalized.kernel.rules import Step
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
from semantics.graded.syntax.terms import EXPRESSIONS, form
from semantics.graded.typing.hints import TypingHints
from semantics.graded.typing.inference import Inference
from semantics.graded.typing.rules import (
    Typing,
    judgement_of,
    typed,
)
from semantics.graded.typing.shapes import GRADE, Shape, freeze
from semantics.graded.typing.signatures import Types
from semantics.graded.typing.types import UNIT, Type
from semantics.graded.typing.unknowns import Deferred, Open, Propagation, encoded

Recorder = Callable[[Goal, object, Why], None]  # it is told of each test, with its goal and reason
Chosen = dict[str, Type | Grade | Context]  # what one goal chooses, by the names in its rule


class OpenTyping(Typing):
    """These are the rules for the first run. Where branches differ, they choose an unknown."""

    def above(self, step: Step, gammas: Sequence[Context]) -> Context:
        differing = set()
        for gamma in gammas:
            for x, r in gamma.items():
                if any(other.get(x) != r for other in gammas):
                    differing.add(x)
        if differing:
            # Only now is it known what to choose. The grading holds this dict, and reads it later.
            assert isinstance(step.choices, dict)
            step.choices["Γ"] = {x: Open() for x in sorted(differing)}
        return super().above(step, gammas)


class Solution(NamedTuple):
    solvable: bool
    model: Model  # grades that pass the tests, or else the guess that got furthest


class Grading:
    """A grading is the search for the grades of one definition, or of the configuration.

    `goal` makes the goal, given the type that `root` has become. If there is a `record`, it takes
    the tests, and `tests` stays empty.
    """

    def __init__(
        self,
        rules: OpenTyping,
        inference: Inference,
        root: Shape,
        goal: Callable[[Type], Goal],
        budget: Budget,
        record: Recorder | None = None,
    ) -> None:
        self.inference = inference
        self.budget = budget
        self.algebra = inference.program.algebra
        self.tests: list[object] = []
        self._root = root
        self._goal = goal
        self._unknowns: dict[Shape, Open] = defaultdict(Open)  # for the grades in types
        self._shapes = [root, *(s for chosen in inference.choices for s in chosen.values())]
        self._chosen: list[Chosen] = []  # for each goal so far
        types = freeze(self._shapes, self._unknowns.__getitem__, lambda _: UNIT)

        def oracle(goal: Goal) -> Step:
            shapes = inference.choices[len(self._chosen)]
            chosen: Chosen = {name: types[s] for name, s in shapes.items()}
            match goal:
                case "⊢", e, _, _, _ if form(e) in EXPRESSIONS:
                    chosen["t"] = Open()
                case "conf", supplies if not inference.program.main:
                    chosen["Δ"] = {x: Open() for x in range(len(supplies))}
            self._chosen.append(chosen)
            if record:
                return Recording(chosen, partial(record, goal))
            return Collecting(chosen, self.tests.append)

        run = evaluate(TypingHints(rules), goal(types[root]), budget, oracle, loops=False)
        if run.spent:
            raise run.spent
        assert not run.failures, "inference has made the types fit"

    def solve(self, plain: bool = True) -> Solution:
        """Look for grades, by guessing and then by Z3. Those nobody reads need not be `plain`."""
        roots = [s.root() for s in self.inference.results]
        results = [self._unknowns[root] for root in roots if not root.kind]
        # A function's result reads best at grade 1, so that is tried first.
        preferences = [results, []] if results else [[]]
        guesses = []
        for preferred in preferences:
            guess = Propagation(self.algebra, self.tests, preferred).model
            if all(map(guess, self.tests)):
                return Solution(True, guess)
            guesses.append(guess)
        furthest = max(guesses, key=lambda guess: len(list(takewhile(guess, self.tests))))
        if False in self.tests:
            return Solution(False, furthest)
        model = self._by_z3(results, plain)
        if model is None:
            return Solution(False, furthest)
        return Solution(True, model)

    def _by_z3(self, results: list[Open], plain: bool) -> Model | None:
        solver = symbolic(self.algebra)
        formulas, translate = encoded(solver, self.tests)
        for unknown in (*self._unknowns.values(), *self._chosen_grades()):
            translate(unknown)  # so that the model covers those that no test mentions
        model = solve(solver, formulas, self.budget)
        if model is None:
            return None
        if plain:
            wishes = [solver.equal(translate(r), solver.one) for r in results]
            in_types = [translate(r) for r in self._unknowns.values()]
            with polishing(self.budget) as spare:
                model = solve_plainly(solver, formulas, spare, wishes, in_types) or model
        return lambda r: model(translate(r))

    def _chosen_grades(self) -> list[Grade]:
        """Return the chosen grades that are in no type: each t, and then those in contexts."""
        grades = [chosen["t"] for chosen in self._chosen if "t" in chosen]
        for chosen in self._chosen:
            for name in ("Γ", "Δ"):
                context = chosen.get(name)
                if isinstance(context, dict):
                    grades += context.values()
        return grades

    def replay(self, rules: Typing, model: Model) -> Run:
        """Run the real rules with the model's grades."""
        for unknown, r in self._unknowns.items():
            unknown.kind = GRADE
            unknown.label = model(r)
        self.inference.name_sums()
        types = freeze(self._shapes, lambda _: self.algebra.zero, self.inference.variable)

        def step_for(chosen: Chosen, shapes: dict[str, Shape]) -> Step:
            known: Chosen = {}
            for name, choice in chosen.items():
                if name in shapes:
                    known[name] = types[shapes[name]]
                elif isinstance(choice, dict):
                    known[name] = {x: model(r) for x, r in choice.items()}
                else:
                    known[name] = model(choice)
            return Step(known or None)

        steps = map(step_for, self._chosen, self.inference.choices)
        goal = self._goal(types[self._root])
        run = evaluate(TypingHints(rules), goal, self.budget, lambda _: next(steps), loops=False)
        if run.spent:
            raise run.spent
        return run


def grading_of(types: Types, goal: Goal, budget: Budget, record: Recorder | None = None) -> Grading:
    """Return a new search for the goal of a definition or of the configuration."""
    program = types.program
    inference = Inference(types, budget)
    rules = OpenTyping(program, types, Deferred(program.algebra))
    if judgement_of(goal) == "conf":
        inference.configuration()
        return Grading(rules, inference, Shape("unit"), lambda _: goal, budget, record)
    _, e, theta, _, r = goal
    root = inference.definition(next(d for d in program.definitions.values() if d.body is e))
    return Grading(rules, inference, root, lambda tau: typed(e, theta, tau, r), budget, record)


def open_rules(rules: Typing) -> OpenTyping:
    return OpenTyping(rules.program, rules.types, Deferred(rules.algebra))
