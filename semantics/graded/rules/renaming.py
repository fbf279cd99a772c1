"""When two configurations are the same up to renaming and garbage. This is trusted.

Garbage is what neither free variables nor annotations reach. No derivation can use it, so it can
be added or removed at will, provided that it is discardable wherever waste is forbidden.
A hole in the target matches any value, and what only that value reaches is garbage too.
"""

from __future__ import annotations

from algebras.base import Algebra
from algebras.contexts import Context
from generalized.kernel.errors import require
from generalized.kernel.proofs import Link
from generalized.kernel.rules import Step
from generalized.kernel.terms import Term
from semantics.graded.rules.environments import GradedGoal, Heaps
from semantics.graded.syntax.terms import HOLE


def correspondence(heaps: Heaps, goal: GradedGoal, target: GradedGoal) -> dict[int, int]:
    """Return the only renaming that can take what `target` reaches to what `goal` reaches."""
    _, pattern, (old, _), _ = target
    _, e, (new, _), _ = goal
    renaming: dict[int, int] = {}
    image: set[int] = set()
    todo: list[tuple[Term, Term]] = [(pattern, e)]  # the target's terms, each beside the goal's
    annotated: list[int] = []  # variables that the annotations of two paired values both name
    seen: set[tuple[Term, Term]] = set()

    def pair(x: int, y: int) -> None:
        if renaming.get(x) != y:
            require(x not in renaming and y not in image, "no injective renaming fits the goals")
            renaming[x] = y
            image.add(y)
            v, gamma = heaps.lookup(old, x)
            w, delta = heaps.lookup(new, y)
            todo.append((v, w))
            annotated.extend(z for z in gamma if z in delta)

    while todo or annotated:
        if not todo:
            # An annotation may name what its value does not. Such a name stays as it is.
            z = annotated.pop()
            if z not in renaming and z not in image:
                pair(z, z)
            continue
        both = todo.pop()
        if both in seen:
            continue
        seen.add(both)
        old_term, new_term = both
        old_form, _, old_detail, *old_parts = old_term
        new_form, _, new_detail, *new_parts = new_term
        if old_form == new_form == "var" and type(old_detail) is type(new_detail) is int:
            pair(old_detail, new_detail)
        elif old_form != HOLE:
            require(old_form == new_form and old_detail == new_detail, "the terms differ")
            todo += zip(old_parts, new_parts, strict=True)
    return renaming


def require_alike(
    step: Step, algebra: Algebra, heaps: Heaps, goal: GradedGoal, link: Link, no_waste: bool
) -> None:
    """Require that the link's renaming turns its target's goal into `goal`, garbage apart."""
    target = link.target.goal
    renaming = correspondence(heaps, goal, target)
    require(link.renaming == renaming, "the renaming is false")
    _, _, (old, old_grades), old_r = target
    _, _, (new, new_grades), new_r = goal
    zero = algebra.zero

    def require_renamed(gamma: Context, delta: Context) -> None:
        renamed = {renaming[x]: r for x, r in gamma.items() if x in renaming}
        for y in sorted(renamed.keys() | delta.keys()):
            same = algebra.equal(renamed.get(y, zero), delta.get(y, zero))
            step.require(same, "annotations differ")
        for x in gamma.keys() - renaming.keys():
            step.require(algebra.equal(gamma[x], zero), "annotations differ")

    def require_discardable_garbage(grades: Context, reached: set[int]) -> None:
        for x in sorted(grades.keys() - reached):
            step.require(algebra.discardable(grades[x]), "some garbage is not discardable")

    step.require(algebra.equal(old_r, new_r), "the grades of the reductions differ")
    for x, y in renaming.items():
        same = algebra.equal(old_grades.get(x, zero), new_grades.get(y, zero))
        step.require(same, "a variable's grade differs from the companion's")
        _, gamma = heaps.lookup(old, x)
        _, delta = heaps.lookup(new, y)
        require_renamed(gamma, delta)
    if no_waste:
        require_discardable_garbage(old_grades, set(renaming))
        require_discardable_garbage(new_grades, set(renaming.values()))
