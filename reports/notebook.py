"""A result as a notebook's cell."""

from __future__ import annotations

import base64

from generalized.results.findings import Finding
from reports import text
from reports.html_lines import as_html
from reports.outline import Options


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


def cell(finding: Finding) -> str:
    """Return a notebook's cell. It has pictures only, since a notebook may not run scripts."""
    from reports.pictures import tree

    proof = _image(tree.render(finding, Options(), "svg"), "The derivation")
    summary = as_html(text.summary(finding, Options()))
    return f"{summary}{proof if finding.roots() else ''}<br>{_plot(finding)}"
