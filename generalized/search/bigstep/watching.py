"""A run that is watched for loops in which no configuration comes back."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from generalized.kernel.proofs import DIVERGES, Goal, Node, spine
from generalized.results.budget import Budget
from generalized.search.bigstep.evaluator import Run, evaluate
from generalized.search.bigstep.hints import Hints
from generalized.search.bigstep.laps import graft, prove_growing
from generalized.search.loops.abstraction import Program
from generalized.search.loops.levels import Levels
from generalized.search.loops.summarising import Guide

_SHARE = 16  # steps of the run for each of the search for summaries, which are dearer
_FIRST, _LAST = 4096, 100_000  # the steps after which that search starts, and its most at the end
_LATER = 200  # how far along the path it may start


class Watcher:
    def __init__(
        self,
        hints: Hints,
        goal: Goal,
        budget: Budget,
        alone: bool = True,
        also: Callable[[int], object] = lambda steps: False,
    ) -> None:
        """With `alone`, a loop counts only if no other rule could apply in it.

        `also` is told the steps so far whenever laps are tried, and may stop the run.
        """
        self.hints, self._budget, self._alone = hints, budget, alone
        self._also = also
        self.lap_failures: list[str] = []  # of the last attempt
        self.path: Sequence[Node] = ()
        self._start, self._due = budget.used, 256
        system = hints.system
        guide = Guide(
            hints.candidates,
            lambda goal: not system.may_diverge(goal),
            lambda rule: rule.name in hints.descending,
            DIVERGES,
            alone,
        )
        self.levels = Levels(guide, lambda: Program(goal[1:], hints.binders), self._starts)
        self.levels.is_over = not system.summarises

    def run(self, goal: Goal) -> Run:
        run = evaluate(self.hints, goal, self._budget, watch=self._watch)
        if run.spent and self.last_try(spine(run.root), 0):  # a number may explode sooner
            run.spent = None
        return run

    def last_try(self, path: Sequence[Node], effort: int) -> bool:
        """Turn an unfinished path into a proof of divergence, if one is found soon."""
        self.path = path
        more = min(_LAST, _FIRST + self._budget.used - self._start)
        return self._by_laps(effort) or self._by_summaries(self.levels.work + more)

    def _watch(self, path: Sequence[Node]) -> bool:
        """Laps are tried whenever the run has become four times as long."""
        self.path, budget = path, self._budget
        if (used := budget.used - self._start) >= self._due:
            self._due *= 4
            if self._by_laps(used // 64) or self._also(used):
                return True
        if budget.remaining() < budget.seconds / 5:
            return self._by_summaries(None)
        return (
            used >= _FIRST
            and self.levels.work < used // _SHARE
            and self._by_summaries(used // _SHARE)
        )

    def _by_laps(self, effort: int) -> bool:
        self.lap_failures.clear()
        return prove_growing(self.hints, self.path, effort, self._alone, self.lap_failures)

    def _starts(self) -> list[Goal]:
        """The program, and a goal after its first steps, where its cells have been made."""
        path = self.path[: _LATER * 2]
        waits = all(self.hints.system.may_diverge(node.goal) for node in path)
        return list(dict.fromkeys(node.goal for node in (path[0], path[len(path) // 2 * waits])))

    def _by_summaries(self, most: int | None) -> bool:
        budget, levels = self._budget, self.levels

        def is_enough() -> bool:
            is_late = budget.remaining() < budget.seconds / 25  # the rest is for the checker
            return is_late or (most is not None and levels.work >= most)

        if proof := levels.advance(is_enough):
            for i, node in enumerate(self.path[: _LATER + 1]):
                if node.goal == proof.goal:
                    graft(self.path, i, proof)
                    return True
        return False
