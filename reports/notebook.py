"""What a notebook's cell shows: the terminal's lines in colour, and the plot.

A notebook may run no script and may drop style sheets, so a cell needs neither. The derivation is
text, since a picture of it is slow to make, large to keep, and unreadable once it is shrunk to fit.
"""

from __future__ import annotations

import base64
from collections.abc import Iterable

from generalized.results.findings import Finding
from reports import formats, text
from reports.html_lines import as_html
from reports.outline import Options
from reports.text import Line

_FIRST_LINES, _LAST_LINES = 40, 10  # of a long list
_AT_EACH_END = 1200  # characters of a long text

_BLOCK = "margin:0 0 0.8em 0;line-height:1.25;text-align:left"
_PROSE = f"{_BLOCK};white-space:pre-wrap"
_TREES = f"{_BLOCK};white-space:pre;overflow:auto"  # a wrapped line would cut through the branches

_FLAGS = 'Flags are keywords here: print(result.render(full=True)), or result.save("proof.html").'


def cell(finding: Finding) -> str:
    """Return the summary, the warnings about the rules, the derivation and the plot."""
    summary = list(text.summary(finding, Options()))
    rest = list(text.lines(finding, Options()))[len(summary) :]
    blocks = [prose(summary)]
    if not finding.saved:  # a warning starts with a name, which a saved file may choose
        blocks.append(warnings(finding.warnings()))
    blocks.append(trees(rest[1:]))  # a blank line parts it from the summary
    if any(style == "dim" and "--" in words for line in rest for style, words in line):
        blocks.append(prose([[("dim", _FLAGS)]]))
    return "".join(blocks) + _plot(finding)


def prose(lines: Iterable[Line]) -> str:
    """Return lines that may wrap. Of many, the first and the last are kept, which have caveats."""
    listed = list(lines)
    left_out = len(listed) - _FIRST_LINES - _LAST_LINES
    if left_out > 1:
        gap = [("dim", f"⋮ {left_out:,} more, which print() shows")]
        listed = [*listed[:_FIRST_LINES], gap, *listed[-_LAST_LINES:]]
    return _block(listed, _PROSE)


def trees(lines: Iterable[Line]) -> str:
    """Return lines that scroll sideways if they are too long."""
    return _block(lines, _TREES)


def warnings(texts: Iterable[str]) -> str:
    """Return warnings about rules, each with its message in colour and its excerpt below."""
    parts = (warning.partition("\n") for warning in texts)
    return prose([("yellow", message), ("", end + excerpt)] for message, end, excerpt in parts)


def _block(lines: Iterable[Line], css: str) -> str:
    short = [[(style, _without_middle(words)) for style, words in line] for line in lines]
    return as_html(short, css) if short else ""


def _without_middle(words: str) -> str:
    left_out = len(words) - 2 * _AT_EACH_END
    if left_out < 100:
        return words
    return f"{words[:_AT_EACH_END]} … {left_out:,} more characters … {words[-_AT_EACH_END:]}"


def _plot(finding: Finding) -> str:
    """Return the plot at its own size, which a narrow window scrolls and does not shrink."""
    if not formats.has_plot(finding):
        return ""
    svg = formats.plot(finding, "svg")
    assert isinstance(svg, bytes)
    address = f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
    image = f'<img alt="The plot" style="max-width:none" src="{address}">'
    return f'<div style="overflow:auto">{image}</div>'
