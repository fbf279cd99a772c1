"""Terms, environments and judgements as text, in the syntax of `.gl` files."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from algebras.base import Algebra, Grade, pretty
from algebras.contexts import Context
from generalized.display import Label
from generalized.kernel.proofs import DIVERGES, OPEN, STUCK, Goal
from generalized.kernel.recursion import fold
from generalized.kernel.terms import Term, Value
from generalized.text import LONGEST_TEXT, spell, subscripted
from semantics.graded.rules.environments import Heap
from semantics.graded.syntax.program import Program
from semantics.graded.syntax.terms import UNUSED, parts

NO_GRADE = ""  # the grade of a goal in the erased semantics

# Where a term stands: anywhere, where an `or` may follow, left of `;`, or as an argument.
_OPEN, _ARM, _APPLIED, _ATOM = range(4)


class Printer:
    def __init__(self, program: Program, algebra: Algebra) -> None:
        self.program, self.algebra = program, algebra
        self._defined = {
            d.body: d.name for d in program.definitions.values() if parts(d.body) and program.inline
        }
        self._numerals: dict[Term, int | None] = {}
        self._names: dict[Heap, str] = {}

    def grade(self, r: Grade) -> str:
        return pretty(self.algebra.show(r))

    def name(self, heap: Heap, x: int) -> str:
        """The name in the source. Later variables of the same name get an index."""
        entries = self.program.heaps.entries(heap)
        if entries[x] not in self._names:
            seen: Counter[str] = Counter()
            for entry in entries:
                self._names[entry] = subscripted(entry[3], seen[entry[3]])
                seen[entry[3]] += 1
        return self._names[entries[x]]

    def source_name(self, heap: Heap, x: int) -> str:
        return str(self.program.heaps.entries(heap)[x][3])

    def context(self, heap: Heap, gamma: Context, limit: int = 200) -> str:
        def entry(x: int) -> str:
            r = gamma[x]
            return self.name(heap, x) + ("" if r == self.algebra.one else f"^{self.grade(r)}")

        return spell(", ".join(map(entry, sorted(gamma)[:limit])), list, limit) or "∅"

    def label(self, goal: Goal, result: Value, limit: int) -> Label:
        _, e, (heap, grades), r = goal
        graded = r != NO_GRADE
        pieces = [("term", self.term(heap, e, limit))]
        if graded:
            pieces += [("symbol", " | "), ("env", self.context(heap, grades, limit))]
        pieces.append(("symbol", " ⇒"))
        if graded and r != self.algebra.one:
            pieces.append(("index", self.grade(r)))
        pieces.append(("symbol", " "))
        if result in (DIVERGES, STUCK, OPEN):
            return [*pieces, ("symbol", "∞" if result is DIVERGES else "?")]
        v, gamma, (heap, grades) = result
        pieces.append(("term", self.term(heap, v, limit)))
        if gamma:
            pieces += [("symbol", " uses "), ("env", self.context(heap, gamma, limit))]
        if graded:
            pieces += [("symbol", " | "), ("env", self.context(heap, grades, limit))]
        return pieces

    def legend(self, goals: Iterable[Goal], limit: int) -> list[tuple[str, str]]:
        lines: dict[Heap, tuple[str, str]] = {}
        for _, e, (heap, grades), _ in goals:
            entries = self.program.heaps.entries(heap)
            for x in sorted({*grades, *map(int, self.program.variables.free(e))})[:limit]:
                if entries[x] not in lines:
                    v, gamma = self.program.heaps.lookup(heap, x)
                    uses = f" uses {self.context(heap, gamma, limit)}" if gamma else ""
                    lines[entries[x]] = self.name(heap, x), self.term(heap, v, limit) + uses
        ordered = dict.fromkeys(lines[entry] for entry in sorted(lines, key=lambda e: e[2]))
        first = dict(reversed(ordered))  # a pattern gives some variables a second value
        return [(x, v if first[x] == v else f"{v}, in the pattern") for x, v in ordered]

    def value(self, heap: Heap, v: Term) -> str:
        """A result in full, with the source's own names."""
        return self.term(heap, v, LONGEST_TEXT, final=True)

    def source_text(self, e: Term, limit: int = 60) -> str:
        """A part of the program, in which the only numbered variables are its resources."""
        return self.term(self.program.initial_heap, e, limit)

    def term(self, heap: Heap, root: Term, limit: int = 60, final: bool = False) -> str:
        def expand(item: tuple[Term, int]) -> list[Value]:
            e, place = item
            if e[0] == "var":
                x = e[2]
                return [
                    x if type(x) is str else (self.source_name if final else self.name)(heap, x)
                ]
            if not final and e in self._defined:
                return [self._defined[e]]
            tightness, pieces = self._pieces(e, place, final)
            return pieces if tightness >= place else ["(", *pieces, ")"]

        return spell((root, _OPEN), expand, limit)

    def _pieces(self, e: Term, place: int, final: bool) -> tuple[int, list[Value]]:
        def graded(r: Grade, after: str = "") -> str:
            return (
                ""
                if r == self.algebra.one
                else f"^{self.algebra.show(r) if final else self.grade(r)}{after}"
            )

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
                return _APPLIED, [(f, _ATOM), " ", (v, _ATOM)]
            case "proj", _, i, v:
                return _APPLIED, ["snd " if i else "fst ", (v, _ATOM)]
            case "match-u", _, _, v, body:
                return _ARM, [(v, _APPLIED), "; ", (body, last)]
            case "match-p", _, xs, v, body:
                return _ARM, ["match ", (v, _OPEN), f" with <{', '.join(xs)}> -> ", (body, last)]
            case "match-tag", _, (("true", "_"), ("false", "_")), v, yes, no:
                return _ARM, ["if ", (v, _OPEN), " then ", (yes, _OPEN), " else ", (no, last)]
            case "match-tag", _, arms, v, *bodies:
                pieces: list[Value] = ["match ", (v, _OPEN)]
                for i, ((tag, x), body) in enumerate(zip(arms, bodies, strict=True)):
                    pattern = tag if x == UNUSED and tag in self.program.tags.bare else f"{tag} {x}"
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
