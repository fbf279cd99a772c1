"""The command `gisw algebra`."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from itertools import product

import click

from algebras.base import Algebra, Grade, pretty
from gisw import files
from gisw.commands.flags import FILE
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
    grades = tried(A)
    broken = broken_law(A)
    is_whole = len(grades) == len(A.elements() or ())
    scope = f"all {len(grades)} grades" if is_whole else f"{len(grades)} sample grades"
    covers = _covers(A, grades)
    if broken:
        verdict = [("bold red", f"{A.name} is not a grade algebra: {broken}")]
    else:
        verdict = [
            ("bold green", f"{A.name} is a grade algebra"),
            ("", f": the laws hold on {scope}"),
        ]
    properties = [name if getattr(A, name) else f"not {name}" for name in _PROPERTIES]
    lines = [verdict, [("", ", ".join(properties))]]
    lines += _operations(A, grades[:_MOST_TABULATED])
    lines += _order(covers, scope)
    terminal.show(lines, sys.stdout)
    if broken:
        return 1
    if output:
        from reports.pictures import hasse

        kind = formats.format_of(output, formats.PICTURES)
        files.require_writable(output, tables.paths)
        title = A.name if is_whole else f"{A.name}, on samples"
        names = [_name(A, r) for r in dict.fromkeys(grades)]
        files.write(output, hasse.render(title, names, covers, kind))
    return 0


def _name(A: Algebra, r: Grade) -> str:
    return pretty(A.show(r))


def _covers(A: Algebra, grades: Sequence[Grade]) -> list[tuple[str, str]]:
    """Return the names of each r and s such that r is below s, with no grade between them."""
    below = {(r, s) for r in grades for s in grades if r != s and A.leq(r, s)}
    covers = []
    for r, s in product(grades, repeat=2):
        if (r, s) in below and not any((r, t) in below and (t, s) in below for t in grades):
            covers.append((_name(A, r), _name(A, s)))
    return covers


def _operations(A: Algebra, grades: Sequence[Grade]) -> Iterator[Line]:
    """Yield the tables of the sum and the product."""
    names = [_name(A, r) for r in grades]
    for sign, operation in ("+", A.add), ("·", A.mul):
        records = [[_name(A, r), *(_name(A, operation(r, s)) for s in grades)] for r in grades]
        yield []
        yield from grid([sign, *names], records)


def _order(covers: Sequence[tuple[str, str]], scope: str) -> Iterator[Line]:
    yield []
    yield [("bold", f"The order, on {scope}:" if covers else "No grade is below another.")]
    for lower, upper in covers:
        yield [("", f"  {lower} ⪯ {upper}")]
