"""The `gisw` command."""

from __future__ import annotations

import gc
import os
import signal
import sys
from contextlib import suppress
from typing import Any

import click

from generalized.kernel.errors import InputError, Spent
from generalized.results.source import LARGEST_FILE, Source
from gisw import api, examples, files, grades, graphs, inputs, properties, runtime, saved, starting
from gisw.output import (
    FILE,
    Output,
    algebra_flag,
    budget_flags,
    emit,
    grade_flag,
    limit_flag,
    output_flags,
    plot_flag,
    say,
    warn,
    why_corule_flag,
)
from gisw.results import Result
from reports import formats, rulebook, terminal, text
from semantics import catalogue

SEMANTICS = ["no-waste", "resource-aware", "erased"]


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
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
    when a budget ran out.
    """


@gisw.command(epilog="Example: gisw derive examples/div.gl -o proof.json")
@click.argument("file", type=FILE)
@click.option(
    "--lang",
    type=FILE,
    metavar="NAME|RULES.gis|PLUGIN.py",
    help="The language; by default the extension picks it.",
)
@click.option("--all", is_flag=True, help="Find every distinct outcome.")
@limit_flag
@algebra_flag
@grade_flag
@click.option(
    "--semantics",
    type=click.Choice(SEMANTICS),
    help="The graded rules to use; no-waste by default.",
)
@budget_flags
@plot_flag
@why_corule_flag
@output_flags
def derive(file: str, **options: Any) -> int:
    """Show that a program converges, diverges or is stuck."""
    return Output.take(options).deliver(lambda: api.derive(file, **options), file, options["lang"])


@gisw.command(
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


@gisw.command(epilog="Example: gisw check examples/lists.gl --algebra 'ext(exact)'")
@click.argument("file", type=FILE)
@algebra_flag
@grade_flag
@budget_flags
@output_flags
def check(file: str, **options: Any) -> int:
    """Type-check a graded program, and infer its types and grades."""
    return Output.take(options).deliver(lambda: api.check(file, **options), file)


for command in (grades.needs, graphs.graph, grades.compare, grades.algebra, properties.command):
    gisw.add_command(command)
gisw.add_command(examples.command)


@gisw.command(epilog="Example: gisw verify proof.json")
@click.argument("proof", type=FILE)
@click.option(
    "--lang", type=FILE, metavar="NAME|RULES.gis|PLUGIN.py", help="Check against this language."
)
def verify(proof: str, lang: str | None) -> int:
    """Check a saved proof again, with no search."""
    verification = saved.verify(proof, lang=lang)
    say(str(verification))
    return 0 if verification.valid else 1


@gisw.command(epilog="Example: gisw render proof.json -o proof.svg --plot grades.png")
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
            return Result(saved.load(proof, lang)._finding, opened)

    try:
        Output.take(options).deliver(load, proof, lang)
    except saved.Invalid as invalid:
        say(f"invalid: {invalid}", error=True)
        return 1
    except (TypeError, ValueError, LookupError, AttributeError) as error:
        # Nothing checks an attempt, or the choices that a proof's rules never ask for.
        complaint = f"{proof}:1:1: a value in it cannot be shown ({error!r})"
        raise InputError(text.one_line(complaint)) from error
    return 0


@gisw.command(epilog="Example: gisw lint examples/choice.gis")
@click.argument("rules", type=FILE)
def lint(rules: str) -> int:
    """Look for slips in a rule file. The status is 1 for warnings, and 2 for an error."""
    found = api.lint(rules)
    for warning in found:
        say(warning)
    say(f"{len(found)} warning{'s' * (len(found) > 1)}" if found else "clean")
    return int(bool(found))


@gisw.command(epilog="Example: gisw languages")
def languages() -> None:
    """List the bundled and the installed languages."""
    for name, extension in catalogue.BUNDLED.items():
        if not catalogue.is_bundled(name):
            remark = f", but the plug-in `{name}` takes its place"
        elif (picked := catalogue.name_for(f"program{extension}")) != name:
            remark = f", but {extension} picks the plug-in `{picked}`"
        else:
            remark = ""
        say(f"{name:12}{extension:8}bundled{remark}")
    for name, point in catalogue.installed().items():
        try:
            extensions = " ".join(catalogue.load_installed(name).language.extensions)
            say(f"{name:11} {extensions:7} installed, from {point.value}")
        except InputError as error:
            say(f"{name:19} broken: {error}")


@gisw.command(epilog="Example: gisw rules lambda")
@click.argument("lang", type=FILE)
@click.option(
    "--semantics",
    type=click.Choice([*SEMANTICS, "types"]),
    help="The graded rules to show; no-waste by default.",
)
@click.option("--format", type=click.Choice(["text", "tex"]), help="text by default.")
@click.option(
    "-o", "--output", type=FILE, metavar="FILE", help="Write them to a .txt or .tex file."
)
@click.option("--fragment", is_flag=True, help="LaTeX with no preamble, for \\input.")
def rules(
    lang: str, semantics: str | None, format: str | None, output: str | None, fragment: bool
) -> None:
    """Print a language's rules, with the derived divergence rules and the corule."""
    if output:
        files.require_writable(output, [lang])
        format = format or formats.format_of(output, ("text", "tex"))
    with inputs.opened_by(lang) as read:
        display = api.display_of(lang, semantics)
        book = display.rulebook()
    if catalogue.is_rule_file(lang):
        warn(api.warnings(lang))
        read += [source.name for source in catalogue.rule_file(lang).imports.values()]
    if output:
        files.require_writable(output, read)
    if format == "tex":
        from reports import latex

        content = latex.rulebook(display, fragment)
        if output:
            files.write(output, content)
        else:
            emit(content)
    elif output:
        files.write(output, text.plain(rulebook.lines(book)))
    else:
        terminal.show(rulebook.lines(book), sys.stdout)


def _open_closed_streams() -> None:
    """A closed standard stream becomes the null device, so that no file gets its descriptor."""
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
