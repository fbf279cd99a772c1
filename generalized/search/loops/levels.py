"""Trying ever finer summaries, a little at a time.

A *level* is an abstraction of some depth (see abstraction.py). The search takes the levels in turn,
and can be paused between small pieces of work, so that it shares its time with a run.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from generalized.kernel.errors import TooLarge, Unmet
from generalized.kernel.proofs import Goal, Node
from generalized.search.loops.abstraction import Abstraction, Program
from generalized.search.loops.summarising import ALLOCATES, Failure, Guide, Summarising

_DEPTHS = range(13)
_PER_ATTEMPT = 20  # the steps that starting an attempt is worth


class Setback(NamedTuple):
    """A setback tells why an attempt found no summaries, and perhaps at which goal."""

    why: str
    goal: Goal | None = None


class Levels:
    """A search for summaries that goes through the levels, and counts its `work` in steps."""

    def __init__(
        self, guide: Guide, program: Callable[[], Program], starts: Callable[[], Sequence[Goal]]
    ) -> None:
        """Prepare the search. `starts` gives goals of which it is enough to prove one."""
        self.failure: Setback | None = None  # of the last attempt
        self.depth = 0
        self.work = 0
        self.is_over = False
        self._guide = guide
        self._hopeless: set[Goal] = set()  # the starts that no finer level can help
        self._pieces = self._run(program, starts)

    def advance(self, until: Callable[[], bool]) -> Node | None:
        """Go on until `until` holds or the levels run out, or return a proof as it is found."""
        while not self.is_over and not until():
            piece = next(self._pieces, None)
            if isinstance(piece, Node):
                return piece
            if piece is None:
                self.is_over = True
            else:
                self.work += piece
        return None

    def _run(
        self, program: Callable[[], Program], starts: Callable[[], Sequence[Goal]]
    ) -> Iterator[int | Node]:
        """Yield the cost of each piece of work, and each proof."""
        try:
            known = program()
        except Unmet as failure:
            self.failure = Setback(str(failure))
            return
        yield len(known.terms)
        has_integers = False
        for depth in _DEPTHS:
            self.depth = depth
            if depth == 1 and not has_integers:  # it differs from depth 0 only in its integers
                continue
            has_sorts = False
            for goal in starts():
                if goal in self._hopeless:
                    continue
                abstraction = Abstraction(known, depth)
                yield from self._attempt(goal, abstraction)
                yield abstraction.work + _PER_ATTEMPT
                has_integers |= abstraction.has_integers
                has_sorts |= bool(abstraction.sorts)
            if depth > 1 and not has_sorts:  # greater depths would change nothing
                return

    def _attempt(self, goal: Goal, abstraction: Abstraction) -> Iterator[int | Node]:
        """Try one goal at one level, and note why if that fails."""
        try:
            yield from Summarising(self._guide, abstraction).prove(goal)
        except Failure as failure:
            self.failure = Setback(failure.why, failure.goal)
            if abstraction.depth > 0 and failure.why == ALLOCATES:
                self._hopeless.add(goal)
        except (Unmet, TooLarge) as failure:
            self.failure = Setback(str(failure))
        except RecursionError:
            self.failure = Setback("it splits into ever more cases")
