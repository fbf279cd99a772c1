"""The terms that mean something to the kernel, and the kinds of a rule file's values.

A saved term is made by `build`, through the constructors that the search uses. So a map with a key
twice, or an integer that contains itself, cannot be decoded.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import cycle, repeat

from generalized.kernel import maps
from generalized.kernel.integers import (
    LINEAR,
    OPAQUE,
    OPERATIONS,
    REST,
    apply,
    is_integer,
    sort_of,
    total,
)
from generalized.kernel.kinds import TEXT, WHOLE, Kind, dict_of, satisfying, sequence_of
from generalized.kernel.locations import is_location
from generalized.kernel.proofs import (
    CASE,
    DIVERGES,
    EVIDENCE,
    GIVEN,
    HOLDS,
    ON,
    OPEN,
    SORTS,
    STUCK,
    SUCH,
    SUMMARY,
)
from generalized.kernel.terms import (
    CONS,
    FRAME,
    LOCATION,
    MAP,
    STRING,
    TUPLE,
    UNION,
    VARIABLE,
    Term,
    Value,
    is_open,
    is_variable,
    term,
)

_MARKS = [mark[0] for mark in (DIVERGES, HOLDS, STUCK, OPEN)]
_BUILT_IN = (STRING, CONS, MAP, UNION, LINEAR, OPAQUE, TUPLE, LOCATION, FRAME)
RESERVED = {VARIABLE, SUMMARY, SUCH, *_MARKS, *_BUILT_IN}


def build(name: str, parts: Sequence[Value]) -> Value:
    """In normal form. None if the constructor cannot have these parts."""
    kinds = [*map(type, parts)]
    if name == MAP:
        return None if len(parts) % 2 else maps.rebuilt([name, *parts])
    if name == UNION:
        return maps.union(parts) if all(map(maps.is_map, parts)) else None
    if name == LINEAR:
        atoms, ks = parts[::2], parts[1::2]
        proper = kinds[1::2] == [int] * len(atoms) and all(map(is_integer, atoms))
        return total(*zip(ks, atoms, strict=True)) if proper else None
    if name == OPAQUE:
        proper = len(parts) == 3 and parts[0] in OPERATIONS and all(map(is_integer, parts[1:]))
        return apply(*parts) if proper and any(map(is_open, parts)) else None
    if name == VARIABLE:
        proper = kinds in ([int], [str]) or (
            kinds == [tuple] and [*map(type, *parts)] == [str, str]
        )
    elif name == STRING:
        proper = kinds == [str]
    elif name == LOCATION:
        proper = kinds == [int] and parts[0] > 0
    elif name == FRAME:
        proper = len(parts) == 2 and maps.is_map(parts[0]) and sort_of(parts[1]) == REST
        proper = proper and all(is_plain_key(key) for key, _ in maps.entries(parts[0]))
    elif name == TUPLE:
        proper = len(parts) > 1
    else:
        proper = len(parts) == 2 if name == CONS else name not in _MARKS or not parts
    return term(name, *parts) if proper else None


def is_plain_key(key: Value) -> bool:
    """One that `subst` never changes, as those of a frame are."""
    return type(key) is not Term or key[0] in (STRING, LOCATION)


def _arguments(t: Value) -> Iterable[tuple[Kind, Value]] | None:
    if type(t) in (int, str) or is_variable(t):
        return ()
    proper = type(t) is Term and (t[0] in _BUILT_IN or (t[1:] and t[0][:1] not in ("$", "[")))
    return zip(repeat(TERM), t[1:]) if proper else None


def _evidence(found: Value) -> Iterable[tuple[Kind, Value]] | None:
    proper = type(found) is tuple and len(found) % 2 and type(found[0]) is int
    return zip(cycle([WHOLE, _FACT]), found[1:]) if proper else None


TERM = Kind("a term", _arguments)
TERMS = sequence_of("a tuple of terms", TERM)
FORM = satisfying("an integer", is_integer)
_LOCATION = satisfying("a location", is_location)
LOCATIONS = sequence_of("a tuple of locations", _LOCATION)
RENAMING = dict_of("a renaming", _LOCATION, _LOCATION)
_FACT = Kind("a fact", lambda g: zip(repeat(FORM), g if type(g) is tuple else [g]))
SUBSTITUTION = dict_of("a substitution", satisfying("a variable", is_variable), TERM)
CONDITIONS = {
    GIVEN: sequence_of("a tuple of conditions", FORM),
    EVIDENCE: dict_of("a table of evidence", FORM, Kind("evidence", _evidence)),
}


def _result(t: Value) -> Iterable[tuple[Kind, Value]] | None:
    if type(t) is not Term or t[0] != SUCH or not t[1:]:
        return None
    return [*([] if t[1] is HOLDS else [(TERM, t[1])]), *zip(repeat(FORM), t[2:])]


_RESULT = Kind("a result pattern", _result)
SUMMARY_RESULT = Kind("a summary's results", lambda t: zip(repeat(_RESULT), t[1:]))
SUMMARIES = {
    SORTS: dict_of("a table of sorts", TEXT, TERMS),
    CASE: Kind("a case", lambda t: () if t is HOLDS else [(TERM, t)]),
    ON: satisfying("a variable", is_variable),
}


def goals(arities: dict[str, int]) -> Kind:
    """A judgement's name, and as many terms as it takes."""

    def parts(goal: Value) -> Iterable[tuple[Kind, Value]] | None:
        named = type(goal) is tuple and goal and type(goal[0]) is str
        fits = named and arities.get(goal[0]) == len(goal) - 1
        return zip(repeat(TERM), goal[1:]) if fits else None

    return Kind("a goal", parts)
