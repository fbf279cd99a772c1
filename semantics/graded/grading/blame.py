"""Which variable a failed condition is about, and where an attempt first loses it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

from algebras.base import Grade
from algebras.symbolic import Formula
from generalized.kernel.errors import Why
from generalized.kernel.proofs import STUCK, Goal, spine
from generalized.kernel.terms import Term
from generalized.search.bigstep.evaluator import Run
from semantics.graded.rules.calculus import Calculus
from semantics.graded.rules.environments import Heap
from semantics.graded.syntax.terms import form


class Condition(NamedTuple):
    """A condition is a formula that a rule requires, and what the formula is about."""

    formula: Formula
    variable: int | None  # whose grade it tests
    needed: Grade | None  # of that variable, where a context is compared with an environment


class Attempt(NamedTuple):
    """An attempt is a run with grades that gets stuck."""

    run: Run
    blamed: int | None  # the variable whose grade stops it


def condition(goal: Goal, formula: Formula, why: Why) -> Condition:
    """Read off what a rule would say if the formula failed."""
    if isinstance(why, partial):  # a comparison of contexts; see `NoWaste.below`
        *_, x, needed, _ = why.args
        return Condition(formula, x, needed)
    _, e, _, _ = goal
    if form(e) == "var":
        _, _, x = e
        return Condition(formula, x, None)
    return Condition(formula, None, None)


def cut_where_stranded(semantics: Calculus, attempt: Attempt) -> None:
    """End the attempt at the first goal that holds the blamed variable and cannot use it.

    The rules notice only at some leaf above that goal, and the leaf is about another variable.
    """
    x = attempt.blamed
    if x is None or not semantics.annotated or attempt.run.root.result is not STUCK:
        return
    for node in spine(attempt.run.root):
        _, e, (heap, grades), _ = node.goal
        is_owed = x in grades and not semantics.algebra.discardable(grades[x])
        if is_owed and x not in reach(semantics, heap, e, runs=True):
            node.premises = ()
            return


def reach(semantics: Calculus, heap: Heap, e: Term, runs: bool) -> set[int]:
    """Return the variables that reducing e may use. Only an expression `runs` what is suspended."""

    def free(term: Term) -> set[int]:
        return {x for x in semantics.program.variables.free(term) if isinstance(x, int)}

    def successors(x: int) -> Iterable[int]:
        v, gamma = semantics.heaps.lookup(heap, x)
        return [*gamma, *free(v)] if runs else gamma

    return _reachable(free(e), successors)


def _reachable(start: set[int], successors: Callable[[int], Iterable[int]]) -> set[int]:
    seen, todo = set(start), list(start)
    while todo:
        new = set(successors(todo.pop())) - seen
        seen |= new
        todo += new
    return seen
