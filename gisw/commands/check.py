"""The command `gisw check`."""

from __future__ import annotations

from typing import Any

import click

from gisw import api
from gisw.commands.flags import (
    FILE,
    algebra_flag,
    budget_flags,
    grade_flag,
    output_flags,
)
from gisw.commands.output import Output


@click.command(epilog="Example: gisw check examples/lists.gl --algebra 'ext(exact)'")
@click.argument("file", type=FILE)
@algebra_flag
@grade_flag
@budget_flags
@output_flags
def check(file: str, **options: Any) -> int:
    """Type-check a graded program, and infer its types and grades."""
    return Output.take(options).deliver(lambda: api.check(file, **options), file)
