"""The command `gisw graph`."""

from __future__ import annotations

import json
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

from generalized.kernel.errors import InputError
from generalized.results.budget import Budget
from generalized.results.findings import NEGATIVE, Finding
from generalized.results.source import Source
from gisw import files, runtime
from gisw.commands import graph_views
from gisw.commands.flags import FILE, algebra_flag, budget_flags, grade_flag
from gisw.commands.output import emit
from reports import formats, network, terminal, text

if TYPE_CHECKING:
    from algebras.base import Grade
    from semantics.graded.problem import GradedProblem

_FORMATS = ("text", "json", "dot", *formats.PICTURES)
_MOST_DRAWN = 300  # boxes and arrows; beyond that a picture is slow to make and too dense to read


def _document(problem: GradedProblem, finding: Finding, budget: Budget) -> dict[str, Any]:
    """Return the object that `--format json` prints, from which the other formats are made."""
    from semantics.graded.measures.usage import usage

    is_run = finding.proofs and finding.problem is problem  # the soundness theorem gives none
    found = usage(problem.system, finding.proofs[0] if is_run else None, budget)
    show = problem.program.algebra.show
    names = [resource.name for resource in problem.program.resources]
    held = finding.held_for_ever

    def context(gamma: dict[int, Grade]) -> dict[str, str]:
        return {names[x]: show(r) for x, r in sorted(gamma.items())}

    resources = [
        {
            "name": name,
            "uses": context(measured.annotation),
            "uses_from": measured.origin,
            "closure": context(measured.star),
            "direct": show(measured.direct),
            "through": show(measured.through),
            "total": show(measured.total),
            "available": show(measured.available),
            "no_waste": measured.no_waste and name not in (held or ()),
            "paths": [
                {"path": [names[x] for x in path], "grade": show(r)} for path, r in measured.paths
            ],
            "more_paths": measured.more_paths,
        }
        for name, measured in zip(names, found.rows, strict=True)
    ]
    balance = None
    if found.heap and found.balance is not None:
        balance = [
            {
                "name": problem.printer.name(found.heap, x),
                **{key: show(getattr(entry, key)) for key in graph_views.BALANCE},
                "conditions": entry.conditions,
            }
            for x, entry in enumerate(found.balance)
        ]
    # The graph is worked out from the proof, or from the program, and no checker has seen it.
    unchecked = [key for key in finding.unchecked() if key != "complete"]
    unchecked += ["no_waste", "resources"]
    if balance:
        unchecked.append("balance")
    return {
        "file": finding.subject(),
        "setting": finding.setting(),
        "verdict": finding.verdict,
        "reason": finding.reason,
        "headline": text.headline(finding, 200),
        "direct_from": found.origin,
        "no_waste": all(resource["no_waste"] for resource in resources),
        "held_for_ever": None if held is None else list(held),
        "resources": resources,
        "balance": balance,
        "unchecked": unchecked,
    }


def _render(data: dict[str, Any], zero: str, format: str) -> str | bytes:
    if format == "json":
        return json.dumps(data) + "\n"
    if format == "text":
        return text.plain(graph_views.lines(data))
    drawn = graph_views.network(data, zero)
    if format == "dot":
        return network.dot(drawn)
    if len(drawn.boxes) + len(drawn.arrows) > _MOST_DRAWN:
        raise InputError(
            f"a picture holds at most {_MOST_DRAWN} boxes and arrows; use --format dot or text"
        )
    from reports.pictures import layers

    return layers.render(drawn, format)


@click.command(epilog="Example: gisw graph examples/transitive-usage.gl -o graph.svg")
@click.argument("file", type=FILE)
@algebra_flag
@grade_flag
@budget_flags
@click.option(
    "--format",
    type=click.Choice(_FORMATS[:3]),
    default="text",
    help="What to print; text by default.",
)
@click.option(
    "-o",
    "--output",
    "outputs",
    type=FILE,
    multiple=True,
    metavar="FILE",
    help="Also write a .png, .svg, .pdf, .dot, .json or .txt file. May be repeated.",
)
def graph(
    file: str, timeout: float, steps: int, format: str, outputs: Sequence[str], **given: Any
) -> int:
    """Show the grade graph of a program's resources, and why none is wasted."""
    from semantics.graded.problem import GradedProblem

    source = Source.read(file)
    budget = runtime.budget(timeout, steps)
    targets = {path: formats.format_of(path, _FORMATS) for path in outputs if path != "-"}
    with runtime.alarm(budget):
        problem = GradedProblem(source, **given)
    for path in targets:
        files.require_writable(path, [file, *problem.files()])
    finding = runtime.solve(source, lambda: problem, budget)
    # The graph is worth showing even when the search has spent its whole budget.
    data = _document(problem, finding, Budget(max(timeout, 1)))
    zero = problem.program.algebra.show(problem.program.algebra.zero)
    for path, name in targets.items():
        files.write(path, _render(data, zero, name))
    if format == "text":
        terminal.show(graph_views.lines(data), sys.stdout)
    else:
        emit(_render(data, zero, format))
    if finding.proofs:
        return 0
    return 1 if finding.verdict in NEGATIVE else 3
