"""Locations. No rule can write one or look into it, so renaming them turns proofs into proofs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from generalized.kernel.maps import rebuilt
from generalized.kernel.rational import CYCLES
from generalized.kernel.recursion import fold
from generalized.kernel.terms import CACHES, LOCATION, Term, Value, subterms, term

_NEWEST: dict[Term, int] = {}
CACHES.append(_NEWEST)


def location(number: int) -> Term:
    return term(LOCATION, number)


def is_location(value: Value) -> bool:
    return type(value) is Term and value[0] == LOCATION


def newest(values: Iterable[Value]) -> int:
    """The greatest number of a location in them, or 0. Each term is looked at once."""
    roots = [t for t in values if type(t) is Term]
    todo = roots[:]
    while todo:
        if (t := todo[-1]) not in _NEWEST:
            parts = _outside(t) if t in CYCLES else subterms(t)
            if missing := [part for part in parts if part not in _NEWEST]:
                todo += missing
                continue
            _NEWEST[t] = (
                t[1] if t[0] == LOCATION else max(map(_NEWEST.__getitem__, parts), default=0)
            )
        todo.pop()
    return max(map(_NEWEST.__getitem__, roots), default=0)


def _outside(t: Term) -> list[Term]:
    cycle = CYCLES[t]
    return [part for part in cycle.parents if CYCLES.get(part) is not cycle]


def locations(values: Iterable[Value], least: int = 1) -> list[Term]:
    """Those in them that have at least this number."""
    found, todo = dict[Term, None](), list(values)
    while todo:
        if type(t := todo.pop()) is Term and t not in found and newest([t]) >= least:
            found[t] = None
            todo += reversed(t)
    return list(filter(is_location, found))


def is_fresh(value: Value, seen: Iterable[Value]) -> bool:
    return is_location(value) and value not in locations(seen, value[1])


def renamed(value: Value, renaming: Mapping[Value, Value]) -> Value:
    """The term is finite, and no two of its locations get the same name."""
    done: dict[Term, Value] = {}

    def inner(t: Term) -> list[Term]:
        return [part for part in subterms(t) if newest([part])]

    def new(t: Term) -> Value:
        return renaming.get(t) or rebuilt([done.get(part, part) for part in t])

    return fold(value, inner, new, done) if renaming and newest([value]) else value
