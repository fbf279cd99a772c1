"""What a text seems to use of the resources. An estimate, for where no proof says."""

from __future__ import annotations

from functools import reduce

from algebras.base import Algebra
from algebras.contexts import Context, add, scale, total
from generalized.kernel.recursion import fold
from generalized.kernel.terms import Term
from semantics.graded.syntax.terms import components, detail_of, form, name_of, parts


def mentions(A: Algebra, root: Term) -> Context:
    """Count each mention of a resource once, times the grades of the tuples and tags around it."""
    counts: dict[Term, Context] = {}

    def either(gamma: Context, delta: Context) -> Context:
        """Return what covers both alternatives, as far as the algebra has joins."""
        joined = {}
        for x in gamma.keys() | delta.keys():
            r = A.join(gamma.get(x, A.zero), delta.get(x, A.zero))
            joined[x] = gamma.get(x, delta.get(x)) if r is None else r
        return joined

    def count(e: Term) -> Context:
        if form(e) == "var":
            x = name_of(e)
            return {x: A.one} if type(x) is int else {}
        if components(e):
            return total(A, [scale(A, r, counts[part]) for r, part in components(e)])
        inner = [counts[part] for part in parts(e)]
        if form(e) == "apair":
            sides = zip(detail_of(e), inner, strict=True)
            return reduce(either, [scale(A, r, gamma) for r, gamma in sides])
        if form(e) == "match-tag":
            matched, *arms = inner
            return add(A, matched, reduce(either, arms))
        return total(A, inner)

    return fold(root, parts, count, counts)
