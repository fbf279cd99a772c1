"""New spellings for the names that would be misread in a printed value."""

from __future__ import annotations

from collections import Counter
from functools import cached_property

from semantics.graded.syntax.names import composed


class Primes:
    """The spellings of x are `x'`, `x'2`, `x'3` and so on, but for those in the program's text."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._counts: Counter[str] = Counter()
        self._given: set[str] = set()
        self._usual: dict[str, str] = {}

    @cached_property
    def _written(self) -> str:
        return composed(self._text)

    def fresh(self, x: str) -> str:
        """Return a spelling of `x` that has not been given before."""
        while True:
            self._counts[x] += 1
            word = f"{x}'{self._counts[x] if self._counts[x] > 1 else ''}"
            if word not in self._given and word not in self._written:
                self._given.add(word)
                return word

    def of(self, x: str) -> str:
        """Return a new spelling of `x`, which is the same each time."""
        if x not in self._usual:
            self._usual[x] = self.fresh(x)
        return self._usual[x]
