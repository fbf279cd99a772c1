"""The command `gisw render`."""

from __future__ import annotations

from typing import Any

import click

from generalized.kernel.errors import InputError
from gisw import inputs
from gisw.commands.flags import (
    FILE,
    output_flags,
    plot_flag,
    why_corule_flag,
)
from gisw.commands.output import Output, say
from gisw.results import Result
from gisw.saved import reading
from reports import text


@click.command(epilog="Example: gisw render proof.json -o proof.svg --plot grades.png")
@click.argument("proof", type=FILE)
@click.option(
    "--lang", type=FILE, metavar="NAME|RULES.gis|PLUGIN.py", help="Read it in this language."
)
@plot_flag
@why_corule_flag
@output_flags
def render(proof: str, lang: str | None, **options: Any) -> int:
    """Draw a saved result again, with no search. A proof is checked first."""

    def load() -> Result:
        with inputs.opened_by(lang) as opened:
            return Result(reading.load(proof, lang), opened)

    try:
        Output.take(options).deliver(load, proof, lang)
    except reading.Invalid as invalid:
        say(f"invalid: {invalid}", error=True)
        return 1
    except (TypeError, ValueError, LookupError, AttributeError) as error:
        # Nothing checks an attempt, or the choices that a proof's rules never ask for.
        complaint = f"{proof}:1:1: a value in it cannot be shown ({error!r})"
        raise InputError(text.one_line(complaint)) from error
    return 0
