"""The command `gisw algebra`."""

from __future__ import annotations

import sys

import click

from algebras.base import pretty
from gisw import files
from gisw.commands.flags import (
    FILE,
)
from reports import formats, terminal
from reports.grid import grid
from reports.text import Line

_PROPERTIES = ("integral", "reduced", "affine")
_MOST_TABULATED = 12


@click.command(epilog="Example: gisw algebra 'smash(linear, access)' -o order.svg")
@click.argument("text", metavar="A")
@click.option(
    "-o", "--output", type=FILE, metavar="PICTURE", help="Draw its order, as .png, .svg or .pdf."
)
def algebra(text: str, output: str | None) -> int:
    """Check the laws of a grade algebra, and show its tables and its order."""
    from algebras.laws import broken_law, tried
    from semantics.graded.syntax.literals import option_algebra
    from semantics.graded.syntax.user_algebras import Tables

    tables = Tables(lawful=False)
    A = option_algebra(text, tables)
    grades, broken = tried(A), broken_law(A)
    whole = len(grades) == len(A.elements() or ())
    name = {r: pretty(A.show(r)) for r in grades}
    below = {(r, s) for r in grades for s in grades if r != s and A.leq(r, s)}
    covers = [
        (name[r], name[s]) for r in grades for s in grades
        if (r, s) in below and not any((r, t) in below and (t, s) in below for t in grades)
    ]  # fmt: skip
    scope = f"all {len(grades)} grades" if whole else f"{len(grades)} sample grades"
    lines: list[Line] = [
        [("bold red", f"{A.name} is not a grade algebra: {broken}")] if broken
        else [("bold green", f"{A.name} is a grade algebra"), ("", f": the laws hold on {scope}")],
        [("", ", ".join("not " * (not getattr(A, p)) + p for p in _PROPERTIES))],
    ]  # fmt: skip
    shown = grades[:_MOST_TABULATED]
    for sign, operation in ("+", A.add), ("·", A.mul):
        rows = [[name[r], *(pretty(A.show(operation(r, s))) for s in shown)] for r in shown]
        lines += [[], *grid([sign, *map(name.__getitem__, shown)], rows)]
    lines += [[], [("bold", f"The order, on {scope}:" if covers else "No grade is below another.")]]
    terminal.show([*lines, *([("", f"  {r} ⪯ {s}")] for r, s in covers)], sys.stdout)
    if output and not broken:
        from reports.pictures import hasse

        kind = formats.format_of(output, formats.PICTURES)
        files.require_writable(output, tables.paths)
        title = A.name if whole else f"{A.name}, on samples"
        files.write(output, hasse.render(title, list(name.values()), covers, kind))
    return 1 if broken else 0
