"""A network drawn in layers, with its arrows pointing down."""

from __future__ import annotations

from itertools import pairwise

import networkx
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, Rectangle
from matplotlib.path import Path

from generalized.results.text import shortened
from reports.network import Network
from reports.pictures.canvas import BLUE, FAINT, INK, MONO, RED, drawable, drawing, saved

_CHAR, _LINE, _GAP, _MARGIN = 0.085, 0.19, 0.65, 0.25  # inches
_SWEEPS = 6


def render(network: Network, format: str) -> bytes:
    texts = [[drawable(shortened(line, 48)) for line in box.lines] for box in network.boxes]
    labels = [drawable(shortened(arrow.label, 24)) for arrow in network.arrows]
    caption = [drawable(shortened(line, 110)) for line in network.caption]
    graph = networkx.DiGraph()
    graph.add_nodes_from(range(len(texts)))
    graph.add_edges_from((arrow.source, arrow.target) for arrow in network.arrows)
    boxed = [list(level) for level in networkx.topological_generations(graph)]
    # A layer between any two holds the labels, so each has room of its own.
    layers = [layer for level in boxed for layer in (level, [])][:-1]
    depth = {i: y for y, layer in enumerate(layers) for i in layer}
    widths = [_CHAR * max(map(len, lines)) + 0.25 for lines in texts]
    routes = []
    for arrow, label in zip(network.arrows, labels, strict=True):
        route = [arrow.source]
        for level in range(depth[arrow.source] + 1, depth[arrow.target]):
            widths.append(_CHAR * len(label) + 0.1 if len(route) == 1 else 0)
            route.append(len(widths) - 1)
            layers[level].append(route[-1])
        routes.append([*route, arrow.target])
    beside = networkx.Graph(step for route in routes for step in pairwise(route))
    beside.add_nodes_from(graph)

    tall = _LINE * max(map(len, texts)) + 0.14
    places: dict[int, tuple[float, float]] = {}
    for level, layer in [*enumerate(layers)] * _SWEEPS:
        # Each goes to the middle of its neighbours, so that few lines cross.
        near = {i: [places[j][0] for j in beside[i] if j in places] for i in layer}
        wish = {i: sum(near[i]) / max(1, len(near[i])) for i in layer}
        edge, xs = -float("inf"), {}
        for i in sorted(layer, key=wish.__getitem__):
            xs[i] = max(wish[i], edge + widths[i] / 2)
            edge = xs[i] + widths[i] / 2 + 0.3
        shift = sum(wish[i] - xs[i] for i in layer) / len(layer)
        places |= {i: (xs[i] + shift, -level * (tall + _GAP * 1.4) / 2) for i in layer}
    left = min(x - widths[i] / 2 for i, (x, _) in places.items())
    right = max(x + widths[i] / 2 for i, (x, _) in places.items())
    middle, width = (left + right) / 2, max(right - left, 0.07 * max(map(len, caption), default=0))
    foot = min(y for _, y in places.values()) - tall / 2 - _MARGIN
    bottom, top = foot - _LINE * len(caption) - _MARGIN, tall / 2 + _MARGIN
    width += 2 * _MARGIN

    with drawing():
        figure = Figure(figsize=(width, top - bottom))
        axes = figure.add_axes((0, 0, 1, 1))
        axes.set(xlim=(middle - width / 2, middle + width / 2), ylim=(bottom, top))
        axes.set_axis_off()
        for arrow, label, route in zip(network.arrows, labels, routes, strict=True):
            stops = []
            for n, i in enumerate(route):
                # A line goes straight down through a layer of boxes, so that it cuts none.
                (x, y), half = places[i], 0 if n % 2 else tall / 2
                towards = route[n - 1 if n else 1]
                if i < len(texts):  # arrows meet a box apart, each on its own side
                    x += max(-0.4 * widths[i], min(0.4 * widths[i], (places[towards][0] - x) / 2))
                stops += [(x, y + half), (x, y - half)]
            points = [a for a, b in pairwise(stops[1:]) if a != b]
            axes.add_artist(
                FancyArrowPatch(
                    path=Path(points), arrowstyle="->", mutation_scale=12, color=FAINT,
                    linestyle="--" if arrow.dashed else "-",
                )
            )  # fmt: skip
            axes.text(
                *places[route[1]], label, ha="center", va="center", color=BLUE, family=MONO,
                bbox={"facecolor": "white", "edgecolor": "none", "pad": 1.5},
            )  # fmt: skip
        for i, (box, lines) in enumerate(zip(network.boxes, texts, strict=True)):
            (x, y), colour = places[i], RED if box.alarming else INK
            corner = x - widths[i] / 2, y - tall / 2
            axes.add_artist(Rectangle(corner, widths[i], tall, fill=False, edgecolor=colour))
            axes.text(x, y, "\n".join(lines), ha="center", va="center", color=colour, family=MONO)
        axes.text(middle, foot, "\n".join(caption), ha="center", va="top", size=9, color=FAINT)
        return saved(figure, format)
