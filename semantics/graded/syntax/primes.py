"""New spellings for the names that would be misread in a printed value."""

from __future__ import annotations

from collections import Counter
from functools import cached_property

from semantics.graded.syntax.names import composed


class Primes:
    """Each is `x'`, `x'2`, `x'3` and so on, and none occurs in the program's text."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._counts: Counter[str] = Counter()
        self._given: set[str] = set()
        self._usual: dict[str, str] = {}

    @cached_property
    def _written(self) -> str:
        return composed(self._text)

    def fresh(self, x: str) -> str:
        while True:
            self._counts[x] += 1
            word = f"{x}'{self._counts[x] if self._counts[x] > 1 else ''}"
            if word not in self._given and word not in self._written:
                self._given.add(word)
                return word

    def of(self, x: str) -> str:
        """The same spelling each time."""
        if x not in self._usual:
            self._usual[x] = self.fresh(x)
        return self._usual[x]
