"""Loops whose values grow: the pattern of two calls has a hole wherever their values differ."""

from __future__ import annotations

from generalized.kernel.errors import Unmet
from generalized.kernel.proofs import Goal
from generalized.kernel.recursion import Call, trampoline
from generalized.kernel.terms import Term, term
from generalized.search.loops.patterns import DEEPEST
from semantics.graded.rules.environments import EMPTY, Heaps, size
from semantics.graded.syntax.terms import HOLE, SUSPENDED, detail_of, form, parts, with_parts


def pattern_of(heaps: Heaps, earlier: Goal, later: Goal) -> Goal:
    """Return the earlier goal, with holes in the values of its environment."""
    judgement, earlier_call, (earlier_heap, grades), r = earlier
    _, later_call, (later_heap, _), _ = later
    comparison = _Comparison()
    if not comparison.same_code(earlier_call, later_call):
        raise Unmet("the calls differ")
    values = {}
    for x in comparison.variables:  # the list grows as it is read
        v, _ = heaps.lookup(earlier_heap, x)
        w, _ = heaps.lookup(later_heap, comparison.renaming[x])
        values[x] = trampoline(comparison.common(v, w))
    heap = EMPTY
    for x, entry in enumerate(heaps.entries(earlier_heap)[: size(earlier_heap)]):
        kind, _, count, name, v, annotation = entry
        heap = term(kind, heap, count, name, values.get(x, v), annotation)
    return judgement, earlier_call, (heap, grades), r


class _Comparison:
    """A comparison pairs the variables of an earlier call with those of a later one."""

    def __init__(self) -> None:
        self.renaming: dict[int, int] = {}
        self.variables: list[int] = []  # the earlier ones, in the order in which they were paired
        self._holes = 0

    def same_code(self, earlier: Term, later: Term) -> bool:
        """Tell whether the terms differ only in their variables. If so, pair those."""
        renaming = dict(self.renaming)
        todo = [(earlier, later)]
        while todo:
            a, b = todo.pop()
            x, y = detail_of(a), detail_of(b)
            if form(a) == form(b) == "var" and type(x) is int and type(y) is int:
                if renaming.setdefault(x, y) != y:
                    return False
            elif _same_top(a, b):
                todo += zip(parts(a), parts(b), strict=True)
            else:
                return False
        if len(set(renaming.values())) < len(renaming):  # two variables have become one
            return False
        self.variables.extend(x for x in renaming if x not in self.renaming)
        self.renaming = renaming
        return True

    def common(self, v: Term, w: Term, depth: int = 0) -> Call[Term]:
        """Return v, with a hole wherever it differs from w."""
        if form(v) in SUSPENDED:
            return v if self.same_code(v, w) else self._hole()
        if not _same_top(v, w) or (depth > DEEPEST and v is not w):
            return self._hole()
        inner = []
        for v_part, w_part in zip(parts(v), parts(w), strict=True):
            inner.append((yield self.common(v_part, w_part, depth + 1)))
        return with_parts(v, inner)

    def _hole(self) -> Term:
        hole = term(HOLE, (), self._holes)
        self._holes += 1
        return hole


def _same_top(a: Term, b: Term) -> bool:
    """Tell whether the terms are alike but for their places and what their parts are."""
    return form(a) == form(b) and detail_of(a) == detail_of(b) and len(a) == len(b)
