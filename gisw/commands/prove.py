"""The command `gisw prove`."""

from __future__ import annotations

import sys
from typing import Any

import click

from generalized.results.source import LARGEST_FILE, Source
from gisw import api
from gisw.commands.flags import (
    FILE,
    budget_flags,
    limit_flag,
    output_flags,
)
from gisw.commands.output import Output


@click.command(
    epilog="Example: gisw prove examples/maxelem.gis 'L = [1,2|L], max(L, M)' --all",
)
@click.argument("rules", type=FILE)
@click.argument("query")
@click.option("--all", is_flag=True, help="Find every distinct answer.")
@limit_flag
@click.option(
    "--interpretation",
    type=click.Choice(["generalized", "inductive", "coinductive"]),
    default="generalized",
    show_default=True,
    help="Use the file's corules, allow no cycle, or allow every cycle.",
)
@budget_flags
@output_flags
def prove(rules: str, query: str, **options: Any) -> int:
    """Search for a proof of QUERY in an inference system with corules.

    A QUERY of - is read from standard input.
    """
    if query == "-":
        query = Source.decode("<query>", sys.stdin.buffer.read(LARGEST_FILE + 1)).text
    return Output.take(options).deliver(lambda: api.prove(rules, query, **options), rules)
