"""Instances of a pattern: its schematic variables replaced, and what can then be computed."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from generalized.kernel import maps
from generalized.kernel.integers import LINEAR, OPAQUE, apply, coefficients, is_integer, total
from generalized.kernel.rational import CYCLES
from generalized.kernel.recursion import fold
from generalized.kernel.terms import FRAME, VARIABLE, Term, Value, is_open, is_variable, term

# The constructors of the terms whose instances have other constructors.
STAND_FOR_OTHERS = VARIABLE, LINEAR, OPAQUE, FRAME


def is_frame(t: Value) -> bool:
    return type(t) is Term and t[0] == FRAME


def instantiate(
    t: Value, substitution: Mapping[Value, Value], named: Collection[Value] | None = None
) -> Value:
    """A frame's rest can be replaced only if `named` says which locations it must not have."""
    done: dict[Term, Value] = {}

    def rebuilt(t: Term) -> Value:
        if t[0] == VARIABLE:
            if is_integer(t) and not is_integer(substitution.get(t, t)):
                raise TypeError("an integer variable stands for something else")
            return substitution.get(t, t)
        name, *parts = (done[part] if is_open(part) else part for part in t)
        if name == LINEAR:
            return total(*((k, done.get(atom, atom)) for atom, k in coefficients(t).items()))
        if name == FRAME and t[2] in substitution:
            return _joined(parts[0], parts[1], named)
        return apply(*parts) if name == OPAQUE else term(name, *parts)

    def inner(t: Term) -> list[Term]:
        if t in CYCLES:
            raise TypeError("a schematic variable is inside a cyclic term")
        return list(filter(is_open, t))

    return fold(t, inner, rebuilt, done) if substitution and is_open(t) else t


def _joined(shown: Term, rest: Value, named: Collection[Value] | None) -> Value:
    cells = rest[1] if is_frame(rest) else rest
    fits = named is not None and maps.is_map(cells)
    if not fits or any(maps.get(cells, location) is not None for location in named or ()):
        raise TypeError("the rest of a frame is no map, or has a location of the pattern")
    if (whole := maps.union([shown, cells])) is None:
        raise TypeError("the rest of a frame has a key that is shown")
    return term(FRAME, whole, rest[2]) if is_frame(rest) else whole


def variables_of(*patterns: Value) -> list[Term]:
    """Of every kind, from left to right."""
    seen, todo = dict[Term, None](), list(reversed(patterns))
    while todo:
        if is_open(t := todo.pop()) and t not in seen:
            seen[t] = None
            todo += reversed(t)
    return list(filter(is_variable, seen))


def matched(pattern: Value, t: Value) -> dict[Value, Value] | None:
    """The substitution that makes t of the pattern, with no arithmetic."""
    found: dict[Value, Value] = {}
    todo, seen = [(pattern, t)], set()
    while todo:
        ours, theirs = pair = todo.pop()
        if is_variable(ours):
            if found.setdefault(ours, theirs) != theirs:
                return None
        elif not is_open(ours) or is_frame(ours) or is_integer(ours):
            if ours != theirs or is_open(ours):
                return None
        elif type(theirs) is not Term or len(ours) != len(theirs):
            return None
        elif pair not in seen:
            seen.add(pair)
            todo += zip(ours, theirs, strict=True)
    return found
