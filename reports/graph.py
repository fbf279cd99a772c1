"""A derivation as a flat list of vertices, for the formats that do their own layout."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from generalized.kernel.clauses import Span
from generalized.kernel.proofs import STUCK, Node, preorder, spine
from generalized.results.display import flat
from generalized.results.findings import Finding
from reports.interrupts import uninterrupted
from reports.rows import Row, RowMaker

if TYPE_CHECKING:
    import networkx

_MOST_BEFORE_STUCK = 50  # steps of the path that are kept, however much else is cut off


class Gap(NamedTuple):
    """A gap is a stretch of the path that is cut off, after which the path goes on."""

    after: int  # the number of the first vertex that is there again
    length: int


@dataclass(slots=True)
class Vertex:
    """A vertex is a row with the numbers of the vertices that it leads to."""

    row: Row  # its kind is "elided" if its premises are cut off
    span: Span | None
    premises: list[int] = field(default_factory=list)
    companion: int | None = None
    finite: int | None = None  # the root of the companion's finite proof
    gap: Gap | None = None  # of one whose premises are cut off


def vertices(
    finding: Finding, most: int | None, width: int, keep: Sequence[Node] = ()
) -> list[Vertex]:
    """List the roots, and then level by level, so that what is cut off is furthest from them.

    The nodes to `keep` are there with their premises, even if the way to them is cut off. So are
    the last steps of a run that is stuck.
    """
    display = finding.problem.display
    rows = RowMaker(display, finding.roots(), width)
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
    paths = [spine(root) for root in finding.roots()] if most else []
    keep = [*keep, *finding.landmarks(), *_steps_to_stuck(paths, most)]
    kept = set(keep)
    missing = (node for node in keep if node not in numbers)  # lazy, since `numbers` grows
    around: dict[Node, Span | None] = {}
    while True:
        if not queue:
            start = next(missing, None)
            if start is None:
                break
            around = around or _spans_around(finding, paths)
            number(start, around.get(start))
        node, within = queue.popleft()
        span = _span(finding, node, within)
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
    for path in paths:
        _bridge_gaps(path, numbers, found)
    return found


def _span(finding: Finding, node: Node, within: Span | None) -> Span | None:
    span = finding.problem.display.span(node.goal, within)
    return span and finding.problem.source.whole(span)


def _spans_around(finding: Finding, paths: list[list[Node]]) -> dict[Node, Span | None]:
    """Return the span around each step, which tells equal phrases of the program apart."""
    around: dict[Node, Span | None] = {}
    for path in paths:
        within = None
        for step in path:
            around[step] = within
            within = _span(finding, step, within) or within
    return around


def _steps_to_stuck(paths: list[list[Node]], most: int | None) -> list[Node]:
    """Return the last steps of the paths that are stuck. They take about half of the nodes."""
    count = min(max(2, (most or 0) // 6), _MOST_BEFORE_STUCK)
    return [step for path in paths if path[-1].result is STUCK for step in path[-count:]]


def _bridge_gaps(path: list[Node], numbers: dict[Node, int], found: list[Vertex]) -> None:
    """Tell each step whose premises are cut off where the path goes on."""
    here = [(at, numbers[step]) for at, step in enumerate(path) if step in numbers]
    for (at, before), (later, after) in pairwise(here):
        if found[before].row.kind == "elided":
            found[before].gap = Gap(after, later - at - 1)


def count_cut_off(roots: Sequence[Node], found: list[Vertex]) -> int:
    """Count the nodes that the vertices lack. As in a proof's size, each use of a leaf counts."""
    if all(vertex.row.kind != "elided" for vertex in found):
        return 0
    here = {vertex.row.node: vertex for vertex in found}
    count = 0
    for node in {node for root in roots for node in preorder(root) if node.premises}:
        leaves = sum(not premise.premises for premise in node.premises)
        if node not in here:
            count += 1 + leaves
        elif here[node].row.kind == "elided":
            count += leaves
    return count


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
