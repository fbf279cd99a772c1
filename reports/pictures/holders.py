"""Who holds each declared resource.

A resource has a track, which is a strip of bars up to its use. Each bar is named for the variables
that hold the resource from one entry of the series to the next.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

from matplotlib.axes import Axes

from generalized.results.holdings import Hold, Holding, Holdings
from reports.panels import outlives
from reports.pictures.canvas import INK, RED
from reports.pictures.course import ABOVE, BELOW, Course
from reports.pictures.sheet import LINE, SIZE, SMALL, SPAN, Block, Place, fitted, width_of

_MOST_TRACKS = 10
_TRACK = 0.4  # its height, in inches
_GREEN = "#00805e"


def block(holdings: Holdings, course: Course) -> Block:
    def importance(resource: Holding) -> tuple[bool, bool]:
        return not resource.is_held_for_ever, not outlives(resource, course.series)

    ranked = sorted(holdings.resources, key=importance)
    shown = [resource for resource in holdings.resources if resource in ranked[:_MOST_TRACKS]]
    names = [fitted(resource.name, 1.0) for resource in shown]
    outcomes = [_outcome(resource, course) for resource in shown]
    tall = max(0.85, _TRACK * len(shown))
    ticks = max(map(width_of, names)) + 0.15

    def draw(place: Place) -> None:
        axes = place.axes(ABOVE, tall)
        course.frame(axes, is_first=True, is_last=True)
        axes.set_ylim(len(shown) - 0.5, -0.6)
        axes.set_yticks(range(len(shown)), names)
        axes.set_ylabel("who holds it", size=SIZE)
        axes.yaxis.set_label_coords(-ticks / SPAN, 0.5)
        for track, (resource, outcome) in enumerate(zip(shown, outcomes, strict=True)):
            for _, holds in groupby(resource.holds, lambda hold: hold.entry):
                _draw_stretch(axes, track, resource, list(holds), course)
            axes.text(
                1 + 0.09 / SPAN,
                track,
                outcome,
                transform=axes.get_yaxis_transform(),
                color=RED if resource.is_held_for_ever else INK,
                size=SIZE,
                va="center",
            )

    notes = []
    if any(hold.uses for resource in shown for hold in resource.holds):
        notes.append("▾ marks a use: a part is matched, applied or projected.")
    if len(shown) < len(holdings.resources):
        notes.append(f"Of {len(holdings.resources):,} resources, {len(shown)} are followed.")
    if holdings.entries < course.end - 1:
        notes.append(f"Holders are followed up to {course.series.unit} {holdings.entries:,}.")
    right = max(width_of(line) for outcome in outcomes for line in outcome.split("\n")) + 0.14
    return Block(ticks + LINE, right, ABOVE + tall + BELOW, draw, notes)


def _outcome(resource: Holding, course: Course) -> str:
    """Return the words at the right end of a resource's track."""
    if resource.is_held_for_ever:
        return "held for ever"
    entries = sorted(
        {hold.entry for hold in resource.holds if hold.uses and hold.entry < course.end}
    )
    if not entries:
        return "not used here"
    unit = course.series.unit
    when = f"in {unit} {entries[0]:,}" if entries[0] else "at the start"
    return f"first used\n{when}" if len(entries) > 1 else f"used {when}"


def _draw_stretch(
    axes: Axes, track: int, resource: Holding, holds: Sequence[Hold], course: Course
) -> None:
    """Draw one bar from an entry to the next, which names the variables that hold the resource."""
    start = holds[0].entry
    end = min(start + 1, course.end)
    if start >= end:
        return
    room = course.inches(end) - course.inches(start)
    gap = (end - start) * min(0.15, 0.025 / room)
    colour = RED if resource.is_held_for_ever else _GREEN
    axes.broken_barh([(start, end - start - gap)], (track - 0.24, 0.52), facecolors=colour, lw=0)
    if label := _label([hold.variable for hold in holds], room - 0.07):
        middle = (start + end - gap) / 2
        axes.text(middle, track + 0.03, label, color="white", size=SMALL, ha="center", va="center")
    if any(hold.uses for hold in holds):
        axes.plot((start + end - gap) / 2, track - 0.38, "v", color=INK, markersize=4.5)


def _label(variables: Sequence[str], room: float) -> str:
    """Return as much as fits of the variables' names, or nothing."""
    names = list(dict.fromkeys(variables))
    for text in (", ".join(names), f"{names[0]}…{names[-1]}" if len(names) > 1 else names[0]):
        if width_of(fitted(text, SPAN, SMALL), SMALL) <= room:
            return fitted(text, SPAN, SMALL)
    short = fitted(names[0], room, SMALL)
    return short if width_of(short, SMALL) <= room else ""
