"""Which values are terms of a rule file. Rules make no others, but a proof could choose them."""

from __future__ import annotations

from collections.abc import Iterable

from generalized.kernel.errors import require
from generalized.kernel.integers import LINEAR, OPAQUE, OPERATIONS, is_integer, total
from generalized.kernel.operations import make_map
from generalized.kernel.terms import CONS, MAP, STRING, VARIABLE, Term, Value, is_open


class Proper:
    def __init__(self) -> None:
        self._seen: set[Term] = set()

    def require(self, values: Iterable[Value]) -> None:
        todo, seen = list(values), set()
        while todo:
            if type(t := todo.pop()) in (int, str):
                continue
            require(type(t) is Term, "a value is not a term")
            if t not in self._seen and t not in seen:
                require(_has_proper_top(t), "a value is not a term")
                seen.add(t)
                todo += t[1:] if t[0] != VARIABLE else ()
        self._seen |= seen


def _has_proper_top(t: Term) -> bool:
    name, *parts = t
    if name == VARIABLE:
        [x] = parts
        return type(x) is int or (type(x) is tuple and [*map(type, x)] == [str, str])
    if name == MAP:
        keys = parts[::2]
        return not any(map(is_open, keys)) and make_map(zip(keys, parts[1::2], strict=True)) is t
    if name == LINEAR:
        return t.open and total((1, t)) is t
    if name == OPAQUE:
        return t.open and len(t) == 4 and t[1] in OPERATIONS and all(map(is_integer, t[2:]))
    if name in (STRING, CONS):
        return [*map(type, parts)] == [str] if name == STRING else len(parts) == 2
    return bool(parts) and name[:1] not in ("$", "[")
