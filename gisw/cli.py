"""The `gisw` command."""

from __future__ import annotations

import gc
import os
import signal
import sys
from contextlib import suppress
from importlib import import_module
from typing import NoReturn

import click

from generalized.kernel.errors import InputError, Spent
from gisw import runtime, starting
from gisw.commands.output import say

# `--help` lists the commands by job. Each is defined by the module of its name in `commands`.
_JOBS = {
    "Run a program": ("derive", "languages"),
    "Study a graded program": ("check", "needs", "compare", "graph", "algebra"),
    "Work with rules": ("prove", "test", "lint", "rules"),
    "Use a saved result": ("verify", "render"),
    "Get started": ("serve", "examples"),
}
_NAMES = sorted(name for names in _JOBS.values() for name in names)


def _load(name: str) -> click.Command:
    command: click.Command = getattr(import_module(f"gisw.commands.{name}"), name)
    return command


class _Commands(click.Group):
    """This group loads a command only when it is asked for, so that a small run starts sooner."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_NAMES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        # For an unknown name click suggests one of `commands`, so then all are loaded.
        needed = [cmd_name] if cmd_name in _NAMES else _NAMES
        for name in needed:
            self.add_command(_load(name))
        return self.commands.get(cmd_name)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """List the commands by job, each with its whole first sentence, which click would cut."""
        width = max(map(len, _NAMES))
        for job, names in _JOBS.items():
            summaries = []
            for name in names:
                summary = _load(name).get_short_help_str(limit=sys.maxsize)
                summaries.append((name.ljust(width), summary))
            with formatter.section(job):
                formatter.write_dl(summaries)

    def invoke(self, ctx: click.Context) -> NoReturn:
        """Run a command, and turn whatever stops it into a message and an exit status."""
        try:
            with runtime.working():
                status = super().invoke(ctx)
            sys.stdout.flush()
        except InputError as error:
            say(str(error), error=True)
            status = 2
        except KeyboardInterrupt:
            status = starting.INTERRUPTED
        except MemoryError:
            say(f"unknown: {runtime.OUT_OF_MEMORY}", error=True)
            status = 3
        except Spent as spent:
            say(f"unknown: {spent}", error=True)
            status = 3
        except OSError as error:  # the files that gisw names have messages of their own
            say(f"the output cannot be written: {error.strerror}", error=True)
            status = 2
        ctx.exit(status or 0)


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="gisw", prog_name="gisw")
def gisw() -> None:
    """A workbench for coinductive big-step semantics.

    The exit status is 0 for a positive verdict, 1 for a negative one, 2 for bad input, and 3
    for `unknown`.
    """


def _open_closed_streams() -> None:
    """Make each closed standard stream the null device, so that no file gets its descriptor."""
    for name, mode in ("stdin", "r"), ("stdout", "w"), ("stderr", "w"):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, mode, encoding="utf-8"))  # noqa: SIM115


def _run() -> int:
    """Run the command that the arguments name, and return its exit status."""
    try:
        # On Windows click would expand `$X`, `%X%` and `*`, even in a query.
        gisw(prog_name="gisw", windows_expand_args=False)
    except SystemExit as leaving:
        if isinstance(leaving.__context__, click.Abort):  # which is click's word for Ctrl-C
            return starting.INTERRUPTED
        if isinstance(leaving.code, int):
            return leaving.code
    except OSError:  # not even a message can be written
        return 2
    return 0


def main() -> None:
    if hasattr(signal, "SIGPIPE"):
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # a closed pipe ends the program quietly
    _open_closed_streams()
    gc.disable()
    runtime.ALARMS.set(True)
    try:
        starting.finish()
        status = _run()
        for stream in sys.stdout, sys.stderr:
            with suppress(OSError):
                stream.flush()
    except KeyboardInterrupt:
        status = starting.INTERRUPTED
    # Freeing a large proof object by object takes nearly as long as finding it.
    os._exit(status)
