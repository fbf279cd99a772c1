"""A language's rules as text."""

from __future__ import annotations

from collections.abc import Iterator

from generalized.results.display import CORULES, Rulebook, Schema
from reports.text import Line


def lines(book: Rulebook) -> Iterator[Line]:
    for title, rules in book.items():
        if rules:
            yield [("bold", title)]
            yield []
        for name, schema in rules:
            if schema is None:
                yield [("cyan", f"  ({name})"), ("dim", " has no figure in its docstring")]
            else:
                yield from _figure(name, schema, stroke="═" if title == CORULES else "─")
            yield []


def _figure(name: str, schema: Schema, stroke: str) -> Iterator[Line]:
    width = max(len(line.text) for line in (*schema.premises, schema.conclusion))
    for premise in schema.premises:
        yield [("", f"  {premise.text}")]
    yield [("", f"  {stroke * width} "), ("cyan", f"({name})")]
    yield [("", f"  {schema.conclusion.text}")]
