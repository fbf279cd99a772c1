"""The flags that the commands share, and how a result leaves the program."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields
from typing import Any, TypeVar

import click

from generalized.kernel.errors import InputError
from generalized.results.budget import DEFAULT_SECONDS, DEFAULT_STEPS
from generalized.results.findings import NEGATIVE, POSITIVE
from generalized.results.why_corule import explained
from gisw import files, runtime
from gisw.api import DEFAULT_LIMIT
from gisw.results import DATA_FORMATS, Result
from reports import formats, terminal, text
from reports.outline import VIEWS, Options
from reports.panels import PANELS, Choice

F = TypeVar("F", bound=Callable[..., Any])


def flags(*options: Callable[[F], F]) -> Callable[[F], F]:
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
        help="Show the tree, or the divergent path alone, as for a large proof.",
    ),
    click.option("--full", is_flag=True, help="Show every node, and whole terms."),
    click.option("--fragment", is_flag=True, help="LaTeX with no preamble, for \\input."),
    click.option(
        "--quiet", "-q", is_flag=True, help="Print one line, which starts with the verdict."
    ),
)


def say(message: str, error: bool = False) -> None:
    terminal.show([[("", message)]], sys.stderr if error else sys.stdout)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(warning, error=True)


def emit(content: str | bytes) -> None:
    """A format other than text is the same bytes whatever the terminal's encoding."""
    click.echo(
        content.encode(errors="backslashreplace") if isinstance(content, str) else content, nl=False
    )


@dataclass
class Output:
    format: str | None
    outputs: Sequence[str]
    nodes: int | None
    full: bool
    fragment: bool
    quiet: bool
    plots: Sequence[str] = ()
    view: str | None = None
    plot_panels: Sequence[str] = ()
    plot_names: Sequence[str] = ()
    why_corule: bool = False

    @staticmethod
    def take(options: dict[str, Any]) -> Output:
        """Remove the flags about output from a command's options."""
        return Output(**{f.name: options.pop(f.name) for f in fields(Output) if f.name in options})

    def _format_of(self, path: str) -> str:
        """An extension picks the format, unless it says little and --format says more."""
        try:
            name = formats.format_of(path)
        except InputError:
            if not self.format:
                raise
            name = "text"
        return self.format if self.format and name == "text" else name

    def _choice(self, plot_formats: Iterable[str]) -> Choice:
        if (self.plot_panels or self.plot_names) and not self.plots:
            raise InputError("--plot-panel and --plot-name need --plot, which names the file")
        choice = Choice(self.plot_panels, self.plot_names)
        if "csv" in plot_formats:
            choice.require_one_table()
        return choice

    def deliver(self, ask: Callable[[], Result], *inputs: str | None) -> int:
        """Ask, write the answer wherever it is wanted, and return the exit status."""
        # Refuse a bad destination before a long search, not after it.
        targets = {path: self._format_of(path) for path in self.outputs if path != "-"}
        plots = {path: formats.format_of(path, formats.PLOTS) for path in self.plots}
        choice = self._choice(plots.values())
        for path in (*targets, *plots):
            files.require_writable(path, filter(None, inputs))
            if path in targets and path in plots:
                raise InputError(f"{path}: it is named for both the proof and the plot")
        printed = self.format if self.format not in targets.values() else None
        if "-" in self.outputs or not (targets or printed):
            printed = self.format or "text"
        if printed in ("png", "pdf") and sys.stdout.isatty():
            raise InputError(f"a terminal cannot show {printed}; name a file with -o")
        with terminal.progress() as progress:
            runtime.PROGRESS.set(progress)
            result = ask()
        finding = result._finding
        for path in (*targets, *plots):
            result._require_writable(path)
        if not finding.saved:  # a warning starts with a name, which a saved file may choose
            warn(finding.warnings())
        options = Options(self.nodes, self.full, self.fragment, self.view)
        drawn = explained(finding) if self.why_corule else finding

        def rendered(name: str) -> str | bytes:
            return formats.render(finding if name in DATA_FORMATS else drawn, name, options)

        for path, name in targets.items():
            files.write(path, rendered(name))
        for path, name in plots.items():
            try:
                plot = formats.plot(finding, name, choice)
            except InputError as error:
                # Only the run tells which names there are, and its verdict must not be lost.
                say(text.headline(finding), error=True)
                raise InputError(f"{path}: {error}") from error
            files.write(path, plot)
        if (plots or "csv" in (printed, *targets.values())) and not (
            finding.timeline or finding.series
        ):
            say(
                "There is nothing to plot: no resources, and no variables that a language plots.",
                error=True,
            )
        if self.quiet:
            say(text.headline(finding))
        elif printed in (None, "text"):
            terminal.show((text.lines if printed else text.summary)(drawn, options), sys.stdout)
        else:
            emit(rendered(str(printed)))
        return 0 if finding.verdict in POSITIVE else 1 if finding.verdict in NEGATIVE else 3
