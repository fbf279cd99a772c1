"""The quantities along a run, for the terminal."""

from __future__ import annotations

import re
from collections.abc import Iterator

from generalized.results.findings import Finding
from generalized.results.series import Series

Line = list[tuple[str, str]]  # pieces of text, each with a style


_MOST_NAMES = 12
_MOST_VALUES = 12


def lines(finding: Finding) -> Iterator[Line]:
    series = finding.series
    if not series:
        return
    if series.has_main:
        yield from _main(series)
    for extra, values in series.extras().items():
        yield []
        title = extra.title[0].upper() + extra.title[1:]
        yield [("bold", f"{title}, {extra.unit} by {extra.unit}:")]
        yield from _by_name(values, _MOST_VALUES)


def _main(series: Series) -> Iterator[Line]:
    yield []
    outcome = f" ({series.outcome()})" if series.outcome() else ""
    what = "The most that is left" if series.key == "grades" else "The variables"
    yield [("bold", f"{what}, {series.unit} by {series.unit}"), ("", outcome), ("bold", ":")]
    yield from _by_name({curve.name: curve.texts for curve in series.main_curves}, 10)
    if series.left_out:
        yield [("dim", f"  {', '.join(series.left_out)}: no amount is the greatest")]


def _by_name(values: dict[str, list[str]], most: int) -> Iterator[Line]:
    """Yield a line for each name. Of more than `most` values, the middle is left out."""
    for name, whole in list(values.items())[:_MOST_NAMES]:
        texts = [text if len(text) < 24 else f"{text[:20]}…" for text in whole]
        if len(texts) > most:
            texts = [*texts[:8], "…", texts[-1]]
        shown = ", ".join(re.sub(r"\binf\b", "∞", text) or "-" for text in texts)
        yield [("", f"  {name}: {shown}")]
    if len(values) > _MOST_NAMES:
        yield [("dim", f"  and {len(values) - _MOST_NAMES:,} more")]
