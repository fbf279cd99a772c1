"""What the plots share: their colours, and a vertical axis of numbers or of named levels."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from generalized.series import Axis
from reports.pictures.canvas import FAINT, drawable

COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#8c564b", "#555555"]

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
    return (_ONCE, _ANY)[hue] if hue < 2 else _OTHERS[(hue - 2) % len(_OTHERS)]


def number(value: float, position: int = 0) -> str:
    return f"{value:,.0f}" if value == round(value) and abs(value) < 1e13 else f"{value:.4g}"


def vertical(axes: Axes, axis: Axis, heights: Sequence[float]) -> float:
    """Mark the axis, and return the height at which ∞ is drawn."""
    axes.set_ylabel(textwrap.fill(drawable(axis.title), 28, max_lines=3))
    if axis.levels:
        shown = range(0, len(axis.levels), len(axis.levels) // 10 + 1)
        axes.set_yticks(shown, [drawable(axis.levels[i])[:30] for i in shown])
        axes.set_ylim(-0.5, len(axis.levels) - 0.5)
        return math.nan
    finite = [h for h in heights if math.isfinite(h)]
    low, high = min([0, *finite]), max([1, *finite])
    whole = all(h == round(h) for h in finite)
    margin = (high - low) * 0.08
    ticks = MaxNLocator(5, integer=whole, steps=[1, 2, 5, 10]).tick_values(low, high)
    labels = {float(t): number(t) for t in ticks if low <= t <= high + margin / 2}
    top = high
    if math.inf in heights:
        top = high + 4 * margin
        labels[top] = "∞"
        axes.axhline(high + 2 * margin, color=FAINT, linewidth=0.7, linestyle=":")
    axes.set_yticks(list(labels), list(labels.values()))
    axes.set_ylim(low - margin, top + 1.5 * margin)
    return top
