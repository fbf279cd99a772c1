"""Finding evidence that a condition follows from others: a sum of them and of their products."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from itertools import combinations_with_replacement, islice

from generalized.kernel.instances import variables_of
from generalized.kernel.integers import apply, axioms, coefficients, factors, product, total
from generalized.kernel.terms import Value

Evidence = tuple[Value, ...]
Row = dict[Value, int]

_MOST_PRODUCTS, _MOST_PIVOTS = 300, 400


def degree(form: Value) -> int:
    return max(len(factors(atom)) for atom in coefficients(form))


def tight(form: Value) -> Value:
    """The same condition on integers, with no common factor."""
    ks = coefficients(form)
    divisor = math.gcd(*(k for atom, k in ks.items() if atom != 1)) or 1
    return total(*((k // divisor, atom) for atom, k in ks.items()))


def evidence_for(form: Value, given: Collection[Value]) -> Evidence | None:
    """Only conditions that are linked to the form by their variables can help."""
    linked, size = _variables(form), 0
    while len(linked) > size:
        size = len(linked)
        linked = linked.union(*(own for own in map(_variables, given) if own & linked))
    return _evidence(form, tuple([f for f in given if _variables(f) & linked]))


@lru_cache(4096)
def _variables(form: Value) -> frozenset[Value]:
    return frozenset(variables_of(form))


@lru_cache(4096)
def _evidence(form: Value, given: tuple[Value, ...]) -> Evidence | None:
    if type(form) is int or form in given:
        return (1, 1, form) if form in given else (1,) if form >= 0 else None
    facts = _strongest([*given, *(fact for f in (form, *given) for fact in axioms(f, given))])
    found = _sum(form, facts)
    if not found and max(map(degree, (form, *facts))) > 1:
        found = _sum(form, [*facts, *islice(_products(form, facts, given), _MOST_PRODUCTS)])
    return found


def _strongest(facts: Sequence[Value]) -> list[Value]:
    """Of those that differ in their constant alone."""
    best: dict[Value, tuple[int, Value]] = {}
    for fact in (fact for fact in facts if type(fact) is not int):
        constant = coefficients(fact).get(1, 0)
        key = total((1, fact), (-constant, 1))
        if key not in best or constant < best[key][0]:
            best[key] = constant, fact
    return [fact for _, fact in best.values()]


def _products(form: Value, facts: Sequence[Value], given: Collection[Value]) -> Iterator[Value]:
    """Those that bring in no monomial but the ones that are there."""
    monomials = {atom: None for f in (form, *facts) for atom in coefficients(f)}

    def is_of_use(row: tuple[Value, ...]) -> bool:
        if sum(map(degree, row)) > highest:
            return False
        return all(a in monomials or len(factors(a)) < 2 for a in coefficients(product(row)))

    highest = max(map(degree, (form, *facts)))
    for f in (form, *facts):
        yield from _squares(f)
    yield from filter(is_of_use, combinations_with_replacement(facts, 2))
    for equation in (f for f in given if total((-1, f)) in given):
        quotients = {
            q: None
            for a in coefficients(form)
            for b in coefficients(equation)
            if (q := _divided(a, b)) not in (None, 1)
        }
        yield from ((equation, q) for q in quotients)


def _divided(a: Value, b: Value) -> Value:
    rest = factors(a)
    for x in factors(b):
        if x not in rest:
            return None
        rest.remove(x)
    return product(tuple(rest))


def _squares(form: Value) -> Iterator[tuple[Value, Value]]:
    """Those of completing the square in a quadratic, with their neighbours among the integers."""
    while degree(form) == 2:
        ks = coefficients(form)
        square = next((a for a in ks if len(row := factors(a)) == 2 and row[0] is row[1]), None)
        if square is None:
            return
        x = factors(square)[0]
        slope = total(
            *((k * factors(a).count(x), _divided(a, x)) for a, k in ks.items() if x in factors(a))
        )
        m = tight(slope)
        yield from ((slope, slope), (m, m), (m, total((1, m), (1, 1))), (m, total((1, m), (-1, 1))))
        form = total((4 * ks[square], form), (-1, apply("*", slope, slope)))


def _sum(form: Value, facts: Sequence[Value]) -> Evidence | None:
    """Farkas: the facts, and that the form is at most -1, add up to -1 being at least 0."""
    columns = [coefficients(total((-1, form), (-1, 1))), *(coefficients(product(f)) for f in facts)]
    rows: dict[Value, Row] = {1: {}}
    for i, column in enumerate(columns):
        for atom, k in column.items():
            if k:
                rows.setdefault(atom, {})[i] = -k
    rows[1][None] = 1
    solution = _feasible(list(rows.values()))
    if not solution or not solution.get(0):
        return None
    return solution.pop(0), *(
        part for i, k in sorted(solution.items()) for part in (k, facts[i - 1])
    )


def _feasible(rows: list[Row]) -> Row | None:
    """A multiple of a solution ≥ 0 of the equations, whose right sides are under None.

    It is the first phase of the simplex method, on sparse rows of integers, with Bland's rule.
    """
    basis: list[Value] = [-1 - i for i in range(len(rows))]  # these stand for the slack
    gain: Row = {}
    for row in rows:
        gain = _combined(1, gain, 1, row, False)
    for _ in range(_MOST_PIVOTS):
        if not gain.get(None):
            values = [
                (x, row[None], row[x])
                for x, row in zip(basis, rows, strict=True)
                if x >= 0 and None in row
            ]
            scale = math.lcm(*(below for _, _, below in values))
            return {x: above * scale // below for x, above, below in values}
        x = min((x for x, k in gain.items() if x is not None and k > 0), default=None)
        if x is None:
            return None
        at = -1
        for i in (i for i, row in enumerate(rows) if row.get(x, 0) > 0):
            order = rows[i].get(None, 0) * rows[at].get(x, 0) - rows[at].get(None, 0) * rows[i][x]
            if at < 0 or order < 0 or (not order and basis[i] < basis[at]):
                at = i
        pivot, basis[at] = rows[at], x
        rows = [
            r if r is pivot or x not in r else _combined(pivot[x], r, -r[x], pivot) for r in rows
        ]
        gain = _combined(pivot[x], gain, -gain[x], pivot)
    return None


def _combined(j: int, a: Row, k: int, b: Row, reduced: bool = True) -> Row:
    row = {x: c for x in a | b if (c := j * a.get(x, 0) + k * b.get(x, 0))}
    divisor = math.gcd(*row.values()) if reduced else 1
    return {x: c // divisor for x, c in row.items()} if divisor > 1 else row
