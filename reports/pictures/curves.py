"""A series as a picture: a line or a band for each name, with the name at its end."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass

from matplotlib.axes import Axes

from generalized.results.series import Axis, Band, Series
from reports.pictures.canvas import RED
from reports.pictures.course import ABOVE, BELOW, Course, position
from reports.pictures.labels import Label, room_for, write_beside
from reports.pictures.scales import COLOURS, Scale
from reports.pictures.sheet import LINE, SIZE, SPAN, Block, Place, fitted, width_of, wrapped

_MOST_CURVES, _MOST_MARKED, _MOST_APART = 10, 40, 3
_LABEL, _GAP = 1.1, 0.14
_MARKERS = "osD^v"


@dataclass
class _Line:
    """The curves that coincide on an axis are drawn as one."""

    names: list[str]
    bands: list[Band]
    style: int
    is_held_for_ever: bool

    def label(self) -> list[str]:
        lines = wrapped(", ".join(fitted(name, _LABEL - 0.05) for name in self.names), _LABEL)
        return [*lines, "held for ever"] if self.is_held_for_ever else lines

    def is_band(self) -> bool:
        return any(low < high for low, high in self.bands)

    def colour(self) -> str:
        return RED if self.is_held_for_ever else COLOURS[self.style % len(COLOURS)]


@dataclass
class _Chart:
    """One axis of the series, with its lines."""

    axis: Axis
    lines: list[_Line]
    scale: Scale

    def height(self) -> float:
        labels = sum(room_for(line.label()) for line in self.lines)
        least = 1.05 if self.axis.levels else 1.35
        return max(least, labels, (LINE + 0.02) * len(self.scale.ticks))

    def title(self) -> list[str]:
        return wrapped(self.axis.title, self.height() + _GAP - 0.04)[:4]


def block(series: Series, course: Course, held_for_ever: Collection[str]) -> Block:
    charts = _charts(series, held_for_ever)
    ticks = max(width_of(text) for chart in charts for text in chart.scale.ticks.values()) + 0.15
    labels = [text for chart in charts for line in chart.lines for text in line.label()]

    def draw(place: Place) -> None:
        below = ABOVE
        for chart in charts:
            axes = place.axes(below, chart.height())
            course.frame(axes, is_first=chart is charts[0], is_last=chart is charts[-1])
            chart.scale.mark(axes)
            axes.set_ylabel("\n".join(chart.title()), size=SIZE)
            axes.yaxis.set_label_coords(-ticks / SPAN, 0.5)
            for line in chart.lines:
                _draw_line(axes, line, chart, course)
            write_beside(axes, [_label(line, chart.scale) for line in chart.lines], SIZE)
            below += chart.height() + _GAP

    notes = []
    if (count := len(_names(series))) > _MOST_CURVES:
        notes.append(f"Only the first {_MOST_CURVES} of {count:,} names are drawn.")
    return Block(
        left=ticks + LINE * max(len(chart.title()) for chart in charts),
        right=max(course.overhang(), *map(width_of, labels)) + 0.14,
        height=ABOVE + sum(chart.height() + _GAP for chart in charts) - _GAP + BELOW,
        draw=draw,
        notes=notes,
    )


def _charts(series: Series, held_for_ever: Collection[str]) -> list[_Chart]:
    charts = []
    for index, axis in enumerate(series.axes):
        lines = _lines(series, index, held_for_ever)
        heights = [end for line in lines for band in line.bands for end in band]
        scale = Scale.of(axis, heights)
        # Bands that lie on one another blur, so each of a few gets axes of its own.
        if sum(line.is_band() for line in lines) > 1 and len(lines) <= _MOST_APART:
            charts += [_Chart(axis, [line], scale) for line in lines]
        elif lines:
            charts.append(_Chart(axis, lines, scale))
    return charts


def _names(series: Series) -> list[str]:
    return list(dict.fromkeys(curve.name for curve in series.curves))


def _lines(series: Series, index: int, held_for_ever: Collection[str]) -> list[_Line]:
    names = _names(series)[:_MOST_CURVES]
    lines: dict[tuple[str, bool], _Line] = {}
    for curve in series.curves:
        bands = curve.bands[index]
        if bands and curve.name in names:
            style = names.index(curve.name)
            is_held = curve.name in held_for_ever
            # Bands are compared as text, since a gap is NaN, which does not equal itself.
            line = lines.setdefault((repr(bands), is_held), _Line([], bands, style, is_held))
            line.names.append(curve.name)
    return list(lines.values())


def _draw_line(axes: Axes, line: _Line, chart: _Chart, course: Course) -> None:
    xs = [position(entry) for entry in course.series.at[: len(line.bands)]]
    lows = [chart.scale.height(low) for low, _ in line.bands]
    highs = [chart.scale.height(high) for _, high in line.bands]
    is_band = line.is_band()
    is_marked = len(xs) <= _MOST_MARKED
    # An earlier line is wider, so that it shows from under those that run along it.
    spare = min(2, len(chart.lines) - 1 - chart.lines.index(line))
    goes_on = course.series.ending == "period"
    onward = [*xs, course.end if goes_on else xs[-1]]
    if is_band:
        axes.fill_between(
            onward,
            [*lows, lows[-1]],
            [*highs, highs[-1]],
            step="post" if is_marked else None,
            color=line.colour(),
            alpha=0.14,
            linewidth=0,
        )
    for heights in (lows, highs) if is_band else (highs,):
        axes.plot(
            onward,
            [*heights, heights[-1]],
            drawstyle="steps-post" if is_marked else "default",
            color=line.colour(),
            linewidth=1.3 + 0.45 * spare,
            marker=_MARKERS[line.style % len(_MARKERS)] if is_marked else "",
            markevery=slice(len(xs)),
            markersize=3.4 + 0.8 * spare,
            clip_on=False,
            label=", ".join(line.names),
        )


def _label(line: _Line, scale: Scale) -> Label:
    """Return a label where the line, or the middle of the band, ends."""
    middles = ((scale.height(low) + scale.height(high)) / 2 for low, high in line.bands)
    heights = [middle for middle in middles if not math.isnan(middle)]
    return Label(line.label(), heights[-1] if heights else scale.bottom, line.colour())
