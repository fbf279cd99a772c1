"""The command `gisw rules`."""

from __future__ import annotations

import sys

import click

from generalized.kernel.errors import InputError
from gisw import api, books, files, inputs
from gisw.commands.flags import (
    FILE,
    SEMANTICS,
)
from gisw.commands.output import emit, warn
from reports import formats, rulebook, terminal, text
from semantics import catalogue, statements


@click.command(epilog="Example: gisw rules lambda")
@click.argument("lang", type=FILE)
@click.option(
    "--semantics",
    type=click.Choice([*SEMANTICS, "types"]),
    help="The graded rules to show; no-waste by default.",
)
@click.option(
    "--only",
    multiple=True,
    metavar="PATTERN",
    help="Keep only the names that match, as in 't-*', or the `grammar`. Repeatable.",
)
@click.option("--format", type=click.Choice(books.FORMATS), help="text by default.")
@click.option(
    "-o", "--output", type=FILE, metavar="FILE", help="Write them to a .txt, .tex or .html file."
)
@click.option("--fragment", is_flag=True, help="LaTeX with no preamble, for \\input.")
@click.option("--core", is_flag=True, help="A rule file's core, which the checker reads.")
def rules(
    lang: str,
    semantics: str | None,
    format: str | None,
    output: str | None,
    fragment: bool,
    core: bool,
    only: tuple[str, ...],
) -> None:
    """Print a language: its grammar, functions, rules, derived rules and properties."""
    if output:
        files.require_writable(output, [lang])
        format = format or formats.format_of(output, books.FORMATS)
    if core:
        if format not in (None, "text") or fragment or semantics:
            raise InputError("--core prints plain text, and takes no --semantics or --fragment")
        if only:
            raise InputError("--core prints all that the checker reads, so it takes no --only")
        _print_core(lang, output)
        return
    with inputs.opened_by(lang) as read:
        book = books.book_of(lang, semantics)
    if only:
        book = book.only(only)
    if catalogue.is_rule_file(lang):
        warn(api.warnings(lang))
        read += [source.name for source in catalogue.rule_file(lang).imports.values()]
    if output:
        files.require_writable(output, read)
        files.write(output, books.render(book, format or "text", fragment))
    elif format and format != "text":
        emit(books.render(book, format, fragment))
    else:
        terminal.show(rulebook.lines(book), sys.stdout)


def _print_core(lang: str, output: str | None) -> None:
    from semantics.gis.print.core import core_lines

    if not catalogue.is_rule_file(lang):
        if lang != catalogue.GRADED:
            catalogue.load_plugin(lang)  # a name that is no language at all gets its own message
        sort = statements.sort_of_language(lang)
        raise InputError(
            f"only a rule file has core rules, and `{lang}` is {sort}, whose rules are Python; "
            "leave out --core to see them"
        )
    file = catalogue.rule_file(lang)
    lines: list[text.Line] = [[("", line)] for line in core_lines(file)]
    warn(api.warnings(lang))
    if output:
        files.require_writable(output, [source.name for source in file.imports.values()])
        files.write(output, text.plain(lines))
    else:
        terminal.show(lines, sys.stdout)
