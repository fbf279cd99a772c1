"""The command `gisw serve`."""

from __future__ import annotations

import sys
import threading
import webbrowser
from importlib.util import find_spec

import click

from generalized.kernel.errors import InputError
from gisw.commands import check, derive, prove, rules, test
from gisw.commands.flags import FILE
from gisw.commands.output import say

_LIBRARIES = ("nicegui", "starlette", "uvicorn")
_ON_THE_PAGE = {
    "derive": derive.derive,
    "check": check.check,
    "prove": prove.prove,
    "test": test.test,
    "rules": rules.rules,
}


@click.command(epilog="Example: gisw serve examples/toss.term examples/choice.gis")
@click.argument("files", metavar="[FILE]...", nargs=-1, type=FILE)
@click.option(
    "--lang",
    type=FILE,
    metavar="NAME|RULES.gis|PLUGIN.py",
    help="The programs' language. A Python plug-in is run only if it is named here.",
)
@click.option(
    "--algebra",
    metavar="A",
    help="The grade algebra to start with. An installed one is run only if it is named here.",
)
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    metavar="N",
    help="The port on 127.0.0.1; by default the first that is free from 8642 on.",
)
@click.option("--no-open", is_flag=True, help="Print the address, but open no browser.")
def serve(
    files: tuple[str, ...], lang: str | None, algebra: str | None, port: int | None, no_open: bool
) -> None:
    """Edit programs and rules in a browser, and see the verdict as you type.

    Each FILE is a program, a rule file or an algebra's table, and need not exist yet. With no
    FILE, the page opens on an example.
    """
    if not all(map(find_spec, _LIBRARIES)):
        raise InputError(
            "`gisw serve` needs the extra gisw[serve]. Install gisw again with it, as in "
            "`pip install '.[serve]'` in a checkout."
        )
    from gisw.serve import running
    from gisw.serve.opening import Opening

    def announce(address: str) -> None:
        say(f"The workbench is at {address}")
        say("Ctrl-C stops it.")
        sys.stdout.flush()
        if not no_open:  # some browsers keep their caller waiting
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    running.serve(Opening(files, lang, algebra), _ON_THE_PAGE, port, announce)
