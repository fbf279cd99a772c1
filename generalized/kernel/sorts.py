"""Sorts: sets of finite terms, given by a regular tree grammar."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import cycle

from generalized.kernel.integers import is_integer
from generalized.kernel.maps import entries, is_map, parts
from generalized.kernel.rational import CYCLES
from generalized.kernel.recursion import Call, trampoline
from generalized.kernel.terms import LOCATION, MAP, NIL, STRING, Term, Value, is_variable
from generalized.kernel.unification import is_flexible

BASES = "integer", "string", "name", "location"
VARIADIC = -1  # for an arity: any number of arguments, all of one sort


@dataclass(eq=False, repr=False)
class Sort:
    name: str
    bases: set[str] = field(default_factory=set)  # it has all of these; or "any"
    constants: dict[Value, None] = field(default_factory=dict)
    # The arguments' sorts, by constructor and arity. (MAP, 2) has those of keys and values.
    forms: dict[tuple[str, int], list[tuple[Sort, ...]]] = field(default_factory=dict)

    def include(self, other: Sort) -> None:
        self.bases |= other.bases
        self.constants |= other.constants
        for form, rows in other.forms.items():
            self.forms[form] = list(dict.fromkeys([*self.forms.get(form, ()), *rows]))

    def rows(self, name: str, arity: int) -> list[tuple[Sort, ...]]:
        """The sorts that this constructor's arguments may have, together."""
        if "any" in self.bases:
            return [(ANY,) * arity]
        repeated = [row * arity for row in self.forms.get((name, VARIADIC), ())]
        return self.forms.get((name, arity), []) + repeated


ANY = Sort("any", {"any"})


def base_of(t: Value) -> str | None:
    if type(t) is str:
        return None if t == NIL else "name"
    return "integer" if is_integer(t) else {STRING: "string", LOCATION: "location"}.get(t[0])


class Sorts:
    """What is known of some sorts, which no longer change."""

    def __init__(self) -> None:
        self._members: dict[tuple[Sort, Value], bool] = {}
        self._unions: dict[frozenset[Sort], Sort] = {}
        self._maps: dict[tuple[Sort, ...], Sort] = {}

    @property
    def asked(self) -> int:
        """The number of compound terms that have been held against a sort."""
        return len(self._members)

    def union(self, sorts: Iterable[Sort]) -> Sort:
        sorts = list(dict.fromkeys(sorts))
        if len(sorts) == 1 or ANY in sorts:
            return ANY if ANY in sorts else sorts[0]
        if (key := frozenset(sorts)) not in self._unions:
            whole = Sort(" | ".join(sort.name for sort in sorts))
            for sort in sorts:
                whole.include(sort)
            self._unions[key] = whole
        return self._unions[key]

    def places(self, sort: Sort, t: Term) -> list[tuple[Value, Sort]] | None:
        """Each part of a compound term or a map, with its sort. None if it cannot be in `sort`."""
        rows = sort.rows(*_form(t))
        if not rows:
            return None
        groups = list(entries(t)) if is_map(t) else [t[1:]]
        if len(groups) == 1 and rows[1:]:
            rows = [row for row in rows if all(map(self.has, row, groups[0]))] or rows
        due = [self.union(column) for column in zip(*rows, strict=True)]
        return [pair for group in groups for pair in zip(group, due, strict=True)]

    def has(self, sort: Sort, t: Value) -> bool:
        """An unknown in t may be anything here. A schematic variable must always fit."""
        found = self._members.get((sort, t))
        return trampoline(self._has(sort, t)) if found is None else found

    def _has(self, sort: Sort, t: Value) -> Call[bool]:
        if type(t) is not Term or base_of(t) or is_variable(t):
            fitting = not sort.bases.isdisjoint(("any", base_of(t)))
            return fitting or t in sort.constants or is_flexible(t)
        if (sort, t) not in self._members:
            found = False
            for row in [] if t in CYCLES else sort.rows(*_form(t)):
                found = found or (yield self._all(row, t))
            self._members[sort, t] = found
        return self._members[sort, t]

    def _all(self, row: tuple[Sort, ...], t: Term) -> Call[bool]:
        if is_map(t) and t[0] != MAP:  # so that a changed map costs what it does not share
            whole = self._maps.setdefault(row, Sort("", forms={(MAP, 2): [row]}))
            wanted = [(whole, part) for part in parts(t)]
        else:
            wanted = list(zip(cycle(row), t[1:], strict=False))
        for sort, part in wanted:
            if not (yield self._has(sort, part)):
                return False
        return True


def _form(t: Term) -> tuple[str, int]:
    return (MAP, 2) if is_map(t) else (t[0], len(t) - 1)
