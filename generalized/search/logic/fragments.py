"""A proof in the making, in which some premises still have variables to be found.

Such a proof is a *fragment*, and each occurrence of a premise in it is an *item*. An item is
*pending* until it is *closed* in one of the ways of `Closed`. A fragment never changes: each step
makes a new one, so that the branches of a search share what they have in common.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from generalized.kernel.builtins import Look
from generalized.kernel.clauses import JUDGEMENT, Clause, Premise
from generalized.kernel.terms import Term, variable
from generalized.kernel.unification import Bindings, resolve, substitute
from generalized.search.logic.graph import Judgement
from generalized.search.logic.restrictions import Restricted, Restrictions
from generalized.search.logic.solving import demands_of
from generalized.search.logic.tabling import Answer


@dataclass(eq=False, slots=True, repr=False)
class Item:
    """An item is one occurrence of a premise. Its `parent` is the item whose rule has it."""

    premise: Premise
    env: Bindings
    parent: Item | None
    goal: Term  # the premise's left side; for a judgement, with `env` applied

    @property
    def is_judgement(self) -> bool:
        return self.premise.kind == JUDGEMENT

    def ancestors(self) -> Iterator[Item]:
        item = self.parent
        while item:
            yield item
            item = item.parent


@dataclass(frozen=True)
class Unfolded:
    """An unfolding is a use of a clause, with an item for each of its premises."""

    clause: Clause
    env: Bindings
    premises: list[Item]


# A ground judgement, a finite proof, a rule, or an equal premise that has been unfolded.
Closed = Judgement | Answer | Unfolded | Item

# These are linked lists, newest first, which a fragment extends without copying.
Closings = tuple[Item, Closed, "Closings"] | None
FiniteProofs = tuple[Item, Answer, "FiniteProofs"] | None


class Fragment(NamedTuple):
    """A fragment is a proof from the rule `root`, but for the items that are pending."""

    root: Unfolded
    pending: tuple[Item, ...]
    fresh: int  # the next new variable has this number, negated
    bindings: Bindings
    refined: dict[Item, Term]  # what the tables last made of each
    closed: Closings = None
    finite: FiniteProofs = None  # of the companions that have one
    companions: tuple[Item, ...] = ()  # whose finite proof is still to be found
    needs: tuple[Judgement, ...] = ()  # the ground judgements that it leaves to the graph
    unfolded: tuple[Item, ...] = ()  # the items that were closed by a rule
    covering: bool = True  # False after a guess, which other fragments cover

    def but(self, **changes: Any) -> Fragment:
        """Return the fragment with these fields changed."""
        return self._replace(**changes)

    def weight(self) -> int:
        """Return how many steps it is worth to take the fragment one step further."""
        return 1 + len(self.pending) // 4 + len(self.bindings) // 256

    def linking(self, item: Item, other: Item) -> Fragment:
        """Close an item by an equal one. That may close a cycle, so it needs a finite proof."""
        return self.closing(item, other, companions=tuple(dict.fromkeys([*self.companions, other])))

    def closing(self, item: Item, how: Closed, **changes: Any) -> Fragment:
        """Return the fragment with this item closed, and these other fields changed."""
        changes.setdefault("pending", self.pending_but(item))
        return self.but(closed=(item, how, self.closed), **changes)

    def pending_but(self, item: Item) -> tuple[Item, ...]:
        return tuple([other for other in self.pending if other is not item])

    def how_closed(self) -> dict[Item, Closed]:
        """Return how each item was closed."""
        found = {}
        closings = self.closed
        while closings:
            item, how, closings = closings
            found[item] = how
        return found

    def finite_proofs(self) -> dict[Item, Answer]:
        """Return the finite proof of each companion."""
        found = {}
        proofs = self.finite
        while proofs:
            companion, answer, proofs = proofs
            found[companion] = answer
        return found

    def restricted(self, answer: Answer, fresh: int) -> Fragment:
        """Return the fragment with the restriction of an answer that it has just used."""
        more = [Item(premise, {}, None, premise.left) for premise in answer.restricting(fresh)]
        return self.but(pending=(*self.pending, *more)) if more else self

    def head(self) -> Term:
        """Return the conclusion, as far as it is known."""
        return resolve(substitute(self.root.clause.head, self.root.env), self.bindings)

    def conclusions(self, restrictions: Restrictions) -> list[Restricted]:
        """Return the conclusion, with the sorts that the fragment has so far given its unknowns."""
        head = self.head()
        if not head.open:
            return [Restricted(head, ())]
        waiting = [(item.premise, self.look(item)) for item in self.pending]
        return restrictions.of(head, demands_of(waiting))

    def look(self, item: Item) -> Look:
        """Return the function that puts all that is known into a term of the item's premise."""
        return lambda t: resolve(substitute(t, item.env), self.bindings)


def unfold(clause: Clause, env: Bindings, parent: Item | None, fresh: int) -> tuple[Unfolded, int]:
    """Unfold a clause with fresh variables for those that `env` leaves out.

    The number of the next fresh variable is returned too.
    """
    # Below the root a clause may be used twice, but at the root its own variables are fresh.
    missing = [x for x in clause.variables if parent and x not in env]
    env = env | {x: variable(-fresh - i) for i, x in enumerate(missing)}
    premises = [
        Item(p, env, parent, substitute(p.left, env) if p.kind == JUDGEMENT else p.left)
        for p in clause.premises
    ]
    return Unfolded(clause, env, premises), fresh + len(missing)
