"""Deciding a well-typed program with no solver: by grades from its types, or by the theorem."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property

from generalized.bigstep.evaluator import evaluate
from generalized.bigstep.watching import Watcher
from generalized.budget import Budget
from generalized.findings import Finding, Problem
from generalized.kernel.errors import InputError, Spent
from generalized.kernel.proofs import DIVERGES, Goal, Node
from generalized.kernel.rules import Step
from semantics.graded.grading.hints import GradedHints
from semantics.graded.grading.traces import ErasedRun, Trace, closed, is_call, is_proof
from semantics.graded.rules.calculus import Calculus
from semantics.graded.soundness.choices import TypedRun
from semantics.graded.syntax.reading import ProgramFile
from semantics.graded.typing.problem import TypingProblem

_LAPS = (1, 2, 4, 8)


class WellTyped:
    """It gives nothing unless the program is well typed, over an algebra that the theorem fits."""

    def __init__(
        self,
        problem: Problem,
        program: ProgramFile,
        pose: Callable[[], TypingProblem],
        budget: Budget,
    ) -> None:
        self._problem, self._program, self._pose, self._budget = problem, program, pose, budget

    @cached_property
    def _typing(self) -> tuple[TypingProblem, Node] | None:
        A = self._program.algebra
        if A.integral and A.zero != A.one:
            # Types that `check` refuses to read do not keep a program from running.
            with suppress(InputError, Spent), self._budget.share(0.4):
                typing = self._pose()
                if root := typing.derivation(self._budget.renewed()):
                    return typing, root
        return None

    def derivation(self, semantics: Calculus, run: ErasedRun) -> Node | None:
        for laps in (_LAPS if run.loops else _LAPS[:1]) if self._typing else ():
            calls = run.first + laps * run.period if run.loops else math.inf
            if found := self._attempt(semantics, calls, run.grows):
                return found
        return None

    def _attempt(self, semantics: Calculus, calls: float, grows: bool) -> Node | None:
        assert self._typing
        typing, root = self._typing
        typed = TypedRun(typing.system, root, semantics.annotated)
        choices, budget = typed.choices(), self._budget.renewed()

        def oracle(goal: Goal) -> Step | None:
            nonlocal calls
            calls -= is_call(goal)
            return Step(next(choices) or None) if calls >= 0 else None

        resources = zip(self._program.resources, typed.annotations, strict=True)
        annotations = [gamma if r.uses is None else r.uses for r, gamma in resources]
        hints, goal = GradedHints(semantics), semantics.start(annotations * semantics.annotated)
        run = evaluate(hints, goal, budget, oracle)
        run = closed(hints, run, Trace([], None, grows=grows), budget)
        return run.root if is_proof(run) else None

    def by_theorem(self, steps: int) -> Finding | None:
        """If so many steps show that it diverges with its grades erased."""
        if not self._typing:
            return None
        from semantics.gis.hints import FileHints
        from semantics.graded.soundness.problem import SoundnessProblem
        from semantics.graded.soundness.theorem import CLAIM, THEOREM

        typing, root = self._typing
        problem = SoundnessProblem(self._problem, self._program, typing)
        goal, budget = problem.system.goal, Budget(self._budget.remaining() / 2, steps)
        erased = Watcher(FileHints(problem.system.erased), goal, budget).run(goal).root
        if erased.result is not DIVERGES:
            return None
        return problem.proved(
            [Node(CLAIM, DIVERGES, THEOREM, [root, erased])], self._budget.renewed()
        )
