"""A derivation as a flat list of vertices, for the formats that do their own layout."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from generalized.kernel.clauses import Span
from generalized.kernel.proofs import Node
from generalized.results.display import flat
from generalized.results.findings import Finding
from reports.interrupts import uninterrupted
from reports.rows import Row, RowMaker

if TYPE_CHECKING:
    import networkx


@dataclass(slots=True)
class Vertex:
    """A vertex is a row with the numbers of the vertices that it leads to."""

    row: Row  # its kind is "elided" if its premises are cut off
    span: Span | None
    premises: list[int] = field(default_factory=list)
    companion: int | None = None
    finite: int | None = None  # the root of the companion's finite proof


def vertices(
    finding: Finding, most: int | None, width: int, keep: Sequence[Node] = ()
) -> list[Vertex]:
    """List the roots, and then level by level, so that what is cut off is furthest from them.

    The nodes to `keep` are there with their premises, even if the way to them is cut off.
    """
    display = finding.problem.display
    rows = RowMaker(display, width)
    numbers: dict[Node, int] = {}
    queue: deque[tuple[Node, Span | None]] = deque()

    def number(node: Node, within: Span | None) -> int:
        """Return a node's number, and queue it if it is new. `within` is the span around it."""
        if node not in numbers:
            numbers[node] = len(numbers)
            queue.append((node, within))
        return numbers[node]

    for root in finding.roots():
        number(root, None)
    found: list[Vertex] = []
    keep = [*keep, *finding.landmarks()]
    kept = set(keep)
    missing = (node for node in keep if node not in numbers)  # lazy, since `numbers` grows
    while True:
        if not queue:
            start = next(missing, None)
            if start is None:
                break
            number(start, None)
        node, within = queue.popleft()
        span = display.span(node.goal, within)
        span = span and finding.problem.source.whole(span)
        vertex = Vertex(rows.row(node), span)
        if most and node.premises and len(numbers) >= most and node not in kept:
            vertex.row.kind = "elided"
        elif node.link and vertex.row.kind == "bud":
            vertex.companion = number(node.link.target, within)
            if node.link.finite:
                vertex.finite = number(node.link.finite, within)
        else:
            vertex.premises = [number(premise, span or within) for premise in node.premises]
        found.append(vertex)
    for vertex in found:
        rows.mark_companion(vertex.row)
    return found


def to_networkx(finding: Finding) -> networkx.MultiDiGraph:
    """Return the whole derivation as a graph, whose nodes are the vertices' numbers."""
    with uninterrupted():
        import networkx

    graph = networkx.MultiDiGraph(verdict=finding.verdict)
    if finding.reservation:
        graph.graph["reservation"] = finding.reservation
    found = vertices(finding, None, 200)
    for i, vertex in enumerate(found):
        row = vertex.row
        graph.add_node(
            i, judgement=flat(row.label), rule=row.rule, kind=row.kind, remark=row.remark
        )
    for i, vertex in enumerate(found):
        for position, premise in enumerate(vertex.premises):
            graph.add_edge(i, premise, kind="premise", position=position)
        if vertex.companion is not None:
            graph.add_edge(i, vertex.companion, kind="back", label=vertex.row.remark)
        if vertex.finite is not None:
            graph.add_edge(i, vertex.finite, kind="finite")
    return graph
