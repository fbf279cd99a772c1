"""Deciding a well-typed program with no solver: by grades from its types, or by the theorem."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

from generalized.kernel.checker import check
from generalized.kernel.errors import InputError, Spent, require
from generalized.kernel.proofs import DIVERGES, Goal, Node
from generalized.kernel.rules import Step
from generalized.results.budget import Budget
from generalized.results.findings import Finding, Problem
from generalized.search.bigstep.evaluator import evaluate
from generalized.search.bigstep.watching import Watcher
from semantics.graded.grading.hints import GradedHints
from semantics.graded.grading.traces import ErasedRun, Trace, closed, is_call, is_proof
from semantics.graded.rules.calculus import Calculus
from semantics.graded.soundness.choices import TypedRun
from semantics.graded.syntax.reading import ProgramFile
from semantics.graded.typing.problem import TypingProblem

if TYPE_CHECKING:
    from semantics.gis.elaborate.system import FileSystem

_LAPS = (1, 2, 4, 8)


class WellTyped:
    """This decides a program from its typing, if it has one and the theorem fits its algebra."""

    def __init__(
        self,
        problem: Problem,
        program: ProgramFile,
        pose: Callable[[], TypingProblem],
        budget: Budget,
    ) -> None:
        self._problem = problem
        self._program = program
        self._pose = pose  # gives the problem of typing the program
        self._budget = budget

    @cached_property
    def _typing(self) -> tuple[TypingProblem, Node] | None:
        if self._fits_algebra():
            # Types that `check` refuses to read do not keep a program from running.
            with suppress(InputError, Spent), self._budget.share(0.4):
                typing = self._pose()
                if root := typing.derivation(self._budget.renewed()):
                    return typing, root
        return None

    def _fits_algebra(self) -> bool:
        A = self._program.algebra
        return A.integral and A.zero != A.one

    def obstacle(self) -> str:
        """Return why the theorem does not apply, as words that follow its name."""
        if self._fits_algebra():
            return "needs a typing, and none was found (see `gisw check`)"
        return "needs an integral algebra with 0 ≠ 1"

    @property
    def holds(self) -> bool:
        """Say whether the theorem applies to the program."""
        return self._typing is not None

    def derivation(self, semantics: Calculus, run: ErasedRun) -> Node | None:
        """Return a derivation with grades from the typing, if it ends or closes in a few laps."""
        if not self._typing:
            return None
        if not run.loops:
            return self._attempt(semantics, math.inf, run.grows)
        for laps in _LAPS:
            if found := self._attempt(semantics, run.first + laps * run.period, run.grows):
                return found
        return None

    def _attempt(self, semantics: Calculus, calls: float, grows: bool) -> Node | None:
        """Run the rules with the typing's grades, for at most so many calls."""
        assert self._typing
        typing, root = self._typing
        typed = TypedRun(typing.system, root, semantics.annotated)
        choices = typed.choices()
        budget = self._budget.renewed()

        def oracle(goal: Goal) -> Step | None:
            nonlocal calls
            if is_call(goal):
                calls -= 1
            return Step(next(choices) or None) if calls >= 0 else None

        annotations = []
        if semantics.annotated:
            for resource, gamma in zip(self._program.resources, typed.annotations, strict=True):
                annotations.append(gamma if resource.uses is None else resource.uses)
        hints = GradedHints(semantics)
        run = evaluate(hints, semantics.start(annotations), budget, oracle)
        run = closed(hints, run, Trace([], None, grows=grows), budget)
        return run.root if is_proof(run) else None

    def by_theorem(self, steps: int) -> Finding | None:
        """Prove divergence by the theorem, if so many steps show it with grades erased."""
        if not self._typing:
            return None
        from semantics.graded.soundness.problem import SoundnessProblem
        from semantics.graded.soundness.theorem import CLAIM, THEOREM

        typing, root = self._typing
        problem = SoundnessProblem(self._problem, self._program, typing)
        erased = self._divergence(problem.system.erased, problem.system.goal, steps)
        if not erased:
            return None
        return problem.proved(
            [Node(CLAIM, DIVERGES, THEOREM, [root, erased])], self._budget.renewed()
        )

    def diverges_erased(self, steps: int) -> bool:
        """Say whether so many steps find a checked proof that it diverges with grades erased."""
        from semantics.graded.soundness.theorem import erased_goal, erased_rules

        system, goal = erased_rules(), erased_goal(self._program)

        def require_root(root: Node) -> None:
            require(root.goal == goal and root.result is DIVERGES, "it is not the stated program")

        if root := self._divergence(system, goal, steps):
            with suppress(Spent):
                check(system, [root], require_root, self._budget.renewed().spend)
                return True
        return False

    def _divergence(self, system: FileSystem, goal: Goal, steps: int) -> Node | None:
        from generalized.search.bigstep.core_hints import CoreHints

        budget = Budget(self._budget.remaining() / 2, steps)
        root = Watcher(CoreHints(system), goal, budget).run(goal).root
        return root if root.result is DIVERGES else None
