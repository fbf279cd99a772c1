"""Trying ever finer summaries, a little at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from generalized.kernel.errors import TooLarge, Unmet
from generalized.kernel.proofs import Goal, Node
from generalized.search.loops.abstraction import Abstraction, Program
from generalized.search.loops.summarising import ALLOCATES, Failure, Guide, Summarising

_DEPTHS = range(13)


class Levels:
    def __init__(
        self, guide: Guide, program: Callable[[], Program], starts: Callable[[], Sequence[Goal]]
    ) -> None:
        """`starts` gives goals of which it is enough to prove one."""
        self.failure: tuple[str, Goal | None] | None = None  # of the last attempt
        self.depth, self.work, self.is_over = 0, 0, False
        self._steps = self._run(guide, program, starts)

    def advance(self, until: Callable[[], bool]) -> Node | None:
        while not self.is_over and not until():
            step = next(self._steps, None)
            if isinstance(step, Node):
                return step
            self.is_over, self.work = step is None, self.work + (step or 0)
        return None

    def _run(
        self, guide: Guide, program: Callable[[], Program], starts: Callable[[], Sequence[Goal]]
    ) -> Iterator[int | Node]:
        try:
            known = program()
        except Unmet as failure:
            self.failure = str(failure), None
            return
        yield len(known.terms)
        has_integers, hopeless = False, set[Goal]()
        for self.depth in _DEPTHS:
            if self.depth == 1 and not has_integers:
                continue
            cuts = False
            for goal in (goal for goal in starts() if goal not in hopeless):
                abstraction = Abstraction(known, self.depth)
                try:
                    yield from Summarising(guide, abstraction).prove(goal)
                except (Failure, Unmet, TooLarge) as failure:
                    at = failure.args[1] if type(failure) is Failure and failure.args[1:] else None
                    self.failure = str(failure.args[0] if type(failure) is Failure else failure), at
                    hopeless.update([goal] * (self.depth > 0 and self.failure[0] == ALLOCATES))
                except RecursionError:
                    self.failure = "it splits into ever more cases", None
                yield abstraction.work + 20
                has_integers |= abstraction.has_integers
                cuts |= bool(abstraction.sorts)
            if self.depth > 1 and not cuts:  # greater depths would change nothing
                return
