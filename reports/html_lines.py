"""Styled lines as HTML that needs neither a script nor a style sheet."""

from __future__ import annotations

import html
from collections.abc import Iterable

from reports.text import Line, printable


def _tinted(colour: str) -> str:
    """Return the style of a colour that reads well whether the page is light or dark.

    The colour alone has a contrast of about 4 with both. Where it is allowed, the second
    declaration moves it towards the colour of the page's text, and so away from the background.
    """
    return f"color:{colour};color:color-mix(in srgb,{colour} 78%,currentColor)"


_STYLES = {
    "bold": "font-weight:bold",
    "dim": "opacity:0.68",
    "red": _tinted("#dc3c3c"),
    "green": _tinted("#218a42"),
    "yellow": _tinted("#a86e00"),
    "cyan": _tinted("#12849c"),
    "magenta": _tinted("#b94cc4"),
}


def _piece(style: str, text: str) -> str:
    escaped = html.escape(printable(text), quote=False)
    css = ";".join(_STYLES[word] for word in style.split() if word in _STYLES)
    return f'<span style="{css}">{escaped}</span>' if css and text.strip() else escaped


def as_html(lines: Iterable[Line], css: str = "") -> str:
    """Return the lines as one `pre` element, in which MathJax leaves dollar signs alone."""
    rows = ("".join(_piece(style, text) for style, text in line) for line in lines)
    start = f'<pre style="{css}">' if css else "<pre>"
    return start + "".join(f"{row}\n" for row in rows) + "</pre>"
