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

from collections.abc import Iterator, Mapping, Sequence

from algebras.base import Grade
from generalized.kernel.recursion import fold
from generalized.kernel.terms import Term, term

EXPRESSIONS = frozenset(["ret", "let", "app", "match-u", "match-p", "match-tag", "proj"])
SUSPENDED = ("fun", "apair")  # values that may have free variables, and carry an annotation
UNUSED = "_"
HOLE = "hole"
NO_GRADE = ""  # stands where grades are erased, or not yet known

Name = str | int


def form(e: Term) -> str:
    return e[0]


def parts(e: Term) -> list[Term]:
    return e[3:]


def with_parts(e: Term, subterms: Sequence[Term]) -> Term:
    kind, span, detail, *_ = e
    return term(kind, span, detail, *subterms)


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
    match v:
        case "tag", _, (_, r), payload:
            return [(r, payload)]
        case "pair", _, grades, *vs:
            return list(zip(grades, vs, strict=True))
    return []


class Variables:
    """Free variables and substitution, remembered for as long as one program is worked on."""

    def __init__(self) -> None:
        self._free: dict[Term, frozenset[Name]] = {}
        self._substituted: dict[tuple[Term, Sequence[str], int], Term] = {}

    def free(self, e: Term) -> frozenset[Name]:
        found = self._free.get(e)
        return fold(e, parts, self._free_in, self._free) if found is None else found

    def _free_in(self, e: Term) -> frozenset[Name]:
        match e:
            case "var", _, x:
                return frozenset([x])
        names = _NONE
        for bound, subterm in scopes(e):
            if inner := self._free[subterm]:
                inner = inner.difference(bound) if bound else inner
                names = names | inner if names else inner
        return names

    def substitute(self, e: Term, xs: Sequence[str], first: int) -> Term:
        """e with the variables xs renamed to the numbers from `first` on."""
        key = e, xs, first
        if key not in self._substituted:
            self._substituted[key] = self._rename(e, {x: first + i for i, x in enumerate(xs)})
        return self._substituted[key]

    def _rename(self, root: Term, renaming: Mapping[str, int]) -> Term:
        # Numbers are never bound, so nothing can be captured.
        done: list[Term] = []
        todo: list[tuple[Term, Mapping[str, int] | None]] = [(root, renaming)]
        while todo:
            e, names = todo.pop()
            if names is None:
                count = len(parts(e))
                done[-count:] = [with_parts(e, done[-count:])]
            elif self.free(e).isdisjoint(names):
                done.append(e)
            elif form(e) == "var":
                _, span, x = e
                done.append(term("var", span, names[x]))
            else:
                todo.append((e, None))
                for bound, subterm in reversed(list(scopes(e))):
                    visible = {x: n for x, n in names.items() if x not in bound} if bound else names
                    todo.append((subterm, visible))
        return done[0]


_NONE: frozenset[Name] = frozenset()
