"""What the built-in premises of a rule file compute. Each gives None where it has no value."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

from generalized.kernel import integers, maps
from generalized.kernel.errors import Depends, TooLarge
from generalized.kernel.integers import bounded, is_integer
from generalized.kernel.rules import Step
from generalized.kernel.terms import STRING, Term, Value, is_open, is_variable, term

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
    return bounded(ARITHMETIC[op](m, n))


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


def _keyed(m: Value, key: Value) -> bool:
    """Whether there is a map to look into. Its keys never have variables."""
    if not maps.is_map(m):
        return bool(_closed(m))
    return type(key) is not Term or not _closed(key)


def _get(m: Value, key: Value) -> Value:
    return maps.get(m, key) if _keyed(m, key) else None


def _has(m: Value, key: Value) -> Value:
    return truth(maps.get(m, key) is not None) if _keyed(m, key) else None


def _put(m: Value, key: Value, value: Value) -> Value:
    return maps.put(m, key, value) if _keyed(m, key) else None


def _remove(m: Value, key: Value) -> Value:
    return maps.remove(m, key) if _keyed(m, key) else None


def _size(x: Value) -> Value:
    if maps.is_map(x):
        return maps.size(x)
    return len(x[1]) if type(x) is Term and x[0] == STRING else _closed(x)


def _concat(a: Value, b: Value) -> Value:
    _closed(a, b)
    if not (type(a) is type(b) is Term and a[0] == b[0] == STRING):
        return None
    if len(a[1]) + len(b[1]) > LONGEST_STRING:
        raise TooLarge(f"a string grew past the limit of {LONGEST_STRING:,} characters")
    units = (a[1] + b[1]).encode("utf-16", "surrogatepass")  # two halves make one character
    return term(STRING, units.decode("utf-16", "surrogatepass"))


def truth(holds: bool | None) -> Value:
    return None if holds is None else "true" if holds else "false"


FUNCTIONS: dict[str, tuple[int, Callable[..., Value]]] = {
    "get": (2, _get), "has": (2, _has), "put": (3, _put), "remove": (2, _remove),
    "size": (1, _size), "concat": (2, _concat),
}  # fmt: skip
ARITIES = {name: arity for name, (arity, _) in FUNCTIONS.items()} | {"min": 2, "max": 2, "subst": 3}
