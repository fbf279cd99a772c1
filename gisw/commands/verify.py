"""The command `gisw verify`."""

from __future__ import annotations

import click

from gisw import verifying
from gisw.commands.flags import FILE
from gisw.commands.output import say


@click.command(epilog="Example: gisw verify proof.json")
@click.argument("proof", type=FILE)
@click.option(
    "--lang", type=FILE, metavar="NAME|RULES.gis|PLUGIN.py", help="Check against this language."
)
def verify(proof: str, lang: str | None) -> int:
    """Check a saved proof again, with no search."""
    verification = verifying.verify(proof, lang=lang)
    say(str(verification))
    return 0 if verification.valid else 1
