"""A proof graph as two flat JSON tables, of values and of nodes.

See docs/reference/proof-format/README.md.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any

from generalized.kernel import maps
from generalized.kernel.core_system import CoreSystem
from generalized.kernel.foreign import is_text, stand_in
from generalized.kernel.inference import Clauses
from generalized.kernel.proofs import Goal, Node
from generalized.kernel.rational import CYCLES
from generalized.kernel.saved_core import described
from generalized.kernel.standalone import claims_of
from generalized.kernel.tables import Closed, Instance, Row, Table
from generalized.kernel.terms import MAP, UNION, Term, Value

Place = Callable[[Value], int]  # it adds a value to the table, and returns its position

_DEEPEST_TUPLE = 40  # as deep as is decoded


class Unsaveable(Exception):
    """Only a plug-in can put such a value in a proof. The text says what it is."""


class _Values:
    def __init__(self) -> None:
        self.rows: list[Any] = []
        self._index: dict[Any, int] = {}

    def add(self, value: Value) -> int:
        kind = type(value)
        if kind is tuple:
            return self._plain("tuple", value)
        if kind is dict:
            return self._plain("map", [part for item in value.items() for part in item])
        if kind is not Term and kind is not int and not is_text(value):
            if kind is Fraction and value.denominator > 1:
                return self._plain("ratio", value.as_integer_ratio())
            if (other := stand_in(value)) is None:
                raise Unsaveable(f"a value of the type {kind.__name__}")
            return self.add(other)
        found = self._index.get(value)
        if found is None:
            if kind is Term:
                return self._term(value)
            found = self._index[value] = len(self.rows)
            self.rows.append({"hex": hex(value)} if kind is int and abs(value) >> 53 else value)
        return found

    def _plain(self, kind: str, parts: Sequence[Value]) -> int:
        key = (kind, *map(self.add, parts))
        found = self._index.setdefault(key, len(self.rows))
        if found == len(self.rows):
            self.rows.append({kind: key[1:]})
        return found

    def _term(self, root: Term) -> int:
        todo = [root]
        while todo:
            if (last := todo[-1]) in self._index:
                todo.pop()
                continue
            cycle = CYCLES.get(last)
            members = _cycle_from(last) if cycle else [last]
            inner = (t for member in members for t in _inner_terms(_row(member)))
            if missing := [
                t for t in inner if t not in self._index and not (cycle and CYCLES.get(t) is cycle)
            ]:
                todo += missing
                continue
            # The members of a cycle stand together, so all else that they hold goes first.
            for part in (
                p for member in members if cycle for p in _row(member)[1:] if type(p) is not Term
            ):
                self.add(part)
            if cycle:
                self._index.update({t: len(self.rows) + i for i, t in enumerate(members)})
            rows = [[name, *map(self.add, parts)] for name, *parts in map(_row, members)]
            self._index.setdefault(last, len(self.rows))
            self.rows += rows
        return self._index[root]


def _row(t: Term) -> Sequence[Value]:
    """A large map is saved as the union of its parts, which other maps share."""
    if type(t[0]) is not str:
        raise Unsaveable(f"a constructor of the type {type(t[0]).__name__}")
    if t[0] != UNION:
        return t
    if t in CYCLES:
        return [MAP, *(part for entry in maps.entries(t) for part in entry)]
    return [UNION, *maps.parts(t)]


def _cycle_from(start: Term) -> list[Term]:
    """In an order that depends on the term alone."""
    members, seen = [start], {start}
    for member in members:
        for part in _inner_terms(_row(member)):
            if part not in seen and CYCLES.get(part) is CYCLES[start]:
                seen.add(part)
                members.append(part)
    return members


def _inner_terms(parts: Sequence[Value], depth: int = 0) -> list[Term]:
    if depth > _DEEPEST_TUPLE:
        raise Unsaveable(f"tuples nested more than {_DEEPEST_TUPLE} deep")
    found = []
    for part in parts:
        if type(part) is Term:
            found.append(part)
        elif type(part) is tuple:
            found += _inner_terms(part, depth + 1)
    return found


@dataclass
class Carried:
    """What a proof carries so that it stands alone."""

    system: CoreSystem | Clauses
    start: Goal
    proofs: Sequence[Node]  # none, if the nodes are an attempt
    closed: Closed | None


def encode(roots: Sequence[Node], carried: Carried | None = None) -> dict[str, Any]:
    index: dict[Node, int] = {}
    todo = list(reversed(roots))
    while todo:
        node = todo.pop()
        if node not in index:
            index[node] = len(index)
            if node.link and node.link.finite:
                todo.append(node.link.finite)
            todo += reversed(node.premises)
    values = _Values()
    add = values.add
    rows = []
    for node in index:
        row: list[Any] = [node.rule, add(node.goal), add(node.result)]
        row.append([index[premise] for premise in node.premises])
        more: dict[str, Any] = {}
        if node.choices:
            more["choices"] = {name: add(value) for name, value in node.choices.items()}
        if link := node.link:
            more["target"] = index[link.target]
            if link.renaming:
                more["renaming"] = add(dict(link.renaming))
            if link.substitution:
                more["substitution"] = add(dict(link.substitution))
            if link.finite:
                more["finite"] = index[link.finite]
        rows.append([*row, more] if more else row)
    body = {"roots": [index[root] for root in roots], "values": values.rows, "nodes": rows}
    return body | _carried(carried, add, index) if carried else body


def _carried(carried: Carried, add: Place, nodes: Mapping[Node, int]) -> dict[str, Any]:
    def placed(values: Sequence[Value] | None) -> list[int] | None:
        return None if values is None else [*map(add, values)]

    claims = claims_of(carried.system, carried.proofs, bool(carried.closed))
    for key in claims.keys() & {"answers", "outcomes"}:
        claims[key] = placed(claims[key])
    for output in claims.get("output", ()):
        output.update(prefix=placed(output["prefix"]), period=placed(output["period"]))
    body: dict[str, Any] = {"core": described(carried.system.core, add), "claims": claims}
    if isinstance(carried.system, CoreSystem):
        body["start"] = add(carried.start)
    if carried.closed:
        body["tables"] = _tables(carried.closed.tables, add, nodes)
    return body


def _tables(tables: Sequence[Table], add: Place, nodes: Mapping[Node, int]) -> list[Any]:
    @cache
    def positions(table: Table) -> dict[Row, int]:
        return {row: i for i, row in enumerate(table.rows)}

    def reason(instance: Instance) -> dict[str, Any]:
        target = [tables.index(instance.table), positions(instance.table)[instance.row]]
        changes = {"renaming": instance.renaming, "substitution": instance.substitution}
        return {"target": target} | {key: add(dict(own)) for key, own in changes.items() if own}

    saved = []
    for table in tables:
        rows: list[list[Any]] = []
        for row, outcomes in table.rows.items():
            goal, floor = row
            rows.append([add(goal), floor, [[add(t), after] for t, after in outcomes.items()]])
            if row in table.instances:
                rows[-1].append(reason(table.instances[row]))
            elif row in table.summarised:
                rows[-1].append({"summaries": nodes[table.summarised[row]]})
        more = {name.removeprefix("$"): add(value) for name, value in (table.choices or {}).items()}
        if table.case:
            more["case"] = nodes[table.case]
        saved.append({"rows": rows, **more})
    return saved
