"""What a text seems to use of the resources. An estimate, for where no proof says."""

from __future__ import annotations

from functools import partial, reduce

from algebras.base import Algebra
from algebras.contexts import Context, add, scale
from generalized.kernel.recursion import fold
from generalized.kernel.terms import Term
from semantics.graded.syntax.terms import components, form, parts


def mentions(A: Algebra, root: Term) -> Context:
    """Each mention counts once, times the grades of the tuples and tags around it."""
    counts: dict[Term, Context] = {}

    def either(gamma: Context, delta: Context) -> Context:
        joined = {}
        for x in gamma.keys() | delta.keys():
            r = A.join(gamma.get(x, A.zero), delta.get(x, A.zero))
            joined[x] = gamma.get(x, delta.get(x)) if r is None else r
        return joined

    def count(e: Term) -> Context:
        if form(e) == "var":
            return {e[2]: A.one} if type(e[2]) is int else {}
        inner = [counts[part] for part in parts(e)]
        if held := components(e):
            inner = [scale(A, r, counts[part]) for r, part in held]
        elif form(e) == "apair":
            inner = [reduce(either, map(partial(scale, A), e[2], inner))]
        elif form(e) == "match-tag":
            inner = [inner[0], reduce(either, inner[1:])]
        return reduce(partial(add, A), inner, {})

    return fold(root, parts, count, counts)
