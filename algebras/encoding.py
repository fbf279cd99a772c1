"""Each algebra in SMT-LIB, the language of the solver.

A *scalar* is the text of one SMT-LIB term: a number, a truth or a bit vector. A grade is encoded as
a fixed number of scalars, and equal grades have equal scalars.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Generic, TypeVar

from algebras.base import Algebra, Grade
from algebras.extensions import Extended, OnePointMore
from algebras.finite import Powerset
from algebras.numbers import Naturals, Rationals, rational
from algebras.pairs import Interval, Product, Smash

Scalars = Sequence[str]
ScalarValue = bool | int | Fraction  # what a model gives a scalar

AlgebraT = TypeVar("AlgebraT", bound=Algebra, covariant=True)


class NoEncoding(Exception):
    """The solver knows nothing of this algebra."""


def same(a: Scalars, b: Scalars) -> str:
    """Return the formula that says that two grades are equal."""
    return "(and " + " ".join(f"(= {x} {y})" for x, y in zip(a, b, strict=True)) + ")"


class Encoding(Generic[AlgebraT]):
    """An encoding writes the operations of one algebra as scalars, and its tests as formulas."""

    sorts: Sequence[str]  # of the scalars of a grade

    def __init__(self, algebra: AlgebraT) -> None:
        self.algebra = algebra

    def constant(self, r: Grade) -> Scalars:
        """Return the scalars of a known grade."""
        raise NotImplementedError

    def read(self, scalars: Iterator[ScalarValue]) -> Grade:
        """Return the grade that the next values of a model encode."""
        return next(scalars)

    def valid(self, a: Scalars) -> str:
        """Return the formula that says that the scalars encode a grade."""
        return "true"

    def add(self, a: Scalars, b: Scalars) -> Scalars:
        raise NotImplementedError

    def mul(self, a: Scalars, b: Scalars) -> Scalars:
        raise NotImplementedError

    def leq(self, a: Scalars, b: Scalars) -> str:
        raise NotImplementedError

    def within(self, a: Scalars, b: Scalars) -> str:
        """Return the formula that says that a is no more than b, as amounts go."""
        return self.leq(a, b)

    def is_zero(self, a: Scalars) -> str:
        return same(a, self.constant(self.algebra.zero))


class _Numbers(Encoding[Naturals]):
    """A number is one scalar."""

    def __init__(self, algebra: Naturals) -> None:
        super().__init__(algebra)
        self.sorts = ["Real" if isinstance(algebra, Rationals) else "Int"]

    def constant(self, r: Grade) -> Scalars:
        if self.sorts == ["Int"]:
            return [str(r)]
        return [f"(/ {r.numerator}.0 {r.denominator}.0)"]

    def read(self, scalars: Iterator[ScalarValue]) -> Grade:
        return rational(Fraction(next(scalars)))

    def valid(self, a: Scalars) -> str:
        return f"(>= {a[0]} {self.constant(0)[0]})"

    def add(self, a: Scalars, b: Scalars) -> Scalars:
        return [f"(+ {a[0]} {b[0]})"]

    def mul(self, a: Scalars, b: Scalars) -> Scalars:
        return [f"(* {a[0]} {b[0]})"]

    def leq(self, a: Scalars, b: Scalars) -> str:
        relation = "=" if self.algebra.exact else "<="
        return f"({relation} {a[0]} {b[0]})"

    def within(self, a: Scalars, b: Scalars) -> str:
        return f"(<= {a[0]} {b[0]})"


class _Sets(Encoding[Powerset]):
    """A set is one bit vector, with a bit for each member."""

    def __init__(self, algebra: Powerset) -> None:
        super().__init__(algebra)
        self.sorts = [f"(_ BitVec {len(algebra.members)})"]

    def constant(self, r: Grade) -> Scalars:
        return [f"(_ bv{r} {len(self.algebra.members)})"]

    def add(self, a: Scalars, b: Scalars) -> Scalars:
        return [f"(bvor {a[0]} {b[0]})"]

    def mul(self, a: Scalars, b: Scalars) -> Scalars:
        return [f"(bvand {a[0]} {b[0]})"]

    def leq(self, a: Scalars, b: Scalars) -> str:
        return same(self.add(a, b), b)


class _Table(Encoding[Algebra]):
    """A grade is its position among the elements."""

    def __init__(self, algebra: Algebra, elements: Sequence[Grade], prelude: list[str]) -> None:
        super().__init__(algebra)
        self.elements = list(elements)
        self.width = max(1, (len(elements) - 1).bit_length())
        sort = f"(_ BitVec {self.width})"
        self.sorts = [sort]
        self.id = len(prelude)  # keeps these functions apart from those of other tables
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
        """Return a term that is the ith result where the variable `name` is i."""
        text = results[-1]
        for i, result in enumerate(results):
            if result != results[-1]:
                text = f"(ite (= {name} (_ bv{i} {self.width})) {result} {text})"
        return text

    def constant(self, r: Grade) -> Scalars:
        return [f"(_ bv{self.elements.index(r)} {self.width})"]

    def read(self, scalars: Iterator[ScalarValue]) -> Grade:
        return self.elements[int(next(scalars))]

    def valid(self, a: Scalars) -> str:
        return f"(bvule {a[0]} {self.constant(self.elements[-1])[0]})"

    def add(self, a: Scalars, b: Scalars) -> Scalars:
        return [f"(add{self.id} {a[0]} {b[0]})"]

    def mul(self, a: Scalars, b: Scalars) -> Scalars:
        return [f"(mul{self.id} {a[0]} {b[0]})"]

    def leq(self, a: Scalars, b: Scalars) -> str:
        return f"(leq{self.id} {a[0]} {b[0]})"

    def within(self, a: Scalars, b: Scalars) -> str:
        return f"(fits{self.id} {a[0]} {b[0]})"


class _Flagged(Encoding[OnePointMore]):
    """A grade is a flag for the added point, then a grade of the base, 0 if the flag is up."""

    def __init__(self, algebra: OnePointMore, base: Encoding[Algebra]) -> None:
        super().__init__(algebra)
        self.base = base
        self.sorts = ["Bool", *base.sorts]
        self.nothing = base.constant(algebra.base.zero)

    def constant(self, r: Grade) -> Scalars:
        if r == self.algebra.point:
            return ["true", *self.nothing]
        return ["false", *self.base.constant(r)]

    def read(self, scalars: Iterator[ScalarValue]) -> Grade:
        flag, inner = next(scalars), self.base.read(scalars)
        return self.algebra.point if flag else inner

    def valid(self, a: Scalars) -> str:
        flag, *inner = a
        return f"(and {self.base.valid(inner)} (=> {flag} {self.base.is_zero(inner)}))"


class _Extended(_Flagged):
    """The flag says that the grade is ∞."""

    def add(self, a: Scalars, b: Scalars) -> Scalars:
        (a_flag, *a_inner), (b_flag, *b_inner) = a, b
        flag = f"(or {a_flag} {b_flag})"
        inner = zip(self.nothing, self.base.add(a_inner, b_inner), strict=True)
        return [flag, *(f"(ite {flag} {zero} {total})" for zero, total in inner)]

    def mul(self, a: Scalars, b: Scalars) -> Scalars:
        (a_flag, *a_inner), (b_flag, *b_inner) = a, b
        flag = f"(and (or {a_flag} {b_flag}) (not {self.is_zero(a)}) (not {self.is_zero(b)}))"
        return [flag, *self.base.mul(a_inner, b_inner)]

    def leq(self, a: Scalars, b: Scalars) -> str:
        (a_flag, *a_inner), (b_flag, *b_inner) = a, b
        return f"(or {b_flag} (and (not {a_flag}) {self.base.leq(a_inner, b_inner)}))"

    def within(self, a: Scalars, b: Scalars) -> str:
        (a_flag, *a_inner), (b_flag, *b_inner) = a, b
        return f"(or {b_flag} (and (not {a_flag}) {self.base.within(a_inner, b_inner)}))"


class _Zeroed(_Flagged):
    """The flag says that the grade is the new 0."""

    def add(self, a: Scalars, b: Scalars) -> Scalars:
        (a_flag, *a_inner), (b_flag, *b_inner) = a, b
        return [f"(and {a_flag} {b_flag})", *self.base.add(a_inner, b_inner)]

    def mul(self, a: Scalars, b: Scalars) -> Scalars:
        (a_flag, *a_inner), (b_flag, *b_inner) = a, b
        return [f"(or {a_flag} {b_flag})", *self.base.mul(a_inner, b_inner)]

    def leq(self, a: Scalars, b: Scalars) -> str:
        (a_flag, *a_inner), (b_flag, *b_inner) = a, b
        return f"(and (=> {b_flag} {a_flag}) {self.base.leq(a_inner, b_inner)})"

    def within(self, a: Scalars, b: Scalars) -> str:
        (a_flag, *a_inner), (b_flag, *b_inner) = a, b
        return f"(and (=> {b_flag} {a_flag}) {self.base.within(a_inner, b_inner)})"


class _Pairs(Encoding[Product]):
    """A pair is the scalars of its left side, and then those of its right side."""

    def __init__(self, algebra: Product, left: Encoding[Algebra], right: Encoding[Algebra]) -> None:
        super().__init__(algebra)
        self.left, self.right = left, right
        self.sorts = [*left.sorts, *right.sorts]

    def _sides(self, a: Scalars) -> tuple[Scalars, Scalars]:
        cut = len(self.left.sorts)
        return a[:cut], a[cut:]

    def constant(self, r: Grade) -> Scalars:
        first, second = r
        return [*self.left.constant(first), *self.right.constant(second)]

    def read(self, scalars: Iterator[ScalarValue]) -> Grade:
        return self.left.read(scalars), self.right.read(scalars)

    def valid(self, a: Scalars) -> str:
        first, second = self._sides(a)
        if isinstance(self.algebra, Interval):
            admitted = self.left.leq(first, second)
        elif isinstance(self.algebra, Smash):
            admitted = f"(= {self.left.is_zero(first)} {self.right.is_zero(second)})"
        else:
            admitted = "true"
        return f"(and {self.left.valid(first)} {self.right.valid(second)} {admitted})"

    def add(self, a: Scalars, b: Scalars) -> Scalars:
        (a1, a2), (b1, b2) = self._sides(a), self._sides(b)
        return [*self.left.add(a1, b1), *self.right.add(a2, b2)]

    def mul(self, a: Scalars, b: Scalars) -> Scalars:
        (a1, a2), (b1, b2) = self._sides(a), self._sides(b)
        return [*self.left.mul(a1, b1), *self.right.mul(a2, b2)]

    def leq(self, a: Scalars, b: Scalars) -> str:
        (a1, a2), (b1, b2) = self._sides(a), self._sides(b)
        if isinstance(self.algebra, Interval):  # the greater one starts lower
            first = self.left.leq(b1, a1)
        else:
            first = self.left.leq(a1, b1)
        return f"(and {first} {self.right.leq(a2, b2)})"

    def within(self, a: Scalars, b: Scalars) -> str:
        (a1, a2), (b1, b2) = self._sides(a), self._sides(b)
        if isinstance(self.algebra, Interval):  # by the upper ends, and then the narrower one
            first = f"(=> {same(a2, b2)} {self.leq(a, b)})"
        else:
            first = self.left.within(a1, b1)
        return f"(and {first} {self.right.within(a2, b2)})"


def encode(algebra: Algebra, prelude: list[str]) -> Encoding[Algebra]:
    """Return the algebra's encoding, and add the definitions that it needs to `prelude`."""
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
