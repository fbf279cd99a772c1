"""The quantities along a run, for the terminal."""

from __future__ import annotations

import re
from collections.abc import Iterator

from generalized.findings import Finding
from generalized.series import Series

Line = list[tuple[str, str]]  # pieces of text, each with a style


def lines(finding: Finding) -> Iterator[Line]:
    if finding.series:
        yield from _series(finding.series)


def _series(series: Series) -> Iterator[Line]:
    yield []
    outcome = f" ({series.outcome()})" if series.outcome() else ""
    what = "The most that is left" if series.key == "grades" else "The variables"
    yield [("bold", f"{what}, {series.unit} by {series.unit}"), ("", outcome), ("bold", ":")]
    for curve in series.curves[:12]:
        texts = [text if len(text) < 24 else f"{text[:20]}…" for text in curve.texts]
        texts = [*texts[:8], "…", texts[-1]] if len(texts) > 10 else texts
        shown = ", ".join(re.sub(r"\binf\b", "∞", text) or "-" for text in texts)
        yield [("", f"  {curve.name}: {shown}")]
    if series.curves[12:]:
        yield [("dim", f"  and {len(series.curves) - 12:,} more")]
    if series.left_out:
        yield [("dim", f"  {', '.join(series.left_out)}: no amount is the greatest")]
