"""When two configurations are the same up to renaming and garbage. Trusted, like the rules.

Garbage is what neither free variables nor annotations reach. No derivation can use it, so it can
be added or removed at will, provided that it is discardable wherever waste is forbidden.
A hole in the target matches any value, and what only that value reaches is garbage too.
"""

from __future__ import annotations

from algebras.base import Algebra
from algebras.contexts import Context
from generalized.kernel.errors import require
from generalized.kernel.proofs import Goal, Link
from generalized.kernel.rules import Step
from generalized.kernel.terms import Term
from semantics.graded.rules.environments import Heaps
from semantics.graded.syntax.terms import HOLE


def correspondence(heaps: Heaps, goal: Goal, target: Goal) -> dict[int, int]:
    """The only renaming that can take what `target` reaches to what `goal` reaches."""
    (_, pattern, (old, _), _), (_, e, (new, _), _) = target, goal
    renaming: dict[int, int] = {}
    image: set[int] = set()
    todo: list[tuple[Term, Term]] = [(pattern, e)]
    annotations: list[int] = []
    seen = set()

    def pair(x: int, y: int) -> None:
        if renaming.get(x) != y:
            require(x not in renaming and y not in image, "no injective renaming fits the goals")
            renaming[x] = y
            image.add(y)
            (v, gamma), (w, delta) = heaps.lookup(old, x), heaps.lookup(new, y)
            todo.append((v, w))
            annotations.extend(z for z in gamma if z in delta)

    while todo or annotations:
        if not todo:  # an annotation may name what its value does not; such a name stays as it is
            if (z := annotations.pop()) not in renaming and z not in image:
                pair(z, z)
        elif (both := todo.pop()) not in seen:
            seen.add(both)
            (kind, _, detail, *ours), (other_kind, _, other_detail, *theirs) = both
            if kind == other_kind == "var" and type(detail) is type(other_detail) is int:
                pair(detail, other_detail)
            elif kind != HOLE:
                require((kind, detail) == (other_kind, other_detail), "the terms differ")
                todo += zip(ours, theirs, strict=True)
    return renaming


def require_alike(
    step: Step, algebra: Algebra, heaps: Heaps, goal: Goal, link: Link, no_waste: bool
) -> None:
    target, renaming, zero = link.target.goal, link.renaming, algebra.zero
    require(renaming == correspondence(heaps, goal, target), "the renaming is false")
    (_, _, (old, old_grades), old_r), (_, _, (new, new_grades), new_r) = target, goal

    def require_renamed(gamma: Context, delta: Context) -> None:
        renamed = {renaming[x]: r for x, r in gamma.items() if x in renaming}
        for y in sorted(renamed.keys() | delta.keys()):
            step.require(
                algebra.equal(renamed.get(y, zero), delta.get(y, zero)), "annotations differ"
            )
        for x in gamma.keys() - renaming.keys():
            step.require(algebra.equal(gamma[x], zero), "annotations differ")

    step.require(algebra.equal(old_r, new_r), "the grades of the reductions differ")
    for x, y in renaming.items():
        same = algebra.equal(old_grades.get(x, zero), new_grades.get(y, zero))
        step.require(same, "a variable's grade differs from the companion's")
        (_, gamma), (_, delta) = heaps.lookup(old, x), heaps.lookup(new, y)
        require_renamed(gamma, delta)
    if no_waste:
        for grades, reached in (old_grades, set(renaming)), (new_grades, set(renaming.values())):
            for x in sorted(grades.keys() - reached):
                step.require(algebra.discardable(grades[x]), "some garbage is not discardable")
