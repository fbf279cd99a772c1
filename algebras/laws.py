"""The laws of a grade algebra, tried on all its elements or on its samples."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import product

from algebras.base import Algebra, Grade

_MOST_TRIED = 64  # grades


def _laws(A: Algebra) -> Iterator[tuple[str, Callable[..., object]]]:
    """Yield each law as text, with a function that tests it on one, two or three grades."""
    add, mul, leq, zero, one = A.add, A.mul, A.leq, A.zero, A.one
    yield "r + s and r·s are grades", lambda r, s: A.contains(add(r, s)) and A.contains(mul(r, s))
    yield "r + 0 = r", lambda r: add(r, zero) == r
    yield "r + s = s + r", lambda r, s: add(r, s) == add(s, r)
    yield "r·1 = r = 1·r", lambda r: mul(r, one) == r == mul(one, r)
    yield "r·0 = 0 = 0·r", lambda r: mul(r, zero) == zero == mul(zero, r)
    yield "r ⪯ r", lambda r: leq(r, r)
    yield "r ⪯ 0 only if r = 0", lambda r: r == zero or not leq(r, zero)
    yield "r ⪯ s ⪯ r only if r = s", lambda r, s: r == s or not (leq(r, s) and leq(s, r))
    yield "if r ⪯ s ⪯ t, then r ⪯ t", lambda r, s, t: leq(r, t) or not (leq(r, s) and leq(s, t))
    yield "(r + s) + t = r + (s + t)", lambda r, s, t: add(add(r, s), t) == add(r, add(s, t))
    yield "(r·s)·t = r·(s·t)", lambda r, s, t: mul(mul(r, s), t) == mul(r, mul(s, t))
    yield "r·(s + t) = r·s + r·t", lambda r, s, t: mul(r, add(s, t)) == add(mul(r, s), mul(r, t))
    yield "(r + s)·t = r·t + s·t", lambda r, s, t: mul(add(r, s), t) == add(mul(r, t), mul(s, t))
    yield "if r ⪯ s, then r + t ⪯ s + t", lambda r, s, t: not leq(r, s) or leq(add(r, t), add(s, t))
    yield "if r ⪯ s, then r·t ⪯ s·t", lambda r, s, t: not leq(r, s) or leq(mul(r, t), mul(s, t))
    yield "if r ⪯ s, then t·r ⪯ t·s", lambda r, s, t: not leq(r, s) or leq(mul(t, r), mul(t, s))


def tried(algebra: Algebra) -> list[Grade]:
    """Return the grades on which the laws are tried."""
    return list(algebra.samples()[:_MOST_TRIED])


def broken_law(algebra: Algebra) -> str | None:
    """Return the first law that fails, with a counter-example, or None if all hold."""
    for text, holds in _laws(algebra):
        arity = holds.__code__.co_argcount
        for grades in product(tried(algebra), repeat=arity):
            if not holds(*grades):
                where = ", ".join(
                    f"{x} = {algebra.show(r)}" for x, r in zip("rst", grades, strict=False)
                )
                return f"the law `{text}` fails for {where}"
    return None
