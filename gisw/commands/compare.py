"""The command `gisw compare`.

A case is a file with an algebra. The table has a cell for each case and each system.
"""

from __future__ import annotations

import glob
import os
import sys
from collections.abc import Sequence
from typing import NamedTuple

import click

from generalized.kernel.errors import InputError
from generalized.results.findings import NEGATIVE
from generalized.results.source import Source
from gisw import api
from gisw.commands.flags import (
    FILE,
    budget_flags,
    format_flag,
)
from gisw.commands.output import print_as
from reports.grid import grid

_SYSTEMS = ("no-waste", "resource-aware", "types")


class _Task(NamedTuple):
    file: str
    algebra: str  # empty for the file's own
    system: str
    timeout: float
    steps: int


class _Cell(NamedTuple):
    verdict: str
    mistake: str = ""  # such as that the file does not suit the algebra


_LOST = _Cell("unknown", "a process died before it gave its verdict; perhaps memory ran out")


def _verdict(task: _Task) -> _Cell:
    file, given, system, timeout, steps = task
    algebra = given or None
    try:
        if system == "types":
            result = api.check(file, algebra=algebra, timeout=timeout, steps=steps)
        else:
            result = api.derive(
                file, lang="graded", algebra=algebra, semantics=system, timeout=timeout, steps=steps
            )
    except InputError as error:
        first_line, _, _ = str(error).partition("\n")
        return _Cell("-", first_line)
    if result.reason:
        return _Cell(f"{result.verdict} ({result.reason})")
    return _Cell(result.verdict)


def _matching(pattern: str) -> list[str]:
    """Return the paths that a pattern stands for, or the pattern if there are none."""
    if os.path.exists(pattern):
        return [pattern]
    return sorted(glob.glob(os.path.expanduser(pattern), recursive=True)) or [pattern]


@click.command(epilog="Example: gisw compare examples/waste.gl --algebra linear --algebra affine")
@click.argument("paths", metavar="FILE...", type=FILE, nargs=-1, required=True)
@click.option(
    "--algebra",
    "algebras",
    metavar="A",
    multiple=True,
    help="May be repeated; each file's own by default.",
)
@click.option(
    "--jobs", "-j", type=click.IntRange(1, 256), default=1, metavar="N", help="Use N processes."
)
@budget_flags
@format_flag
def compare(
    paths: Sequence[str],
    algebras: Sequence[str],
    jobs: int,
    timeout: float,
    steps: int,
    format: str,
) -> int:
    """Tabulate verdicts across algebras, both graded semantics and the type system.

    The budgets hold for each cell.
    """
    from semantics.graded.syntax.literals import option_algebra, parse_gl

    if sys.platform == "win32":  # its shells leave patterns to the program
        paths = [path for pattern in paths for path in _matching(pattern)]
    for path in paths:
        parse_gl(Source.read(path))
    for text in algebras:
        option_algebra(text)
    cases = [(path, algebra) for path in paths for algebra in [*algebras] or [""]]
    tasks = [
        _Task(path, algebra, system, timeout, steps)
        for path, algebra in cases
        for system in _SYSTEMS
    ]
    if jobs > 1:
        from gisw.commands import workers

        cells = [cell or _LOST for cell in workers.answers(_verdict, tasks, jobs)]
    else:
        cells = list(map(_verdict, tasks))
    _print_table(cases, cells, format)
    return 3 if any(verdict == "unknown" for verdict, _ in cells) else 0


def _print_table(cases: Sequence[tuple[str, str]], cells: Sequence[_Cell], format: str) -> None:
    verdicts = [verdict for verdict, _ in cells]
    mistakes = list(dict.fromkeys(mistake for _, mistake in cells if mistake))
    header = ["file", "algebra", *_SYSTEMS]
    records = []
    for i, (path, algebra) in enumerate(cases):
        start = i * len(_SYSTEMS)
        records.append([path, algebra or "as declared", *verdicts[start : start + len(_SYSTEMS)]])
    lines = list(grid(header, records))
    lines += [[("dim", f"- {mistake}")] for mistake in mistakes]
    has_negative = any(verdict.startswith(NEGATIVE) for verdict in verdicts)
    if has_negative:
        lines.append([("dim", "Unchecked: `stuck` and `ill-typed` rest on the search alone.")])
    data = {
        "rows": [dict(zip(header, record, strict=True)) for record in records],
        "mistakes": mistakes,
        "unchecked": ["rows"] if has_negative else [],
    }
    print_as(format, data, lines)
