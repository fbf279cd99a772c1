"""A run as a picture: its timeline, or else its series, with a panel for each axis."""

from __future__ import annotations

import math
import textwrap

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import ScaledTranslation

from generalized.findings import Finding
from generalized.series import Band, Series
from generalized.text import shortened
from reports.pictures import bars
from reports.pictures.canvas import FAINT, PURPLE, RED, drawable, drawing, saved
from reports.pictures.scales import COLOURS, number, vertical
from reports.text import headline

_MOST_CURVES = 10
_MARKERS = "osD^v"


def render(finding: Finding, format: str) -> bytes:
    if timeline := finding.timeline:
        with drawing():
            title = drawable(headline(finding, 150, why=False))
            why = [f"{shortened(note.text, 200)}." for note in finding.notes[:1] if timeline.stuck]
            return saved(bars.figure_of(timeline, title, [*why, *finding.caveats()]), format)
    series = finding.series
    with drawing():
        count = len(series.axes) if series and series.curves else 0
        figure = Figure(figsize=(7, 1.3 + 2.3 * count), layout="constrained")
        title = textwrap.fill(drawable(headline(finding, 150, why=False)), 75)
        figure.suptitle(title, fontsize=11)
        notes = [] if count else ["There is nothing to plot."]
        notes += finding.caveats()
        if series and series.left_out:
            notes.append(f"Of {', '.join(series.left_out[:8])}, no amount left is the greatest.")
        if series and series.curves[_MOST_CURVES:]:
            notes.append(f"Only the first {_MOST_CURVES} of {len(series.curves)} are drawn.")
        if notes:
            figure.supxlabel(textwrap.fill(drawable(" ".join(notes)), 90), fontsize=9, color=FAINT)
        if series and count:
            panels = figure.subplots(count, sharex=True, squeeze=False)[:, 0]
            for i, axes in enumerate(panels):
                handles = _panel(axes, series, i)
                _laps(axes, series, labelled=not i)
            _horizontal(panels[-1], series)
            names = [drawable(curve.name)[:24] for curve in series.curves[:_MOST_CURVES]]
            legend = panels[0].legend(
                handles,
                ["x"] * len(names),
                loc="upper left",
                bbox_to_anchor=(1.01, 1),
                frameon=False,
            )
            for text, name in zip(legend.get_texts(), names, strict=True):
                text.set_text(name)  # given at once, a name that starts with _ would be dropped
        return saved(figure, format)


def _panel(axes: Axes, series: Series, index: int) -> list[Line2D]:
    curves: list[list[Band]] = [curve.bands[index] for curve in series.curves[:_MOST_CURVES]]
    top = vertical(axes, series.axes[index], [h for c in curves for band in c for h in band])
    axes.spines[["top", "right"]].set_visible(False)
    handles, xs = [], [float(min(x, 10**300)) for x in series.at]
    for i, bands in enumerate(curves):
        lows, highs = ([top if b[end] == math.inf else b[end] for b in bands] for end in (0, 1))
        # Curves that coincide are drawn a hair apart, so that none hides another.
        twins = [j for j, other in enumerate(curves) if _coincide(other, bands)]
        shift = (len(twins) - 1 - 2 * twins.index(i)) * min(2.5, 6 / len(twins)) / 72
        place = axes.transData + ScaledTranslation(0, shift, axes.figure.dpi_scale_trans)
        colour, marker = COLOURS[i % len(COLOURS)], _MARKERS[i % 5] if len(xs) <= 60 else ""
        if lows != highs:
            axes.fill_between(xs, lows, highs, color=colour, alpha=0.2, linewidth=0)
            axes.plot(xs, lows, color=colour, marker=marker, markersize=4, transform=place)
        handles += axes.plot(xs, highs, color=colour, marker=marker, markersize=4, transform=place)
    return handles


def _coincide(first: list[Band], second: list[Band]) -> bool:
    """Wherever both have a value."""
    return all(a == b or math.isnan(a[0] + b[0]) for a, b in zip(first, second, strict=True))


def _laps(axes: Axes, series: Series, labelled: bool) -> None:
    def caption(x: float, text: str, colour: str, align: str) -> None:
        if labelled:
            place = axes.get_xaxis_transform()
            axes.text(x, 1.02, text, transform=place, color=colour, ha=align, size=9)

    last = float(min(series.at[-1], 10**300))
    if series.loop and series.steady is not None:
        start, period = series.steady, series.loop[1]
        for i, text in enumerate(["one period", "and again, for ever"]):
            left = start + i * period
            axes.axvspan(left, left + period, color=PURPLE, alpha=0.14 - 0.07 * i, linewidth=0)
            if period > last / 4:
                caption(left + period / 2, text, FAINT, "center")
        if period <= last / 4:
            caption(last, "the period, twice, and so on for ever", FAINT, "right")
    elif series.dry:
        axes.axvline(last + 0.5, color=RED, linestyle="--", linewidth=1)
        caption(last + 0.5, drawable(series.outcome())[-70:], RED, "right")
    elif series.outcome():
        caption(last, series.outcome(), FAINT, "right")


def _horizontal(axes: Axes, series: Series) -> None:
    last = max(1.0, float(min(series.at[-1], 10**300)) + 0.5 * bool(series.dry))
    axes.set_xlim(-0.04 * last, 1.04 * last)
    axes.xaxis.set_major_locator(
        MaxNLocator(4 if last > 1e5 else 8, integer=True, steps=[1, 2, 5, 10])
    )
    axes.xaxis.set_major_formatter(FuncFormatter(number))
    axes.set_xlabel(f"{series.unit}s" + (" on the looping path" if series.loop else ""))
