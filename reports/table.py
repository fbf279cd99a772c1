"""A run's series, holders or timeline as CSV.

One line of such a file is a record.
"""

from __future__ import annotations

import csv
import io
import re
from dataclasses import replace
from typing import NamedTuple

from generalized.results.findings import Finding
from generalized.results.holdings import Holdings
from generalized.results.series import Series
from generalized.results.timeline import Timeline
from reports.outline import Options
from reports.panels import Choice, for_table
from reports.text import printable


class _Event(NamedTuple):
    step: int
    binding: int
    kind: str  # "holds" or "use"
    amount: str
    until: int | None = None  # if it holds
    times: int | None = None  # if it is a use


def _cell(text: str) -> str:
    """Return a text as a cell. A spreadsheet would run what starts like a formula."""
    text = printable(text)
    is_formula = re.match(r"\s*[=+@-]", text) and not re.fullmatch("-[0-9]+", text)
    return f"'{text}" if is_formula else text


def _events(timeline: Timeline) -> list[_Event]:
    events = []
    for i, binding in enumerate(timeline.bindings):
        for step, end, amount in binding.held:
            events.append(_Event(step, i, "holds", amount, until=end))
        for step, amount, times in binding.uses:
            events.append(_Event(step, i, "use", amount, times=times))
    return sorted(events, key=lambda event: (event.step, event.binding, event.kind))


def of_timeline(timeline: Timeline) -> str:
    """Return a record for each stretch in which a binding holds an amount, and for each use."""
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(
        ["step", "lap", "rule", "binding", "name", "event", timeline.unit, "until", "times"]
    )
    for step, i, kind, amount, until, times in _events(timeline):
        rule = _cell(timeline.rules[step])
        name = _cell(timeline.bindings[i].name)
        writer.writerow(
            [step, timeline.lap(step), rule, i, name, kind, _cell(amount), until, times]
        )
    last = len(timeline.rules) - 1
    if stuck := timeline.stuck:
        name = _cell(stuck.name or "")
        writer.writerow([last, "", _cell(stuck.rule), "", name, "stuck", "", "", ""])
    for text in timeline.omissions():
        writer.writerow([last, timeline.lap(last), "", "", text, "note", "", "", ""])
    return out.getvalue()


def of_holdings(holdings: Holdings) -> str:
    """Return a record for each variable that holds a resource from one call to the next."""
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(["call", "resource", "holder", "uses", "held_for_ever"])
    for resource in holdings.resources:
        name = _cell(resource.name)
        is_held = str(resource.is_held_for_ever).lower()
        for hold in resource.holds:
            writer.writerow([hold.entry, name, _cell(hold.variable), hold.uses, is_held])
    return out.getvalue()


def of_plot(finding: Finding, choice: Choice) -> str:
    panels = for_table(finding, choice)
    if panels.timeline:
        return of_timeline(panels.timeline)
    if panels.holders:
        return of_holdings(panels.holders)
    return _of_series(panels.series, _is_saved_attempt(finding))


def render(finding: Finding, options: Options) -> str:
    series = finding.series
    if series and series.has_main:
        return _of_series(replace(series, curves=series.main_curves), _is_saved_attempt(finding))
    if finding.timeline:
        return of_timeline(finding.timeline)
    return _of_series(None, _is_saved_attempt(finding))


def _is_saved_attempt(finding: Finding) -> bool:
    """Tell whether the run is only a file's word. A closed table checks the verdict alone."""
    return bool(finding.saved) and not finding.proofs


def _of_series(series: Series | None, is_unchecked: bool) -> str:
    out = io.StringIO()
    writer = csv.writer(out)
    mark = ["unchecked"] if is_unchecked else []  # a column, since CSV has no comments
    if not series:
        writer.writerow(["step", "lap", *mark])
        return out.getvalue()
    header = [series.unit, "lap"]
    for curve in series.curves:
        name = _cell(f"{curve.name} ({curve.extra.key})" if curve.extra else curve.name)
        while name in header or name in mark:
            name += " (variable)"
        header.append(name)
    writer.writerow([*header, *mark])
    for i, entry in enumerate(series.at):
        writer.writerow(
            [entry, series.lap(entry), *(_cell(curve.texts[i]) for curve in series.curves), *mark]
        )
    return out.getvalue()
