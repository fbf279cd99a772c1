"""The horizontal axis that the series and the holders share: the calls of a run, and its laps.

That axis is called the course. A stripe is a shaded stretch of it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from generalized.results.holdings import Holdings
from generalized.results.series import Series
from reports.pictures.canvas import FAINT, PURPLE, RED
from reports.pictures.scales import number
from reports.pictures.sheet import SIZE, SMALL, SPAN, fitted, width_of

ABOVE, BELOW = 0.2, 0.48  # the room for the captions, and for the ticks with their title
_MOST_STRIPES = 24
_LEAST_BARS, _MOST_BARS = 6, 12


def position(entry: int) -> float:
    """Return an entry's place on the axis. It may be too great for a float."""
    return float(min(entry, 10**300))


@dataclass(frozen=True)
class Course:
    series: Series
    end: float  # where the axis ends

    @staticmethod
    def of(series: Series, holders: Holdings | None) -> Course:
        """Return an axis for the series. If it repeats, that goes on until the holders settle."""
        last = position(series.at[-1])
        if series.ending == "end":
            return Course(series, max(last, 1))
        if holders and series.ending == "period":
            for resource in holders.resources:
                uses = [hold.entry for hold in resource.holds if hold.uses]
                if uses and resource.holds[-1].entry < holders.entries - 1:
                    last = max(last, uses[-1] + 1)
                elif uses:
                    last = max(last, uses[0] + 1)
        if holders and last < holders.entries:
            return Course(series, last + 1)
        return Course(series, last + max(0.5, 0.02 * last))

    def for_holders(self, holders: Holdings) -> Course:
        """Return this axis, or its beginning if a bar for each call would be too thin to name."""
        if self.end <= _MOST_BARS:
            return self
        first_uses = [
            next((hold.entry for hold in resource.holds if hold.uses), 0)
            for resource in holders.resources
        ]
        end = min(holders.entries, max(_LEAST_BARS, max(first_uses, default=0) + 2))
        if not 0 < end < self.end:
            return self
        series = replace(self.series, at=list(range(end)), ending="limit", dry=None, steady=None)
        if series.loop and series.loop[0] >= end:
            series.loop = None
        return Course(series, end)

    @property
    def start(self) -> float:
        return self.series.at[0] - 0.04 * self.end

    def inches(self, x: float) -> float:
        """Return how far a place on the axis is from its left end."""
        return (x - self.start) / (self.end - self.start) * SPAN

    def overhang(self) -> float:
        """Return how far the label of a tick may reach past the right end."""
        return width_of(number(position(self.series.at[-1]))) / 2

    def frame(self, axes: Axes, is_first: bool, is_last: bool) -> None:
        """Shade the laps. The first of some axes gets the captions, and the last the ticks."""
        axes.set_xlim(self.start, self.end)
        for i, (start, end) in enumerate(self._stripes()):
            axes.axvspan(start, end, color=PURPLE, alpha=0.05 if i % 2 else 0.13, lw=0, zorder=0)
        if self.series.dry:
            axes.axvline(self.end, color=RED, linestyle="--", linewidth=1, clip_on=False)
        ticks = self._ticks()
        axes.set_xticks(list(ticks), list(ticks.values()))
        axes.tick_params(labelbottom=is_last)
        if is_last:
            axes.set_xlabel(self.series.unit, size=SIZE, labelpad=2)
        if is_first:
            self._captions(axes)

    def _stripes(self) -> list[tuple[float, float]]:
        """Return the lap that repeats and all that follows it, or else every lap."""
        series = self.series
        if not series.loop:
            return []
        start, length = series.loop
        if series.steady is None and self.end - start <= _MOST_STRIPES * length:
            starts = range(start, series.at[-1] + 1, length)
            return [(x, min(x + length, self.end)) for x in starts]
        if series.steady is not None:
            start = series.steady
        middle = min(position(start + length), self.end)
        return [(position(start), middle), (middle, self.end)]

    def _ticks(self) -> dict[float, str]:
        last = position(self.series.at[-1])
        if self.series.ending == "period":
            last = max(last, math.ceil(self.end) - 1)
        count = max(2, min(9, int(SPAN / (width_of(number(last)) + 0.25))))
        values = MaxNLocator(count, integer=True, steps=[1, 2, 5, 10]).tick_values(0, max(1, last))
        ticks = {float(x): number(x) for x in values if self.series.at[0] <= x <= last}
        if self.series.unit == "call":
            ticks[0] = "start"
            if self.series.ending == "end" and last > 0:
                room = 0.18 + width_of(number(last)) / 2
                ticks = {x: t for x, t in ticks.items() if SPAN - self.inches(x) > room}
                ticks[last] = "end"
        return ticks

    def _captions(self, axes: Axes) -> None:
        series = self.series
        outcome = fitted(series.outcome(), SPAN, SMALL)
        colour = RED if series.dry else FAINT
        stripes = self._stripes()
        if series.steady is not None and stripes:
            outcome, colour = "and so on", PURPLE
        limit = SPAN - width_of(outcome, SMALL)
        _caption(axes, limit, outcome, colour)
        if not stripes:
            return
        start, end = map(self.inches, stripes[0])
        text = "lap 1" if series.steady is None else "a lap"
        width = width_of(text, SMALL)
        left = (start + end - width) / 2
        if series.steady is not None and left + width > limit - 0.08:
            _caption(axes, limit - width_of(f"{text}, ", SMALL) - 0.02, f"{text},", PURPLE)
        elif left + width <= limit - 0.08:
            _caption(axes, left, text, PURPLE)


def _caption(axes: Axes, inches: float, text: str, colour: str) -> None:
    place = (inches / SPAN, 1)
    axes.annotate(text, place, (0, 3), "axes fraction", "offset points", color=colour, size=SMALL)
