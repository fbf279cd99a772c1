"""Rows of text in aligned columns."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from generalized.results.characters import columns
from generalized.results.findings import NEGATIVE, POSITIVE
from reports.text import Line, printable


def grid(header: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[Line]:
    table = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(columns(row[i]) for row in table) + 2 for i in range(len(header) - 1)]
    for row in table:
        line = []
        for cell, width in zip(row, [*widths, 0], strict=True):
            word = cell.partition(" ")[0]
            colour = "green" if word in POSITIVE else "red" if word in NEGATIVE else ""
            line.append(
                ("bold" if row is table[0] else colour, cell + " " * (width - columns(cell)))
            )
        yield line
