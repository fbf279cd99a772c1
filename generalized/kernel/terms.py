"""Interned terms. Equal terms are one object, so comparing and hashing take constant time."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any, final

# No user can write a constructor that starts with $ or [.
VARIABLE, STRING, MAP, UNION, CONS = "$var", "$string", "$map", "$union", "[|]"
TUPLE, LOCATION = "$tuple", "$location"
FRAME = "$frame"  # (FRAME, a map, a variable for the rest of it)
NIL = "[]"


@final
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
        out, todo = "", list[Value]([self])
        while todo and len(out) < 300:  # it may be deep, or cyclic
            if type(item := todo.pop()) is Term:
                parts = [p if type(p) is Term else repr(p) for p in reversed(item)]
                todo += ")", *[piece for part in parts for piece in (", ", part)][1:], "term("
            else:
                out += item
        return out[:299] + "…" if todo else out


Value = int | str | Term  # an integer, an atom or a compound term
Variable = Term  # one whose constructor is VARIABLE
Location = Term  # one whose constructor is LOCATION
Map = Term  # one whose constructor is MAP or UNION
Polynomial = int | Term  # an integer, perhaps with schematic variables in it; see integers.py

TABLE: dict[tuple[Value, ...], Term] = {}
CACHES: list[dict[Value, Any]] = []  # they must not keep a term from being swept


def term(*parts: object) -> Term:
    """The one term with this constructor and these arguments."""
    found = TABLE.get(parts)
    if found is None:
        found = Term(parts)
        found.open = parts[0] == VARIABLE
        for part in parts:
            if type(part) is Term and part.open:
                found.open = True
        TABLE[parts] = found  # last, so that an interrupt leaves no half-made term there
    return found


def variable(name: Value) -> Term:
    return term(VARIABLE, name)


def is_variable(value: Value) -> bool:
    return type(value) is Term and value[0] == VARIABLE


def is_open(value: Value) -> bool:
    return type(value) is Term and value.open


def subterms(value: Term) -> list[Term]:
    return [part for part in value if type(part) is Term]


def within(*values: Value, where: Callable[[Term], object] | None = None) -> Iterator[Term]:
    """Yield each compound term in the values once, outermost and leftmost first.

    A term of which `where` does not hold is neither yielded nor entered.
    """
    seen: set[Term] = set()
    todo = list(reversed(values))
    while todo:
        t = todo.pop()
        if type(t) is Term and t not in seen and (where is None or where(t)):
            seen.add(t)
            todo += reversed(t)
            yield t


def listed(value: Value) -> tuple[list[Value], Value]:
    """The items of a list, and its tail."""
    items = []
    while type(value) is Term and value[0] == CONS:
        items.append(value[1])
        value = value[2]
    return items, value


def make_list(items: Sequence[Value], tail: Value = NIL) -> Value:
    for item in reversed(items):
        tail = term(CONS, item, tail)
    return tail
