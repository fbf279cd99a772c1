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
