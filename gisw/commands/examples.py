"""The command `gisw examples`."""

from __future__ import annotations

import os
from pathlib import Path

import click

from generalized.kernel.errors import InputError
from gisw import files
from gisw.commands.output import say
from gisw.example_files import bundled_examples


@click.command(epilog="Example: gisw examples examples")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path, readable=False))
@click.option("--force", is_flag=True, help="Overwrite the files that differ from the examples.")
def examples(folder: Path, force: bool) -> None:
    """Copy the examples into DIR. A file that is already there is kept."""
    copied = 0
    kept = []
    for name, example in bundled_examples().items():
        target = folder / name
        content = example.read_bytes()
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            if target.is_file() and target.read_bytes() == content:
                continue
        except OSError as error:
            raise InputError(f"{target}: cannot be written: {error.strerror}") from None
        if os.path.lexists(target) and not force:
            kept.append(target)
        else:
            files.write(target, content)
            copied += 1
    for target in kept:
        say(f"{target}: kept, though it differs; --force overwrites it", error=True)
    noun = "file" if copied == 1 else "files"
    say(f"copied {copied} {noun} to {folder}")
