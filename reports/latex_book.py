"""A whole language in LaTeX. Widths are in ems, and macros.tex has the commands."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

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
from reports.formulas import formula, rough_width
from reports.latex import PAGE, THICK, Setter, latex_file
from reports.rulebook import packed, with_prose
from reports.tex import escaped, mathematics

_TIER = PAGE * 0.7  # the room for the premises that stand side by side
_GAP = 2.0  # between premises, and between alternatives
_RULES_AT_ONCE = 100  # TeX holds a whole paragraph of rules in its memory


def render(book: Book, fragment: bool) -> str:
    return latex_file(_sections(book), fragment)


def _sections(book: Book) -> Iterator[str]:
    setter = _BookSetter(book.style)
    for title, productions in book.productions.items():
        if productions:
            yield _heading(title)
            yield from setter.productions(productions)
    if book.functions:
        yield _heading(FUNCTIONS)
    for clauses in book.functions.values():
        yield from setter.function(clauses)
    for title, figures in book.figures():
        yield _heading(title)
        for form, own in by_form(figures):
            if form:
                yield setter.form(form)
            for start in range(0, len(own), _RULES_AT_ONCE):
                yield "\\giswtrees{"
                for figure in own[start : start + _RULES_AT_ONCE]:
                    yield from setter.figure(figure, is_corule=title == CORULES)
                yield "}"


def _heading(title: str) -> str:
    return f"\\giswsection{{{escaped(title)}}}"


def _table(lefts: Sequence[str], rows: Sequence[str]) -> Iterator[str]:
    """Yield a table, whose first column is as wide as the widest of `lefts`."""
    yield "\\giswtable{%"
    yield from (f"  \\hbox{{{left}}}%" for left in lefts)
    yield "}{%"
    yield from (f"  {row}%" for row in rows)
    yield "}"


class _BookSetter:
    def __init__(self, style: Style) -> None:
        self._style = style
        self._setter = Setter(style)

    def _width(self, label: Label) -> float:
        return rough_width(formula(label, self._style)) + _GAP

    def _formula(self, label: Label, room: float) -> str:
        """Set a label, so that lines may end in it only if it is wider than this."""
        runs = formula(label, self._style)
        return f"\\giswterm{{{mathematics(runs, breakable=rough_width(runs) > room)}}}"

    def productions(self, productions: Sequence[Production]) -> Iterator[str]:
        lefts = [self._left_side(production) for production in productions]
        widest = max(self._width([("sort", p.sort + ", ".join(p.names))]) for p in productions)
        room = PAGE * 0.85 - min(widest, PAGE / 2)
        rows = []
        for left, production in zip(lefts, productions, strict=True):
            sign = self._setter.text(production.sign)
            # Two spellings, such as `!=` and `≠`, may be set alike.
            distinct = {self._formula(label, room): label for label in production.alternatives}
            for row in packed(list(distinct.values()), self._width, room):
                right = "\\giswor".join(self._formula(label, room / 2) for label in row)
                rows.append(f"\\giswrow{{{left}}}{{\\giswsigns{{{sign}}}}}{{{right}}}")
                left, sign = "", "$|$"
        return _table(lefts, rows)

    def _left_side(self, production: Production) -> str:
        names = self._formula([("sort", ", ".join(production.names))], PAGE)
        sort = f"\\giswnote{{{escaped(production.sort)}}}\\quad" if production.sort else ""
        return f"{sort}\\hfill{names}"

    def function(self, clauses: Sequence[FunctionClause]) -> Iterator[str]:
        calls = [[("term", clause.call)] for clause in clauses]
        aligned = [call for call in calls if self._width(call) < PAGE / 2]
        room = PAGE * 0.8 - max(map(self._width, aligned), default=0)
        rows = []
        for call, (_, value, conditions) in zip(calls, clauses, strict=True):
            right = self._formula([("term", value)], room)
            if conditions:
                each = (self._formula([("term", text)], room) for text in conditions)
                right += "\\giswprovided{" + ", ".join(each) + "}"
            rows.append(f"\\giswrow{{{self._formula(call, PAGE / 2)}}}{{$=$}}{{{right}}}")
        lefts = [self._formula(call, PAGE / 2) for call in aligned]
        return _table(lefts, rows)

    def form(self, text: str) -> str:
        return f"\\giswform{{{self._line(text)}}}"

    def figure(self, figure: Figure, is_corule: bool) -> Iterator[str]:
        labels = [self._setter.label([("rule", f"({name})")]) for name in figure.names]
        beside = labels[0] if len(labels) == 1 else _stacked(labels, "giswnamed")
        if figure.schema is None:
            yield f"\\giswtree{{{beside} has no figure.}}"
            return
        tiers = self._tiers(figure.schema.premises)
        style = THICK if is_corule else ""
        below, *lower = self._tiers(figure.conclusions())
        if lower:
            below = _stacked([below, *lower], "giswlower")
        yield "\\giswtree{\\begin{prooftree}[center=false,label separation=.2em]"
        if tiers:
            yield f"  \\hypo{{{_stacked(tiers, 'giswtiers')}}}"
        yield f"  \\infer{style}{{{min(len(tiers), 1)}}}[{{{beside}}}]{{\\strut{below}}}"
        yield "\\end{prooftree}}"

    def _tiers(self, lines: Sequence[Line]) -> list[str]:
        """Set some lines, with as many side by side as there is room for."""
        labels = [[("term", line.text)] for line in lines]
        return [
            "\\qquad".join(self._line(text) for [(_, text)] in tier)
            for tier in packed(labels, self._width, _TIER)
        ]

    def _line(self, text: str) -> str:
        """Set a premise or a conclusion. A repeated premise has room around its dots."""
        ends = [self._formula(with_prose(end, self._style), PAGE) for end in text.split(AND_SO_ON)]
        line = "\\giswandsoon".join(ends)
        return f"\\giswlong{{{line}}}" if self._width([("term", text)]) > PAGE else line


def _stacked(lines: Sequence[str], macro: str) -> str:
    return f"\\{macro}{{" + "\\\\\n    ".join(lines) + "}"
