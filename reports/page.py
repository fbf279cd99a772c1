"""A result as one HTML file that needs no network.

The file holds the derivation as JSON, which its one script draws. That script is joined from the
files page.*.js, and page.js, the last, tells what each of them does.
"""

from __future__ import annotations

import base64
import hashlib
import html
import json
from functools import cache
from pathlib import Path
from string import Template

from generalized.results.characters import columns
from generalized.results.findings import Finding
from generalized.results.source import CARETS
from reports import formats, text
from reports.outline import Options
from reports.page_data import data_of

_SCRIPTS = "proof", "formulas", "views", "search", "rows", "copying", "stepping", "details"


def _image(svg: bytes, description: str) -> str:
    data = base64.b64encode(svg).decode()
    return (
        f'<img alt="{description}" style="max-width:100%" src="data:image/svg+xml;base64,{data}">'
    )


def _plot(finding: Finding) -> str:
    if not formats.has_plot(finding):
        return ""
    from reports.pictures import plot

    return _image(plot.render(finding, "svg"), "The plot")


def _title(finding: Finding) -> str:
    subject, verdict = finding.subject(), text.headline(finding, 80)
    return f"{verdict}, for {subject}" if finding.saved else f"{subject}: {verdict}"


def _summary(finding: Finding) -> str:
    """Return the summary. Carets would part from a line that wraps, so a mark stands for them."""
    lines = text.plain(text.summary(finding, Options())).split("\n")
    marked: list[str] = []
    for above, line in zip(["", *lines], lines, strict=False):
        if carets := CARETS.fullmatch(line):
            marked[-1] = _marked(above, *carets.span(1))
        else:
            marked.append(html.escape(line))
    return "\n".join(marked)


def _marked(line: str, first_column: int, end_column: int) -> str:
    start, end = (
        sum(columns(line[:i]) < column for i in range(len(line)))
        for column in (first_column, end_column)
    )
    before, inside, after = map(html.escape, (line[:start], line[start:end], line[end:]))
    return f"{before}<mark>{inside or ' '}</mark>{after}"


@cache
def _joined(*names: str) -> str:
    return "\n".join(Path(__file__).with_name(name).read_text(encoding="utf-8") for name in names)


def _script() -> str:
    return '"use strict";\n' + _joined(*(f"page.{job}.js" for job in _SCRIPTS), "page.js")


def script_digest() -> str:
    """Return the SHA-256 of the one script, which is the same on every page, in base 64."""
    return base64.b64encode(hashlib.sha256(_script().encode()).digest()).decode()


def _page(finding: Finding, options: Options, **parts: str) -> str:
    data = json.dumps(data_of(finding, options), separators=(",", ":"))
    return Template(_joined("page.html")).substitute(
        parts,
        title=html.escape(_title(finding)),
        data=data.replace("<", "\\u003c"),
        style=_joined("math.css", "page.css"),
        script=_script(),
        digest=script_digest(),
    )


def render(finding: Finding, options: Options) -> str:
    return _page(
        finding,
        options,
        mode="whole",
        header=f'<header><pre id="summary">{_summary(finding)}</pre></header>',
        source='<pre id="source" tabindex="0" aria-label="The source"></pre>',
        plot=_plot(finding),
    )


def embedded(finding: Finding, options: Options) -> str:
    """Return the page for a frame, whose parent shows the verdict, the source and the plot.

    It never takes the focus. It posts `{span, rule, kind, byUser}` to its parent for each choice,
    and `{save: true}` for Ctrl-S.
    """
    return _page(finding, options, mode="embedded", header="", source="", plot="")
