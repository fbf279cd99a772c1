"""A derivation as a flat list of vertices, for the formats that do their own layout."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from generalized.display import Label, flat
from generalized.findings import Finding
from generalized.kernel.clauses import Span
from generalized.kernel.proofs import Node
from reports.outline import status

if TYPE_CHECKING:
    import networkx


@dataclass(slots=True)
class Vertex:
    node: Node
    kind: str  # as that of an outline's entry
    label: Label
    rule: str
    span: Span | None
    premises: list[int]
    companion: int | None = None
    remark: str = ""  # how the companion turns into this vertex
    finite: int | None = None  # the root of the companion's finite proof

    @property
    def judgement(self) -> str:
        return flat(self.label)


def vertices(
    finding: Finding, most: int | None, width: int, keep: Sequence[Node] = ()
) -> list[Vertex]:
    """The roots first, and then level by level, so that what is cut off is furthest from them.

    The nodes to `keep` are there with their premises, even if the way to them is cut off.
    """
    display = finding.problem.display
    numbers: dict[Node, int] = {}
    queue: deque[tuple[Node, Span | None]] = deque()

    def number(node: Node, within: Span | None) -> int:
        if node not in numbers:
            numbers[node] = len(numbers)
            queue.append((node, within))
        return numbers[node]

    for root in finding.roots():
        number(root, None)
    found: list[Vertex] = []
    kept, missing = set(keep), (node for node in keep if node not in numbers)
    while True:
        if not queue:
            if (start := next(missing, None)) is None:
                return found
            number(start, None)
        node, within = queue.popleft()
        span = display.span(node.goal, within)
        span = span and finding.problem.source.whole(span)
        label = display.label(node.goal, node.result, width)
        vertex = Vertex(node, status(display, node), label, display.rule_name(node), span, [])
        if most and node.premises and len(numbers) >= most and node not in kept:
            vertex.kind = "elided"
        else:
            vertex.premises = [number(premise, span or within) for premise in node.premises]
            if link := node.link:
                vertex.remark = ", ".join(display.describe(node, link))
                if vertex.kind == "bud":
                    vertex.companion = number(link.target, within)
                    vertex.finite = number(link.finite, within) if link.finite else None
        found.append(vertex)


def to_networkx(finding: Finding) -> networkx.MultiDiGraph:
    import networkx

    graph = networkx.MultiDiGraph(verdict=finding.verdict)
    found = vertices(finding, None, 200)
    for i, v in enumerate(found):
        graph.add_node(i, judgement=v.judgement, rule=v.rule, kind=v.kind)
    for i, v in enumerate(found):
        for position, premise in enumerate(v.premises):
            graph.add_edge(i, premise, kind="premise", position=position)
        if v.companion is not None:
            graph.add_edge(i, v.companion, kind="back", label=v.remark)
        if v.finite is not None:
            graph.add_edge(i, v.finite, kind="finite")
    return graph
