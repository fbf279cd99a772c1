"""A plot's panels, one below another. Lengths are in inches, so what fits is known in advance."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextToPath

from reports.pictures.canvas import FAINT, INK, drawable

# A sheet of this width keeps its text above 6.5 points in a column of 3.4 inches.
SPAN, SIZE, SMALL = 3.0, 9.5, 8.5
LINE = 0.165
_MARGIN, _TITLE = 0.08, 11.0


def width_of(text: str, size: float = SIZE) -> float:
    font = FontProperties(size=size)
    points, _, _ = TextToPath().get_text_width_height_descent(text, font, False)
    return float(points) / 72


def fitted(text: str, room: float, size: float = SIZE) -> str:
    """Cut a text in the middle, since long names often differ only at the end."""
    text = drawable(text)
    short = text
    keep = min(len(text) // 2, 24)  # characters at each end
    while keep > 1 and width_of(short, size) > room:
        keep -= 1
        short = f"{text[:keep]}…{text[-keep:]}"
    return short


def wrapped(text: str, room: float, size: float = SIZE) -> list[str]:
    lines: list[str] = []
    for word in drawable(text).split():
        if lines and width_of(f"{lines[-1]} {word}", size) <= room:
            lines[-1] += f" {word}"
        else:
            lines.append(fitted(word, room, size))
    return lines


@dataclass(frozen=True)
class Place:
    """A place is the part of a figure that a block is given."""

    figure: Figure
    left: float
    top: float  # from the figure's lower edge
    span: float

    def axes(self, below: float, height: float) -> Axes:
        """Add axes whose upper edge is this far below the block's."""
        wide, tall = self.figure.get_size_inches()
        bottom = self.top - below - height
        axes = self.figure.add_axes(
            (self.left / wide, bottom / tall, self.span / wide, height / tall)
        )
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelsize=SIZE, length=2.5)
        return axes


@dataclass
class Block:
    """A block is a panel that has been measured, and can be drawn."""

    left: float  # the room that it needs on each side of its axes
    right: float
    height: float
    draw: Callable[[Place], None]
    notes: list[str] = field(default_factory=list)
    span: float = SPAN  # the width of its axes


def sheet(title: str, subtitle: str, blocks: Sequence[Block], notes: Sequence[str]) -> Figure:
    """Return a figure with a heading, the blocks with their axes aligned, and the notes."""
    left = _MARGIN + max((block.left for block in blocks), default=0)
    width = left + max((block.span + block.right for block in blocks), default=4) + _MARGIN
    room = width - 3 * _MARGIN
    heading = [(line, _TITLE, INK) for line in wrapped(title, room, _TITLE)]
    heading += [(line, SMALL, FAINT) for line in wrapped(subtitle, room, SMALL)]
    notes = [*notes, *(note for block in blocks for note in block.notes)]
    footing = [(line, SMALL, FAINT) for note in notes for line in wrapped(note, room, SMALL)]
    height = sum(_leading(size) for _, size, _ in [*heading, *footing])
    height += sum(block.height for block in blocks) + 3 * _MARGIN
    figure = Figure(figsize=(width, height))
    top = _write(figure, heading, height - _MARGIN) - _MARGIN
    for block in blocks:
        block.draw(Place(figure, left, top, block.span))
        top -= block.height
    _write(figure, footing, top)
    return figure


def _leading(size: float) -> float:
    return 1.3 * size / 72


def _write(figure: Figure, lines: Sequence[tuple[str, float, str]], top: float) -> float:
    """Write lines from this height down, and return the height below them."""
    width, height = figure.get_size_inches()
    for line, size, colour in lines:
        baseline = top - size / 72
        figure.text(_MARGIN / width, baseline / height, line, size=size, color=colour)
        top -= _leading(size)
    return top
