"""Long and deep things as text."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import lru_cache

from generalized.kernel.terms import Value


def separated(separator: str, items: Iterable[Value]) -> list[Value]:
    return [part for item in items for part in (separator, item)][1:]


# A term that shares its subterms can be exponentially long as text, so its repeats are rationed.
LONGEST_TEXT, _REPEATS = 20_000_000, 100_000


def spell(root: Value, expand: Callable[[Value], list[Value]], limit: int = LONGEST_TEXT) -> str:
    """Print without recursion: `expand` turns an item into strings and further items."""
    out: list[str] = []
    todo, length, seen, fuel = [root], 0, set(), _REPEATS
    while todo and length <= limit and fuel:
        item = todo.pop()
        if type(item) is str:
            out.append(item)
            length += len(item)
        else:
            todo += (pieces := expand(item))[::-1]
            fuel += -1 if item in seen else 20 * len(pieces)
            seen.add(item)
    text = "".join(out)
    return text if length <= limit and not todo else text[: limit - 1] + "…"


def shortened(text: str, limit: int) -> str:
    return text if len(text) <= limit else text[: limit - 1] + "…"


_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


@lru_cache(256)
def subscripted(name: str, index: int) -> str:
    """The index 0 is not written."""
    return name + str(index or "").translate(_SUBSCRIPTS)
