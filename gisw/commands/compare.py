"""The command `gisw compare`."""

from __future__ import annotations

import glob
import os
import sys
from collections.abc import Sequence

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
_LOST = ("unknown", "a process died before it gave its verdict; perhaps memory ran out")


def _verdict(task: tuple[str, str, str, float, int]) -> tuple[str, str]:
    """A cell of the table, and the mistake if the file does not suit the algebra."""
    file, text, system, timeout, steps = task
    algebra = text or None
    try:
        if system == "types":
            result = api.check(file, algebra=algebra, timeout=timeout, steps=steps)
        else:
            result = api.derive(
                file, lang="graded", algebra=algebra, semantics=system, timeout=timeout, steps=steps
            )
    except InputError as error:
        return "-", str(error).partition("\n")[0]
    return result.verdict + (f" ({result.reason})" if result.reason else ""), ""


def _matching(pattern: str) -> list[str]:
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
    tasks = [(*case, system, timeout, steps) for case in cases for system in _SYSTEMS]
    if jobs > 1:
        from gisw.commands import workers

        cells = [cell or _LOST for cell in workers.answers(_verdict, tasks, jobs)]
    else:
        cells = list(map(_verdict, tasks))
    rows = [
        [path, algebra or "as declared", *(cell for cell, _ in cells[3 * i : 3 * i + 3])]
        for i, (path, algebra) in enumerate(cases)
    ]
    header, mistakes = ["file", "algebra", *_SYSTEMS], list(dict.fromkeys(m for _, m in cells if m))
    data = {"rows": [dict(zip(header, row, strict=True)) for row in rows], "mistakes": mistakes}
    lines = [*grid(header, rows), *([("dim", f"- {m}")] for m in mistakes)]
    has_negative = any(verdict.startswith(NEGATIVE) for verdict, _ in cells)
    if has_negative:
        lines.append([("dim", "Unchecked: `stuck` and `ill-typed` rest on the search alone.")])
    print_as(format, data | {"unchecked": ["rows"] if has_negative else []}, iter(lines))
    return 3 if any(verdict == "unknown" for verdict, _ in cells) else 0
