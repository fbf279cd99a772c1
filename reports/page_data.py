"""What the script of the proof page reads: a derivation and its views, as JSON.

A piece is one stretch of a judgement, with its role. Pieces and other texts recur, so each stands
once, and is referred to by its number.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from itertools import accumulate, groupby
from typing import Any

from generalized.kernel.proofs import Node
from generalized.results.display import CORULES, REDEX, Display, Label, Schema, Style, flat
from generalized.results.findings import Finding
from generalized.results.hiding import size_of
from reports import text
from reports.formulas import Run, formula, signs_of
from reports.graph import Vertex, count_cut_off, vertices
from reports.lasso import Lasso, opens_as_lasso
from reports.outline import Options
from reports.rows import Row
from reports.steps import Listing, Listings, listings_of, sign_of
from reports.terminal import spelt

_MOST_IN_LEGEND = 500
_MOST_RUNS = 500_000  # past these, pieces stay plain text, so that a huge page grows little
_MOST_STEPS = 2000  # of the small-step runs
_LASSO_LINES = 200  # of each lasso, which are on the page however much else is cut off
_WHOLE = 2000  # characters of the configurations of the chosen step


class _Pieces:
    """This table numbers the pieces. Most recur, so each stands once, as text and as runs."""

    def __init__(self, style: Style) -> None:
        self._style = style
        self._left = _MOST_RUNS
        self._numbers: dict[tuple[str, str], int] = {}
        self._runs: dict[Run, int] = {}
        self.texts: list[str] = []
        self._formulas: list[list[int]] = []

    def numbers(self, label: Label) -> list[int]:
        known = self._numbers
        return [known[piece] if piece in known else self._add(piece) for piece in label]

    def _add(self, piece: tuple[str, str]) -> int:
        role, words = piece
        label = [(role, text.printable(words))]
        self.texts.append(flat(label))
        if self._left > 0:
            runs = formula(label, self._style)
            self._left -= len(runs)
            self._formulas.append([self._runs.setdefault(run, len(self._runs)) for run in runs])
        return self._numbers.setdefault(piece, len(self._numbers))

    def data(self) -> dict[str, Any]:
        return {
            "pieces": self.texts,
            "formulas": self._formulas,
            "runs": list(self._runs),
            "symbols": self._with_role("symbol"),
            "redexes": self._with_role(REDEX),
        }

    def _with_role(self, wanted: str) -> list[int]:
        return [number for (role, _), number in self._numbers.items() if role == wanted]


class _Figures:
    """This table numbers the figures of the rules that the rows use, so that each stands once."""

    def __init__(self, display: Display, pieces: _Pieces) -> None:
        self._display = display
        self._pieces = pieces
        self._rules: dict[str, Schema | None] = {}
        self._corules: dict[str, Schema | None] = {}  # a corule may have a rule's name
        for title, named in display.rulebook().items():
            table = self._corules if title == CORULES else self._rules
            table.update(named)
        self._numbers: dict[Schema, int] = {}
        self.lines: list[list[list[int]]] = []  # of each figure, its premises and its conclusion

    def number(self, row: Row) -> int | None:
        """Return the number of the figure of the row's rule, if that has one."""
        if self._display.is_corule(row.node):
            figure = self._display.corule_figure(row.node) or self._corules.get(row.rule)
        else:
            figure = self._rules.get(row.rule)
        if figure is None:
            return None
        if figure not in self._numbers:
            self._numbers[figure] = len(self.lines)
            lines = [*figure.premises, figure.conclusion]
            self.lines.append([self._pieces.numbers([("term", line.text)]) for line in lines])
        return self._numbers[figure]


def _lassos(lassos: list[Lasso | None], found: list[Vertex]) -> list[object]:
    """Return the stem, the loop and the bud of each lasso, by the numbers of their vertices.

    A negative number counts steps that are not on the page.
    """
    numbers: dict[Node, int] = {}
    if any(lassos):
        rows = (vertex.row for vertex in found)
        numbers = {row.node: i for i, row in enumerate(rows) if row.kind != "elided"}

    def stretch(steps: list[Node]) -> list[int]:
        listed: list[int] = []
        for is_here, group in groupby(steps, lambda step: step in numbers):
            if is_here:
                listed += [numbers[step] for step in group]
            else:
                listed.append(-len(list(group)))
        return listed

    return [
        [stretch(lasso.stem), stretch(lasso.loop), numbers[lasso.bud]] if lasso else None
        for lasso in lassos
    ]


def _steps_to_keep(lassos: list[Lasso | None], most: int | None) -> list[Node]:
    """Return the steps of the lassos that are on the page, however much else is cut off."""
    keep: list[Node] = []
    for lasso in filter(None, lassos):
        stem, loop = lasso.within(min(most or _LASSO_LINES, _LASSO_LINES))
        keep += [step for step in (*stem, *loop, lasso.bud) if isinstance(step, Node)]
    return keep


def _steps(
    display: Display, listings: Listings, found: list[Vertex], pieces: _Pieces
) -> list[dict[str, Any]]:
    """Return the small-step runs. A line's proof is the number of its vertex."""
    numbers = {vertex.row.node: i for i, vertex in enumerate(found)}
    return [
        {
            "title": text.printable(listing.title),
            "count": listing.steps.count,
            "isRerun": listing.steps.is_rerun,
            "lines": list(_lines(display, listing, numbers, pieces)),
        }
        for listing in listings.shown
    ]


