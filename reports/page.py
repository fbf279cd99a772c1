"""A result as one HTML file that needs no network.

The file holds the derivation as JSON, which page.js draws. A piece is one stretch of a judgement,
with its role.
"""

from __future__ import annotations

import base64
import hashlib
import html
import json
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from string import Template
from typing import Any

from generalized.kernel.proofs import Node
from generalized.results.display import CORULES, REDEX, Display, Label, Schema, Style, flat
from generalized.results.findings import Finding
from reports import text
from reports.formulas import Run, formula
from reports.graph import Vertex, vertices
from reports.lasso import Lasso, opens_as_lasso
from reports.outline import Options
from reports.rows import Row
from reports.steps import Listings, listings_of, sign_of

_MOST_IN_LEGEND = 500
_MOST_RUNS = 500_000  # past these, pieces stay plain text, so that a huge page grows little
_MOST_STEPS = 2000  # of the small-step runs
_LASSO_LINES = 200  # of each lasso, which are on the page however much else is cut off


def _image(svg: bytes, description: str) -> str:
    data = base64.b64encode(svg).decode()
    return (
        f'<img alt="{description}" style="max-width:100%" src="data:image/svg+xml;base64,{data}">'
    )


def _plot(finding: Finding) -> str:
    if not (finding.timeline or (finding.series and finding.series.curves)):
        return ""
    from reports.pictures import plot

    return _image(plot.render(finding, "svg"), "The plot")


def _title(finding: Finding) -> str:
    subject, verdict = finding.subject(), text.headline(finding, 80)
    return f"{verdict}, for {subject}" if finding.saved else f"{subject}: {verdict}"


def _summary(finding: Finding) -> str:
    return html.escape(text.plain(text.summary(finding, Options())))


class _Pieces:
    """This table numbers the pieces. Most recur, so each stands once, as text and as runs."""

    def __init__(self, style: Style) -> None:
        self._style = style
        self._left = _MOST_RUNS
        self._numbers: dict[tuple[str, str], int] = {}
        self._runs: dict[Run, int] = {}
        self._texts: list[str] = []
        self._formulas: list[list[int]] = []

    def numbers(self, label: Label) -> list[int]:
        known = self._numbers
        return [known[piece] if piece in known else self._add(piece) for piece in label]

    def _add(self, piece: tuple[str, str]) -> int:
        role, words = piece
        label = [(role, text.printable(words))]
        self._texts.append(flat(label))
        if self._left > 0:
            runs = formula(label, self._style)
            self._left -= len(runs)
            self._formulas.append([self._runs.setdefault(run, len(self._runs)) for run in runs])
        return self._numbers.setdefault(piece, len(self._numbers))

    def data(self) -> dict[str, Any]:
        return {"pieces": self._texts, "formulas": self._formulas, "runs": list(self._runs)}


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


def _steps(listings: Listings, found: list[Vertex], pieces: _Pieces) -> list[dict[str, Any]]:
    """Return the lines of the small-step runs. A line's proof is the number of its vertex."""
    numbers = {vertex.row.node: i for i, vertex in enumerate(found)}
    lines: list[dict[str, Any]] = []
    for listing in listings.shown:
        lines.append({"kind": "heading", "note": text.printable(listing.title)})
        lines += [
            {
                "kind": line.kind,
                "label": pieces.numbers(line.label),
                "redexes": [i for i, (role, _) in enumerate(line.label) if role == REDEX],
                "rule": text.printable(f"{sign_of(line)} ({line.rule})") if line.rule else "",
                "reduction": text.printable(line.rule.rpartition(": ")[2]),
                "note": text.printable(line.note),
                "arrow": line.arrow,
                "proof": numbers[line.proof] if line.proof else None,
            }
            for line in listing.lines
        ]
    if listings.omission:
        lines.append({"kind": "heading", "note": listings.omission})
    return lines


def _legend(display: Display, found: list[Vertex]) -> list[tuple[str, str]]:
    """Explain the names near the roots, and those of instances and buds however deep they are."""
    nodes = [vertex.row.node for vertex in found]
    linked = [node for node in nodes[_MOST_IN_LEGEND:] if node.link]
    return display.legend(nodes[:_MOST_IN_LEGEND] + linked[:_MOST_IN_LEGEND], 200)


def _first_view(options: Options, lassos: list[Lasso | None], has_steps: bool) -> str:
    if has_steps and options.view in (None, "steps"):
        return "steps"
    return "lasso" if opens_as_lasso(lassos, options.view) else "tree"


def _data(finding: Finding, options: Options) -> dict[str, Any]:
    """Return what page.js reads. Each text stands once, and nodes refer to it by its number."""
    display = finding.problem.display
    texts: dict[str, int] = {}

    def number(words: str) -> int:
        return texts.setdefault(text.printable(words), len(texts))

    most = options.most(300_000)
    lassos = [Lasso.of(root) for root in finding.roots()]
    keep = _steps_to_keep(lassos, most)
    # The page has the steps in whichever view it opens.
    listed = min(most, _MOST_STEPS) if most and not options.nodes else most
    listings = listings_of(finding, replace(options, view=None), listed, options.width(90))
    proofs = listings.proofs() if listings else []
    found = vertices(finding, most, options.width(120), [*keep, *proofs])
    pieces = _Pieces(display.style)
    steps = _steps(listings, found, pieces) if listings else []
    seen_first = {node for step in keep for node in (step, *step.premises)}
    figures = _Figures(display, pieces)
    # These come first, so that they are set as mathematics however large the page is.
    figure_numbers = [figures.number(vertex.row) for vertex in found]
    for vertex in found:
        if vertex.row.node in seen_first:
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
    captions = [finding.caption(i)[:200] for i in range(len(finding.proofs)) if finding.size]
    return {
        "texts": list(texts),
        **pieces.data(),
        "nodes": nodes,
        "calls": [i for i, vertex in enumerate(found) if vertex.row.is_call],
        "lassos": _lassos(lassos, found),
        "steps": steps,
        "view": _first_view(options, lassos, has_steps=bool(steps)),
        "roots": captions or [finding.shows] * len(finding.roots()),
        "figures": figures.lines,
        "legend": _legend(display, found),
        "source": finding.problem.source.text,
    }


def _file(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


def script_digest() -> str:
    """Return the SHA-256 of the one script, which is the same on every page, in base 64."""
    return base64.b64encode(hashlib.sha256(_file("page.js").encode()).digest()).decode()


def _page(finding: Finding, options: Options, **parts: str) -> str:
    return Template(_file("page.html")).substitute(
        parts,
        title=html.escape(_title(finding)),
        data=json.dumps(_data(finding, options), separators=(",", ":")).replace("<", "\\u003c"),
        style=_file("page.css"),
        script=_file("page.js"),
        digest=script_digest(),
    )


def render(finding: Finding, options: Options) -> str:
    return _page(
        finding,
        options,
        mode="whole",
        header=f'<header><pre id="summary">{_summary(finding)}</pre></header>',
        source='<h2>Source</h2><pre id="source" tabindex="0"></pre>',
        plot=_plot(finding),
    )


def embedded(finding: Finding, options: Options) -> str:
    """Return the page for a frame, whose parent shows the verdict, the source and the plot.

    It never takes the focus. It posts `{span, rule, kind, byUser}` to its parent for each choice.
    """
    return _page(finding, options, mode="embedded", header="", source="", plot="")
