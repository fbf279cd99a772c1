"""Long and deep things as text."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any

Item = Any  # a string that is printed as it stands, or whatever a printer knows how to expand


def counted(count: int, noun: str) -> str:
    """Return a number with its noun, as in `1 node` or `2,000 nodes`."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def separated(separator: str, items: Iterable[Item]) -> list[Item]:
    """Return the items with the separator between each two."""
    return [part for item in items for part in (separator, item)][1:]


# A term that shares its subterms can be exponentially long as text, so its repeats are rationed.
LONGEST_TEXT = 20_000_000  # characters
_REPEATS = 100_000  # items that may be expanded again
_REPEATS_FOR_A_PIECE = 20  # more are earned by each piece of an item that is new


def spell(root: Item, expand: Callable[[Item], list[Item]], limit: int = LONGEST_TEXT) -> str:
    """Print without recursion: `expand` turns an item into strings and further items."""
    out: list[str] = []
    length = 0
    todo = [root]
    seen = set()
    repeats_left = _REPEATS
    while todo and length <= limit and repeats_left:
        item = todo.pop()
        if type(item) is str:
            out.append(item)
            length += len(item)
        else:
            pieces = expand(item)
            todo += reversed(pieces)
            if item in seen:
                repeats_left -= 1
            else:
                seen.add(item)
                repeats_left += _REPEATS_FOR_A_PIECE * len(pieces)
    text = "".join(out)
    return text if length <= limit and not todo else text[: limit - 1] + "…"


def shortened(text: str, limit: int) -> str:
    return text if len(text) <= limit else text[: limit - 1] + "…"


_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


@lru_cache(256)
def subscripted(name: str, index: int) -> str:
    """Return a name with an index under it. The index 0 is not written."""
    return name + str(index or "").translate(_SUBSCRIPTS)
