"""The fine-grained syntax. Trusted. Every term is (kind, span, detail, *subterms):

    var    name                   a str while it is bound, a number once it is in the environment
    unit   ()
    fun    (f, x)         e       rec f.\\x. e
    pair   (r1, …, rn)    v1 … vn
    tag    (tag, r)       v
    apair  (r1, r2)       v1 v2   the Cartesian pair

    ret        ()                 v
    let        x                  e1 e2
    app        ()                 v1 v2
    match-u    ()                 v e
    match-p    (x1, …, xn)        v e
    match-tag  ((tag, x), …)      v e1 … en
    proj       i                  v

Two more kinds are leaves that only the type checker accepts: `assumed` and `def`, with a name.
In the pattern of a schematic proof, a `hole` stands for any value. No rule can take one apart.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any

from algebras.base import Grade
from generalized.kernel.recursion import fold
from generalized.kernel.terms import Term, term

EXPRESSIONS = frozenset(["ret", "let", "app", "match-u", "match-p", "match-tag", "proj"])
SUSPENDED = ("fun", "apair")  # values that may have free variables, and carry an annotation
UNUSED = "_"
HOLE = "hole"
NO_GRADE = ""  # stands where grades are erased, or not yet known

Name = str | int
# Subterms, parents first: the parent's number in the list (from 1), the place in it, and the term.
Route = list[tuple[int, int, Term]]


def form(e: Term) -> str:
    return e[0]


def parts(e: Term) -> list[Term]:
    return e[3:]


def with_parts(e: Term, subterms: Sequence[Term]) -> Term:
    return term(*e[:3], *subterms)


def scopes(e: Term) -> Iterator[tuple[Sequence[str], Term]]:
    """Each subterm, with the variables that `e` binds in it."""
    kind, _, detail, *subterms = e
    if kind == "fun":
        yield detail, *subterms
    elif kind == "match-tag":
        yield from zip([(), *((x,) for _, x in detail)], subterms, strict=True)
    elif kind in ("let", "match-p"):
        first, body = subterms
        yield (), first
        yield (detail,) if kind == "let" else detail, body
    else:
        for subterm in subterms:
            yield (), subterm


def components(v: Term) -> list[tuple[Grade, Term]]:
    """What a tuple or a tag holds, and how many copies of each."""
    kind, _, detail, *vs = v
    if kind == "tag":
        (_, r), [payload] = detail, vs
        return [(r, payload)]
    return list(zip(detail, vs, strict=True)) if kind == "pair" else []


class Variables:
    """Free variables and substitution, remembered for as long as one program is worked on."""

    def __init__(self) -> None:
        self._free: dict[Term, frozenset[Name]] = {}
        self._substituted: dict[tuple[Term, Sequence[str], int], Term] = {}
        # A renamed term has the shape of its original, so one route serves all the copies.
        self._originals: dict[Term, Term] = {}
        self._routes: dict[tuple[Term, Sequence[str]], Route] = {}

    def free(self, e: Term) -> frozenset[Name]:
        found = self._free.get(e)
        return fold(e, parts, self._free_in, self._free) if found is None else found

    def _free_in(self, e: Term) -> frozenset[Name]:
        if form(e) == "var":
            _, _, x = e
            return frozenset([x])
        names = _NONE
        for bound, subterm in scopes(e):
            if inner := self._free[subterm]:
                inner = inner.difference(bound) if bound else inner
                names = names | inner if names else inner
        return names

    def substitute(self, e: Term, xs: Sequence[str], first: int) -> Term:
        """e with the variables xs renamed to the numbers from `first` on."""
        if (found := self._substituted.get((e, xs, first))) is None:
            found = self._substituted[e, xs, first] = self._rename(e, xs, first)
        return found

    def _rename(self, e: Term, xs: Sequence[str], first: int) -> Term:
        # Numbers are never bound, so nothing can be captured.
        route, copies = self._route(self._originals.get(e, e), xs), [[e]]
        numbers = dict(zip(xs, count(first)))
        for parent, i, _ in route:
            copies.append(copies[parent][i].copy())
        for parent, i, original in reversed(route):
            copy: list[Any] = copies.pop()
            if copy[0] == "var":
                copy[2] = numbers.get(copy[2], copy[2])
            copies[parent][i] = renamed = term(*copy)
            self._originals[renamed] = original
        return copies[0][0]

    def _route(self, root: Term, xs: Sequence[str]) -> Route:
        """The subterms that hold a free occurrence of one of xs."""
        if (route := self._routes.get((root, xs))) is None:
            route, todo = [], [(0, 0, root, frozenset(xs))]
            for parent, i, e, names in todo:
                if not self.free(e).isdisjoint(names):
                    route.append((parent, i, e))
                    for j, (bound, subterm) in enumerate(scopes(e), 3):
                        todo.append((len(route), j, subterm, names.difference(bound)))
            self._routes[root, xs] = route
        return route


_NONE: frozenset[Name] = frozenset()
