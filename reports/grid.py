"""A table for the terminal: records of text, in aligned columns under a header."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from generalized.results.characters import columns
from generalized.results.findings import NEGATIVE, POSITIVE
from reports.text import Line, printable


def grid(header: Sequence[str], records: Sequence[Sequence[str]]) -> Iterator[Line]:
    table = [[printable(cell) for cell in record] for record in (header, *records)]
    widths = [max(columns(record[i]) for record in table) + 2 for i in range(len(header) - 1)]
    widths.append(0)  # the last column is not padded
    for i, record in enumerate(table):
        line = []
        for cell, width in zip(record, widths, strict=True):
            style = "bold" if i == 0 else _colour(cell)
            line.append((style, cell + " " * (width - columns(cell))))
        yield line


def _colour(cell: str) -> str:
    """Return the colour of a cell, which has one only if it starts with a verdict."""
    word, _, _ = cell.partition(" ")
    if word in POSITIVE:
        return "green"
    return "red" if word in NEGATIVE else ""
