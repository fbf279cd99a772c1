"""Notations: how a judgement or a constructor is written."""

from __future__ import annotations

import re
from typing import NamedTuple

from generalized.kernel.clauses import Span
from generalized.kernel.terms import Term, is_variable, term, variable
from generalized.kernel.unification import variables

_WHOLE = variable("$whole")
_PAIRS = ("()", "[]", "{}", "⟨⟩", "<>", "⟦⟧")


class Notation(NamedTuple):
    pattern: Term  # with distinct variables
    pieces: tuple[str | Term, ...]  # text and those variables in turn, with text at both ends
    span: Span

    @staticmethod
    def read(pattern: Term, text: str, span: Span) -> Notation:
        slots, pieces = {x[1]: x for x in variables(pattern)}, list[str | Term]([""])
        for word in re.split(r"(\b[^\W\d]\w*'*)", text):
            if word in slots:
                pieces += [slots[word], ""]
            else:
                pieces[-1] = f"{pieces[-1]}{word}"
        return Notation(pattern, tuple(pieces), span)

    def __str__(self) -> str:
        names = (
            p if isinstance(p, str) else "Result" if p is _WHOLE else p[1] for p in self.pieces
        )
        return "".join(names)

    def with_whole_result(self) -> Notation | None:
        """For a result that is not taken apart, such as ∞ or a variable."""
        *inputs, result = self.pattern
        own = [i for i, piece in enumerate(self.pieces) if piece in variables(result)]
        if is_variable(result) or not own:
            return None
        pieces = list(self.pieces)
        for i in reversed(own[1:]):
            pieces[i - 1 : i + 2] = [pieces[i + 1]]
        before, after = str(pieces[own[0] - 1]).rstrip(), str(pieces[own[0] + 1]).lstrip()
        if before[-1:] + after[:1] in _PAIRS:
            pieces[own[0] - 1], pieces[own[0] + 1] = before[:-1], after[1:]
        pieces[own[0]] = _WHOLE
        return Notation(term(*inputs, _WHOLE), tuple(pieces), self.span)
