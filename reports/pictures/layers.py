"""A network drawn in layers, with its arrows pointing down. Lengths are in inches.

Layers of boxes alternate with layers that hold the arrows' labels, so that each label has room of
its own. A stop is a box, or a point where an arrow crosses a layer. An arrow's route is its stops.
"""

from __future__ import annotations

from itertools import pairwise

import networkx
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, Rectangle
from matplotlib.path import Path

from generalized.results.text import shortened
from reports.network import Arrow, Network
from reports.pictures.canvas import BLUE, FAINT, INK, MONO, RED, drawable, drawing, saved

_CHAR = 0.085  # the width of a character
_LINE = 0.19
_GAP = 0.65
_MARGIN = 0.25
_SWEEPS = 6  # times that each layer is arranged


class _Layout:
    """A layout gives each stop a place. Stops are numbered, and the boxes come first."""

    def __init__(self, network: Network) -> None:
        self.texts = [
            [drawable(shortened(line, 48)) for line in box.lines] for box in network.boxes
        ]
        self.labels = [drawable(shortened(arrow.label, 24)) for arrow in network.arrows]
        self.box_height = _LINE * max(map(len, self.texts)) + 0.14
        self.widths = [_CHAR * max(map(len, lines)) + 0.25 for lines in self.texts]
        self.xs: dict[int, float] = {}
        self.ys: dict[int, float] = {}

        graph = networkx.DiGraph()
        graph.add_nodes_from(range(len(network.boxes)))
        graph.add_edges_from((arrow.source, arrow.target) for arrow in network.arrows)
        self._layers: list[list[int]] = []
        for boxes in networkx.topological_generations(graph):
            if self._layers:
                self._layers.append([])
            self._layers.append(list(boxes))
        self._depths = {box: depth for depth, layer in enumerate(self._layers) for box in layer}
        self.routes = list(map(self._route, network.arrows, self.labels))

        neighbours = networkx.Graph(step for route in self.routes for step in pairwise(route))
        neighbours.add_nodes_from(graph)
        for _ in range(_SWEEPS):
            for depth in range(len(self._layers)):
                self._arrange(depth, neighbours)

    def _route(self, arrow: Arrow, label: str) -> list[int]:
        """Give an arrow a stop in each layer that it crosses. The first has room for its label."""
        route = [arrow.source]
        for depth in range(self._depths[arrow.source] + 1, self._depths[arrow.target]):
            stop = len(self.widths)
            self.widths.append(_CHAR * len(label) + 0.1 if len(route) == 1 else 0)
            self._layers[depth].append(stop)
            route.append(stop)
        return [*route, arrow.target]

    def _arrange(self, depth: int, neighbours: networkx.Graph) -> None:
        """Move each stop of a layer towards the middle of its neighbours, so few lines cross."""
        layer = self._layers[depth]
        wanted = {}
        for stop in layer:
            near = [self.xs[other] for other in neighbours[stop] if other in self.xs]
            wanted[stop] = sum(near) / max(1, len(near))
        xs = {}
        edge = -float("inf")
        for stop in sorted(layer, key=lambda stop: wanted[stop]):
            xs[stop] = max(wanted[stop], edge + self.widths[stop] / 2)
            edge = xs[stop] + self.widths[stop] / 2 + 0.3
        # Crowding has pushed them to the right only, so they all move back.
        shift = sum(wanted[stop] - xs[stop] for stop in layer) / len(layer)
        for stop in layer:
            self.xs[stop] = xs[stop] + shift
            self.ys[stop] = -depth * (self.box_height + _GAP * 1.4) / 2

    def points(self, route: list[int]) -> list[tuple[float, float]]:
        """Return the corners of an arrow, from under its source to the top of its target."""
        ends = []
        for i, stop in enumerate(route):
            x, y = self.xs[stop], self.ys[stop]
            if stop < len(self.texts):  # arrows meet a box apart, each on its own side
                towards = route[1] if i == 0 else route[i - 1]
                reach = 0.4 * self.widths[stop]
                x += max(-reach, min(reach, (self.xs[towards] - x) / 2))
            # A line goes straight down through a layer of boxes, so that it cuts none.
            half = self.box_height / 2 if i % 2 == 0 else 0
            ends += [(x, y + half), (x, y - half)]
        return [point for point, following in pairwise(ends[1:]) if point != following]


def render(network: Network, format: str) -> bytes:
    layout = _Layout(network)
    caption = [drawable(shortened(line, 110)) for line in network.caption]
    left = min(x - layout.widths[stop] / 2 for stop, x in layout.xs.items())
    right = max(x + layout.widths[stop] / 2 for stop, x in layout.xs.items())
    middle = (left + right) / 2
    width = max(right - left, 0.07 * max(map(len, caption), default=0)) + 2 * _MARGIN
    top = layout.box_height / 2 + _MARGIN
    foot = min(layout.ys.values()) - layout.box_height / 2 - _MARGIN
    bottom = foot - _LINE * len(caption) - _MARGIN
    with drawing():
        figure = Figure(figsize=(width, top - bottom))
        axes = figure.add_axes((0, 0, 1, 1))
        axes.set(xlim=(middle - width / 2, middle + width / 2), ylim=(bottom, top))
        axes.set_axis_off()
        _draw_arrows(axes, network, layout)
        _draw_boxes(axes, network, layout)
        axes.text(middle, foot, "\n".join(caption), ha="center", va="top", size=9, color=FAINT)
        return saved(figure, format)


def _draw_arrows(axes: Axes, network: Network, layout: _Layout) -> None:
    for arrow, label, route in zip(network.arrows, layout.labels, layout.routes, strict=True):
        line = FancyArrowPatch(
            path=Path(layout.points(route)),
            arrowstyle="->",
            mutation_scale=12,
            color=FAINT,
            linestyle="--" if arrow.dashed else "-",
        )
        axes.add_artist(line)
        x, y = layout.xs[route[1]], layout.ys[route[1]]
        backing = {"facecolor": "white", "edgecolor": "none", "pad": 1.5}
        axes.text(x, y, label, ha="center", va="center", color=BLUE, family=MONO, bbox=backing)


def _draw_boxes(axes: Axes, network: Network, layout: _Layout) -> None:
    for i, (box, lines) in enumerate(zip(network.boxes, layout.texts, strict=True)):
        x, y = layout.xs[i], layout.ys[i]
        width, height = layout.widths[i], layout.box_height
        colour = RED if box.alarming else INK
        corner = x - width / 2, y - height / 2
        axes.add_artist(Rectangle(corner, width, height, fill=False, edgecolor=colour))
        axes.text(x, y, "\n".join(lines), ha="center", va="center", color=colour, family=MONO)
