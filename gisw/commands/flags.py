"""The flags that the commands share."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

import click

from generalized.results.budget import DEFAULT_SECONDS, DEFAULT_STEPS
from gisw.api import DEFAULT_LIMIT
from reports import formats
from reports.outline import VIEWS
from reports.panels import PANELS

SEMANTICS = ["no-waste", "resource-aware", "erased"]

F = TypeVar("F", bound=Callable[..., Any])


def flags(*options: Callable[[F], F]) -> Callable[[F], F]:
    """Return one decorator that adds all these options, in this order."""

    def decorate(command: F) -> F:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _positive(context: click.Context, parameter: click.Parameter, seconds: float) -> float:
    if not seconds > 0:
        raise click.BadParameter("it must be more than 0")
    return seconds


def budget_options(
    seconds: float, timeout_help: str, steps: int, steps_help: str
) -> Callable[[F], F]:
    return flags(
        click.option(
            "--timeout",
            default=seconds,
            callback=_positive,
            metavar="SECONDS",
            show_default=True,
            help=timeout_help,
        ),
        click.option(
            "--steps",
            type=click.IntRange(1),
            default=steps,
            metavar="N",
            show_default=True,
            help=steps_help,
        ),
    )


budget_flags: Callable[[Any], Any] = budget_options(
    DEFAULT_SECONDS, "Give up after this long.", DEFAULT_STEPS, "Give up after this many steps."
)

FILE = click.Path(readable=False)  # gisw reports a missing file itself, like any other mistake

algebra_flag = click.option(
    "--algebra", metavar="A", help="The grade algebra, such as linear or 'ext(exact)'."
)
grade_flag = click.option("--grade", metavar="G", help="The grade at which main is needed.")

limit_flag = click.option(
    "--limit",
    type=click.IntRange(1),
    default=DEFAULT_LIMIT,
    metavar="N",
    show_default=True,
    help="With --all, stop after this many.",
)

plot_flag: Callable[[Any], Any] = flags(
    click.option(
        "--plot",
        "plots",
        type=FILE,
        multiple=True,
        metavar="PICTURE",
        help="Plot the resources or variables along the run, as .png, .svg, .pdf or .csv.",
    ),
    click.option(
        "--plot-panel",
        "plot_panels",
        type=click.Choice(PANELS, case_sensitive=False),
        multiple=True,
        help="Plot what is left, who holds it, or each step of the proof. May be repeated.",
    ),
    click.option(
        "--plot-name",
        "plot_names",
        multiple=True,
        metavar="NAME",
        help="Plot only this resource or variable. May be repeated.",
    ),
)

why_corule_flag = click.option(
    "--why-corule",
    is_flag=True,
    help="If it diverges, draw the infinite tree that would give it a value, and is no proof.",
)

output_flags = flags(
    click.option(
        "--format",
        type=click.Choice(list(formats.FORMATS), case_sensitive=False),
        help="The format; text unless -o's extension names another.",
    ),
    click.option(
        "-o",
        "--output",
        "outputs",
        type=FILE,
        multiple=True,
        metavar="FILE",
        help="Write the result to FILE. May be repeated.",
    ),
    click.option(
        "--nodes", type=click.IntRange(1), metavar="N", help="Show about N nodes of the proof."
    ),
    click.option(
        "--view",
        type=click.Choice(VIEWS, case_sensitive=False),
        help="Show the whole tree, its divergent path alone, or a run's small steps.",
    ),
    click.option("--full", is_flag=True, help="Show every node, and whole terms."),
    click.option("--fragment", is_flag=True, help="LaTeX with no preamble, for \\input."),
    click.option(
        "--quiet", "-q", is_flag=True, help="Print one line, which starts with the verdict."
    ),
)


format_flag = click.option(
    "--format", type=click.Choice(["text", "json"]), default="text", help="text by default."
)
