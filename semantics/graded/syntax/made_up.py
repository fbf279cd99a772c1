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
from semantics.graded.syntax.terms import Name, form, parts, scopes

_SHAPE = re.compile("[vwu][0-9]*")
_MOST_READ = 2000  # of a span, since nested ones would be read again and again


class MadeUp:
    """`x in made_up` tells whether x is such a name."""

    def __init__(self, program: ProgramFile, longest: int = 24) -> None:
        self.program, self._longest = program, longest
        self._quoted: dict[Span, str] = {}

    @cached_property
    def _taken(self) -> set[str]:
        return set(re.findall(r"(?:[^\Wλ]|')+", self.program.source.text))

    def __contains__(self, x: Name) -> bool:
        return type(x) is str and bool(_SHAPE.fullmatch(x)) and x not in self._taken

    def quoted(self, span: Span | None) -> str:
        if not span:
            return "‹a result›"
        if span not in self._quoted:
            start, end = self.program.source.whole(span)
            read = start, min(end, start + _MOST_READ)
            self._quoted[span] = f"‹{self.program.source.quotation(read, self._longest)}›"
        return self._quoted[span]

    def indexed(self, span: Span | None) -> str:
        """Where no run orders those of the same text, their declaration does."""
        return subscripted(self.quoted(span), self._indices.get(span, 0))

    @cached_property
    def _indices(self) -> dict[Span | None, int]:
        program, indices, read = self.program, dict[Span | None, int](), dict[Term, None]()
        spans: list[Span] = []

        def note(e: Term) -> None:
            if form(e) == "var" and e[2] in self:
                spans.append(e[1])

        for d in filter(None, [*program.definitions.values(), *program.resources, program.main]):
            fold(d.body, parts, note, read)
            seen: Counter[str] = Counter()
            for span in sorted(spans, key=lambda span: span[1]):
                indices[span] = seen[text := self.quoted(span)]
                seen[text] += 1
            spans.clear()
        return indices

    def span(self, x: Name, scope: Term | None) -> Span | None:
        """Its one mention in `scope` has the span of what it stands for."""
        e, free = scope, self.program.variables.free
        while e is not None and form(e) != "var":
            e = next((p for bound, p in scopes(e) if x not in bound and x in free(p)), None)
        return e[1] if e is not None and e[2] == x else None
