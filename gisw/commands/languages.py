"""The command `gisw languages`."""

from __future__ import annotations

import click

from generalized.kernel.errors import InputError
from gisw.commands.output import say
from semantics import catalogue


def _displacement(name: str, extension: str) -> str:
    """Return the remark that a plug-in has a bundled language's name or extension, if one does."""
    if not catalogue.is_bundled(name):
        return f", but the plug-in `{name}` takes its place"
    picked = catalogue.name_for(f"program{extension}")
    if picked != name:
        return f", but {extension} picks the plug-in `{picked}`"
    return ""


@click.command(epilog="Example: gisw languages")
def languages() -> None:
    """List the bundled and the installed languages."""
    for name, extension in catalogue.BUNDLED.items():
        say(f"{name:12}{extension:8}bundled{_displacement(name, extension)}")
    for name, point in catalogue.installed().items():
        try:
            extensions = " ".join(catalogue.load_installed(name).language.extensions)
            say(f"{name:11} {extensions:7} installed, from {point.value}")
        except InputError as error:
            say(f"{name:19} broken: {error}")
