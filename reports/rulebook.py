"""A whole language as text, and what its other formats share with that."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence

from generalized.results.book import FUNCTIONS, Book, Figure, FunctionClause, Production, by_form
from generalized.results.display import CORULES, Label, Prose, Style, flat
from reports.text import Line

_WIDTH = 100  # characters
_WORDS = re.compile(r"(\b[a-z]{2,}(?: [a-z]{2,})*\b)")
_ENGLISH = {"the", "is", "has", "its", "each", "of"}  # words that stand with one of these are prose


def lines(book: Book) -> Iterator[Line]:
    for title, productions in book.productions.items():
        if productions:
            yield from _heading(title)
            yield from _productions(productions)
            yield []
    if book.functions:
        yield from _heading(FUNCTIONS)
    for clauses in book.functions.values():
        yield from _function(clauses)
        yield []
    for title, figures in book.figures():
        yield from _heading(title)
        for form, own in by_form(figures):
            if form:
                yield from _heading(f"Judgement {form}")
            for figure in own:
                yield from _figure(figure, stroke="═" if title == CORULES else "─")
                yield []


def packed(
    labels: Sequence[Label], width: Callable[[Label], float], room: float
) -> list[list[Label]]:
    """Put the labels in rows, each with as many as fit side by side."""
    rows: list[list[Label]] = []
    left = 0.0
    for label in labels:
        if not rows or width(label) > left:
            rows.append([])
            left = room
        rows[-1].append(label)
        left -= width(label)
    return rows


def with_prose(text: str, style: Style) -> Label:
    """Return a line's label. The side conditions of a graded rule may be sentences."""
    if not style.has_grades:
        return [("term", text)]
    return [("term", Prose(x) if _ENGLISH & {*x.split()} else x) for x in _WORDS.split(text)]


def _heading(title: str) -> list[Line]:
    return [[("bold", title)], []]


def _productions(productions: Sequence[Production]) -> Iterator[Line]:
    left = max(len(f"{p.sort}  {', '.join(p.names)}".strip()) for p in productions)
    for sort, names, sign, alternatives in productions:
        room = _WIDTH - left - len(sign) - 1
        first, *others = packed(alternatives, lambda label: len(flat(label)) + 3, room)
        called = ", ".join(names).rjust(left - len(sort))
        yield [("dim", f"  {sort}"), ("", f"{called} {sign} {' | '.join(map(flat, first))}")]
        for row in others:
            yield [("", " " * (left + len(sign) + 2) + "| " + " | ".join(map(flat, row)))]


def _function(clauses: Sequence[FunctionClause]) -> Iterator[Line]:
    short = [len(clause.call) for clause in clauses if len(clause.call) < _WIDTH // 2]
    for call, value, conditions in clauses:
        equation = f"  {call.ljust(max(short, default=0))} = {value}"
        where = f"  where {', '.join(conditions)}" if conditions else ""
        if where and len(equation + where) > _WIDTH:
            yield [("", equation)]
            yield [("", f"    {where}")]
        else:
            yield [("", equation + where)]


def _figure(figure: Figure, stroke: str) -> Iterator[Line]:
    schema = figure.schema
    labels = " ".join(f"({name})" for name in figure.names)
    if schema is None:
        yield [("cyan", f"  {labels}"), ("dim", " has no figure in its docstring")]
        return
    width = max(len(line.text) for line in (*schema.premises, *figure.conclusions()))
    for premise in schema.premises:
        yield [("", f"  {premise.text}")]
    yield [("", f"  {stroke * width} "), ("cyan", labels)]
    for conclusion in figure.conclusions():
        yield [("", f"  {conclusion.text}")]
