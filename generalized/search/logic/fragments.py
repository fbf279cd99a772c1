"""A proof in the making, in which some premises still have variables to be found."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from generalized.kernel.builtins import Look
from generalized.kernel.clauses import JUDGEMENT, Clause, Premise
from generalized.kernel.terms import Term, Value, variable
from generalized.kernel.unification import Bindings, resolve, substitute
from generalized.search.logic.graph import Judgement
from generalized.search.logic.restrictions import Restricted, Restrictions
from generalized.search.logic.solving import demands_of
from generalized.search.logic.tables import Answer


@dataclass(eq=False, slots=True, repr=False)
class Item:
    """One occurrence of a premise."""

    premise: Premise
    env: Bindings
    parent: Item | None
    goal: Value  # of a judgement, with `env` applied

    def ancestors(self) -> Iterator[Item]:
        item = self.parent
        while item:
            yield item
            item = item.parent


@dataclass(frozen=True)
class Unfolded:
    clause: Clause
    env: Bindings
    premises: list[Item]


# A ground judgement, a finite proof, a rule, or an equal premise that has been unfolded.
Closed = Judgement | Answer | Unfolded | Item


class Fragment(NamedTuple):
    root: Unfolded
    pending: tuple[Item, ...]
    fresh: int
    bindings: Bindings
    refined: dict[Item, Term]  # what the tables last made of each
    closed: Any = None  # a linked list of (item, Closed)
    finite: Any = None  # a linked list of (companion, Answer)
    companions: tuple[Item, ...] = ()  # whose finite proof is still to be found
    needs: tuple[Judgement, ...] = ()
    unfolded: tuple[Item, ...] = ()
    covering: bool = True  # False after a guess, which other fragments cover

    def but(self, **changes: Any) -> Fragment:
        return self._replace(**changes)

    def weight(self) -> int:
        return 1 + len(self.pending) // 4 + len(self.bindings) // 256

    def linking(self, item: Item, other: Item) -> Fragment:
        """It may close a cycle, so `other` needs a finite proof."""
        return self.closing(item, other, companions=tuple(dict.fromkeys([*self.companions, other])))

    def closing(self, item: Item, how: Closed, **changes: Any) -> Fragment:
        changes.setdefault("pending", tuple([other for other in self.pending if other is not item]))
        return self.but(closed=((item, how), self.closed), **changes)

    def restricted(self, answer: Answer, fresh: int) -> Fragment:
        """Return the fragment with the restriction of an answer that it has just used."""
        more = [Item(premise, {}, None, None) for premise in answer.restricting(fresh)]
        return self.but(pending=(*self.pending, *more)) if more else self

    def head(self) -> Term:
        return resolve(substitute(self.root.clause.head, self.root.env), self.bindings)

    def conclusions(self, restrictions: Restrictions) -> list[Restricted]:
        """Return what it concludes, with the sorts that it has so far given the unknowns."""
        head = self.head()
        if not head.open:
            return [Restricted(head, ())]
        waiting = [(item.premise, self.look(item)) for item in self.pending]
        return restrictions.of(head, demands_of(waiting))

    def look(self, item: Item) -> Look:
        return lambda t: resolve(substitute(t, item.env), self.bindings)


def unfold(clause: Clause, env: Bindings, parent: Item | None, fresh: int) -> tuple[Unfolded, int]:
    """The clause with fresh variables for those that `env` leaves out, and the next fresh one."""
    # Below the root a clause may be used twice, but at the root its own variables are fresh.
    missing = [x for x in clause.variables if parent and x not in env]
    env = env | {x: variable(-fresh - i) for i, x in enumerate(missing)}
    premises = [
        Item(p, env, parent, substitute(p.left, env) if p.kind == JUDGEMENT else None)
        for p in clause.premises
    ]
    return Unfolded(clause, env, premises), fresh + len(missing)
