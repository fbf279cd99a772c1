"""A result as one HTML file that needs no network, and as a notebook's cell."""

from __future__ import annotations

import base64
import hashlib
import html
import json
from pathlib import Path
from string import Template
from typing import Any

from generalized.findings import Finding
from reports import text
from reports.graph import vertices
from reports.outline import Options

_MOST_IN_LEGEND = 500


def _image(svg: bytes, description: str) -> str:
    data = base64.b64encode(svg).decode()
    return (
        f'<img alt="{description}" style="max-width:100%" src="data:image/svg+xml;base64,{data}">'
    )


def _plot(finding: Finding) -> str:
    if not (finding.timeline or (finding.series and finding.series.curves)):
        return ""
    from reports import plot

    return _image(plot.render(finding, "svg"), "The plot")


def _title(finding: Finding) -> str:
    subject, verdict = finding.subject(), text.headline(finding, 80)
    return f"{verdict}, for {subject}" if finding.saved else f"{subject}: {verdict}"


def _summary(finding: Finding) -> str:
    return html.escape(text.plain(text.summary(finding, Options())))


def _data(finding: Finding, options: Options) -> dict[str, Any]:
    """page.js reads this. Each text stands once, and nodes refer to it by its number."""
    display, texts = finding.problem.display, dict[str, int]()

    def number(words: str) -> int:
        return texts.setdefault(text.printable(words), len(texts))

    found = vertices(finding, options.most(300_000), options.width(120))
    nodes = []
    for v in found:
        details = "\n".join(display.details(v.node))
        row = [*map(number, (v.kind, v.rule, v.judgement, details, v.remark)), v.premises, v.span]
        nodes.append(row if v.companion is None else [*row, v.companion, v.finite])
    figures = {
        name: [line.text for line in (*schema.premises, schema.conclusion)]
        for rules in display.rulebook().values()
        for name, schema in rules
        if schema
    }
    captions = [finding.caption(i)[:200] for i in range(len(finding.proofs))]
    return {
        "texts": list(texts),
        "nodes": nodes,
        "roots": captions or [finding.shows] * len(finding.roots()),
        "figures": list(figures.items()),
        "legend": display.legend((v.node for v in found[:_MOST_IN_LEGEND]), 200),
        "source": finding.problem.source.text,
    }


def render(finding: Finding, options: Options) -> str:
    frame, style, script = (
        Path(__file__).with_name(f"page.{kind}").read_text(encoding="utf-8")
        for kind in ("html", "css", "js")
    )
    return Template(frame).substitute(
        title=html.escape(_title(finding)),
        summary=_summary(finding),
        plot=_plot(finding),
        data=json.dumps(_data(finding, options), separators=(",", ":")).replace("<", "\\u003c"),
        style=style,
        script=script,
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def cell(finding: Finding) -> str:
    """Pictures only, since a notebook may not run scripts."""
    from reports import tree

    proof = _image(tree.render(finding, Options(), "svg"), "The derivation")
    return f"<pre>{_summary(finding)}</pre>{proof if finding.roots() else ''}<br>{_plot(finding)}"
