"""Integers with variables in them, for schematic proofs. The checker trusts this file.

Such an integer is a linear form over *atoms*: integer variables, and operations that are not
linear. A condition is a form, read as "form ≥ 0". That one follows from others is shown by Farkas
coefficients, so checking it is adding up.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import lru_cache

from generalized.kernel.errors import TooLarge
from generalized.kernel.rational import CYCLES
from generalized.kernel.recursion import fold
from generalized.kernel.terms import VARIABLE, Term, Value, is_open, is_variable, term, variable

LINEAR, OPAQUE = "$linear", "$opaque"  # (LINEAR, atom, k, …, 1, constant) and (OPAQUE, op, m, n)
INTEGER, ANY = "integer", "any"  # the sorts of schematic variables
LARGEST_INTEGER = 100_000  # bits

# Division by 0 has a value here, so that a form is an integer whatever its variables are.
OPERATIONS: dict[str, Callable[[int, int], int]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "min": min, "max": max,
    "//": lambda m, n: n and m // n, "mod": lambda m, n: n and m % n,
}  # fmt: skip


_text = lru_cache(1024)(repr)


def bounded(n: int) -> int:
    if n.bit_length() > LARGEST_INTEGER:
        raise TooLarge(f"an integer grew past the limit of {LARGEST_INTEGER:,} bits")
    return n


def schematic(sort: str, name: str) -> Term:
    return variable((sort, name))


def is_integer(t: Value) -> bool:
    if type(t) is not Term:
        return type(t) is int
    return t.open and (t[0] in (LINEAR, OPAQUE) or sort_of(t) == INTEGER)


def sort_of(t: Value) -> str | None:
    """Of a schematic variable."""
    return t[1][0] if is_variable(t) and type(t[1]) is tuple else None


def coefficients(t: Value) -> dict[Value, int]:
    """By atom, and the constant under 1."""
    if type(t) is int:
        return {1: t}
    if not is_integer(t):
        raise TypeError("this is not an integer")
    return dict(zip(t[1::2], t[2::2], strict=True)) if t[0] == LINEAR else {t: 1}


def total(*parts: tuple[int, Value]) -> Value:
    """The sum of k·t over the parts, in its one normal form."""
    summed: dict[Value, int] = {}
    for k, t in parts:
        for atom, c in coefficients(t).items():
            summed[atom] = bounded(summed.get(atom, 0) + k * c)
    constant = summed.pop(1, 0)
    atoms = sorted((atom for atom, k in summed.items() if k), key=_text)
    if not atoms or (not constant and not atoms[1:] and summed[atoms[0]] == 1):
        return atoms[0] if atoms else constant
    return term(LINEAR, *(part for atom in atoms for part in (atom, summed[atom])), 1, constant)


def apply(op: str, m: Value, n: Value) -> Value:
    if op in ("+", "-"):
        return total((1, m), (1 if op == "+" else -1, n))
    if type(m) is type(n) is int:
        return bounded(OPERATIONS[op](m, n))
    if op == "*" and int in (type(m), type(n)):
        return total((m, n) if type(m) is int else (n, m))
    ks, _ = coefficients(m), coefficients(n)
    if (
        op in ("//", "mod")
        and type(n) is int
        and n
        and not any(k % n for a, k in ks.items() if a != 1)
    ):
        return ks.get(1, 0) % n if op == "mod" else total(*((k // n, a) for a, k in ks.items()))
    return term(OPAQUE, op, m, n)


def axioms(form: Value) -> Iterator[Value]:
    """What is true of a form's atoms, whatever the variables are."""
    for atom in coefficients(form):
        match atom:
            case "$opaque", "*", m, n if m is n:
                yield from (total((1, atom), (k, m)) for k in (0, 1, -1))
            case "$opaque", "//" | "mod" as op, m, int(n) if n > 0:
                remainder = atom if op == "mod" else total((1, m), (-n, atom))
                yield from (remainder, total((n - 1, 1), (-1, remainder)))


def follows(form: Value, given: Collection[Value], evidence: Sequence[Value]) -> bool:
    """The evidence is k, k₁, g₁, k₂, g₂, … with k·form - Σ kᵢ·gᵢ a constant greater than -k."""
    k, parts = evidence[0], list(zip(evidence[1::2], evidence[2::2], strict=True))
    known = all(ki >= 0 and (g in given or g in axioms(g)) for ki, g in parts)
    rest = total((k, form), *((-ki, g) for ki, g in parts))
    return known and type(rest) is int and k > 0 and rest > -k


def instantiate(t: Value, substitution: Mapping[Value, Value]) -> Value:
    """Replace schematic variables, and compute what can then be computed."""
    done: dict[Term, Value] = {}

    def rebuilt(t: Term) -> Value:
        if t[0] == VARIABLE:
            if is_integer(t) and not is_integer(substitution.get(t, t)):
                raise TypeError("an integer variable stands for something else")
            return substitution.get(t, t)
        name, *parts = (done[part] if is_open(part) else part for part in t)
        if name == LINEAR:
            return total(*((k, done.get(atom, atom)) for atom, k in coefficients(t).items()))
        return apply(*parts) if name == OPAQUE else term(name, *parts)

    def inner(t: Term) -> list[Term]:
        if t in CYCLES:
            raise TypeError("a schematic variable is inside a cyclic term")
        return list(filter(is_open, t))

    return fold(t, inner, rebuilt, done) if substitution and is_open(t) else t
