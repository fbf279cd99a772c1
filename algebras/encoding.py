"""Each algebra in SMT-LIB. A grade is a row of scalars, and equal grades have equal rows."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any

from algebras.base import Algebra, Grade
from algebras.extensions import Extended, OnePointMore
from algebras.finite import Powerset
from algebras.numbers import Naturals, Rationals, rational
from algebras.pairs import Interval, Product, Smash

Row = Sequence[str]


class NoEncoding(Exception):
    """The solver knows nothing of this algebra."""


def same(a: Row, b: Row) -> str:
    return "(and " + " ".join(f"(= {x} {y})" for x, y in zip(a, b, strict=True)) + ")"


class Encoding:
    sorts: Row

    def __init__(self, algebra: Any) -> None:
        self.algebra = algebra

    def constant(self, r: Grade) -> Row:
        raise NotImplementedError

    def read(self, scalars: Iterator[Any]) -> Grade:
        return next(scalars)

    def valid(self, a: Row) -> str:
        return "true"

    def add(self, a: Row, b: Row) -> Row:
        raise NotImplementedError

    def mul(self, a: Row, b: Row) -> Row:
        raise NotImplementedError

    def leq(self, a: Row, b: Row) -> str:
        raise NotImplementedError

    def within(self, a: Row, b: Row) -> str:
        return self.leq(a, b)

    def is_zero(self, a: Row) -> str:
        return same(a, self.constant(self.algebra.zero))


class _Numbers(Encoding):
    def __init__(self, algebra: Naturals) -> None:
        super().__init__(algebra)
        self.sorts = ["Real" if isinstance(algebra, Rationals) else "Int"]

    def constant(self, r: Grade) -> Row:
        return [str(r) if self.sorts == ["Int"] else f"(/ {r.numerator}.0 {r.denominator}.0)"]

    def read(self, scalars: Iterator[Any]) -> Grade:
        return rational(Fraction(next(scalars)))

    def valid(self, a: Row) -> str:
        return f"(>= {a[0]} {self.constant(0)[0]})"

    def add(self, a: Row, b: Row) -> Row:
        return [f"(+ {a[0]} {b[0]})"]

    def mul(self, a: Row, b: Row) -> Row:
        return [f"(* {a[0]} {b[0]})"]

    def leq(self, a: Row, b: Row) -> str:
        return f"({'=' if self.algebra.exact else '<='} {a[0]} {b[0]})"

    def within(self, a: Row, b: Row) -> str:
        return f"(<= {a[0]} {b[0]})"


class _Sets(Encoding):
    def __init__(self, algebra: Powerset) -> None:
        super().__init__(algebra)
        self.sorts = [f"(_ BitVec {len(algebra.members)})"]

    def constant(self, r: Grade) -> Row:
        return [f"(_ bv{r} {len(self.algebra.members)})"]

    def add(self, a: Row, b: Row) -> Row:
        return [f"(bvor {a[0]} {b[0]})"]

    def mul(self, a: Row, b: Row) -> Row:
        return [f"(bvand {a[0]} {b[0]})"]

    def leq(self, a: Row, b: Row) -> str:
        return same(self.add(a, b), b)


class _Table(Encoding):
    """A grade is its position among the elements."""

    def __init__(self, algebra: Algebra, elements: Sequence[Grade], prelude: list[str]) -> None:
        super().__init__(algebra)
        self.elements = list(elements)
        self.width = max(1, (len(elements) - 1).bit_length())
        self.sorts = [sort := f"(_ BitVec {self.width})"]
        self.id = len(prelude)
        tables: list[tuple[str, str, Callable[[Grade, Grade], str]]] = [
            ("add", sort, lambda r, s: self.constant(algebra.add(r, s))[0]),
            ("mul", sort, lambda r, s: self.constant(algebra.mul(r, s))[0]),
            ("leq", "Bool", lambda r, s: "true" if algebra.leq(r, s) else "false"),
            ("fits", "Bool", lambda r, s: "true" if algebra.fits(r, s) else "false"),
        ]
        for name, result, entry in tables:
            body = self._cases(
                "a", [self._cases("b", [entry(r, s) for s in elements]) for r in elements]
            )
            prelude.append(f"(define-fun {name}{self.id} ((a {sort}) (b {sort})) {result} {body})")

    def _cases(self, name: str, results: list[str]) -> str:
        text = results[-1]
        for i, result in enumerate(results):
            if result != results[-1]:
                text = f"(ite (= {name} (_ bv{i} {self.width})) {result} {text})"
        return text

    def constant(self, r: Grade) -> Row:
        return [f"(_ bv{self.elements.index(r)} {self.width})"]

    def read(self, scalars: Iterator[Any]) -> Grade:
        return self.elements[next(scalars)]

    def valid(self, a: Row) -> str:
        return f"(bvule {a[0]} {self.constant(self.elements[-1])[0]})"

    def add(self, a: Row, b: Row) -> Row:
        return [f"(add{self.id} {a[0]} {b[0]})"]

    def mul(self, a: Row, b: Row) -> Row:
        return [f"(mul{self.id} {a[0]} {b[0]})"]

    def leq(self, a: Row, b: Row) -> str:
        return f"(leq{self.id} {a[0]} {b[0]})"

    def within(self, a: Row, b: Row) -> str:
        return f"(fits{self.id} {a[0]} {b[0]})"


class _Flagged(Encoding):
    """A flag for the added point, and a grade of the base, which is 0 when the flag is up."""

    def __init__(self, algebra: OnePointMore, base: Encoding) -> None:
        super().__init__(algebra)
        self.base, self.sorts = base, ["Bool", *base.sorts]
        self.nothing = base.constant(algebra.base.zero)

    def constant(self, r: Grade) -> Row:
        added = r == self.algebra.point
        return ["true", *self.nothing] if added else ["false", *self.base.constant(r)]

    def read(self, scalars: Iterator[Any]) -> Grade:
        flag, inner = next(scalars), self.base.read(scalars)
        return self.algebra.point if flag else inner

    def valid(self, a: Row) -> str:
        return f"(and {self.base.valid(a[1:])} (=> {a[0]} {self.base.is_zero(a[1:])}))"


class _Extended(_Flagged):
    def add(self, a: Row, b: Row) -> Row:
        flag = f"(or {a[0]} {b[0]})"
        inner = zip(self.nothing, self.base.add(a[1:], b[1:]), strict=True)
        return [flag, *(f"(ite {flag} {zero} {total})" for zero, total in inner)]

    def mul(self, a: Row, b: Row) -> Row:
        flag = f"(and (or {a[0]} {b[0]}) (not {self.is_zero(a)}) (not {self.is_zero(b)}))"
        return [flag, *self.base.mul(a[1:], b[1:])]

    def leq(self, a: Row, b: Row) -> str:
        return f"(or {b[0]} (and (not {a[0]}) {self.base.leq(a[1:], b[1:])}))"

    def within(self, a: Row, b: Row) -> str:
        return f"(or {b[0]} (and (not {a[0]}) {self.base.within(a[1:], b[1:])}))"


class _Zeroed(_Flagged):
    def add(self, a: Row, b: Row) -> Row:
        return [f"(and {a[0]} {b[0]})", *self.base.add(a[1:], b[1:])]

    def mul(self, a: Row, b: Row) -> Row:
        return [f"(or {a[0]} {b[0]})", *self.base.mul(a[1:], b[1:])]

    def leq(self, a: Row, b: Row) -> str:
        return f"(and (=> {b[0]} {a[0]}) {self.base.leq(a[1:], b[1:])})"

    def within(self, a: Row, b: Row) -> str:
        return f"(and (=> {b[0]} {a[0]}) {self.base.within(a[1:], b[1:])})"


class _Pairs(Encoding):
    def __init__(self, algebra: Product, left: Encoding, right: Encoding) -> None:
        super().__init__(algebra)
        self.left, self.right, self.cut = left, right, len(left.sorts)
        self.sorts = [*left.sorts, *right.sorts]

    def constant(self, r: Grade) -> Row:
        return [*self.left.constant(r[0]), *self.right.constant(r[1])]

    def read(self, scalars: Iterator[Any]) -> Grade:
        return self.left.read(scalars), self.right.read(scalars)

    def valid(self, a: Row) -> str:
        first, second, admitted = a[: self.cut], a[self.cut :], "true"
        if isinstance(self.algebra, Interval):
            admitted = self.left.leq(first, second)
        elif isinstance(self.algebra, Smash):
            admitted = f"(= {self.left.is_zero(first)} {self.right.is_zero(second)})"
        return f"(and {self.left.valid(first)} {self.right.valid(second)} {admitted})"

    def add(self, a: Row, b: Row) -> Row:
        n = self.cut
        return [*self.left.add(a[:n], b[:n]), *self.right.add(a[n:], b[n:])]

    def mul(self, a: Row, b: Row) -> Row:
        n = self.cut
        return [*self.left.mul(a[:n], b[:n]), *self.right.mul(a[n:], b[n:])]

    def leq(self, a: Row, b: Row) -> str:
        n = self.cut
        low, high = (b, a) if isinstance(self.algebra, Interval) else (a, b)
        return f"(and {self.left.leq(low[:n], high[:n])} {self.right.leq(a[n:], b[n:])})"

    def within(self, a: Row, b: Row) -> str:
        n = self.cut
        first = self.left.within(a[:n], b[:n])
        if isinstance(self.algebra, Interval):  # by the upper ends, and then the narrower one
            first = f"(=> {same(a[n:], b[n:])} {self.leq(a, b)})"
        return f"(and {first} {self.right.within(a[n:], b[n:])})"


def encode(algebra: Algebra, prelude: list[str]) -> Encoding:
    """The definitions that the encoding needs are added to `prelude`."""
    if isinstance(algebra, Naturals):
        return _Numbers(algebra)
    if isinstance(algebra, Powerset):
        return _Sets(algebra)
    if isinstance(algebra, OnePointMore):
        kind = _Extended if isinstance(algebra, Extended) else _Zeroed
        return kind(algebra, encode(algebra.base, prelude))
    if isinstance(algebra, Product):
        return _Pairs(algebra, encode(algebra.left, prelude), encode(algebra.right, prelude))
    if elements := algebra.elements():
        return _Table(algebra, elements, prelude)
    raise NoEncoding(f"the solver cannot reason about {algebra.name}, which lists no elements")
