"""Finite algebras: those given by their tables, distributive lattices, and powersets."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from functools import cached_property
from itertools import pairwise, product

from algebras.base import Algebra, AlgebraError, Grade, Literal, Measure

MOST_ELEMENTS = 64

Operation = Callable[[str, str], str]


class Finite(Algebra):
    """A finite algebra has names for grades, and looks its operations up in tables."""

    def __init__(
        self,
        name: str,
        names: Sequence[str],
        zero: str,
        one: str,
        add: Operation,
        mul: Operation,
        order: Collection[tuple[str, str]],
    ) -> None:
        self.name = name
        self.names = list(names)
        self.zero, self.one = zero, one
        self._sums = {(r, s): add(r, s) for r in names for s in names}
        self._products = {(r, s): mul(r, s) for r in names for s in names}
        self._order = set(order)

    def add(self, r: Grade, s: Grade) -> Grade:
        return self._sums[r, s]

    def mul(self, r: Grade, s: Grade) -> Grade:
        return self._products[r, s]

    def leq(self, r: Grade, s: Grade) -> bool:
        return (r, s) in self._order

    def elements(self) -> Sequence[Grade]:
        return self.names

    def contains(self, r: Grade) -> bool:
        return r in self.names

    def measures(self) -> list[Measure]:
        """Return the identity if any two grades compare, since the algebra is then well ordered."""
        pairs = product(self.names, repeat=2)
        if all(self.fits(r, s) or self.fits(s, r) for r, s in pairs):
            return [Measure(self, lambda r: r)]
        return []


def require_small(count: int, what: str) -> None:
    if count > MOST_ELEMENTS:
        raise AlgebraError(f"it has {count} {what}, and the limit is {MOST_ELEMENTS}")


def order_of(names: Sequence[str], chains: Sequence[Sequence[str]]) -> set[tuple[str, str]]:
    """Return the least partial order in which each chain ascends."""
    require_small(len(names), "elements")
    order = {(r, r) for r in names} | {pair for chain in chains for pair in pairwise(chain)}
    for middle, r, s in product(names, repeat=3):
        if (r, middle) in order and (middle, s) in order:
            order.add((r, s))
    for r, s in product(names, repeat=2):
        if r != s and (r, s) in order and (s, r) in order:
            raise AlgebraError(f"the order is not antisymmetric: {r} and {s} are below each other")
    return order


def usage(name: str, chains: Sequence[Sequence[str]]) -> Finite:
    """Return an algebra of none, one and many. `linear` and `affine` differ only in order."""
    names = ["0", "1", "inf"]
    index = names.index
    return Finite(
        name,
        names,
        "0",
        "1",
        lambda r, s: names[min(index(r) + index(s), 2)],
        lambda r, s: names[min(index(r) * index(s), 2)],
        order_of(names, chains),
    )


def lattice(chains: Sequence[Sequence[str]], name: str | None = None) -> Finite:
    """Return the lattice in which each chain ascends: + is join, · is meet, and 1 is the top."""
    names = list(dict.fromkeys(r for chain in chains for r in chain))
    order = order_of(names, chains)
    join = _least_bounds(names, order, "least upper bound")
    meet = _least_bounds(names, {(s, r) for r, s in order}, "greatest lower bound")
    for r, s, t in product(names, repeat=3):
        if meet[r, join[s, t]] != join[meet[r, s], meet[r, t]]:
            law = f"{r}·({s} + {t}) ≠ {r}·{s} + {r}·{t}"
            raise AlgebraError(f"the lattice is not distributive: {law}")
    ascending = sorted(names, key=lambda r: sum((s, r) in order for s in names))
    return Finite(
        name or f"lattice({', '.join(' < '.join(chain) for chain in chains)})",
        ascending,
        zero=ascending[0],
        one=ascending[-1],
        add=lambda r, s: join[r, s],
        mul=lambda r, s: meet[r, s],
        order=order,
    )


def _least_bounds(
    names: Sequence[str], order: set[tuple[str, str]], what: str
) -> dict[tuple[str, str], str]:
    """Return the least upper bound of each two names. `what` is its name in an error."""
    above = {r: frozenset(t for t in names if (r, t) in order) for r in names}
    least_of = {upper: r for r, upper in above.items()}
    bounds = {}
    for r, s in product(names, repeat=2):
        above_both = above[r] & above[s]
        if above_both not in least_of:
            raise AlgebraError(f"this is not a lattice: {r} and {s} have no {what}")
        bounds[r, s] = least_of[above_both]
    return bounds


class Powerset(Algebra):
    """A grade of a powerset is a set, kept as a bit mask. Union is + and intersection is ·."""

    zero = 0

    def __init__(self, members: Sequence[str]) -> None:
        require_small(len(members), "members")
        if len(set(members)) < len(members):
            raise AlgebraError("a member is listed twice")
        self.members = list(members)
        self.name = f"powerset({', '.join(members)})"
        self.one = self.omega = (1 << len(members)) - 1

    def add(self, r: Grade, s: Grade) -> Grade:
        return r | s

    def mul(self, r: Grade, s: Grade) -> Grade:
        return r & s

    def leq(self, r: Grade, s: Grade) -> bool:
        return not r & ~s

    def elements(self) -> Sequence[Grade] | None:
        return range(self.one + 1) if self.one < MOST_ELEMENTS else None

    def samples(self) -> Sequence[Grade]:
        return self.elements() or [0, self.one, 1, 2, 3, 6]

    def contains(self, r: Grade) -> bool:
        return type(r) is int and 0 <= r <= self.one

    def show(self, r: Grade) -> str:
        members = [member for i, member in enumerate(self.members) if r & (1 << i)]
        return "{" + ", ".join(members) + "}"

    def _read(self, literal: Literal) -> Grade | None:
        kind, *members = literal
        if kind != "set" or not set(members) <= set(self.members):
            return None
        return sum(1 << self.members.index(member) for member in set(members))

    @cached_property
    def least(self) -> Grade:
        return self.one

    def atoms(self) -> Sequence[Grade]:
        return [1 << i for i in range(len(self.members))]

    def join(self, r: Grade, s: Grade) -> Grade:
        return r | s

    def quotient(self, need: Grade, factor: Grade) -> Grade:
        return need

    def residual(self, supply: Grade, used: Grade) -> Grade | None:
        return supply if self.leq(used, supply) else None
