"""From the tables of a saved proof back to its graph. See docs/reference/proof-format/README.md."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from generalized.kernel.errors import Unmet
from generalized.kernel.forms import build
from generalized.kernel.kinds import NOTHING, Judge, Kinds
from generalized.kernel.proofs import DIVERGES, OPEN, STUCK, Link, Node, is_summary
from generalized.kernel.terms import Value, variable
from generalized.kernel.unification import rewrite

_DEEPEST_PLAIN = 40  # tuples are hashed and compared recursively, terms are not
_HEAVIEST_PLAIN = 10_000_000


class Malformed(Exception):
    """The tables do not describe a graph at all."""


class IllFormed(Exception):
    """They describe one, but with a value that no search could have made."""


def entry(table: Sequence[Any], index: Any, kind: type | None = None) -> Any:
    """Return what a table has at a saved position, which may be any JSON."""
    if type(index) is not int or not 0 <= index < len(table):
        raise ValueError(f"{str(index)[:20]} is not the number of an entry that it may use")
    if kind and type(table[index]) is not kind:
        raise ValueError(f"value {index} is not of the kind needed")
    return table[index]


def _decode_term(row: list[Any], parts: list[Value], number: int) -> Value:
    if type(row[0]) is not str:
        raise TypeError
    if (made := build(row[0], parts)) is None:
        raise IllFormed(f"value {number} has parts that its constructor cannot have")
    return made


def _decode_cycle(rows: list[Any], values: list[Value]) -> list[Value]:
    """The terms from the next row up to the last one that any of them refers to.

    Each is built with variables for the others, which no integer, string or key may hold.
    """
    first, last, equations = len(values), len(values), {}
    for number in range(first, len(rows)):
        row = entry(rows, number, list)
        parts = [variable((0, i)) if first <= i < len(rows) else entry(values, i) for i in row[1:]]
        equations[variable((0, number))] = _decode_term(row, parts, number)
        if (last := max([last, *row[1:]])) == number:
            break
    return rewrite(list(equations), equations, True)


def decode_values(rows: list[Any], cyclic: bool) -> list[Value]:
    values: list[Value] = []
    bulk: dict[int, tuple[int, int]] = {}  # the depth and weight of tuples and maps
    while len(values) < len(rows):
        try:
            if type(row := rows[len(values)]) is int or type(row) is str:
                values.append(row)
            elif cyclic and type(row) is list and max(row[1:], default=-1) >= len(values):
                values += _decode_cycle(rows, values)
            elif type(row) is list:
                values.append(_decode_term(row, [entry(values, i) for i in row[1:]], len(values)))
            else:
                [(kind, data)] = row.items()
                values.append(_decode_plain(kind, data, values))
                if kind in ("tuple", "map"):
                    inner = [bulk[i] for i in data if i in bulk]
                    depth = 1 + max((d for d, _ in inner), default=0)
                    weight = len(data) + sum(w for _, w in inner)
                    if depth > _DEEPEST_PLAIN or weight > _HEAVIEST_PLAIN:
                        raise Malformed(f"value {len(values) - 1} is nested too deeply")
                    bulk[len(values) - 1] = depth, weight
        except (ValueError, TypeError, LookupError, AttributeError, ZeroDivisionError) as error:
            raise Malformed(f"value {len(values)} is malformed{_because(error)}") from None
    return values


def _decode_plain(kind: str, data: Any, values: list[Value]) -> Value:
    if kind == "hex":
        return int(data, 16)
    parts = [entry(values, i, int if kind == "ratio" else None) for i in data]
    if kind == "tuple":
        return tuple(parts)
    if kind == "map":
        if 2 * len(found := dict(zip(parts[::2], parts[1::2], strict=True))) < len(parts):
            raise IllFormed(f"value {len(values)} has a key twice")
        return found
    if kind == "ratio" and (ratio := Fraction(*parts)).denominator > 1:
        return ratio
    raise TypeError


def _because(error: Exception) -> str:
    return f": {error}" if type(error) is ValueError else ""


def _require_kinds(judge: Judge, kinds: Any, node: Node) -> None:
    judge.require(kinds.goal, node.goal)
    if is_summary(node.result):
        judge.require(kinds.summary, node.result)
    elif node.result not in (DIVERGES, STUCK, OPEN):
        judge.require(kinds.result(node.goal), node.result)
    for name, value in (node.choices or {}).items():
        judge.require(kinds.choices.get(name, NOTHING), value)
    if node.link and node.link.renaming:
        judge.require(kinds.renaming, node.link.renaming)
    if node.link and node.link.substitution:
        judge.require(kinds.substitution, node.link.substitution)


def decode(tables: Mapping[str, Any], kinds: Kinds | None) -> tuple[list[Node], list[Node]]:
    """Return the roots, and all the nodes in the order of their numbers."""
    _require_list(tables, "values")
    values = decode_values(tables["values"], kinds is None or kinds.cyclic)
    return decode_nodes(tables, values, kinds)


def _require_list(tables: Mapping[str, Any], key: str) -> None:
    if type(tables.get(key)) is not list or not tables[key]:
        raise Malformed(f"`{key}` is missing, empty or not a list")


def decode_nodes(
    tables: Mapping[str, Any], values: Sequence[Value], kinds: Kinds | None
) -> tuple[list[Node], list[Node]]:
    _require_list(tables, "roots")
    _require_list(tables, "nodes")
    nodes = [Node((), None, "") for _ in tables["nodes"]]
    for number, (node, row) in enumerate(zip(nodes, tables["nodes"], strict=True)):
        try:
            node.rule, goal, result, premises, more = row if len(row) == 5 else (*row, {})
            if type(node.rule) is not str or type(premises) is not list or type(more) is not dict:
                raise TypeError
            node.goal, node.result = entry(values, goal, tuple), entry(values, result)
            node.premises = [entry(nodes, i) for i in premises] or ()
            if "choices" in more:
                node.choices = {name: entry(values, i) for name, i in more["choices"].items()}
            if "target" in more:
                node.link = link = Link(entry(nodes, more["target"]))
                if "renaming" in more:
                    link.renaming = entry(values, more["renaming"], dict)
                if "substitution" in more:
                    link.substitution = entry(values, more["substitution"], dict)
                if "finite" in more:
                    link.finite = entry(nodes, more["finite"])
        except (ValueError, TypeError, LookupError, AttributeError) as error:
            raise Malformed(f"node {number} is malformed{_because(error)}") from None
    judge = Judge()
    for number, node in enumerate(nodes if kinds else ()):
        try:
            _require_kinds(judge, kinds, node)
        except Unmet as failure:
            raise IllFormed(f"node {number}: {failure}") from None
    try:
        return [entry(nodes, i) for i in tables["roots"]], nodes
    except ValueError as error:
        raise Malformed(f"`roots` is malformed: {error}") from None
