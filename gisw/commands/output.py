"""How a result or a message leaves the program."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields
from typing import Any

import click

from generalized.kernel.errors import InputError
from generalized.results.findings import NEGATIVE, POSITIVE, Finding
from generalized.results.why_corule import explained
from gisw import files, runtime
from gisw.results import DATA_FORMATS, Result
from reports import formats, terminal, text
from reports.outline import Options
from reports.panels import Choice

_NOTHING_TO_PLOT = "There is nothing to plot: no resources, and no variables that a language plots."


def say(message: str, error: bool = False) -> None:
    terminal.show([[("", message)]], sys.stderr if error else sys.stdout)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(warning, error=True)


def emit(content: str | bytes) -> None:
    """Print a format other than text, which is the same bytes whatever the terminal's encoding."""
    if isinstance(content, str):
        content = content.encode(errors="backslashreplace")
    click.echo(content, nl=False)


@dataclass
class Output:
    """An output is what the flags ask to be written, and where."""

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
        names = [field.name for field in fields(Output) if field.name in options]
        return Output(**{name: options.pop(name) for name in names})

    def _format_of(self, path: str) -> str:
        """Return the extension's format, unless that says little and --format says more."""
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

    def _printed_format(self, targets: dict[str, str]) -> str | None:
        """Return the format for standard output, or None if it gets only the summary."""
        if "-" in self.outputs or not targets:
            printed = self.format or "text"
        elif self.format and self.format not in targets.values():
            printed = self.format
        else:
            return None
        if printed in ("png", "pdf") and sys.stdout.isatty():
            raise InputError(f"a terminal cannot show {printed}; name a file with -o")
        return printed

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
        printed = self._printed_format(targets)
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
            _write_plot(path, finding, name, choice)
        wants_run = plots or "csv" in (printed, *targets.values())
        if wants_run and not (finding.timeline or finding.series):
            say(_NOTHING_TO_PLOT, error=True)
        if self.quiet:
            say(text.headline(finding))
        elif printed is None:
            terminal.show(text.summary(drawn, options), sys.stdout)
        elif printed == "text":
            terminal.show(text.lines(drawn, options), sys.stdout)
        else:
            emit(rendered(printed))
        return _exit_status(finding.verdict)


def _write_plot(path: str, finding: Finding, format: str, choice: Choice) -> None:
    try:
        plot = formats.plot(finding, format, choice)
    except InputError as error:
        # Only the run tells which names there are, and its verdict must not be lost.
        say(text.headline(finding), error=True)
        raise InputError(f"{path}: {error}") from error
    files.write(path, plot)


def _exit_status(verdict: str) -> int:
    if verdict in POSITIVE:
        return 0
    return 1 if verdict in NEGATIVE else 3


def print_as(format: str, data: object, lines: Iterable[text.Line]) -> None:
    """Print the data as JSON, or else the lines that show it."""
    if format == "json":
        emit(json.dumps(data) + "\n")
    else:
        terminal.show(lines, sys.stdout)
