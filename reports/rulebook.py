"""A language's rules as text."""

from __future__ import annotations

from collections.abc import Iterator

from generalized.results.display import CORULES, Rulebook
from reports.text import Line


def lines(book: Rulebook) -> Iterator[Line]:
    for title, rules in book.items():
        if rules:
            yield from ([("bold", title)], [])
        for name, schema in rules:
            if schema is None:
                yield [("cyan", f"  ({name})"), ("dim", " has no figure in its docstring")]
            else:
                texts = [line.text for line in (*schema.premises, schema.conclusion)]
                bar = ("═" if title == CORULES else "─") * max(map(len, texts))
                yield from ([("", f"  {text}")] for text in texts[:-1])
                yield [("", f"  {bar} "), ("cyan", f"({name})")]
                yield [("", f"  {texts[-1]}")]
            yield []
