"""Terms as text, in the syntax of `.gl` files."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from algebras.base import Grade, pretty
from generalized.kernel.recursion import fold
from generalized.kernel.terms import Term, Value, term
from generalized.results.display import Style
from generalized.results.text import spell, subscripted
from semantics.graded.syntax.desugar import PROJECTIONS
from semantics.graded.syntax.made_up import MadeUp
from semantics.graded.syntax.primes import Primes
from semantics.graded.syntax.reading import ProgramFile
from semantics.graded.syntax.resugar import Resugarer
from semantics.graded.syntax.terms import EXPRESSIONS, UNUSED, parts, scopes

# Where a term stands: anywhere, where an `or` may follow, left of `;`, or as an argument.
_OPEN, _ARM, _APPLIED, _ATOM = range(4)

_KEYWORDS = "unit rec return let in match with or if then else fst snd uses Unit"


class Printer:
    def __init__(self, program: ProgramFile) -> None:
        self.program, self.algebra = program, program.algebra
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
        """A part of the program, in which the only numbered variables are its resources."""
        return self.text(e, self._resource_name, limit)

    def _resource_name(self, x: int) -> str:
        return self.program.resources[x].name

    def text(self, root: Term, name: Callable[[int], str], limit: int, final: bool = False) -> str:
        """`name` gives the names of the numbered variables. A `final` text reads back."""
        return self._final(root, name, limit) if final else self._sugared(root, name, limit)

    def _sugared(self, root: Term, name: Callable[[int], str], limit: int) -> str:
        def expand(item: tuple[Term, int]) -> list[Value]:
            e, place = item
            if e[0] == "var" and e[2] in self.made_up and e[1]:
                return [self.made_up.indexed(e[1])]
            if e[0] == "var":
                return [e[2] if type(e[2]) is str else name(e[2])]
            if e in self._defined:
                return [self._defined[e]]
            shown = self._sugar.layer(e, limit)
            # Without its `return`, a node of (ret) would read as its premise does.
            if self._sugar.is_added_return(shown) and shown is not root:
                return [(shown[3], place)]
            tightness, pieces = self._pieces(shown, place, final=False)
            return pieces if tightness >= place else ["(", *pieces, ")"]

        return spell((root, _OPEN), expand, limit)

    def _final(self, root: Term, name: Callable[[int], str], limit: int) -> str:
        careful = not self.as_version_1
        primes = Primes(self.program.source.text)
        free = self._free_names(root, name, primes) if careful else {}

        def expand(item: tuple[Term, int, frozenset[str]]) -> list[Value]:
            e, place, renamed = item
            if e[0] == "var" and type(e[2]) is str:
                return [primes.of(e[2]) if e[2] in renamed else e[2]]
            if e[0] == "var":
                return [free.get(e[2]) or name(e[2])]
            if careful and (renamed := renamed | self._capturing(e)):
                e = _rebound(e, {x: primes.of(x) for x in renamed})
            tightness, pieces = self._pieces(e, place, final=True)
            if careful and e[0] == "app" and self._looks_loaded(e[3]):
                pieces = ["(", pieces[0], ")", *pieces[1:]]
            pieces = [p if type(p) is str else (*p, renamed) for p in pieces]
            return pieces if tightness >= place else ["(", *pieces, ")"]

        return spell((root, _OPEN, frozenset()), expand, limit)

    def _free_names(self, root: Term, name: Callable[[int], str], primes: Primes) -> dict[int, str]:
        """Variables of the environment are told apart from tags and from one another."""
        names, seen = {}, set()
        for x in sorted(x for x in self.program.variables.free(root) if isinstance(x, int)):
            if (word := name(x)) in seen or self._hides(word, root):
                names[x] = primes.fresh(word)
            seen.add(word)
        return names

    def _capturing(self, e: Term) -> set[str]:
        """A definition's value may bring a tag under a variable of the same name."""
        return {x for bound, body in scopes(e) for x in bound if self._hides(x, body)}

    def _hides(self, x: str, body: Term) -> bool:
        if x not in self.program.tags and x not in PROJECTIONS:
            return False
        return x in fold(body, parts, self._words_in, self._words)

    def _words_in(self, e: Term) -> frozenset[str]:
        """The tags and projections that its text names."""
        words = frozenset[str]().union(*(self._words[part] for part in parts(e)))
        if e[0] == "tag" and self._numeral(e) is None:
            return words | {e[2][0]}
        return words | {"snd" if e[2] else "fst"} if e[0] == "proj" else words

    def _looks_loaded(self, v: Term) -> bool:
        """Whether it is a bare tag that would take what follows it as its payload."""
        tags = self.program.tags
        return v[0] == "tag" and self._is_bare(v) and v[2][0] in tags.bare & tags.loaded

    def _pieces(self, e: Term, place: int, final: bool) -> tuple[int, list[Value]]:
        def graded(r: Grade, after: str = "") -> str:
            return (
                ""
                if r == self.algebra.one
                else f"^{self.algebra.show(r) if final else self.grade(r)}{after}"
            )

        def matched(v: Term) -> tuple[Term, int]:
            return v, _APPLIED if v[0] in EXPRESSIONS else _OPEN

        last = _ARM if place == _ARM else _OPEN
        match e:
            case "hole", _, number:
                return _ATOM, [subscripted("V", number)]
            case "unit", *_:
                return _ATOM, ["unit"]
            case "fun", _, (f, x), body:
                return _ARM, ["" if f == UNUSED else f"rec {f}.", f"\\{x}. ", (body, last)]
            case "pair" | "apair" as kind, _, grades, *vs:
                items = [
                    [", ", graded(r, " "), (v, _OPEN)] for r, v in zip(grades, vs, strict=True)
                ]
                inner = [piece for item in items for piece in item][1:]
                return _ATOM, ["<", *inner, ">"] if kind == "pair" else ["[", *inner, "]"]
            case "tag", _, (tag, r), v:
                if (n := self._numeral(e)) is not None:
                    return _ATOM, [str(n)]
                if self._is_bare(e) and tag in self.program.tags.bare:
                    return _ATOM, [tag]
                return _APPLIED, [f"{tag}{graded(r)} ", (v, _ATOM)]
            case "ret", _, _, v:
                return _ARM, ["" if final else "return ", (v, last)]
            case "let", _, x, e1, e2:
                return _ARM, [f"let {x} = ", (e1, _OPEN), " in ", (e2, last)]
            case "app", _, _, f, v:
                curried = f[0] in EXPRESSIONS and self._sugar.inlined(f)[0] == "app"
                return _APPLIED, [(f, _APPLIED if curried else _ATOM), " ", (v, _ATOM)]
            case "proj", _, i, v:
                return _APPLIED, ["snd " if i else "fst ", (v, _ATOM)]
            case "match-u", _, _, v, body:
                return _ARM, [(v, _APPLIED), "; ", (body, last)]
            case "match-p", _, xs, v, body:
                return _ARM, ["match ", matched(v), f" with <{', '.join(xs)}> -> ", (body, last)]
            case "match-tag", _, (("true", "_"), ("false", "_")), v, yes, no:
                return _ARM, ["if ", matched(v), " then ", (yes, _OPEN), " else ", (no, last)]
            case "match-tag", _, arms, v, *bodies:
                pieces: list[Value] = ["match ", matched(v)]
                for i, ((tag, x), body) in enumerate(zip(arms, bodies, strict=True)):
                    is_bare = tag in self.program.tags.bare or tag not in self.program.tags
                    pattern = tag if x == UNUSED and is_bare else f"{tag} {x}"
                    stands = _OPEN if i + 1 == len(arms) else _ARM
                    pieces += [f" {'or' if i else 'with'} {pattern} -> ", (body, stands)]
                return _OPEN, pieces
        return _ATOM, [str(e[-1])]

    def _is_bare(self, v: Term) -> bool:
        return bool(v[2][1] == self.algebra.zero and v[3][0] == "unit")

    def _numeral(self, root: Term) -> int | None:
        def inner(v: Term) -> list[Term]:
            return parts(v) if v[0] == "tag" and v[2] == ("succ", self.algebra.one) else []

        def count(v: Term) -> int | None:
            if inner(v):
                n = self._numerals[v[3]]
                return None if n is None else n + 1
            return 0 if v[0] == "tag" and v[2][0] == "zero" and self._is_bare(v) else None

        return fold(root, inner, count, self._numerals)


def _rebound(e: Term, names: Mapping[str, str]) -> Term:
    """e with other names in its own binder."""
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
