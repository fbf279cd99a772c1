"""Printing terms in the syntax of `.gl` files.

A sugared text looks like what the user wrote. A final text is one that reads back as the same term.
A place is where a subterm stands, and a construct's tightness is the narrowest place that it may
stand in without parentheses.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping

from algebras.base import Grade, pretty
from generalized.kernel.recursion import fold
from generalized.kernel.terms import Term, term
from generalized.results.display import Style
from generalized.results.text import spell, subscripted
from semantics.graded.syntax.desugar import PROJECTIONS
from semantics.graded.syntax.made_up import MadeUp
from semantics.graded.syntax.primes import Primes
from semantics.graded.syntax.reading import ProgramFile
from semantics.graded.syntax.resugar import Resugarer
from semantics.graded.syntax.terms import (
    EXPRESSIONS,
    UNUSED,
    components,
    detail_of,
    form,
    name_of,
    parts,
    scopes,
    tag_of,
)

# Where a term stands: anywhere, where an `or` may follow, left of `;`, or as an argument.
_OPEN, _ARM, _APPLIED, _ATOM = range(4)

_KEYWORDS = "unit rec return let in match with or if then else fst snd uses Unit"


Piece = str | tuple[Term, int]  # finished text, or a subterm and its place
FinalItem = tuple[Term, int, frozenset[str]]  # a subterm, its place, and the names that are primed


class Printer:
    def __init__(self, program: ProgramFile) -> None:
        self.program = program
        self.algebra = program.algebra
        self.made_up = MadeUp(program)
        self._sugar = Resugarer(self.made_up)
        self._defined = {
            d.body: d.name for d in program.definitions.values() if parts(d.body) and program.inline
        }
        self._numerals: dict[Term, int | None] = {}
        self._words: dict[Term, frozenset[str]] = {}
        self.as_version_1 = False  # whose proofs state values in which names may be captured

    def grade(self, r: Grade) -> str:
        return pretty(self.algebra.show(r))

    def source_text(self, e: Term, limit: int = 60) -> str:
        """Print a part of the program, in which the only numbered variables are its resources."""
        return self.text(e, self._resource_name, limit)

    def _resource_name(self, x: int) -> str:
        return self.program.resources[x].name

    def text(self, root: Term, name: Callable[[int], str], limit: int, final: bool = False) -> str:
        """Print a term. `name` gives the names of the numbered variables."""
        if final:
            return self._final(root, name, limit)
        return self._sugared(root, name, limit)

    def _sugared(self, root: Term, name: Callable[[int], str], limit: int) -> str:
        def expand(item: tuple[Term, int]) -> list[Piece]:
            e, place = item
            if form(e) == "var":
                _, span, x = e
                if x in self.made_up and span:
                    return [self.made_up.indexed(span)]
                return [x if type(x) is str else name(x)]
            if e in self._defined:
                return [self._defined[e]]
            shown = self._sugar.layer(e, limit)
            # Without its `return`, a node of (ret) would read as its premise does.
            if self._sugar.is_added_return(shown) and shown is not root:
                [returned] = parts(shown)
                return [(returned, place)]
            tightness, pieces = self._pieces(shown, place, final=False)
            return pieces if tightness >= place else ["(", *pieces, ")"]

        return spell((root, _OPEN), expand, limit)

    def _final(self, root: Term, name: Callable[[int], str], limit: int) -> str:
        careful = not self.as_version_1
        primes = Primes(self.program.source.text)
        free = self._free_names(root, name, primes) if careful else {}

        def expand(item: FinalItem) -> list[str | FinalItem]:
            e, place, primed = item
            if form(e) == "var":
                x = name_of(e)
                if isinstance(x, str):
                    return [primes.of(x) if x in primed else x]
                return [free.get(x) or name(x)]
            if careful:
                primed = primed | self._capturing(e)
                if primed:
                    e = _rebound(e, {x: primes.of(x) for x in primed})
            tightness, pieces = self._pieces(e, place, final=True)
            if careful and form(e) == "app" and self._looks_loaded(parts(e)[0]):
                function, *rest = pieces
                pieces = ["(", function, ")", *rest]
            if tightness < place:
                pieces = ["(", *pieces, ")"]
            return [piece if isinstance(piece, str) else (*piece, primed) for piece in pieces]

        whole: FinalItem = root, _OPEN, frozenset()
        return spell(whole, expand, limit)

    def _free_names(self, root: Term, name: Callable[[int], str], primes: Primes) -> dict[int, str]:
        """Return new names for the numbered variables that look like a tag or like one another."""
        names = {}
        seen = set()
        for x in sorted(x for x in self.program.variables.free(root) if isinstance(x, int)):
            word = name(x)
            if word in seen or self._hides(word, root):
                names[x] = primes.fresh(word)
            seen.add(word)
        return names

    def _capturing(self, e: Term) -> set[str]:
        """Return the variables that `e` binds and that would hide a tag or a projection.

        A definition's value may bring a tag under a variable of the same name.
        """
        return {x for bound, body in scopes(e) for x in bound if self._hides(x, body)}

    def _hides(self, x: str, body: Term) -> bool:
        if x not in self.program.tags and x not in PROJECTIONS:
            return False
        return x in fold(body, parts, self._words_in, self._words)

    def _words_in(self, e: Term) -> frozenset[str]:
        """Return the tags and projections that the text of `e` names."""
        words = frozenset[str]().union(*(self._words[part] for part in parts(e)))
        if form(e) == "tag" and self._numeral(e) is None:
            return words | {tag_of(e)}
        if form(e) == "proj":
            return words | {"snd" if detail_of(e) else "fst"}
        return words

    def _looks_loaded(self, v: Term) -> bool:
        """Tell whether `v` is a bare tag that would take what follows it as its payload."""
        tags = self.program.tags
        return form(v) == "tag" and self._is_bare(v) and tag_of(v) in tags.bare & tags.loaded

    def _pieces(self, e: Term, place: int, final: bool) -> tuple[int, list[Piece]]:
        """Return the tightness of the outermost construct of `e`, and its pieces."""

        def graded(r: Grade, after: str = "") -> str:
            if r == self.algebra.one:
                return ""
            shown = self.algebra.show(r) if final else self.grade(r)
            return f"^{shown}{after}"

        last = _ARM if place == _ARM else _OPEN  # the place of a part that ends the construct
        match e:
            case "hole", _, number:
                return _ATOM, [subscripted("V", number)]
            case "unit", *_:
                return _ATOM, ["unit"]
            case "fun", _, (f, x), body:
                return _ARM, ["" if f == UNUSED else f"rec {f}.", f"\\{x}. ", (body, last)]
            case "pair" | "apair" as kind, _, grades, *vs:
                inner: list[Piece] = []
                for r, v in zip(grades, vs, strict=True):
                    if inner:
                        inner.append(", ")
                    inner += [graded(r, " "), (v, _OPEN)]
                opening, closing = ("<", ">") if kind == "pair" else ("[", "]")
                return _ATOM, [opening, *inner, closing]
            case "tag", _, (tag, r), v:
                number = self._numeral(e)
                if number is not None:
                    return _ATOM, [str(number)]
                if self._is_bare(e) and tag in self.program.tags.bare:
                    return _ATOM, [tag]
                return _APPLIED, [f"{tag}{graded(r)} ", (v, _ATOM)]
            case "ret", _, _, v:
                return _ARM, ["" if final else "return ", (v, last)]
            case "let", _, x, e1, e2:
                return _ARM, [f"let {x} = ", (e1, _OPEN), " in ", (e2, last)]
            case "app", _, _, f, v:
                curried = form(f) in EXPRESSIONS and form(self._sugar.inlined(f)) == "app"
                return _APPLIED, [(f, _APPLIED if curried else _ATOM), " ", (v, _ATOM)]
            case "proj", _, i, v:
                return _APPLIED, ["snd " if i else "fst ", (v, _ATOM)]
            case "match-u", _, _, v, body:
                return _ARM, [(v, _APPLIED), "; ", (body, last)]
            case "match-p", _, xs, v, body:
                return _ARM, ["match ", _matched(v), f" with <{', '.join(xs)}> -> ", (body, last)]
            case "match-tag", _, (("true", "_"), ("false", "_")), v, yes, no:
                return _ARM, ["if ", _matched(v), " then ", (yes, _OPEN), " else ", (no, last)]
            case "match-tag", *_:
                return _OPEN, self._match_tag(e)
        return _ATOM, [str(detail_of(e))]  # the name of a definition or an assumption

    def _match_tag(self, e: Term) -> list[Piece]:
        _, _, arms, v, *bodies = e
        pieces: list[Piece] = ["match ", _matched(v)]
        for i, ((tag, x), body) in enumerate(zip(arms, bodies, strict=True)):
            is_bare = tag in self.program.tags.bare or tag not in self.program.tags
            pattern = tag if x == UNUSED and is_bare else f"{tag} {x}"
            keyword = "with" if i == 0 else "or"
            place = _OPEN if i + 1 == len(arms) else _ARM
            pieces += [f" {keyword} {pattern} -> ", (body, place)]
        return pieces

    def _is_bare(self, v: Term) -> bool:
        """Tell whether a tag holds only `unit`, at grade 0."""
        [(r, payload)] = components(v)
        return bool(r == self.algebra.zero and form(payload) == "unit")

    def _numeral(self, root: Term) -> int | None:
        """Return the number that `root` is the numeral of, if it is one."""

        def predecessor(v: Term) -> list[Term]:
            is_successor = form(v) == "tag" and detail_of(v) == ("succ", self.algebra.one)
            return parts(v) if is_successor else []

        def count(v: Term) -> int | None:
            if predecessor(v):
                [payload] = parts(v)
                n = self._numerals[payload]
                return None if n is None else n + 1
            if form(v) == "tag" and tag_of(v) == "zero" and self._is_bare(v):
                return 0
            return None

        return fold(root, predecessor, count, self._numerals)


def _matched(v: Term) -> Piece:
    """Return the piece for what a `match` or an `if` takes apart."""
    return v, _APPLIED if form(v) in EXPRESSIONS else _OPEN


def _rebound(e: Term, names: Mapping[str, str]) -> Term:
    """Return `e` with other names in its own binder."""
    kind, span, detail, *subterms = e
    if kind == "let":
        detail = names.get(detail, detail)
    elif kind in ("fun", "match-p"):
        detail = tuple(names.get(x, x) for x in detail)
    elif kind == "match-tag":
        detail = tuple((tag, names.get(x, x)) for tag, x in detail)
    return term(kind, span, detail, *subterms)


def style_of(program: ProgramFile) -> Style:
    tags = program.tags.loaded | program.tags.bare
    signs = ("\\", "λ"), ("<", "⟨"), (">", "⟩"), ("*", "⊗")
    return Style(frozenset([*_KEYWORDS.split(), *tags]), signs, has_grades=True)
