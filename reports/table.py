"""A run's series as CSV, with a row for each entry."""

from __future__ import annotations

import csv
import io
import re

from generalized.findings import Finding
from reports.outline import Options
from reports.text import printable


def _cell(text: str) -> str:
    """A spreadsheet would run what starts like a formula."""
    text = printable(text)
    formula = re.match(r"\s*[=+@-]", text) and not re.fullmatch("-[0-9]+", text)
    return f"'{text}" if formula else text


def render(finding: Finding, options: Options) -> str:
    series, out = finding.series, io.StringIO()
    writer = csv.writer(out)
    mark = ["unchecked"] * finding.hearsay  # a column, since CSV has no comments
    if not series:
        writer.writerow(["step", "lap", *mark])
        return out.getvalue()
    writer.writerow([series.unit, "lap", *(_cell(curve.name) for curve in series.curves), *mark])
    for i, x in enumerate(series.at):
        writer.writerow(
            [x, series.lap(x), *(_cell(curve.texts[i]) for curve in series.curves), *mark]
        )
    return out.getvalue()
