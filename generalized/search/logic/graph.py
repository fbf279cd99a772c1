"""The ground judgements met so far, and what follows about them by fixed points.

A *way* to a judgement is an instance of a rule, or of several, that *needs* other judgements. Each
judgement has ways of two kinds. A *candidate* proves it if all that the candidate needs holds. If
the judgement holds, then one of its *covers* has all that it needs. Nothing is assumed as the
search goes, so nothing has to be taken back.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Protocol

from generalized.kernel.clauses import Clause
from generalized.kernel.proofs import Node
from generalized.kernel.terms import Term
from generalized.kernel.unification import Bindings
from generalized.search.logic.fixpoints import excluded
from generalized.search.logic.restrictions import Restricted, Restrictions
from generalized.search.logic.tabling import Answer

TRUTH = attrgetter("truth")


class Partial(Protocol):
    """This is what the graph needs of a `Fragment`, whose module depends on this one."""

    def conclusions(self, restrictions: Restrictions) -> list[Restricted]: ...


@dataclass(eq=False, slots=True, repr=False)
class Way:
    """A way starts with `clause` under `env`, and leaves the judgements `needs` to be proved."""

    clause: Clause
    env: Bindings
    needs: Sequence[Judgement]
    fragment: Partial | None = None  # the proof down to `needs`, unless they are the premises
    _answers: list[Restricted] | None = None

    def answers(self, restrictions: Restrictions) -> list[Restricted]:
        """Return what the way makes of a query's variables."""
        assert self.fragment
        if self._answers is None:
            self._answers = self.fragment.conclusions(restrictions)
        return self._answers

    def is_lost(self) -> bool:
        """Tell whether something that the way needs has been refuted."""
        return False in map(TRUTH, self.needs)

    def is_won(self) -> bool:
        """Tell whether all that the way needs has been proved."""
        return all(map(TRUTH, self.needs))


@dataclass(eq=False, slots=True, repr=False)
class Judgement:
    """A node of the graph holds all that is known of one ground judgement."""

    goal: Term
    truth: bool | None = None  # None while it is undecided
    bound: Answer | None = None  # its finite proof from rules and corules
    candidates: Sequence[Way] = ()
    covers: Sequence[Way] | None = None  # None until it is expanded
    consulted: Sequence[Judgement] = ()  # others that may help to refute it
    effort: int = 0  # the steps that it was last allowed
    bounded: bool = False  # whether more effort would leave `bound` as it is
    expanded: bool = False  # whether more effort would leave the candidates and covers as they are
    proof: Way | None = None
    ready: Node | None = None  # a schematic proof, in place of `proof`
    refuted_at: int = 0  # later than what refutes it; 0 if it has no finite proof


def settle(nodes: Sequence[Judgement], clock: Callable[[], int]) -> None:
    """Refute what is outside the greatest fixed point of the covers, then prove by candidates."""
    covers = {node: node.covers for node in nodes if node.truth is None and node.covers is not None}
    for gone in _excluded(covers, lambda need: need.truth is False):
        if isinstance(gone, Judgement) and gone.truth is None:
            gone.truth = False
            gone.refuted_at = clock()
    # A cycle of candidates is a proof only if each judgement on it has a finite proof.
    candidates = {node: node.candidates for node in covers if node.truth is None and node.bound}
    lost = set(_excluded(candidates, lambda need: not need.truth and need not in candidates))
    for node, own in candidates.items():
        for way in own:
            if way not in lost:
                node.truth = True
                node.proof = way
                break
    for node in reversed(covers):  # off every cycle, no finite proof need be known
        for way in node.candidates:
            if node.truth is None and way.is_won():
                node.truth = True
                node.proof = way


def _excluded(
    ways: dict[Judgement, Sequence[Way]], is_out: Callable[[Judgement], bool]
) -> list[Judgement | Way]:
    """Return the ways that need what is out, and the judgements left with no way, and so on."""
    out = [need for own in ways.values() for way in own for need in way.needs if is_out(need)]
    if not out and all(ways.values()):
        return []
    return excluded(ways, attrgetter("needs"), out)
