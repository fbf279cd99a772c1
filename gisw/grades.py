"""The commands that ask about grades: `needs`, `compare` and `algebra`."""

from __future__ import annotations

import glob
import json
import os
import sys
from collections.abc import Iterator, Sequence
from typing import Any

import click

from algebras.base import pretty
from generalized.kernel.errors import InputError, Spent
from generalized.results.source import Source
from gisw import api, files, runtime
from gisw.output import FILE, algebra_flag, budget_flags, emit, grade_flag
from reports import formats, terminal
from reports.grid import grid
from reports.text import Line

_SYSTEMS = ("no-waste", "resource-aware", "types")
_PROPERTIES = ("integral", "reduced", "affine")
_MOST_TABULATED = 12
_LOST = ("unknown", "a process died before it gave its verdict; perhaps memory ran out")

format_flag = click.option(
    "--format", type=click.Choice(["text", "json"]), default="text", help="text by default."
)


def _print(format: str, data: Any, lines: Iterator[Line]) -> None:
    if format == "json":
        emit(json.dumps(data) + "\n")
    else:
        terminal.show(lines, sys.stdout)


@click.command(epilog="Example: gisw needs examples/even.gl")
@click.argument("file", type=FILE)
@algebra_flag
@grade_flag
@click.option("--semantics", type=click.Choice(_SYSTEMS[:2]), help="no-waste by default.")
@budget_flags
@format_flag
def needs(
    file: str, semantics: str | None, timeout: float, steps: int, format: str, **given: Any
) -> int:
    """Find the least grades of the resources with which a program runs, and is well typed."""
    from semantics.graded.measures import supplies
    from semantics.graded.problem import GradedProblem
    from semantics.graded.typing.problem import TypingProblem

    source, budget = Source.read(file), runtime.budget(timeout, steps)
    running, typing = (
        GradedProblem(source, semantics=semantics, **given),
        TypingProblem(source, **given),
    )
    show, names = running.program.algebra.show, [r.name for r in running.program.resources]
    data: dict[str, Any] = {"declared": {r.name: show(r.grade) for r in running.program.resources}}
    for key, share in ("run", 0.6), ("type", 1):
        try:
            with runtime.alarm(budget), budget.share(share):
                allowed = budget.renewed()
                found = (
                    supplies.to_run(running, allowed)
                    if key == "run"
                    else supplies.to_type(typing, allowed)
                )
        except Spent as spent:
            found = supplies.Supplies("unknown", note=str(spent))
        choices = [dict(zip(names, map(show, choice), strict=True)) for choice in found.choices]
        data[key] = {"status": found.status, "choices": choices, "note": found.note}
    _print(format, data, _needs_lines(data))
    return {"none": 1, "unknown": 3}.get(data["run"]["status"], 0)


def _needs_lines(data: dict[str, Any]) -> Iterator[Line]:
    def cell(name: str, found: dict[str, Any]) -> str:
        return pretty(" or ".join(c[name] for c in found["choices"]) or found["status"])

    rows = [
        [x, pretty(r), cell(x, data["run"]), cell(x, data["type"])]
        for x, r in data["declared"].items()
    ]
    yield from (
        grid(["resource", "declared", "to run", "to type"], rows)
        if rows
        else [[("", "It has no resources.")]]
    )
    for key in ("run", "type"):
        said = {
            "several": "no choice is least; two that are not below one another are shown",
            "none": "no grades of the resources will do",
        }.get(data[key]["status"], "")
        if text := "; ".join(filter(None, [said, data[key]["note"]])):
            yield [("bold", f"To {key}: "), ("", text)]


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
        from gisw import workers

        cells = [cell or _LOST for cell in workers.answers(_verdict, tasks, jobs)]
    else:
        cells = list(map(_verdict, tasks))
    rows = [
        [path, algebra or "as declared", *(cell for cell, _ in cells[3 * i : 3 * i + 3])]
        for i, (path, algebra) in enumerate(cases)
    ]
    header, mistakes = ["file", "algebra", *_SYSTEMS], list(dict.fromkeys(m for _, m in cells if m))
    data = {"rows": [dict(zip(header, row, strict=True)) for row in rows], "mistakes": mistakes}
    _print(format, data, iter([*grid(header, rows), *([("dim", f"- {m}")] for m in mistakes)]))
    return 3 if any(verdict == "unknown" for verdict, _ in cells) else 0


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
