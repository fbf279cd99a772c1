"""The balance of a run that ends, read off its proof in the no-waste semantics."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

from algebras.base import Algebra, Grade
from algebras.contexts import Context, closure, scale
from generalized.kernel.proofs import Node
from generalized.kernel.recursion import fold
from generalized.kernel.terms import Term
from generalized.results.budget import Budget
from semantics.graded.rules.calculus import Calculus
from semantics.graded.rules.environments import Heap, fresh, size
from semantics.graded.syntax.terms import form, parts


@dataclass
class Tally:
    heap: Heap  # at the end
    available: Context
    added: Context  # the grade with which each fresh variable is bound
    used: Context  # the grades at which (var) is applied, summed
    own: Context  # those of them at the program's own mentions of its resources
    left: Context
    held: Context  # r·γ′·G*, the part of `left` that the result needs


@dataclass
class Entry:
    """A variable's part of the four conditions, in which `used + dropped` is what is consumed."""

    available: Grade
    added: Grade
    used: Grade
    dropped: Grade
    left: Grade
    held: Grade
    conditions: tuple[bool, bool, bool, bool]


def tally(system: Calculus, root: Node, budget: Budget) -> Tally:
    A = system.algebra
    (_, main, (_, available), r), (_, gamma, (heap, left)) = root.goal, root.result
    written: dict[Term, None] = {}
    fold(main, parts, lambda _: None, written)
    held = closure(A, scale(A, r, gamma), system.heaps.graph(heap))
    found = Tally(heap, available, {}, {}, {}, left, held)
    todo = [root]  # not `preorder`: a node that is shared counts each time
    while todo:
        budget.spend()
        node = todo.pop()
        todo += node.premises
        _, e, _, r = node.goal
        if form(e) == "var":
            for total in (found.used, found.own) if e in written else (found.used,):
                total[e[2]] = A.add(total.get(e[2], A.zero), r)
        for before, after in pairwise(node.premises):
            (_, _, (old, _)), (_, _, (_, grades), _) = before.result, after.goal
            for x in range(size(old), fresh(after.goal)):
                found.added[x] = grades.get(x, A.zero)
    return found


def balance(A: Algebra, run: Tally, usage: Context) -> list[Entry]:
    """An entry for each variable. `usage` is γ·G* in the initial environment."""
    contexts = run.available, run.added, run.used, run.left, run.held, usage
    return [_entry(A, *(c.get(x, A.zero) for c in contexts)) for x in range(size(run.heap))]


def _entry(
    A: Algebra, available: Grade, added: Grade, used: Grade, left: Grade, held: Grade, usage: Grade
) -> Entry:
    supply, demand = A.add(available, added), A.add(usage, added)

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
    if not conditions(dropped)[3]:
        guesses = A.residual(supply, A.add(left, used)), demand, supply
        dropped = next((r for r in guesses if r is not None and all(conditions(r))), A.zero)
    return Entry(available, added, used, dropped, left, held, conditions(dropped))
