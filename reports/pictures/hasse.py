"""A partial order, drawn upwards from its least elements.

A cover is a pair of elements, the lower first, with nothing between them.
"""

from __future__ import annotations

from collections.abc import Sequence

import networkx
from matplotlib.figure import Figure

from reports.pictures.canvas import FAINT, drawable, drawing, saved


def _places(
    graph: networkx.DiGraph, levels: Sequence[Sequence[str]]
) -> dict[str, tuple[float, float]]:
    """Put each element under the middle of those above it, so that few lines cross."""
    xs: dict[str, float] = {}

    def middle_above(name: str) -> float:
        return sum(xs[upper] for upper in graph[name]) / max(1, len(graph[name]))

    places: dict[str, tuple[float, float]] = {}
    for y, level in reversed(list(enumerate(levels))):
        for i, name in enumerate(sorted(level, key=middle_above)):
            xs[name] = i - (len(level) - 1) / 2
            places[name] = xs[name], y
    return places


def render(
    title: str, names: Sequence[str], covers: Sequence[tuple[str, str]], format: str
) -> bytes:
    graph = networkx.DiGraph()
    graph.add_nodes_from(names)
    graph.add_edges_from(covers)
    levels = list(networkx.topological_generations(graph.reverse()))[::-1]
    places = _places(graph, levels)
    across = max(map(len, levels))
    step = 0.4 + 0.09 * max(map(len, names))
    with drawing():
        figure = Figure(
            figsize=(max(across * step, 0.09 * len(title[:80])) + 0.5, len(levels) * 0.8 + 0.5),
            layout="constrained",
        )
        axes = figure.subplots()
        axes.set(xlim=(-across / 2, across / 2), ylim=(-0.4, len(levels) - 0.6))
        axes.set_title(drawable(title[:80]), size=11)
        axes.set_axis_off()
        for lower, upper in covers:
            (x1, y1), (x2, y2) = places[lower], places[upper]
            bend = 0.25 if x1 == x2 and y2 - y1 > 1 else 0.0  # around what lies between
            style = {
                "arrowstyle": "-",
                "color": FAINT,
                "shrinkA": 12,
                "shrinkB": 12,
                "connectionstyle": f"arc3,rad={bend}",
            }
            axes.annotate("", places[upper], places[lower], arrowprops=style)
        for name, (x, height) in places.items():
            axes.text(x, height, drawable(name), ha="center", va="center", backgroundcolor="white")
        return saved(figure, format)
