"""What the built-in premises of a rule file compute. Each gives None where it has no value."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any, NamedTuple

from generalized.kernel import integers, maps
from generalized.kernel.errors import Depends, TooLarge
from generalized.kernel.instances import is_frame, variables_of
from generalized.kernel.integers import bounded, is_integer
from generalized.kernel.locations import is_location
from generalized.kernel.rules import Step
from generalized.kernel.terms import FRAME, STRING, Term, Value, is_open, is_variable, term

LONGEST_STRING = 1_000_000
_DEPENDS = "the answer depends on what a variable stands for"

ARITHMETIC = integers.OPERATIONS
TIGHTNESS = {"+": 1, "-": 1, "*": 2, "//": 2, "mod": 2}
ORDER: dict[str, Callable[[int, int], bool]] = {
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
}  # fmt: skip


def arithmetic(step: Step, op: str, m: Value, n: Value) -> Value:
    if type(m) is not int or type(n) is not int:
        if not (is_integer(m) and is_integer(n)):
            return _undecided(is_integer, m, n)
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
        return _undecided(is_integer, m, n)
    sign = 1 if op[0] == ">" else -1
    form = integers.total((sign, m), (-sign, n), (len(op) - 2, 1))  # at least 0 if it holds
    if _knows(step, form):
        return True
    if _knows(step, integers.total((-1, form), (-1, 1))):
        return False
    raise Depends(_DEPENDS)


def _knows(step: Step, form: Value) -> bool:
    return form >= 0 if type(form) is int else step.knows(form)


def same(step: Step, a: Value, b: Value) -> bool:
    """With variables: whether they are equal for all values, or differ for all."""
    if a == b or not (is_open(a) or is_open(b)):
        return bool(a == b)
    todo, seen, doubt = [(a, b)], set(), list[Value]()
    while todo:
        a, b = pair = todo.pop()
        if a == b or pair in seen:
            continue
        seen.add(pair)
        if is_integer(a) and is_integer(b):
            if (equal := _equal(step, a, b)) is False:
                return False
            doubt += [None] * (equal is None)
        elif any(is_variable(t) and not is_integer(t) for t in pair):
            doubt += filter(is_opaque, pair)
        elif any(map(is_frame, pair)) and all(is_frame(t) or maps.is_map(t) for t in pair):
            doubt.append(None)
        elif type(a) is type(b) is Term and (a.open or b.open) and (a[0], len(a)) == (b[0], len(b)):
            todo += zip(a, b, strict=True)
        else:
            return False
    if doubt:
        raise Depends(_DEPENDS, doubt[0])
    return True


def _equal(step: Step, m: Value, n: Value) -> bool | None:
    ks = integers.coefficients(difference := integers.total((1, m), (-1, n)))
    if type(difference) is int or ks.pop(1, 0) % math.gcd(*ks.values()):
        return bool(difference == 0)
    both = difference, integers.total((-1, difference))
    if any(step.knows(integers.total((1, form), (-1, 1))) for form in both):
        return False
    return all(map(step.knows, both)) or None


def _undecided(fits: Callable[[Value], bool], *operands: Value) -> Any:
    """An operation has no value, unless a variable among its operands could still make it fit."""
    unknown = [t for t in operands if not fits(t)]
    if unknown and all(map(is_opaque, unknown)):
        raise Depends(_DEPENDS, unknown[0])


def is_opaque(t: Value) -> bool:
    """Whether it may have any constructor, or as a frame any shape."""
    return is_frame(t) or (is_variable(t) and not is_integer(t))


def _keyed(operation: Callable[..., Value], changes: bool) -> Callable[..., Value]:
    """A map's keys never have variables. The rest of a frame has no location that is named."""

    def on_map(m: Value, key: Value, *more: Value) -> Value:
        shown = m[1] if is_frame(m) else m
        if not maps.is_map(shown):
            return _undecided(maps.is_map, m)
        if type(key) is Term and key.open:
            raise Depends(_DEPENDS, variables_of(key)[0])
        if shown is m:
            return operation(m, key, *more)
        if not is_location(key) and maps.get(shown, key) is None:
            raise Depends("the answer depends on the rest of a frame")
        result = operation(shown, key, *more)
        return term(FRAME, result, m[2]) if changes else result

    return on_map


def _is_string(t: Value) -> bool:
    return type(t) is Term and t[0] == STRING


def _size(x: Value) -> Value:
    if maps.is_map(x):
        return maps.size(x)
    return len(x[1]) if _is_string(x) else _undecided(_is_string, x)


def _concat(a: Value, b: Value) -> Value:
    if not (_is_string(a) and _is_string(b)):
        return _undecided(_is_string, a, b)
    if len(a[1]) + len(b[1]) > LONGEST_STRING:
        raise TooLarge(f"a string grew past the limit of {LONGEST_STRING:,} characters")
    units = (a[1] + b[1]).encode("utf-16", "surrogatepass")  # two halves make one character
    return term(STRING, units.decode("utf-16", "surrogatepass"))


def truth(holds: bool | None) -> Value:
    return None if holds is None else "true" if holds else "false"


class Function(NamedTuple):
    arity: int
    compute: Callable[..., Value | None]


FUNCTIONS = {
    "get": Function(2, _keyed(maps.get, False)),
    "put": Function(3, _keyed(maps.put, True)),
    "has": Function(2, _keyed(lambda m, key: truth(maps.get(m, key) is not None), False)),
    "remove": Function(2, _keyed(maps.remove, True)),
    "size": Function(1, _size),
    "concat": Function(2, _concat),
}
ARITIES = {name: own.arity for name, own in FUNCTIONS.items()} | {"min": 2, "max": 2, "subst": 3}
