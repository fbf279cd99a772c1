"""Which panels a plot has, and which names they show.

The series shows what is left of each resource, or the value of each variable. The holders show
which variables hold each resource. The timeline shows the bindings at each step of the proof.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from generalized.kernel.errors import InputError
from generalized.results.findings import Finding
from generalized.results.holdings import Holding, Holdings
from generalized.results.series import Series
from generalized.results.text import shortened
from generalized.results.timeline import Timeline
from reports.text import one_line

PANELS = ("series", "holders", "timeline")


@dataclass(frozen=True)
class Choice:
    """A choice is what the user asks of a plot. An empty list leaves the matter to us."""

    panels: Sequence[str] = ()
    names: Sequence[str] = ()

    def __post_init__(self) -> None:
        for panel in self.panels:
            if panel not in PANELS:
                raise InputError(f"there is no panel `{panel}`; there are {', '.join(PANELS)}")

    def require_one_table(self) -> None:
        if len(set(self.panels)) > 1:
            raise InputError("a .csv file holds one panel, so choose only one")


@dataclass(frozen=True)
class Panels:
    """This record has the data of each panel that is shown."""

    series: Series | None = None
    holders: Holdings | None = None
    timeline: Timeline | None = None

    def names(self) -> list[str]:
        names = [curve.name for curve in self.series.curves] if self.series else []
        if self.holders:
            names += [resource.name for resource in self.holders.resources]
        if self.timeline:
            names += [total.name for total in self.timeline.totals]
        return list(dict.fromkeys(names))


def for_picture(finding: Finding, choice: Choice) -> Panels:
    """Return the panels of a picture, which may have several."""
    return _selected(finding, choice.panels or _telling(finding), choice.names)


def for_table(finding: Finding, choice: Choice) -> Panels:
    """Return the one panel, if any, that a CSV file holds."""
    choice.require_one_table()
    if choice.panels:
        return _selected(finding, choice.panels, choice.names)
    if finding.timeline:
        return _narrowed(Panels(timeline=finding.timeline), choice.names)
    series = finding.series
    if not (series and series.has_main):
        return _narrowed(Panels(), choice.names)
    return _narrowed(Panels(series=replace(series, curves=series.main_curves)), choice.names)


def _has(finding: Finding, panel: str) -> bool:
    if panel == "series":
        return bool(finding.series and finding.series.curves)
    if panel == "holders":
        return bool(finding.holdings and finding.holdings.resources)
    return finding.timeline is not None


def _telling(finding: Finding) -> list[str]:
    """Return the panels that a picture has unless others are asked for."""
    series = finding.series
    panels = ["series"] if _has(finding, "series") else []
    if finding.holdings and any(outlives(r, series) for r in finding.holdings.resources):
        panels.append("holders")
    # Only the attempt shows where a run is stuck, unless a supply runs dry.
    is_unexplained = finding.verdict == "stuck" and not (series and series.dry)
    if (is_unexplained or not panels) and finding.timeline:
        panels.append("timeline")
    return panels


def outlives(resource: Holding, series: Series | None) -> bool:
    """Return whether a resource is held for ever, or by another name once its own is spent."""
    if resource.is_held_for_ever:
        return True
    entries = {hold.entry for hold in resource.holds if hold.variable != resource.name}
    curves = series.main_curves if series else []
    for curve in curves:
        if curve.name == resource.name:
            # At each entry, the curve has a band on each axis. If all are at 0, it is spent.
            by_entry = enumerate(zip(*filter(None, curve.bands), strict=True))
            return any(i in entries and set(bands) == {(0, 0)} for i, bands in by_entry)
    return False


def _selected(finding: Finding, panels: Collection[str], names: Sequence[str]) -> Panels:
    for panel in panels:
        if not _has(finding, panel):
            others = ", ".join(other for other in PANELS if _has(finding, other))
            raise InputError(f"this run has no panel `{panel}`; it has {others or 'none'}")
    whole = Panels(
        finding.series if "series" in panels else None,
        finding.holdings if "holders" in panels else None,
        finding.timeline if "timeline" in panels else None,
    )
    return _narrowed(whole, names)


def _narrowed(panels: Panels, names: Sequence[str]) -> Panels:
    """Keep only these names, and the panels that have one of them."""
    if not names:
        return panels
    known = panels.names()
    for name in names:
        if name not in known:
            listed = shortened(", ".join(known), 300) or "no names"
            raise InputError(one_line(f"the plot has no `{name}`; its panels have {listed}"))
    kept = Panels()
    if series := panels.series:
        curves = [curve for curve in series.curves if curve.name in names]
        if curves:
            kept = replace(kept, series=replace(series, curves=curves, left_out=[]))
    if holders := panels.holders:
        resources = [resource for resource in holders.resources if resource.name in names]
        if resources:
            kept = replace(kept, holders=replace(holders, resources=resources))
    if panels.timeline and any(total.name in names for total in panels.timeline.totals):
        kept = replace(kept, timeline=panels.timeline.only(names))
    return kept
