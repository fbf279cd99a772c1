"""The text of a `.gl` file, for messages that point at it and quote it."""

from __future__ import annotations

import re
from bisect import bisect_left
from functools import cached_property

from generalized.kernel.clauses import Span
from generalized.results.source import Source
from generalized.results.text import shortened

_COMMENT = r"--[^\n]*"


class ProgramSource(Source):
    @cached_property
    def _partners(self) -> dict[int, int]:
        partners, opened = {}, []
        for found in re.finditer(rf'{_COMMENT}|"[^"\n]*"|[()]', self.text):
            if found[0] == "(":
                opened.append(found.start())
            elif found[0] == ")" and opened:
                left, right = opened.pop(), found.start()
                partners[left], partners[right] = right, left
        return partners

    @cached_property
    def _parentheses(self) -> list[int]:
        return sorted(self._partners)

    def whole(self, span: Span) -> Span:
        """The span of `(f) (x)` is `f) (x`. Saved proofs hold it so, and it is widened to show."""
        (start, end), places = span, self._parentheses
        i, j = bisect_left(places, start) - 1, bisect_left(places, end)
        while i >= 0 and start <= self._partners[places[i]] < end:
            start, i = places[i], i - 1
        while j < len(places) and start <= self._partners[places[j]] < end:
            end, j = places[j] + 1, j + 1
        return start, end

    def quotation(self, span: Span, limit: int = 60) -> str:
        """On one line, and without comments."""
        return shortened(" ".join(re.sub(_COMMENT, "", self[self.whole(span)]).split()), limit)
