"""A partial order, drawn upwards from its least elements."""

from __future__ import annotations

from collections.abc import Sequence

import networkx
from matplotlib.figure import Figure

from reports.pictures.canvas import FAINT, drawable, drawing, saved


def render(
    title: str, names: Sequence[str], covers: Sequence[tuple[str, str]], format: str
) -> bytes:
    graph = networkx.DiGraph()
    graph.add_nodes_from(names)
    graph.add_edges_from(covers)
    levels = list(networkx.topological_generations(graph.reverse()))[::-1]
    places: dict[str, tuple[float, float]] = {}
    for y, level in reversed(list(enumerate(levels))):
        # Each goes under the middle of those above it, so that few lines cross.
        level.sort(key=lambda r: sum(places[s][0] for s in graph[r]) / max(1, len(graph[r])))
        places |= {r: (i - (len(level) - 1) / 2, y) for i, r in enumerate(level)}
    across, step = max(map(len, levels)), 0.4 + 0.09 * max(map(len, names))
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
            bend = f"arc3,rad={0.25 * (x1 == x2 and y2 - y1 > 1)}"  # around what lies between
            style = {
                "arrowstyle": "-",
                "color": FAINT,
                "shrinkA": 12,
                "shrinkB": 12,
                "connectionstyle": bend,
            }
            axes.annotate("", places[upper], places[lower], arrowprops=style)
        for name, (x, height) in places.items():
            axes.text(x, height, drawable(name), ha="center", va="center", backgroundcolor="white")
        return saved(figure, format)
