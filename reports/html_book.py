"""A whole language as one HTML file, which has no script and needs no network.

The browser breaks the lines, by the styles in book.css. Widths are in ems.
"""

from __future__ import annotations

import html
from collections.abc import Iterator, Sequence
from pathlib import Path
from string import Template

from generalized.results.book import (
    AND_SO_ON,
    FUNCTIONS,
    Book,
    Figure,
    FunctionClause,
    Production,
    by_form,
)
from generalized.results.display import CORULES, Label, Line, Style
from reports.formulas import Run, formula, rough_width, scripted
from reports.rulebook import packed, with_prose
from reports.text import printable

_TIER = 34.0  # the room for the premises that stand side by side
_GAP = 2.0  # between premises
_LONG = 16.0  # a longer call has a line of its own, and so may a figure with a longer line
_UNSTYLED = ("number", "sign", "space", "text")  # the fonts of runs that need no class

_PAGE = Template("""\
<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>$title</title>
<style>
$style</style>
</head>
<body>
<main class="math">
$sections
</main>
</body>
</html>
""")


def render(book: Book) -> str:
    sheets = (Path(__file__).with_name(name) for name in ("math.css", "book.css"))
    return _PAGE.substitute(
        title=_escaped(f"The rules of {Path(book.language).name}"),
        style="".join(sheet.read_text(encoding="utf-8") for sheet in sheets),
        sections="\n".join(_sections(book)),
    )


def _sections(book: Book) -> Iterator[str]:
    setter = _BookSetter(book.style)
    for title, productions in book.productions.items():
        if productions:
            yield _heading(title)
            yield _block("productions", *map(setter.production, productions))
    if book.functions:
        yield _heading(FUNCTIONS)
    for clauses in book.functions.values():
        yield _block("function", *map(setter.clause, clauses))
    for title, figures in book.figures():
        yield _heading(title)
        for form, own in by_form(figures):
            if form:
                yield f"<h3>{setter.line(form)}</h3>"
            is_corule = title == CORULES
            yield _block("figures", *(setter.figure(figure, is_corule) for figure in own))


def _escaped(text: str) -> str:
    return html.escape(printable(text), quote=False)


def _heading(title: str) -> str:
    return f"<h2>{_escaped(title)}</h2>"


def _block(classes: str, *children: str) -> str:
    return f'<div class="{classes}">' + "\n".join(children) + "</div>"


def _span(classes: str, content: str) -> str:
    return f'<span class="{classes}">{content}</span>'


def _mathematics(runs: Sequence[Run]) -> str:
    """Set a formula in the elements that page.formulas.js makes of one."""
    parts = []
    for base, raised, lowered in scripted(runs):
        scripts = f"<sup>{_in_fonts(raised)}</sup>" if raised else ""
        scripts += f"<sub>{_in_fonts(lowered)}</sub>" if lowered else ""
        parts += [_in_fonts(base), _span("scripts", scripts) if raised and lowered else scripts]
    return "".join(parts)


def _in_fonts(runs: Sequence[Run]) -> str:
    return "".join(
        _escaped(text) if font in _UNSTYLED else _span(font, _escaped(text))
        for font, text, _ in runs
    )


class _BookSetter:
    def __init__(self, style: Style) -> None:
        self._style = style

    def _width(self, label: Label) -> float:
        return rough_width(formula(label, self._style)) + _GAP

    def _is_long(self, text: str) -> bool:
        return rough_width(formula([("term", text)], self._style)) > _LONG

    def _formula(self, label: Label) -> str:
        return _mathematics(formula(label, self._style))

    def _term(self, text: str) -> str:
        return self._formula([("term", text)])

    def _after(self, sign: str, content: str) -> str:
        """Set a formula after a sign. The signs that start lines stand under each other."""
        return _block("signed", _span("lead", _escaped(sign)), _span("formula", content))

    def production(self, production: Production) -> str:
        # Two spellings, such as `!=` and `≠`, may be set alike.
        formulas = (formula(label, self._style) for label in production.alternatives)
        distinct = {tuple((run.text, run.script) for run in runs): runs for runs in formulas}
        signs = [production.sign, *["|"] * len(distinct)]
        names = self._formula([("sort", ", ".join(production.names))])
        return _block(
            "production",
            _block("left", _span("sort", _escaped(production.sort)), _span("formula", names)),
            _block("alternatives", *map(self._after, signs, map(_mathematics, distinct.values()))),
        )

    def clause(self, clause: FunctionClause) -> str:
        right = [_span("formula", self._term(clause.value))]
        if clause.conditions:
            *earlier, last = map(self._term, clause.conditions)
            conditions = " ".join(_span("unit", x) for x in (*(f"{x}," for x in earlier), last))
            right.append(_block("signed", _span("where", "where"), _span("formula", conditions)))
        return _block(
            "clause long" if self._is_long(clause.call) else "clause",
            _block("call formula", self._term(clause.call)),
            _block("signed", _span("lead", "="), _block("value", *right)),
        )

    def figure(self, figure: Figure, is_corule: bool) -> str:
        names = [_span("rule", _escaped(f"({name})")) for name in figure.names]
        if figure.schema is None:
            return f"<p>{' '.join(names)} has no figure in its docstring.</p>"
        parts = (
            _block("premises", *self._tiers(figure.schema.premises)),
            _block("names", *names),
            _block("conclusion", *self._tiers(figure.conclusions())),
        )
        classes = "figure corule" if is_corule else "figure"
        lines = (*figure.schema.premises, *figure.conclusions())
        if any(self._is_long(line.text) for line in lines):
            classes += " long"
        return _block(classes, *parts)

    def _tiers(self, lines: Sequence[Line]) -> Iterator[str]:
        """Set some lines, with as many side by side as there is room for."""
        labels = [[("term", line.text)] for line in lines]
        for tier in packed(labels, self._width, _TIER):
            yield _block("tier", *(self.line(text) for [(_, text)] in tier))

    def line(self, text: str) -> str:
        """Set a premise or a conclusion. A repeated premise has room around its dots."""
        ends = [self._formula(with_prose(end, self._style)) for end in text.split(AND_SO_ON)]
        if len(ends) > 1:
            ends = [_span("unit", end) for end in ends]
        return _span("formula", _span("dots", AND_SO_ON).join(ends))
