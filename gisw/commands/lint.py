"""The command `gisw lint`."""

from __future__ import annotations

import click

from gisw import api
from gisw.commands.flags import FILE
from gisw.commands.output import say


@click.command(epilog="Example: gisw lint examples/choice.gis")
@click.argument("rules", type=FILE)
def lint(rules: str) -> int:
    """Look for slips in a rule file. The status is 1 for warnings, and 2 for an error."""
    found = api.lint(rules)
    for warning in found:
        say(warning)
    if not found:
        say("clean")
        return 0
    say("1 warning" if len(found) == 1 else f"{len(found)} warnings")
    return 1
