"""The command `gisw needs`.

A choice gives a grade to each resource.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import click

from algebras.base import pretty
from generalized.kernel.errors import Spent
from generalized.results.source import Source
from gisw import runtime
from gisw.commands.flags import (
    FILE,
    algebra_flag,
    budget_flags,
    format_flag,
    grade_flag,
)
from gisw.commands.output import print_as
from reports.grid import grid
from reports.text import Line

# The statuses that the table alone does not explain.
_MEANINGS = {
    "several": "no choice is least; two that are not below one another are shown",
    "none": "no grades of the resources will do",
}


@click.command(epilog="Example: gisw needs examples/even.gl")
@click.argument("file", type=FILE)
@algebra_flag
@grade_flag
@click.option(
    "--semantics", type=click.Choice(["no-waste", "resource-aware"]), help="no-waste by default."
)
@budget_flags
@format_flag
def needs(
    file: str, semantics: str | None, timeout: float, steps: int, format: str, **given: Any
) -> int:
    """Find the least grades of the resources with which a program runs, and is well typed."""
    from semantics.graded.measures import supplies
    from semantics.graded.problem import GradedProblem
    from semantics.graded.typing.problem import TypingProblem

    source = Source.read(file)
    budget = runtime.budget(timeout, steps)
    running = GradedProblem(source, semantics=semantics, **given)
    typing = TypingProblem(source, **given)
    show = running.program.algebra.show
    resources = running.program.resources
    names = [resource.name for resource in resources]
    data: dict[str, Any] = {
        "declared": {resource.name: show(resource.grade) for resource in resources}
    }
    # The first search may take this share of the time, and the second takes what is left.
    for key, share in ("run", 0.6), ("type", 1):
        try:
            with runtime.alarm(budget), budget.share(share):
                allowed = budget.renewed()
                if key == "run":
                    found = supplies.to_run(running, allowed)
                else:
                    found = supplies.to_type(typing, allowed)
        except Spent as spent:
            found = supplies.Supplies("unknown", note=str(spent))
        choices = [dict(zip(names, map(show, choice), strict=True)) for choice in found.choices]
        data[key] = {"status": found.status, "choices": choices, "note": found.note}
    # Each choice has passed the checker, but that there is no lesser one, or none, has not.
    data["unchecked"] = [key for key in ("run", "type") if data[key]["status"] != "unknown"]
    print_as(format, data, _needs_lines(data))
    return {"none": 1, "unknown": 3}.get(data["run"]["status"], 0)


def _needs_lines(data: dict[str, Any]) -> Iterator[Line]:
    def cell(name: str, found: dict[str, Any]) -> str:
        grades = " or ".join(choice[name] for choice in found["choices"])
        return pretty(grades or found["status"])

    records = [
        [name, pretty(grade), cell(name, data["run"]), cell(name, data["type"])]
        for name, grade in data["declared"].items()
    ]
    if records:
        yield from grid(["resource", "declared", "to run", "to type"], records)
    else:
        yield [("", "It has no resources.")]
    for key in ("run", "type"):
        remarks = [_MEANINGS.get(data[key]["status"]), data[key]["note"]]
        if any(remarks):
            yield [("bold", f"To {key}: "), ("", "; ".join(filter(None, remarks)))]
    if data["unchecked"] and records:
        yield [("dim", "Unchecked: that no lesser grades will do rests on the search alone.")]
