"""Which part of a derivation is shown, cut into trees that are shallow enough to draw."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from generalized.kernel.errors import InputError
from generalized.kernel.proofs import Node, preorder, spine
from generalized.results.findings import Finding
from reports.lasso import Lasso, Stretch
from reports.rows import Row, RowMaker

VIEWS = ("tree", "lasso")


@dataclass(frozen=True)
class Options:
    nodes: int | None = None  # how many to show; each format has its own default
    full: bool = False  # every node, and whole terms
    fragment: bool = False  # LaTeX with no preamble
    view: str | None = None  # by default the proof's size decides

    def __post_init__(self) -> None:
        if self.view not in (None, *VIEWS):
            raise InputError(f"there is no view `{self.view}`; there are {', '.join(VIEWS)}")

    def most(self, default: int) -> int | None:
        return None if self.full else self.nodes or default

    def width(self, default: int) -> int:
        return 2000 if self.full else default


@dataclass(eq=False)
class Entry(Row):
    """An entry is a row in its place in a tree.

    Besides the kinds of a row, it has three that stand for more: "elided" hides its premises,
    "gap" skips a stretch of the path, and "part" is drawn elsewhere. In a lasso, "folded" is a
    converging premise whose own proof is not shown.
    """

    part_name: str = ""  # of the part that it stands for
    bud: Entry | None = None  # of a companion, if an arrow comes down from it along the right edge
    premises: list[Entry] = field(default_factory=list)

    def walk(self) -> Iterator[Entry]:
        yield self
        for premise in self.premises:
            yield from premise.walk()


@dataclass
class Part:
    name: str  # what other parts call it, if any does
    title: str
    root: Entry  # of a lasso, its bud
    lasso: Lasso | None = None
    stem: list[Entry] = field(default_factory=list)  # steps, with their converging premises only
    loop: list[Entry] = field(default_factory=list)


class Outline:
    def __init__(
        self, finding: Finding, most: int | None, width: int, depth: int, lassos: bool = False
    ) -> None:
        self.display, self._width, self._depth = finding.problem.display, width, depth
        self.parts: list[Part] = []
        self._rows = RowMaker(self.display, width)
        self._names = 0
        roots = finding.roots()[: most and max(1, most // 8)]
        self.elided = len(roots) < len(finding.roots())
        for i, root in enumerate(roots):
            share = most and max(most // len(roots), 8)
            caption = finding.caption(i) if roots[1:] else ""
            if lassos and (lasso := Lasso.of(root)):
                stem, loop = map(self._steps, lasso.within(share))
                self.parts.append(Part("", caption, self._entry(lasso.bud), lasso, stem, loop))
            else:
                self._add(root, caption, share)
            buds = [entry.node for entry in self.entries() if entry.kind == "bud"]
            proofs = {bud.link.target: bud.link.finite for bud in buds if bud.link}
            done = {part.title for part in self.parts}
            for companion, finite in proofs.items():
                title = f"{self._rows.marks[companion]} has a finite proof from rules and corules"
                if finite and title not in done:
                    self._add(finite, title, share and max(share // len(proofs), 4))
        for entry in self.entries():
            if entry.kind != "gap":
                self._rows.mark_companion(entry)

    def entries(self) -> Iterator[Entry]:
        tops = (top for part in self.parts for top in (*part.stem, *part.loop, part.root))
        return (entry for top in tops for entry in top.walk())

    def legend(self) -> list[tuple[str, str]]:
        nodes = [entry.node for entry in self.entries() if entry.kind != "gap"]
        names: dict[str, list[str]] = {}
        for name, meaning in self.display.legend(nodes, max(self._width, 80)):
            names.setdefault(meaning, []).append(name)
        return [(", ".join(xs) if xs[1:] else xs[0], meaning) for meaning, xs in names.items()]

    def new_name(self) -> str:
        self._names += 1
        return f"D{self._names}"

    def _add(self, root: Node, title: str, most: int | None) -> None:
        shown, gaps = _choose(root, most)
        uses = Counter(premise for node in shown for premise in node.premises)
        names: dict[Node, str] = {}
        pending = deque([(root, "", title)])
        path = spine(root)
        start = path[-1].link and path[-1].link.target
        loop = set(path[path.index(start) :]) if start in path else set()

        def is_deep(node: Node, depth: int) -> bool:
            """A loop rather starts a part of its own, which may be twice as deep."""
            if node is start:
                return depth > 2 and depth + len(loop) > self._depth
            return depth >= self._depth * (2 if node in loop else 1)

        def build(node: Node, depth: int) -> Entry:
            if node in gaps and node not in shown:
                after, skipped = gaps[node]
                self.elided = True
                remark = f"{skipped:,} more steps along the path"
                return Entry(node, "gap", [], remark=remark, premises=[build(after, depth + 1)])
            entry = self._entry(node)
            if node.premises and node not in shown:
                entry.kind, self.elided = "elided", True
            elif node.premises and depth and (is_deep(node, depth) or uses[node] > 1):
                if node not in names:
                    names[node] = self.new_name()
                    pending.append((node, names[node], ""))
                entry.kind, entry.part_name = "part", names[node]
            else:
                entry.premises = [build(premise, depth + 1) for premise in node.premises]
            return entry

        while pending:
            node, name, title = pending.popleft()
            self.parts.append(Part(name, title, build(node, 0)))

    def _steps(self, stretch: Stretch) -> list[Entry]:
        steps: list[Entry] = []
        for step in stretch:
            if isinstance(step, int):
                self.elided = True
                first = steps[-1].node.premises[-1]
                steps.append(Entry(first, "gap", [], remark=f"{step:,} more steps"))
                continue
            steps.append(self._entry(step))
            for premise in map(self._entry, step.premises[:-1]):
                if premise.node.premises:
                    premise.kind = "folded"
                steps[-1].premises.append(premise)
        return steps

    def _entry(self, node: Node) -> Entry:
        return Entry(**vars(self._rows.row(node)))


def _choose(root: Node, most: int | None) -> tuple[set[Node], dict[Node, tuple[Node, int]]]:
    """The nodes whose premises are shown, and the stretches of the path that are skipped."""
    if most is None:
        return set(preorder(root)), {}
    path = spine(root)
    kept = _landmarks(path, max(2, most // 8)) if len(path) * 2 > most else range(len(path))
    gaps = {path[i + 1]: (path[j], j - i - 1) for i, j in pairwise(kept) if j > i + 1}
    shown = {path[i] for i in kept}
    left = most - sum(len(node.premises) for node in shown) - 1
    on_path = set(path)
    queue = deque(p for i in reversed(kept) for p in path[i].premises if p not in on_path)
    while queue:
        node = queue.popleft()
        if node not in shown and len(node.premises) <= left:
            shown.add(node)
            left -= len(node.premises)
            queue += node.premises
    return shown, gaps


def _landmarks(path: Sequence[Node], count: int) -> list[int]:
    """Both ends of the path, and the start of its loop."""
    link = path[-1].link
    starts = [0, len(path) - count]
    if link and link.target in path:
        starts.append(path.index(link.target) - 1)  # its instance step too
    kept = {i for start in starts for i in range(max(0, start), min(start + count, len(path)))}
    return sorted(kept | {i + 1 for i in kept if i + 2 in kept})
