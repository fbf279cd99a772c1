"""Styled lines as HTML that needs neither a script nor a style sheet."""

from __future__ import annotations

import html
from collections.abc import Iterable

from reports.text import Line, printable

# The page's theme is unknown, so each colour has a contrast of about 4 on white and on near black.
_STYLES = {
    "bold": "font-weight:bold",
    "dim": "color:#787878",
    "red": "color:#dc3c3c",
    "green": "color:#218a42",
    "yellow": "color:#a86e00",
    "cyan": "color:#12849c",
    "magenta": "color:#b94cc4",
}


def _piece(style: str, text: str) -> str:
    escaped = html.escape(printable(text), quote=False)
    css = ";".join(_STYLES[word] for word in style.split() if word in _STYLES)
    return f'<span style="{css}">{escaped}</span>' if css and text.strip() else escaped


def as_html(lines: Iterable[Line]) -> str:
    """Return the lines as one `pre` element, in which MathJax leaves dollar signs alone."""
    rows = ("".join(_piece(style, text) for style, text in line) for line in lines)
    return "<pre>" + "".join(f"{row}\n" for row in rows) + "</pre>"
