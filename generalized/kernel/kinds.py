"""Kinds: what a system declares each value of a proof to be. A saved value is decoded as its kind.

So a rule meets only values of the shapes that the search makes, and need not test for others.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import repeat

from generalized.kernel.errors import Unmet
from generalized.kernel.terms import Value


@dataclass(eq=False)
class Kind:
    """`parts` gives the kind that is due of each part of a value, or None to refuse the value."""

    name: str  # such as "a grade"
    parts: Callable[[Value], Iterable[tuple[Kind, Value]] | None]


def satisfying(name: str, test: Callable[[Value], object]) -> Kind:
    return Kind(name, lambda value: () if test(value) else None)


def each(
    kinds: Sequence[Kind] | None, values: Sequence[Value]
) -> Iterable[tuple[Kind, Value]] | None:
    fits = kinds is not None and len(kinds) == len(values)
    return zip(kinds or (), values, strict=True) if fits else None


def tuple_of(name: str, *kinds: Kind) -> Kind:
    return Kind(name, lambda value: each(kinds, value) if type(value) is tuple else None)


def sequence_of(name: str, kind: Kind) -> Kind:
    return Kind(name, lambda value: zip(repeat(kind), value) if type(value) is tuple else None)


def dict_of(name: str, keys: Kind, values: Kind) -> Kind:
    def parts(value: Value) -> Iterable[tuple[Kind, Value]] | None:
        if type(value) is not dict:
            return None
        return [*zip(repeat(keys), value), *zip(repeat(values), value.values())]

    return Kind(name, parts)


NOTHING = satisfying("wanted here", lambda value: False)
ANYTHING = satisfying("a value", lambda value: True)
WHOLE = satisfying("an integer", lambda value: type(value) is int)
TEXT = satisfying("text", lambda value: type(value) is str)


@dataclass
class Kinds:
    goal: Kind
    result: Callable[[Value], Kind]  # by the goal; ∞ is of every kind
    choices: Mapping[str, Kind] = field(default_factory=dict)  # no other name may be chosen
    renaming: Kind = NOTHING
    substitution: Kind = NOTHING
    summary: Kind = NOTHING  # the result of a summary and of its cases
    cyclic: bool = False  # whether a term may contain itself


class Judge:
    """It looks at a term once for each kind, however often the term is shared."""

    def __init__(self) -> None:
        self._seen: dict[tuple[Kind, int], Value] = {}

    def require(self, kind: Kind, value: Value) -> None:
        todo, seen = [(kind, value)], self._seen
        while todo:
            kind, value = todo.pop()
            if (key := (kind, id(value))) not in seen:
                seen[key] = value
                if (parts := kind.parts(value)) is None:
                    seen.clear()  # it holds terms whose parts were still to come
                    raise Unmet(f"a value in it is not {kind.name}")
                todo += parts
