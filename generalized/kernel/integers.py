"""Integers with variables in them, for schematic proofs. The checker trusts this file.

Such an integer is a *form*: a sum of monomials in variables and in what cannot be multiplied out,
such as X // 2. A condition is a form, read as "form ≥ 0". Evidence that one follows from others is
a sum of their products, so checking it is computing.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import lru_cache, partial, reduce

from generalized.kernel.errors import TooLarge
from generalized.kernel.terms import Term, Value, is_variable, term, variable

LINEAR, OPAQUE = "$linear", "$opaque"  # (LINEAR, atom, k, …, 1, constant) and (OPAQUE, op, m, n)
INTEGER, ANY, REST = "integer", "any", "map"  # the sorts of schematic variables
LARGEST_INTEGER = 100_000  # bits
_LARGEST_PRODUCT, _HIGHEST_DEGREE = 10_000, 32

# Division by 0 has a value here, so that a form is an integer whatever its variables are.
OPERATIONS: dict[str, Callable[[int, int], int]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "min": min, "max": max,
    "//": lambda m, n: n and m // n, "mod": lambda m, n: n and m % n,
}  # fmt: skip


@lru_cache(4096)
def _rank(atom: Term) -> list[str]:
    return list(map(repr, factors(atom)))


def factors(atom: Value) -> list[Term]:
    """Of a monomial, in order."""
    found = []
    while type(atom) is Term and atom[:2] == [OPAQUE, "*"]:
        _, _, first, atom = atom
        found.append(first)
    return found if atom == 1 else [*found, atom]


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
    atoms = sorted((atom for atom, k in summed.items() if k), key=_rank)
    if not atoms or (not constant and not atoms[1:] and summed[atoms[0]] == 1):
        return atoms[0] if atoms else constant
    return term(LINEAR, *(part for atom in atoms for part in (atom, summed[atom])), 1, constant)


def apply(op: str, m: Value, n: Value) -> Value:
    if op in ("+", "-"):
        return total((1, m), (1 if op == "+" else -1, n))
    if type(m) is type(n) is int:
        return bounded(OPERATIONS[op](m, n))
    ks, js = coefficients(m), coefficients(n)
    if op == "*":
        if len(ks) * len(js) > _LARGEST_PRODUCT:
            raise TooLarge("a polynomial has too many terms")
        return total(*((k * j, _monomial(a, b)) for a, k in ks.items() for b, j in js.items()))
    if (
        op in ("//", "mod")
        and type(n) is int
        and n
        and not any(k % n for a, k in ks.items() if a != 1)
    ):
        return ks.get(1, 0) % n if op == "mod" else total(*((k // n, a) for a, k in ks.items()))
    return term(OPAQUE, op, m, n)


def _monomial(a: Value, b: Value) -> Value:
    row = sorted([*factors(a), *factors(b)], key=_rank, reverse=True)
    if len(row) > _HIGHEST_DEGREE:
        raise TooLarge("a polynomial has too high a degree")
    return reduce(lambda rest, first: term(OPAQUE, "*", first, rest), row) if row else 1


def product(row: Value) -> Value:
    """Of a row of forms, or of one."""
    return reduce(partial(apply, "*"), row, 1) if type(row) is tuple else row


def axioms(form: Value, given: Collection[Value]) -> Iterator[Value]:
    """What is true of a form's atoms, wherever the conditions are."""

    def is_plain(f: Value) -> bool:
        return any(type(d := total((1, f), (-1, g))) is int and d >= 0 for g in (0, *given))

    for atom in (
        x for monomial in coefficients(form) for x in dict.fromkeys([monomial, *factors(monomial)])
    ):
        match atom:
            case "$opaque", "*", m, n if m is n:
                yield from (total((1, atom), (k, m)) for k in (0, 1, -1))
            case "$opaque", "//" | "mod" as op, m, n if is_plain(total((1, n), (-1, 1))):
                remainder = atom if op == "mod" else total((1, m), (-1, apply("*", n, atom)))
                yield from (remainder, total((1, n), (-1, 1), (-1, remainder)))
                yield from [atom] * is_plain(m)


def _is_at_least_0(row: Value, given: Collection[Value]) -> bool:
    row = row if type(row) is tuple else (row,)
    if any(f in given and total((-1, f)) in given for f in row):  # an equation
        return True
    others = [f for f in row if f not in given and f not in axioms(f, given)]
    pair = row if len(row) == 2 else others  # m·m, or m·(m + 1)
    return not others or (len(pair) == 2 and total((1, pair[0]), (-1, pair[1])) in (-1, 0, 1))


def follows(form: Value, given: Collection[Value], evidence: Sequence[Value]) -> bool:
    """The evidence is k, k₁, g₁, k₂, g₂, … with k·form - Σ kᵢ·gᵢ a constant greater than -k."""
    k, parts = evidence[0], list(zip(evidence[1::2], evidence[2::2], strict=True))
    known = all(ki >= 0 and _is_at_least_0(g, given) for ki, g in parts)
    rest = total((k, form), *((-ki, product(g)) for ki, g in parts))
    return known and type(rest) is int and k > 0 and rest > -k
