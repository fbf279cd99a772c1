"""Locations. No rule can write one or look into it, so renaming them turns proofs into proofs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from generalized.kernel.maps import rebuilt
from generalized.kernel.rational import CYCLES
from generalized.kernel.rebuilding import rebuild
from generalized.kernel.terms import CACHES, LOCATION, Term, Value, subterms, term, within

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
    """Return the values' locations that have at least this number, leftmost first."""
    return list(filter(is_location, within(*values, where=lambda t: newest([t]) >= least)))


def is_fresh(value: Value, seen: Iterable[Value]) -> bool:
    return is_location(value) and value not in locations(seen, value[1])


def renamed(value: Value, renaming: Mapping[Value, Value]) -> Value:
    """Rename the locations of a finite term. No two of them may get the same name."""

    def variant(old: Term, parts: list[Value]) -> Value:
        return renaming.get(old) or rebuilt(parts)

    return rebuild(value, variant, _has_location, "a location") if renaming else value


def _has_location(t: Term) -> bool:
    return newest([t]) > 0
