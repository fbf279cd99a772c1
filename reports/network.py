"""An acyclic graph with labelled boxes and arrows, and the same in Graphviz's DOT."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from reports.dot import quoted


@dataclass
class Box:
    lines: Sequence[str]
    alarming: bool = False


@dataclass
class Arrow:
    source: int  # the number of a box, like `target`
    target: int
    label: str
    dashed: bool = False


@dataclass
class Network:
    caption: Sequence[str]
    boxes: Sequence[Box]
    arrows: Sequence[Arrow]


def dot(network: Network) -> str:
    def label(lines: Sequence[str]) -> str:
        return "label=" + quoted("\n".join(lines))

    lines = ["digraph network {", f"  graph [{label(network.caption)}];", "  node [shape=box];"]
    for i, box in enumerate(network.boxes):
        colour = ", color=red" if box.alarming else ""
        lines.append(f"  n{i} [{label(box.lines)}{colour}];")
    for arrow in network.arrows:
        style = ", style=dashed" if arrow.dashed else ""
        lines.append(f"  n{arrow.source} -> n{arrow.target} [{label([arrow.label])}{style}];")
    return "\n".join([*lines, "}\n"])