def _lines(
    display: Display, listing: Listing, numbers: dict[Node, int], pieces: _Pieces
) -> Iterator[dict[str, Any]]:
    stages = listing.steps.stages
    steps_before = [0, *accumulate(int(stage.step is not None) for stage in stages)]

    @cache
    def whole(at: int) -> list[int]:
        return pieces.numbers(display.configuration(*stages[at], _WHOLE))

    for line in listing.lines:
        fields: dict[str, Any] = {
            "kind": line.kind,
            "label": pieces.numbers(line.label),
            "sign": sign_of(line),
            "rule": text.printable(line.rule),
            "note": text.printable(line.note),
            "arrow": line.arrow,
            "proof": numbers[line.proof] if line.proof else None,
        }
        if line.at is not None:
            fields.update(number=steps_before[line.at], after=whole(line.at))
        if line.at:
            before = stages[line.at - 1]
            fields.update(before=whole(line.at - 1), isStep=before.step is not None)
            if before.step:
                rule = display.rewriting_rule(before.step) or display.rule_name(before.step)
                fields["reduction"] = text.printable(rule)
        yield fields


def _spellings(style: Style, texts: Iterable[str]) -> dict[str, list[str]]:
    """Return, for what one may type in a search, what else it stands for in these texts."""
    meanings = defaultdict(set)
    characters = set("†→").union(*(words for words in texts if not words.isascii()))
    for character in characters:
        if not character.isascii():
            meanings[spelt(character)].add(character)
    for written, shown in signs_of(style).items():
        meanings[written].add(shown)
        meanings[shown].add(written)
    for digit, lowered in zip("0123456789", "₀₁₂₃₄₅₆₇₈₉", strict=True):
        meanings[lowered].add(digit)  # since X1 is set as X₁
    return {typed: sorted(meant) for typed, meant in meanings.items() if typed.strip()}


def _legend(display: Display, found: list[Vertex]) -> list[tuple[str, str]]:
    """Explain the names near the roots, and those of instances and buds however deep they are."""
    nodes = [vertex.row.node for vertex in found]
    linked = [node for node in nodes[_MOST_IN_LEGEND:] if node.link]
    return display.legend(nodes[:_MOST_IN_LEGEND] + linked[:_MOST_IN_LEGEND], 200)


def _first_view(options: Options, lassos: list[Lasso | None], has_steps: bool) -> str:
    if has_steps and options.view in (None, "steps"):
        return "steps"
    return "lasso" if opens_as_lasso(lassos, options.view) else "tree"


def _nodes(
    display: Display, found: list[Vertex], first: set[Node], pieces: _Pieces
) -> dict[str, Any]:
    """Return the nodes, with the texts and the figures that they refer to."""
    texts: dict[str, int] = {}

    def number(words: str) -> int:
        return texts.setdefault(text.printable(words), len(texts))

    figures = _Figures(display, pieces)
    # These come first, so that they are set as mathematics however large the page is.
    figure_numbers = [figures.number(vertex.row) for vertex in found]
    for vertex in found:
        if vertex.row.node in first:
            pieces.numbers(vertex.row.label)
    nodes = []
    for vertex, figure in zip(found, figure_numbers, strict=True):
        row = vertex.row
        details = "\n".join(display.details(row.node))
        words = row.kind, row.rule, details, row.remark, row.leading_mark, row.annotation
        fields: list[object] = [*map(number, words), pieces.numbers(row.label), figure]
        fields += [vertex.premises, vertex.span]
        if vertex.companion is not None:
            fields += [vertex.companion, vertex.finite]
        nodes.append(fields)
    return {"nodes": nodes, "texts": list(texts), "figures": figures.lines}


def data_of(finding: Finding, options: Options) -> dict[str, Any]:
    display = finding.problem.display
    roots = finding.roots()
    most = options.most(300_000)
    lassos = [Lasso.of(root) for root in roots]
    keep = _steps_to_keep(lassos, most)
    # The page has the steps in whichever view it opens.
    listed = min(most, _MOST_STEPS) if most and not options.nodes else most
    listings = listings_of(finding, replace(options, view=None), listed, options.width(90))
    proofs = listings.proofs() if listings else []
    found = vertices(finding, most, options.width(120), [*keep, *proofs])
    pieces = _Pieces(display.style)
    for listing in listings.shown if listings else []:
        for line in listing.lines:  # before the whole configurations use up the runs
            pieces.numbers(line.label)
    seen_first = {node for step in keep for node in (step, *step.premises)}
    nodes = _nodes(display, found, seen_first, pieces)
    steps = _steps(display, listings, found, pieces) if listings else []
    captions = [finding.caption(i)[:200] for i in range(len(finding.proofs)) if finding.size]
    notes = [line["note"] for run in steps for line in run["lines"]]
    return {
        **nodes,
        **pieces.data(),
        "shows": "Checked proof" if finding.size else finding.shows,
        "reading": text.printable(display.reading() or ""),
        "size": finding.size or size_of(roots),
        "cutOff": count_cut_off(roots, found),
        "calls": [i for i, vertex in enumerate(found) if vertex.row.is_call],
        "gaps": [[i, *vertex.gap] for i, vertex in enumerate(found) if vertex.gap],
        "lassos": _lassos(lassos, found),
        "steps": steps,
        "omission": listings.omission if listings else "",
        "view": _first_view(options, lassos, has_steps=bool(steps)),
        "roots": captions or [finding.shows] * len(roots),
        "signs": signs_of(display.style),
        "spellings": _spellings(display.style, [*pieces.texts, *nodes["texts"], *captions, *notes]),
        "legend": _legend(display, found),
        "source": finding.problem.source.text,
    }
