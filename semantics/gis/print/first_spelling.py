"""Where the first release printed more than spaces and brackets differently from today."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from generalized.kernel.maps import entries, rebuilt
from generalized.kernel.recursion import fold
from generalized.kernel.terms import CONS, Term, Value, subterms
from generalized.results.text import separated, spell

IS_FIRST_SPELLING = ContextVar("is_first_spelling", default=False)


@contextmanager
def first_spelling() -> Iterator[None]:
    """Make every printer spell as the first release did, for as long as this context lasts."""
    before = IS_FIRST_SPELLING.set(True)
    try:
        yield
    finally:
        IS_FIRST_SPELLING.reset(before)


def in_first_order(m: Term) -> list[tuple[Value, Value]]:
    """Return a map's entries by their keys: integers, then atoms, then terms by their text."""

    def pieces(t: Term) -> list[Term | str]:
        parts = (part if type(part) is Term else repr(part) for part in t)
        return ["(", *separated(",", parts), ")"]

    def rank(entry: tuple[Value, Value]) -> tuple[int, Value]:
        key, _ = entry
        if type(key) is Term:
            return 2, spell(key, pieces, 100_000)
        return (0, key) if type(key) is int else (1, key)

    return sorted(entries(m), key=rank)


def without_missing_items(root: Value) -> Value:
    """Drop each item `none` from the lists. It was a missing part, and was printed as nothing."""
    done: dict[Term, Value] = {}

    def shorten(t: Term) -> Value:
        parts = [done.get(part, part) for part in t]
        if t[:2] == [CONS, "none"]:
            return parts[-1]
        return rebuilt(parts) or t

    return fold(root, subterms, shorten, done) if type(root) is Term else root
