"""The balance of a run that ends, read off its proof in the no-waste semantics.

A variable's balance is four conditions, in which `used + dropped` is what is consumed:

- held ⪯ left: what the result needs is still there;
- usage ⪯ available: what `main` needs was there at the start;
- left + consumed ⪯ available + added: nothing comes from nowhere;
- usage + added ⪯ held + consumed: nothing is lost.
"""

from __future__ import annotations

from collections.abc import Container
from dataclasses import dataclass
from itertools import pairwise

from algebras.base import Algebra, Grade
from algebras.contexts import Context, closure, scale
from generalized.kernel.proofs import Node
from generalized.kernel.recursion import fold
from generalized.kernel.terms import Term
from generalized.results.budget import Budget
from semantics.graded.rules.calculus import Calculus
from semantics.graded.rules.environments import Heap, fresh, grades_of, size
from semantics.graded.syntax.terms import form, parts


@dataclass
class Tally:
    """A tally holds the totals of a run, each for all the variables."""

    heap: Heap  # at the end
    available: Context
    added: Context  # the grade with which each fresh variable is bound
    used: Context  # the grades at which (var) is applied, summed
    own: Context  # those of them at the program's own mentions of its resources
    left: Context
    held: Context  # r·γ′·G*, the part of `left` that the result needs


@dataclass
class Entry:
    """An entry holds one variable's grades, and which of the four conditions they meet."""

    available: Grade
    added: Grade
    used: Grade
    dropped: Grade
    left: Grade
    held: Grade
    conditions: tuple[bool, bool, bool, bool]


def tally(system: Calculus, root: Node, budget: Budget) -> Tally:
    """Add up what the proof of a run that ends binds and uses."""
    A = system.algebra
    _, main, (_, available), grade = root.goal
    _, gamma, (heap, left) = root.result
    written = subterms(main)
    held = closure(A, scale(A, grade, gamma), system.heaps.graph(heap))
    found = Tally(heap, available, added={}, used={}, own={}, left=left, held=held)
    todo = [root]  # not `preorder`: a node that is shared counts each time
    while todo:
        budget.spend()
        node = todo.pop()
        todo += node.premises
        _, e, _, r = node.goal
        if form(e) == "var":
            _, _, x = e
            found.used[x] = A.add(found.used.get(x, A.zero), r)
            if e in written:
                found.own[x] = A.add(found.own.get(x, A.zero), r)
        # A rule binds its variables between two of its premises.
        for before, after in pairwise(node.premises):
            _, _, (heap_before, _) = before.result
            for x in range(size(heap_before), fresh(after.goal)):
                found.added[x] = grades_of(after.goal).get(x, A.zero)
    return found


def subterms(e: Term) -> Container[Term]:
    """Return e and all the terms in it."""
    seen: dict[Term, None] = {}
    fold(e, parts, lambda _: None, seen)
    return seen


def balance(A: Algebra, run: Tally, usage: Context) -> list[Entry]:
    """Return an entry for each variable. `usage` is γ·G* in the initial environment."""
    contexts = run.available, run.added, run.used, run.left, run.held, usage
    return [_entry(A, *(c.get(x, A.zero) for c in contexts)) for x in range(size(run.heap))]


def _entry(
    A: Algebra, available: Grade, added: Grade, used: Grade, left: Grade, held: Grade, usage: Grade
) -> Entry:
    supply = A.add(available, added)
    demand = A.add(usage, added)

    def conditions(dropped: Grade) -> tuple[bool, bool, bool, bool]:
        consumed = A.add(used, dropped)
        return (
            bool(A.leq(held, left)),
            bool(A.leq(usage, available)),
            bool(A.leq(A.add(left, consumed), supply)),
            bool(A.leq(demand, A.add(held, consumed))),
        )

    # A split or a use may let go of a surplus, which no rule records.
    dropped = A.zero
    *_, nothing_is_lost = conditions(dropped)
    if not nothing_is_lost:
        guesses = A.residual(supply, A.add(left, used)), demand, supply
        dropped = next((r for r in guesses if r is not None and all(conditions(r))), A.zero)
    return Entry(available, added, used, dropped, left, held, conditions(dropped))
