"""What the built-in premises of a rule file compute. Each gives None where it has no value."""

from __future__ import annotations

import math
import operator
from bisect import bisect_left
from collections.abc import Callable, Iterable
from typing import Any

from generalized.kernel import integers
from generalized.kernel.errors import Depends, Spent
from generalized.kernel.integers import is_integer
from generalized.kernel.rules import Step
from generalized.kernel.terms import MAP, STRING, Term, Value, is_open, is_variable, term
from generalized.text import separated, spell

LARGEST_INTEGER = 100_000  # bits
LONGEST_STRING = 1_000_000

ARITHMETIC = integers.OPERATIONS
TIGHTNESS = {"+": 1, "-": 1, "*": 2, "//": 2, "mod": 2}
ORDER: dict[str, Callable[[int, int], bool]] = {
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
}  # fmt: skip


def arithmetic(step: Step, op: str, m: Value, n: Value) -> Value:
    if type(m) is not int or type(n) is not int:
        if not (is_integer(m) and is_integer(n)):
            return _closed(m, n)
        if op in ("min", "max"):
            return m if compare(step, "<=", m, n) == (op == "min") else n
        return None if op in ("//", "mod") and same(step, n, 0) else integers.apply(op, m, n)
    if not n and op in ("//", "mod"):
        return None
    result = ARITHMETIC[op](m, n)
    if result.bit_length() > LARGEST_INTEGER:
        raise Spent(f"an integer grew past the limit of {LARGEST_INTEGER:,} bits")
    return result


def compare(step: Step, op: str, m: Value, n: Value) -> bool | None:
    if op not in ORDER:
        return same(step, m, n) == (op == "=")
    if type(m) is type(n) is int:
        return ORDER[op](m, n)
    if not (is_integer(m) and is_integer(n)):
        return _closed(m, n)
    sign = 1 if op[0] == ">" else -1
    form = integers.total((sign, m), (-sign, n), (len(op) - 2, 1))  # at least 0 if it holds
    if _knows(step, form):
        return True
    return False if _knows(step, integers.total((-1, form), (-1, 1))) else _closed(form)


def _knows(step: Step, form: Value) -> bool:
    return form >= 0 if type(form) is int else step.knows(form)


def same(step: Step, a: Value, b: Value) -> bool:
    """With variables: whether they are equal for all values, or differ for all."""
    if a == b or not (is_open(a) or is_open(b)):
        return bool(a == b)
    todo, seen, doubt = [(a, b)], set(), False
    while todo:
        a, b = pair = todo.pop()
        if a == b or pair in seen:
            continue
        seen.add(pair)
        if is_integer(a) and is_integer(b):
            if (equal := _equal(step, a, b)) is False:
                return False
            doubt |= equal is None
        elif any(is_variable(t) and not is_integer(t) for t in pair):
            doubt = True
        elif type(a) is type(b) is Term and (a.open or b.open) and (a[0], len(a)) == (b[0], len(b)):
            todo += zip(a, b, strict=True)
        else:
            return False
    if doubt:
        raise Depends("the answer depends on what a variable stands for")
    return True


def _equal(step: Step, m: Value, n: Value) -> bool | None:
    ks = integers.coefficients(difference := integers.total((1, m), (-1, n)))
    if type(difference) is int or ks.pop(1, 0) % math.gcd(*ks.values()):
        return bool(difference == 0)
    both = difference, integers.total((-1, difference))
    if any(step.knows(integers.total((1, form), (-1, 1))) for form in both):
        return False
    return all(map(step.knows, both)) or None


def _closed(*values: Value) -> Any:
    if any(map(is_open, values)):
        raise Depends("the answer depends on what a variable stands for")


# A map is a term that lists keys and values in turn, with the keys in order. So equal maps are one.


def _rank(key: Value) -> tuple[int, Value]:
    if type(key) is not Term:
        return type(key) is str, key

    def expand(t: Term) -> list[Value]:
        return ["(", *separated(",", (p if type(p) is Term else repr(p) for p in t)), ")"]

    return 2, spell(key, expand, 100_000)


def make_map(entries: Iterable[tuple[Value, Value]]) -> Term:
    ordered = sorted(dict(entries).items(), key=lambda entry: _rank(entry[0]))
    return term(MAP, *(part for entry in ordered for part in entry))


def _position(m: Value, key: Value) -> int | None:
    """Where the key is in the map, 0 if it is absent, and None if this is no map."""
    if type(m) is not Term or m[0] != MAP:
        return _closed(m)
    if m.open or type(key) is Term:
        _closed(key, *m[1::2])
    try:
        i = m.index(key, 1)
        while not i & 1:  # that was a value
            i = m.index(key, i + 1)
    except ValueError:
        return 0
    return i


def _get(m: Value, key: Value) -> Value:
    i = _position(m, key)
    return m[i + 1] if i else None


def _has(m: Value, key: Value) -> Value:
    i = _position(m, key)
    return None if i is None else truth(i > 0)


def _put(m: Value, key: Value, value: Value) -> Value:
    i = _position(m, key)
    if i is None:
        return None
    parts = list(m)
    if i:
        parts[i + 1] = value
    else:
        i = 2 * bisect_left(m[1::2], _rank(key), key=_rank) + 1
        parts[i:i] = key, value
    return term(*parts)


def _remove(m: Value, key: Value) -> Value:
    i = _position(m, key)
    return None if i is None else term(*m[:i], *m[i + 2 :]) if i else m


def _size(x: Value) -> Value:
    if type(x) is Term and (x[0] == MAP or (x[0] == STRING and not x.open)):
        return len(x) // 2 if x[0] == MAP else len(x[1])
    return _closed(x)


def _concat(a: Value, b: Value) -> Value:
    _closed(a, b)
    if not (type(a) is type(b) is Term and a[0] == b[0] == STRING):
        return None
    if len(a[1]) + len(b[1]) > LONGEST_STRING:
        raise Spent(f"a string grew past the limit of {LONGEST_STRING:,} characters")
    return term(STRING, a[1] + b[1])


def truth(holds: bool | None) -> Value:
    return None if holds is None else "true" if holds else "false"


FUNCTIONS: dict[str, tuple[int, Callable[..., Value]]] = {
    "get": (2, _get), "has": (2, _has), "put": (3, _put), "remove": (2, _remove),
    "size": (1, _size), "concat": (2, _concat),
}  # fmt: skip
ARITIES = {name: arity for name, (arity, _) in FUNCTIONS.items()} | {"min": 2, "max": 2, "subst": 3}
