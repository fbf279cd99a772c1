"""A series as a picture: a line or a band for each name, with the name at its end.

A chart is one pair of axes, and a trace is one line or band in it.
"""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass

from matplotlib.axes import Axes

from generalized.results.series import Axis, Band, Series
from reports.pictures.canvas import RED
from reports.pictures.course import ABOVE, BELOW, Course, position
from reports.pictures.labels import Tag, room_for, write_beside
from reports.pictures.scales import COLOURS, Scale
from reports.pictures.sheet import LINE, SIZE, SPAN, Block, Place, fitted, width_of, wrapped

_MOST_CURVES = 10
_MOST_MARKED = 40  # values of a trace that has a marker at each
_MOST_APART = 3  # bands that get a chart each
_LABEL = 1.1  # the width of a tag, in inches
_GAP = 0.14  # between charts
_MARKERS = "osD^v"


@dataclass
class _Trace:
    """A trace draws all the curves that coincide on an axis."""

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
    """A chart shows one axis of the series, with its traces."""

    axis: Axis
    traces: list[_Trace]
    scale: Scale

    def height(self) -> float:
        labels = sum(room_for(trace.label()) for trace in self.traces)
        least = 1.05 if self.axis.levels else 1.35
        return max(least, labels, (LINE + 0.02) * len(self.scale.ticks))

    def title(self) -> list[str]:
        return wrapped(self.axis.title, self.height() + _GAP - 0.04)[:4]


def block(series: Series, course: Course, held_for_ever: Collection[str]) -> Block:
    charts = _charts(series, held_for_ever)
    ticks = max(width_of(text) for chart in charts for text in chart.scale.ticks.values()) + 0.15
    labels = [text for chart in charts for trace in chart.traces for text in trace.label()]

    def draw(place: Place) -> None:
        below = ABOVE
        for chart in charts:
            axes = place.axes(below, chart.height())
            course.frame(axes, is_first=chart is charts[0], is_last=chart is charts[-1])
            chart.scale.mark(axes)
            axes.set_ylabel("\n".join(chart.title()), size=SIZE)
            axes.yaxis.set_label_coords(-ticks / SPAN, 0.5)
            for trace in chart.traces:
                _draw_trace(axes, trace, chart, course)
            write_beside(axes, [_tag(trace, chart.scale) for trace in chart.traces], SIZE)
            below += chart.height() + _GAP

    notes = []
    count = len(_names(series))
    if count > _MOST_CURVES:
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
        traces = _traces(series, index, held_for_ever)
        heights = [end for trace in traces for band in trace.bands for end in band]
        scale = Scale.of(axis, heights)
        # Bands that lie on one another blur, so each of a few gets axes of its own.
        if sum(trace.is_band() for trace in traces) > 1 and len(traces) <= _MOST_APART:
            charts += [_Chart(axis, [trace], scale) for trace in traces]
        elif traces:
            charts.append(_Chart(axis, traces, scale))
    return charts


def _names(series: Series) -> list[str]:
    return list(dict.fromkeys(curve.name for curve in series.curves))


def _traces(series: Series, index: int, held_for_ever: Collection[str]) -> list[_Trace]:
    names = _names(series)[:_MOST_CURVES]
    traces: dict[tuple[str, bool], _Trace] = {}
    for curve in series.curves:
        bands = curve.bands[index]
        if bands and curve.name in names:
            style = names.index(curve.name)
            is_held = curve.name in held_for_ever
            # Bands are compared as text, since a gap is NaN, which does not equal itself.
            trace = traces.setdefault((repr(bands), is_held), _Trace([], bands, style, is_held))
            trace.names.append(curve.name)
    return list(traces.values())


def _draw_trace(axes: Axes, trace: _Trace, chart: _Chart, course: Course) -> None:
    xs = [position(entry) for entry in course.series.at[: len(trace.bands)]]
    lows = [chart.scale.height(low) for low, _ in trace.bands]
    highs = [chart.scale.height(high) for _, high in trace.bands]
    is_band = trace.is_band()
    is_marked = len(xs) <= _MOST_MARKED
    # An earlier trace is wider, so that it shows from under those that run along it.
    spare = min(2, len(chart.traces) - 1 - chart.traces.index(trace))
    goes_on = course.series.ending == "period"
    onward = [*xs, course.end if goes_on else xs[-1]]
    if is_band:
        axes.fill_between(
            onward,
            [*lows, lows[-1]],
            [*highs, highs[-1]],
            step="post" if is_marked else None,
            color=trace.colour(),
            alpha=0.14,
            linewidth=0,
        )
    edges = [lows, highs] if is_band else [highs]
    for heights in edges:
        axes.plot(
            onward,
            [*heights, heights[-1]],
            drawstyle="steps-post" if is_marked else "default",
            color=trace.colour(),
            linewidth=1.3 + 0.45 * spare,
            marker=_MARKERS[trace.style % len(_MARKERS)] if is_marked else "",
            markevery=slice(len(xs)),
            markersize=3.4 + 0.8 * spare,
            clip_on=False,
            label=", ".join(trace.names),
        )


def _tag(trace: _Trace, scale: Scale) -> Tag:
    """Return a tag where the line, or the middle of the band, ends."""
    middles = ((scale.height(low) + scale.height(high)) / 2 for low, high in trace.bands)
    heights = [middle for middle in middles if not math.isnan(middle)]
    return Tag(trace.label(), heights[-1] if heights else scale.bottom, trace.colour())
