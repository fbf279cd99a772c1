"""Instances of a pattern: its schematic variables replaced, and what can then be computed.

A *frame* is a map with a rest: it shows some cells, and a variable stands for all the others.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any, TypeGuard

from generalized.kernel import maps
from generalized.kernel.integers import LINEAR, OPAQUE, apply, is_integer, total
from generalized.kernel.rebuilding import rebuild
from generalized.kernel.terms import (
    FRAME,
    VARIABLE,
    Term,
    Value,
    Variable,
    is_open,
    is_variable,
    term,
    within,
)
from generalized.kernel.unification import frontier

# The constructors of the terms whose instances have other constructors.
STAND_FOR_OTHERS = VARIABLE, LINEAR, OPAQUE, FRAME


def is_frame(t: object) -> TypeGuard[Term]:
    return type(t) is Term and t[0] == FRAME


def instantiate(
    t: Value, substitution: Mapping[Variable, Value], named: Collection[Value] | None = None
) -> Value:
    """Replace the variables of t, and compute what then can be.

    A frame's rest can be replaced only if `named` says which locations it must not have.
    """

    def instance(old: Term, new: list[Any]) -> Value:
        name, *parts = new
        if name == VARIABLE:
            value = substitution.get(old, old)
            if is_integer(old) and not is_integer(value):
                raise TypeError("an integer variable stands for something else")
            return value
        if name == LINEAR:
            monomials, coefficients = parts[::2], parts[1::2]
            return total(*zip(coefficients, monomials, strict=True))
        if name == FRAME and old[2] in substitution:
            shown, rest = parts
            return _joined(shown, rest, named)
        return apply(*parts) if name == OPAQUE else term(name, *parts)

    return rebuild(t, instance, is_open, "a schematic variable") if substitution else t


def _joined(shown: Term, rest: Value, named: Collection[Value] | None) -> Value:
    """Return the map or frame that has the cells that are shown, and those of the rest."""
    cells = rest[1] if is_frame(rest) else rest
    if named is None or not maps.is_map(cells):
        raise TypeError("the rest of a frame is no map")
    if any(maps.get(cells, location) is not None for location in named):
        raise TypeError("the rest of a frame has a location of the pattern")
    whole = maps.union([shown, cells])
    if whole is None:
        raise TypeError("the rest of a frame has a key that is shown")
    return term(FRAME, whole, rest[2]) if is_frame(rest) else whole


def variables_of(*patterns: object) -> list[Term]:
    """Return the patterns' flexible and schematic variables, leftmost first."""
    return list(filter(is_variable, within(*patterns, where=is_open)))


def matched(pattern: Value, t: Value) -> dict[Variable, Value] | None:
    """Return the substitution that makes t of the pattern, with no arithmetic and no frames."""
    found: dict[Variable, Value] = {}
    for ours, theirs in frontier([pattern], [t], STAND_FOR_OTHERS):
        if is_variable(ours):
            if found.setdefault(ours, theirs) != theirs:
                return None
        elif is_open(ours) or ours != theirs:
            return None
    return found
