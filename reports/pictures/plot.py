"""A run as a picture: its name and verdict, and then the panels that were chosen."""

from __future__ import annotations

from pathlib import PurePath

from generalized.results.findings import Finding
from generalized.results.series import Series
from generalized.results.text import shortened
from reports.panels import Choice, Panels, for_picture
from reports.pictures import bars, curves, holders
from reports.pictures.canvas import drawing, saved
from reports.pictures.course import Course
from reports.pictures.sheet import Block, sheet
from reports.series_parts import by_call, by_lap, without_flat_tail
from reports.text import headline, quoted

_USUAL = Choice()


def render(finding: Finding, format: str, choice: Choice = _USUAL) -> bytes:
    panels = for_picture(finding, choice)
    with drawing():
        blocks = _blocks(finding, panels)
        notes = _notes(finding, panels) if blocks else ["There is nothing to plot."]
        setting = shortened(finding.setting(), 200)
        return saved(sheet(_title(finding), setting, blocks, [*notes, *finding.caveats()]), format)


def _title(finding: Finding) -> str:
    program = shortened(PurePath(finding.problem.source.name).name, 60)
    if finding.saved:
        program = quoted(program)
    joint = " " if finding.verdict in ("converges", "diverges", "holds", "fails") else ": "
    title = program + joint + headline(finding, 120, why=False)
    if finding.held_for_ever:
        title += f", with {shortened(', '.join(finding.held_for_ever), 60)} held for ever"
    return title


def _blocks(finding: Finding, panels: Panels) -> list[Block]:
    blocks = []
    if finding.series:
        blocks += _blocks_by_call(finding, panels, by_call(panels.series or finding.series))
    if panels.series and (laps := by_lap(panels.series)):
        blocks.append(curves.block(laps, Course.of(laps, None), ()))
    if panels.timeline:
        blocks.append(bars.block(panels.timeline, with_totals=not blocks))
    return blocks


def _blocks_by_call(finding: Finding, panels: Panels, whole: Series) -> list[Block]:
    blocks = []
    series = without_flat_tail(whole)
    course = Course.of(series, panels.holders)
    if panels.series and series.curves:
        # The holders say what is held for ever, and without them the curves must.
        held = () if panels.holders else finding.held_for_ever or ()
        blocks.append(curves.block(series, course, held))
        if series is not whole:
            last = f"{series.unit} {whole.at[-1]:,}"
            blocks[-1].notes.append(f"The series stays flat up to {last}, where it was cut.")
    if panels.holders:
        # Holders may still change where the series no longer does.
        if series is not whole:
            course = Course.of(whole, panels.holders)
        blocks.append(holders.block(panels.holders, course.for_holders(panels.holders)))
    return blocks


def _notes(finding: Finding, panels: Panels) -> list[str]:
    notes = []
    if finding.verdict == "stuck":
        notes += [f"{shortened(note.text, 200)}." for note in finding.notes[:1]]
    if panels.series and panels.series.left_out:
        names = shortened(", ".join(panels.series.left_out), 100)
        notes.append(f"No amount left is the greatest for {names}.")
    return notes
