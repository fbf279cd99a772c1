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
        """Return, for the offset of each parenthesis, the offset of the one that matches it."""
        partners = {}
        opened: list[int] = []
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
        """Return the span, widened until the parentheses in it match.

        The span of `(f) (x)` is `f) (x`. Saved proofs hold it so, and it is widened only to show.
        """
        start, end = span
        places = self._parentheses
        before = bisect_left(places, start) - 1
        after = bisect_left(places, end)
        while before >= 0 and start <= self._partners[places[before]] < end:
            start = places[before]
            before -= 1
        while after < len(places) and start <= self._partners[places[after]] < end:
            end = places[after] + 1
            after += 1
        return start, end

    def quotation(self, span: Span, limit: int = 60) -> str:
        """Return the text of the span on one line, and without comments."""
        text = re.sub(_COMMENT, "", self[self.whole(span)])
        return shortened(" ".join(text.split()), limit)
