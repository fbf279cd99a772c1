"""Finding evidence that a condition follows from others: a sum of them and of their products.

A *form* is a polynomial over the integers, read as the condition that it is at least 0. A *fact* is
a form that is known, or a row of forms whose product is known to be at least 0. *Evidence* is
k, k₁, fact₁, k₂, fact₂, …, which `follows` in kernel/integers.py checks. Nothing here is trusted.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from itertools import combinations_with_replacement, islice

from generalized.kernel.instances import variables_of
from generalized.kernel.integers import apply, axioms, coefficients, factors, product, total
from generalized.kernel.terms import Polynomial, Term

Fact = Polynomial | tuple[Polynomial, ...]
Evidence = tuple[Fact, ...]
# A linear equation gives the coefficient of each numbered unknown, and its right side under _RIGHT.
Equation = dict[int, int]

_RIGHT = -1
_MOST_PRODUCTS = 300
_MOST_PIVOTS = 400


def degree(form: Polynomial) -> int:
    return max(len(factors(atom)) for atom in coefficients(form))


def tight(form: Polynomial) -> Polynomial:
    """Return the same condition on integers, with no common factor."""
    by_atom = coefficients(form)
    divisor = math.gcd(*(k for atom, k in by_atom.items() if atom != 1)) or 1
    return total(*((k // divisor, atom) for atom, k in by_atom.items()))


def negation(form: Polynomial) -> Polynomial:
    """Return the condition that holds of just those integers of which this one fails."""
    return total((-1, form), (-1, 1))


def evidence_for(form: Polynomial, given: Collection[Polynomial]) -> Evidence | None:
    """Return evidence that the form follows from the given ones, if some is found."""
    # Only conditions that are linked to the form by their variables can help.
    linked = _variables(form)
    size = 0
    while len(linked) > size:
        size = len(linked)
        linked = linked.union(*(own for own in map(_variables, given) if own & linked))
    return _evidence(form, tuple([other for other in given if _variables(other) & linked]))


@lru_cache(4096)
def _variables(form: Polynomial) -> frozenset[Term]:
    return frozenset(variables_of(form))


@lru_cache(4096)
def _evidence(form: Polynomial, given: tuple[Polynomial, ...]) -> Evidence | None:
    if form in given:
        return 1, 1, form
    if type(form) is int:
        return (1,) if form >= 0 else None
    of_atoms = [axiom for other in (form, *given) for axiom in axioms(other, given)]
    facts = _strongest([*given, *of_atoms])
    found = _sum(form, facts)
    if not found and max(map(degree, (form, *facts))) > 1:
        products = islice(_products(form, facts, given), _MOST_PRODUCTS)
        found = _sum(form, [*facts, *products])
    return found


def _strongest(forms: Sequence[Polynomial]) -> list[Polynomial]:
    """Keep the strongest of the forms that differ in their constant alone, and no plain number."""
    best: dict[Polynomial, Polynomial] = {}
    for form in forms:
        if type(form) is int:
            continue
        varying = total((1, form), (-_constant(form), 1))
        if varying not in best or _constant(form) < _constant(best[varying]):
            best[varying] = form
    return list(best.values())


def _constant(form: Polynomial) -> int:
    return coefficients(form).get(1, 0)


def _products(
    form: Polynomial, facts: Sequence[Polynomial], given: Collection[Polynomial]
) -> Iterator[Fact]:
    """Yield the products that may help: squares, pairs of facts, and multiples of equations."""
    forms = (form, *facts)
    monomials = {atom for other in forms for atom in coefficients(other)}
    highest = max(map(degree, forms))

    def brings_no_monomial(pair: tuple[Polynomial, ...]) -> bool:
        if sum(map(degree, pair)) > highest:
            return False
        atoms = coefficients(product(pair))
        return all(atom in monomials or len(factors(atom)) < 2 for atom in atoms)

    for other in forms:
        yield from _squares(other)
    yield from filter(brings_no_monomial, combinations_with_replacement(facts, 2))
    for equation in given:
        if total((-1, equation)) not in given:
            continue
        # It equals 0, so it may be multiplied by anything.
        quotients = [_divided(a, b) for a in coefficients(form) for b in coefficients(equation)]
        for quotient in dict.fromkeys(quotients):
            if quotient is not None and quotient != 1:
                yield equation, quotient


def _divided(monomial: Polynomial, divisor: Polynomial) -> Polynomial | None:
    """Return the quotient of two monomials, or None if there is none."""
    rest = factors(monomial)
    for x in factors(divisor):
        if x not in rest:
            return None
        rest.remove(x)
    return product(tuple(rest))


def _squares(form: Polynomial) -> Iterator[Fact]:
    """Yield the squares that come of completing the square in a quadratic.

    With m·m come m·(m + 1) and m·(m - 1), which are at least 0 since m is an integer.
    """
    while degree(form) == 2:
        square = next(filter(_is_square, coefficients(form)), None)
        if square is None:
            return
        x, _ = factors(square)
        slope = _derivative(form, x)
        m = tight(slope)
        yield slope, slope
        yield m, m
        yield m, total((1, m), (1, 1))
        yield m, total((1, m), (-1, 1))
        # For a·x² + b·x + c, this leaves 4·a·c - b², in which x does not occur.
        form = total((4 * coefficients(form)[square], form), (-1, apply("*", slope, slope)))


def _is_square(monomial: Polynomial) -> bool:
    row = factors(monomial)
    return len(row) == 2 and row[0] is row[1]


def _derivative(form: Polynomial, x: Term) -> Polynomial:
    parts = []
    for monomial, k in coefficients(form).items():
        quotient = _divided(monomial, x)
        if quotient is not None:
            parts.append((k * factors(monomial).count(x), quotient))
    return total(*parts)


def _sum(form: Polynomial, facts: Sequence[Fact]) -> Evidence | None:
    """Return evidence by Farkas's lemma: the form's negation and the facts add up to -1.

    The unknown 0 is the multiple of the negation, and the unknown i is that of the i-th fact.
    There is an equation for each atom, and one for the constant.
    """
    summands = [negation(form), *(product(fact) for fact in facts)]
    equations: dict[Polynomial, Equation] = {1: {}}
    for unknown, summand in enumerate(summands):
        for atom, k in coefficients(summand).items():
            if k:
                equations.setdefault(atom, {})[unknown] = -k
    equations[1][_RIGHT] = 1
    multiples = _feasible(list(equations.values()))
    if not multiples or not multiples.get(0):
        return None
    evidence: list[Fact] = [multiples.pop(0)]
    for unknown, k in sorted(multiples.items()):
        evidence += k, facts[unknown - 1]
    return tuple(evidence)


def _feasible(equations: list[Equation]) -> dict[int, int] | None:
    """Return a multiple of a solution in which no unknown is negative, if one is found.

    This is the first phase of the simplex method, on sparse rows of integers, with Bland's rule.
    """
    # Each equation's basic unknown. At first it is its slack, which has a negative number.
    basis = [-1 - i for i in range(len(equations))]
    gain: Equation = {}  # the sum of the slacks, which is to become 0
    for equation in equations:
        gain = _combined(1, gain, 1, equation)
    for _ in range(_MOST_PIVOTS):
        if not gain.get(_RIGHT):
            return _solution(equations, basis)
        entering = min((x for x, k in gain.items() if x != _RIGHT and k > 0), default=None)
        if entering is None:
            return None
        leaving = _leaving(equations, basis, entering)
        basis[leaving] = entering
        pivot = equations[leaving]
        equations = [
            _eliminated(entering, row, pivot) if entering in row and row is not pivot else row
            for row in equations
        ]
        gain = _eliminated(entering, gain, pivot)
    return None


def _leaving(equations: Sequence[Equation], basis: Sequence[int], x: int) -> int:
    """Return the place of the equation that bounds x most. The least basic unknown wins a tie."""
    best, *others = [i for i, equation in enumerate(equations) if equation.get(x, 0) > 0]
    for i in others:
        # The two bounds are fractions, which are compared by multiplying across.
        bound = equations[i].get(_RIGHT, 0) * equations[best][x]
        best_bound = equations[best].get(_RIGHT, 0) * equations[i][x]
        if (bound, basis[i]) < (best_bound, basis[best]):
            best = i
    return best


def _solution(equations: Sequence[Equation], basis: Sequence[int]) -> dict[int, int]:
    """Return the values of the basic unknowns that are not 0, scaled to be integers."""
    solved = {
        x: equation
        for x, equation in zip(basis, equations, strict=True)
        if x >= 0 and _RIGHT in equation
    }
    scale = math.lcm(*(equation[x] for x, equation in solved.items()))
    return {x: equation[_RIGHT] * scale // equation[x] for x, equation in solved.items()}


def _eliminated(x: int, equation: Equation, pivot: Equation) -> Equation:
    """Return the equation with x eliminated by the pivot, in its lowest terms."""
    combined = _combined(pivot[x], equation, -equation[x], pivot)
    divisor = math.gcd(*combined.values())
    if divisor > 1:
        return {y: k // divisor for y, k in combined.items()}
    return combined


def _combined(j: int, a: Equation, k: int, b: Equation) -> Equation:
    """Return j·a + k·b, with no coefficient that is 0."""
    combined = {}
    for x in a | b:
        coefficient = j * a.get(x, 0) + k * b.get(x, 0)
        if coefficient:
            combined[x] = coefficient
    return combined
