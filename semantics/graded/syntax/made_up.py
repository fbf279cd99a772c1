"""The variables that the desugarer makes up, and the source text that each stands for."""

from __future__ import annotations

import re
from collections import Counter
from functools import cached_property

from generalized.kernel.clauses import Span
from generalized.kernel.recursion import fold
from generalized.kernel.terms import Term
from generalized.results.text import subscripted
from semantics.graded.syntax.reading import ProgramFile
from semantics.graded.syntax.terms import Name, form, name_of, parts, scopes, span_in_source

_SHAPE = re.compile("[vwu][0-9]*")
_MOST_READ = 2000  # of a span, since nested ones would be read again and again


class MadeUp:
    """`x in made_up` tells whether x is such a name."""

    def __init__(self, program: ProgramFile, longest: int = 24) -> None:
        self.program = program
        self._longest = longest
        self._quoted: dict[Span, str] = {}

    @cached_property
    def _taken(self) -> set[str]:
        return set(re.findall(r"(?:[^\Wλ]|')+", self.program.source.text))

    def __contains__(self, x: Name) -> bool:
        return type(x) is str and bool(_SHAPE.fullmatch(x)) and x not in self._taken

    def quoted(self, span: Span | None) -> str:
        """Return the text of the span, in the quotes that mark a made-up variable."""
        if not span:
            return "‹a result›"
        if span not in self._quoted:
            start, end = self.program.source.whole(span)
            read = start, min(end, start + _MOST_READ)
            self._quoted[span] = f"‹{self.program.source.quotation(read, self._longest)}›"
        return self._quoted[span]

    def indexed(self, span: Span | None) -> str:
        """Return the quoted text, with a subscript that tells it from others of the same text.

        Where no run puts them in order, their places in the declaration do.
        """
        return subscripted(self.quoted(span), self._indices.get(span, 0))

    @cached_property
    def _indices(self) -> dict[Span | None, int]:
        program = self.program
        indices: dict[Span | None, int] = {}
        visited: dict[Term, None] = {}  # so an inlined definition counts only where it is declared
        spans: list[Span] = []

        def note(e: Term) -> None:
            if form(e) == "var" and name_of(e) in self:
                spans.append(span_in_source(e))

        for declaration in program.declarations():
            fold(declaration.body, parts, note, visited)
            seen: Counter[str] = Counter()
            for span in sorted(spans, key=_end):
                text = self.quoted(span)
                indices[span] = seen[text]
                seen[text] += 1
            spans.clear()
        return indices

    def span(self, x: Name, scope: Term | None) -> Span | None:
        """Return the span of what `x` stands for, which its one mention in `scope` has."""
        e = scope
        while e is not None and form(e) != "var":
            e = self._part_that_mentions(x, e)
        if e is None or name_of(e) != x:
            return None
        return span_in_source(e)

    def _part_that_mentions(self, x: Name, e: Term) -> Term | None:
        for bound, part in scopes(e):
            if x not in bound and x in self.program.variables.free(part):
                return part
        return None


def _end(span: Span) -> int:
    _, end = span
    return end
