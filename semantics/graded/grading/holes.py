"""Loops whose values grow: the pattern of two calls has a hole wherever their values differ."""

from __future__ import annotations

from generalized.kernel.errors import Unmet
from generalized.kernel.proofs import Goal
from generalized.kernel.recursion import Call, trampoline
from generalized.kernel.terms import Term, term
from generalized.search.loops.patterns import DEEPEST
from semantics.graded.rules.environments import EMPTY, Heaps, size
from semantics.graded.syntax.terms import HOLE, SUSPENDED, parts


def pattern_of(heaps: Heaps, earlier: Goal, later: Goal) -> Goal:
    """The earlier goal, with holes in the values of its environment."""
    (old, grades), (new, _) = earlier[2], later[2]
    renaming: dict[int, int] = {}
    todo: list[int] = []
    holes: list[Term] = []

    def same_code(a: Term, b: Term) -> bool:
        """If so, the variables in them correspond."""
        pairs, stack = dict(renaming), [(a, b)]
        while stack:
            a, b = stack.pop()
            if a[0] == b[0] == "var" and type(a[2]) is type(b[2]) is int:
                if pairs.setdefault(a[2], b[2]) != b[2]:
                    return False
            elif (a[0], a[2], len(a)) != (b[0], b[2], len(b)):
                return False
            else:
                stack += zip(parts(a), parts(b), strict=True)
        if len(set(pairs.values())) < len(pairs):
            return False
        todo.extend(x for x in pairs if x not in renaming)
        renaming.update(pairs)
        return True

    def common(v: Term, w: Term, depth: int = 0) -> Call[Term]:
        if v[0] in SUSPENDED and same_code(v, w):
            return v
        differ = (v[0], v[2], len(v)) != (w[0], w[2], len(w)) or (depth > DEEPEST and v is not w)
        if v[0] in SUSPENDED or differ:
            holes.append(term(HOLE, (), len(holes)))
            return holes[-1]
        inner = []
        for pair in zip(parts(v), parts(w), strict=True):
            inner.append((yield common(*pair, depth + 1)))
        return term(*v[:3], *inner)

    if not same_code(earlier[1], later[1]):
        raise Unmet("the calls differ")
    values = {}
    for x in todo:
        values[x] = trampoline(common(heaps.lookup(old, x)[0], heaps.lookup(new, renaming[x])[0]))
    heap = EMPTY
    for x, entry in enumerate(heaps.entries(old)[: size(old)]):
        heap = term(entry[0], heap, *entry[2:4], values.get(x, entry[4]), entry[5])
    return earlier[0], earlier[1], (heap, grades), earlier[3]
