"""Tags, which are names at the right ends of lines, in place of a legend."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib.axes import Axes

from reports.pictures.sheet import LINE


@dataclass(frozen=True)
class Tag:
    lines: Sequence[str]
    height: float  # on the vertical axis
    colour: str


def room_for(lines: Sequence[str]) -> float:
    """Return the height of a tag with these lines, in inches."""
    return LINE * len(lines) + 0.02


def write_beside(axes: Axes, tags: Sequence[Tag], size: float) -> None:
    """Write each tag as near to its height as the others allow. Of equals, the first is above."""
    bottom, top = axes.get_ylim()
    tall = axes.bbox.height / axes.figure.dpi
    rising = sorted(tags, key=lambda tag: tag.height, reverse=True)[::-1]
    wanted = [(tag.height - bottom) / (top - bottom) * tall for tag in rising]
    middles = _apart(wanted, [room_for(tag.lines) for tag in rising], tall + 0.05)
    for tag, middle in zip(rising, middles, strict=True):
        axes.annotate(
            "\n".join(tag.lines),
            (1, middle / tall),
            (6.5, 0),
            "axes fraction",
            "offset points",
            color=tag.colour,
            size=size,
            va="center",
        )


def _apart(wanted: Sequence[float], sizes: Sequence[float], ceiling: float) -> list[float]:
    """Return the middles of tags, lowest first, near where they are wanted and not touching."""
    middles = []
    floor = -0.03
    # Each is pushed up by those below it, and then down by those above it.
    for middle, size in zip(wanted, sizes, strict=True):
        middles.append(max(middle, floor + size / 2))
        floor = middles[-1] + size / 2
    for i in reversed(range(len(middles))):
        middles[i] = min(middles[i], ceiling - sizes[i] / 2)
        ceiling = middles[i] - sizes[i] / 2
    return middles
