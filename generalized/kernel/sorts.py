"""Sorts: sets of finite terms, given by a regular tree grammar.

A sort has three kinds of alternative. A *base* is all the integers, strings, names or locations. A
*constant* is one value. A *form* is a constructor with an arity, and comes with *rows*, each of
which gives a sort to every argument.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import cycle

from generalized.kernel.integers import is_integer
from generalized.kernel.maps import entries, is_map, parts
from generalized.kernel.rational import CYCLES
from generalized.kernel.recursion import Call, trampoline
from generalized.kernel.terms import LOCATION, MAP, NIL, STRING, UNION, Term, Value, is_variable
from generalized.kernel.unification import is_flexible

BASES = "integer", "string", "name", "location"
VARIADIC = -1  # as an arity, it means any number of arguments, all of one sort


@dataclass(eq=False, repr=False)
class Sort:
    name: str
    bases: set[str] = field(default_factory=set)  # with "any", it has every finite term
    constants: dict[Value, None] = field(default_factory=dict)  # a set that keeps its order
    # The rows of each form. Those of (MAP, 2) give the sorts of a map's keys and of its values.
    forms: dict[tuple[str, int], list[tuple[Sort, ...]]] = field(default_factory=dict)

    def include(self, other: Sort) -> None:
        """Add all the alternatives of another sort."""
        self.bases |= other.bases
        self.constants |= other.constants
        for form, rows in other.forms.items():
            self.forms[form] = list(dict.fromkeys([*self.forms.get(form, ()), *rows]))

    def rows(self, name: str, arity: int) -> list[tuple[Sort, ...]]:
        """Return the sorts that this constructor's arguments may have, together."""
        if "any" in self.bases:
            return [(ANY,) * arity]
        repeated = [row * arity for row in self.forms.get((name, VARIADIC), ())]
        return self.forms.get((name, arity), []) + repeated


ANY = Sort("any", {"any"})


def base_of(t: Value) -> str | None:
    """Return the base that a value is in, if there is one."""
    if isinstance(t, str):
        return None if t == NIL else "name"
    if isinstance(t, int) or is_integer(t):
        return "integer"
    return {STRING: "string", LOCATION: "location"}.get(t[0])


class Sorts:
    """What has been found out about some sorts, which no longer change."""

    def __init__(self) -> None:
        self._members: dict[tuple[Sort, Value], bool] = {}
        self._unions: dict[frozenset[Sort], Sort] = {}
        self._maps: dict[tuple[Sort, ...], Sort] = {}  # the sort of the maps that fit a row

    @property
    def asked(self) -> int:
        """The number of compound terms that have been held against a sort."""
        return len(self._members)

    def union(self, sorts: Iterable[Sort]) -> Sort:
        sorts = list(dict.fromkeys(sorts))
        if ANY in sorts:
            return ANY
        if len(sorts) == 1:
            return sorts[0]
        key = frozenset(sorts)
        if key not in self._unions:
            whole = Sort(" | ".join(sort.name for sort in sorts))
            for sort in sorts:
                whole.include(sort)
            self._unions[key] = whole
        return self._unions[key]

    def places(self, sort: Sort, t: Term) -> list[tuple[Value, Sort]] | None:
        """Return each part of a term with the sort that is due of it, if the sort has its form.

        The parts of a map are its keys and values. Where several rows may fit, their union is due.
        """
        rows = sort.rows(*_form(t))
        if not rows:
            return None
        groups: Sequence[Sequence[Value]] = list(entries(t)) if is_map(t) else [t[1:]]
        if len(groups) == 1 and len(rows) > 1:
            rows = [row for row in rows if all(map(self.has, row, groups[0]))] or rows
        due = [self.union(column) for column in zip(*rows, strict=True)]
        return [pair for group in groups for pair in zip(group, due, strict=True)]

    def has(self, sort: Sort, t: Value) -> bool:
        """Tell whether a value is of a sort.

        An unknown in it may be anything here. A schematic variable must fit whatever it stands for.
        """
        found = self._members.get((sort, t))
        return trampoline(self._has(sort, t)) if found is None else found

    def _has(self, sort: Sort, t: Value) -> Call[bool]:
        base = base_of(t)
        if type(t) is not Term or base or is_variable(t):
            has_base = "any" in sort.bases or (base is not None and base in sort.bases)
            return has_base or t in sort.constants or is_flexible(t)
        if (sort, t) not in self._members:
            found = False
            for row in [] if t in CYCLES else sort.rows(*_form(t)):
                found = yield self._fits_row(row, t)
                if found:
                    break
            self._members[sort, t] = found
        return self._members[sort, t]

    def _fits_row(self, row: tuple[Sort, ...], t: Term) -> Call[bool]:
        wanted: list[tuple[Sort, Value]]
        if t[0] == UNION:  # branch by branch, so that a changed map costs what it does not share
            whole = self._maps.setdefault(row, Sort("", forms={(MAP, 2): [row]}))
            wanted = [(whole, branch) for branch in parts(t)]
        else:
            wanted = list(zip(cycle(row), t[1:], strict=False))
        for sort, part in wanted:
            if not (yield self._has(sort, part)):
                return False
        return True


def _form(t: Term) -> tuple[str, int]:
    return (MAP, 2) if is_map(t) else (t[0], len(t) - 1)
