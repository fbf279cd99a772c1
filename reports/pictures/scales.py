"""What the plots share: their colours, and a vertical axis of numbers or of named levels."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from generalized.results.series import Axis
from reports.pictures.canvas import FAINT
from reports.pictures.sheet import fitted

COLOURS = ["#0072b2", "#c76a00", "#00805e", "#b8508a", "#27346b", "#8c564b", "#555555"]

# For amounts that are held. All are dark enough for white text, and red is kept for what is stuck.
_ONCE, _ANY = "#009e73", "#0072b2"
_OTHERS = [
    "#c77700",
    "#7a4fa3",
    "#8c564b",
    "#c2548f",
    "#6b7a1e",
    "#27346b",
    "#0b5345",
    "#5c2340",
    "#6e6e6e",
]


def fill(hue: int) -> str:
    """Return the colour of a bar. Hue 0 is for a single use, and hue 1 for any number."""
    return (_ONCE, _ANY)[hue] if hue < 2 else _OTHERS[(hue - 2) % len(_OTHERS)]


def number(value: float) -> str:
    return f"{value:,.0f}" if value == round(value) and abs(value) < 1e13 else f"{value:.4g}"


@dataclass(frozen=True)
class Scale:
    """A scale is a vertical axis. Its ∞, if it has one, is the top tick, above a dotted line."""

    ticks: dict[float, str]
    bottom: float
    top: float
    break_at: float | None = None

    @staticmethod
    def of(axis: Axis, heights: Sequence[float]) -> Scale:
        if axis.levels:
            shown = range(0, len(axis.levels), len(axis.levels) // 12 + 1)
            ticks = {float(i): fitted(axis.levels[i], 1.3) for i in shown}
            return Scale(ticks, -0.5, len(axis.levels) - 0.5)
        finite = [height for height in heights if math.isfinite(height)]
        low, high = min([0, *finite]), max([1, *finite])
        is_whole = all(height == round(height) for height in finite)
        margin = (high - low) * 0.08
        values = MaxNLocator(5, integer=is_whole, steps=[1, 2, 5, 10]).tick_values(low, high)
        ticks = {float(tick): number(tick) for tick in values if low <= tick <= high + margin / 2}
        if math.inf not in heights:
            return Scale(ticks, low - margin, high + 1.5 * margin)
        ticks[high + 4 * margin] = "∞"
        return Scale(ticks, low - margin, high + 5.5 * margin, break_at=high + 2 * margin)

    def height(self, value: float) -> float:
        return max(self.ticks) if value == math.inf else value

    def mark(self, axes: Axes) -> None:
        axes.set_yticks(list(self.ticks), list(self.ticks.values()))
        axes.set_ylim(self.bottom, self.top)
        if self.break_at is not None:
            axes.axhline(self.break_at, color=FAINT, linewidth=0.7, linestyle=":")
