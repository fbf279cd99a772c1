"""The command `gisw test`."""

from __future__ import annotations

import json
import sys
from typing import TYPE_CHECKING, Any

import click

from gisw import files, properties, runtime
from gisw.commands.flags import (
    FILE,
    budget_options,
)
from gisw.commands.output import emit, say, warn
from gisw.properties import DEFAULT_SECONDS, DEFAULT_STEPS
from reports import formats, terminal, text
from reports.outline import Options

if TYPE_CHECKING:
    from semantics.gis.parse.rulefile import RuleFile


@click.command(epilog="Example: gisw test examples/subtyping.gis --seed 1")
@click.argument("rules", type=FILE)
@click.option("--property", metavar="NAME", help="Test only this one.")
@click.option("--seed", type=int, metavar="N", help="The same seed gives the same cases.")
@click.option("--cases", type=click.IntRange(1), metavar="N", help="Stop after so many cases.")
@budget_options(
    DEFAULT_SECONDS, "Stop after this long.", DEFAULT_STEPS, "A run that takes more is undecided."
)
@click.option(
    "--format", type=click.Choice(["text", "json"], case_sensitive=False), help="text by default."
)
@click.option(
    "-o", "--output", type=FILE, metavar="FILE", help="Write the result to a .txt or .json file."
)
@click.option("--full", is_flag=True, help="Show every node, and whole terms.")
@click.option("--quiet", "-q", is_flag=True, help="Print one line, which starts with the verdict.")
def test(
    rules: str, format: str | None, output: str | None, full: bool, quiet: bool, **options: Any
) -> int:
    """Look for counterexamples to the properties of a rule file, or of a bundled language."""
    if output:
        files.require_writable(output, [rules])
        format = format or formats.format_of(output, ("text", "json"))

    def spare_imports(file: RuleFile) -> None:
        if output:
            files.require_writable(output, [source.name for source in file.imports.values()])

    with terminal.progress("testing", "case") as progress:
        runtime.PROGRESS.set(progress)
        report = properties.run_tests(rules, None, spare_imports, **options)
    warn(report.warnings)
    lines = list(properties.report_lines(report, Options(full=full)))
    content = json.dumps(report.to_json()) + "\n" if format == "json" else text.plain(lines)
    if output:
        files.write(output, content)
    if quiet or output:
        say(properties.headline(report))
    elif format == "json":
        emit(content)
    else:
        terminal.show(lines, sys.stdout)
    return {"passed": 0, "refuted": 1}.get(report.verdict, 3)
