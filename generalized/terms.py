"""Interned terms. Equal terms are one object, so comparing and hashing take constant time."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any

# An int, a str, a Fraction, a Term, or a small tuple or dict of values. None is ever changed.
Value = Any

# No user can write a constructor that starts with $ or [.
VARIABLE, STRING, MAP, CONS = "$var", "$string", "$map", "[|]"
NIL: Value = "[]"


class Term(list[Any]):
    """A constructor followed by its arguments. Make one with `term`; take it apart with `match`.

    It is a list only because a cyclic term must be tied after it is allocated.
    """

    __slots__ = ("open",)
    open: bool  # whether a variable occurs in it

    __hash__ = object.__hash__  # type: ignore[assignment]
    __eq__ = object.__eq__
    __ne__ = object.__ne__

    def __repr__(self) -> str:
        def expand(item: Value) -> list[Value]:
            parts = [part if type(part) is Term else repr(part) for part in item]
            return ["term(", *separated(", ", parts), ")"]

        return spell(self, expand, 300)


TABLE: dict[tuple[Value, ...], Term] = {}


def term(*parts: Value) -> Term:
    """The one term with this constructor and these arguments."""
    found = TABLE.get(parts)
    if found is None:
        found = TABLE[parts] = Term(parts)
        found.open = parts[0] == VARIABLE
        for part in parts:
            if type(part) is Term and part.open:
                found.open = True
    return found


def variable(name: Value) -> Term:
    return term(VARIABLE, name)


def is_variable(value: Value) -> bool:
    return type(value) is Term and value[0] == VARIABLE


def is_open(value: Value) -> bool:
    return type(value) is Term and value.open


def subterms(value: Term) -> list[Term]:
    return [part for part in value if type(part) is Term]


def listed(value: Value) -> tuple[list[Value], Value]:
    """The items of a list, and its tail."""
    items = []
    while type(value) is Term and value[0] == CONS:
        items.append(value[1])
        value = value[2]
    return items, value


def sweep() -> None:
    """Forget the terms that nothing else holds. Parents are newer, so they go first."""
    keys = list(TABLE)
    while keys:
        key = keys.pop()
        if sys.getrefcount(TABLE[key]) <= 2:
            del TABLE[key]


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
