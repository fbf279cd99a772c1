"""A whole language to be read, for `gisw rules` and the workbench."""

from __future__ import annotations

from dataclasses import replace

from generalized.kernel.errors import InputError
from generalized.results.book import Book
from reports import rulebook, text
from semantics import statements

FORMATS = ("text", "tex", "html")


def book_of(lang: str, semantics: str | None = None) -> Book:
    """Return a language's book. `semantics` chooses among the rules of the graded calculus."""
    from semantics.gis.print.book import book_of_file
    from semantics.gis.print.display import FileDisplay
    from semantics.gis.print.queries import QueryDisplay

    display = statements.display_of(lang, semantics)
    if isinstance(display, FileDisplay | QueryDisplay):
        book = book_of_file(display.file, display.printer, display.style, display.rulebook())
    else:
        book = Book(display.style, display.rulebook())
    return replace(book, language=lang)


def render(book: Book, format: str, fragment: bool = False) -> str:
    """Return a book in one of the `FORMATS`. Only LaTeX can be a `fragment`, with no preamble."""
    if format == "text":
        return text.plain(rulebook.lines(book))
    if format == "tex":
        from reports import latex_book

        return latex_book.render(book, fragment)
    if format == "html":
        from reports import html_book

        if fragment:
            raise InputError("--fragment is for LaTeX; the HTML is always a whole page")
        return html_book.render(book)
    raise InputError(f"a language is printed as {', '.join(FORMATS)}, and not as `{format}`")
