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
from semantics.graded.syntax.terms import HOLE, parts


def correspondence(heaps: Heaps, goal: Goal, target: Goal) -> dict[int, int]:
    """The only renaming that can take what `target` reaches to what `goal` reaches."""
    (old, _), (new, _) = target[2], goal[2]
    renaming: dict[int, int] = {}
    image: set[int] = set()
    todo: list[tuple[Term, Term]] = [(target[1], goal[1])]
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
            a, b = both
            if a[0] == b[0] == "var" and type(a[2]) is type(b[2]) is int:
                pair(a[2], b[2])
            elif a[0] != HOLE:
                require((a[0], a[2], len(a)) == (b[0], b[2], len(b)), "the terms differ")
                todo += zip(parts(a), parts(b), strict=True)
    return renaming


def require_alike(
    step: Step, algebra: Algebra, heaps: Heaps, goal: Goal, link: Link, no_waste: bool
) -> None:
    target, renaming, zero = link.target.goal, link.renaming, algebra.zero
    require(goal[0] == target[0] and not link.substitution, "the judgements differ")
    require(renaming == correspondence(heaps, goal, target), "the renaming is false")
    (old, old_grades), (new, new_grades) = target[2], goal[2]

    def require_renamed(gamma: Context, delta: Context) -> None:
        renamed = {renaming[x]: r for x, r in gamma.items() if x in renaming}
        for y in sorted(renamed.keys() | delta.keys()):
            step.require(
                algebra.equal(renamed.get(y, zero), delta.get(y, zero)), "annotations differ"
            )
        for x in gamma.keys() - renaming.keys():
            step.require(algebra.equal(gamma[x], zero), "annotations differ")

    step.require(algebra.equal(target[3], goal[3]), "the grades of the reductions differ")
    for x, y in renaming.items():
        same = algebra.equal(old_grades.get(x, zero), new_grades.get(y, zero))
        step.require(same, "a variable's grade differs from the companion's")
        require_renamed(heaps.lookup(old, x)[1], heaps.lookup(new, y)[1])
    if no_waste:
        for grades, reached in (old_grades, set(renaming)), (new_grades, set(renaming.values())):
            for x in sorted(grades.keys() - reached):
                step.require(algebra.discardable(grades[x]), "some garbage is not discardable")
