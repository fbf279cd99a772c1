"""Which part of a derivation is shown, cut into trees that are shallow enough to draw.

Each such tree is a part, and an outline is the list of them. The path of a derivation goes from its
root through each last premise. A node is shown if its premises are.
"""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from generalized.kernel.errors import InputError
from generalized.kernel.proofs import BY_CASES, BY_SUMMARIES, Node, preorder, spine
from generalized.results.findings import Finding
from reports.lasso import Lasso, Stretch
from reports.rows import Row, RowMaker

VIEWS = ("tree", "lasso", "steps")

_AT_EACH_END = 6  # premises that are shown of a rule with very many, as dots give it
_LEAST_SHARE = 8  # nodes, for each root that is shown


@dataclass(frozen=True)
class Options:
    """The options are what a user asks of any format."""

    nodes: int | None = None  # how many to show; each format has its own default
    full: bool = False  # every node, and whole terms
    fragment: bool = False  # LaTeX with no preamble
    view: str | None = None  # by default the proof's size decides

    def __post_init__(self) -> None:
        if self.view not in (None, *VIEWS):
            raise InputError(f"there is no view `{self.view}`; there are {', '.join(VIEWS)}")

    def most(self, default: int) -> int | None:
        """Return how many nodes to show, or None for all."""
        if self.full:
            return None
        return self.nodes or default

    def width(self, default: int) -> int:
        """Return how many characters of a term to show."""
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
    letters: Mapping[str, str] = field(default_factory=dict)  # for names of its pieces, by text

    def walk(self) -> Iterator[Entry]:
        yield self
        for premise in self.premises:
            yield from premise.walk()


@dataclass
class Part:
    """A part is one tree of entries, or one lasso."""

    name: str  # what other parts call it, if any does
    title: str
    root: Entry  # of a lasso, its bud
    lasso: Lasso | None = None
    stem: list[Entry] = field(default_factory=list)  # steps, with their converging premises only
    loop: list[Entry] = field(default_factory=list)

    def entries(self) -> Iterator[Entry]:
        for top in (*self.stem, *self.loop, self.root):
            yield from top.walk()


class _Gap(NamedTuple):
    """A gap is a stretch of the path that is skipped."""

    after: Node  # the first node that is shown again
    length: int


class Outline:
    """An outline has about `most` nodes, terms of `width` characters, and parts of that `depth`."""

    def __init__(
        self, finding: Finding, most: int | None, width: int, depth: int, lassos: bool = False
    ) -> None:
        self.display = finding.problem.display
        self.parts: list[Part] = []
        self._width = width
        self._depth = depth
        self._rows = RowMaker(self.display, finding.roots(), width)
        self._names = 0
        roots = finding.roots()
        if most is not None:
            roots = roots[: max(1, most // _LEAST_SHARE)]
        self.elided = len(roots) < len(finding.roots())  # whether anything is left out
        for i, root in enumerate(roots):
            share = _share(most, len(roots), _LEAST_SHARE)
            caption = finding.caption(i) if len(roots) > 1 else ""
            lasso = Lasso.of(root) if lassos else None
            if lasso:
                stem, loop = (self._steps(stretch, share) for stretch in lasso.within(share))
                self.parts.append(Part("", caption, self._entry(lasso.bud), lasso, stem, loop))
            else:
                self._add(root, caption, share)
            self._add_finite_proofs(share)
        for entry in self.entries():
            if entry.kind != "gap":
                self._rows.mark_companion(entry)

    def entries(self) -> Iterator[Entry]:
        for part in self.parts:
            yield from part.entries()

    def legend(self) -> list[tuple[str, str]]:
        """Return the names in the entries with their meanings. Synonyms are listed together."""
        nodes = [entry.node for entry in self.entries() if entry.kind != "gap"]
        synonyms: dict[str, list[str]] = {}
        for name, meaning in self.display.legend(nodes, max(self._width, 80)):
            synonyms.setdefault(meaning, []).append(name)
        return [(_listed(names), meaning) for meaning, names in synonyms.items()]

    def new_name(self) -> str:
        self._names += 1
        return f"D{self._names}"

    def _add_finite_proofs(self, most: int | None) -> None:
        """Add the finite proof of each companion that a bud leads to, unless it is there."""
        buds = [entry.node for entry in self.entries() if entry.kind == "bud"]
        proofs = {bud.link.target: bud.link.finite for bud in buds if bud.link}
        done = {part.title for part in self.parts}
        for companion, finite in proofs.items():
            title = f"{self._rows.marks[companion]} has a finite proof from rules and corules"
            if finite and title not in done:
                self._add(finite, title, _share(most, len(proofs), 4))

    def _add(self, root: Node, title: str, most: int | None) -> None:
        """Add a part for a tree, and a named one for each subtree that is too deep, or shared."""
        shown, gaps = _choose(root, most)
        uses = Counter(premise for node in shown for premise in node.premises)
        names: dict[Node, str] = {}
        pending = deque([(root, "", title)])
        path = spine(root)
        link = path[-1].link
        companion = link.target if link else None
        loop = set(path[path.index(companion) :]) if companion in path else set()

        def is_deep(node: Node, depth: int) -> bool:
            """Tell whether a node starts a new part. A loop likes its own, of twice the depth."""
            if node is companion:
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
                entry.kind = "elided"
                self.elided = True
            elif node.premises and depth > 0 and (is_deep(node, depth) or uses[node] > 1):
                if node not in names:
                    names[node] = self.new_name()
                    pending.append((node, names[node], ""))
                entry.kind = "part"
                entry.part_name = names[node]
            else:
                entry.premises = [
                    self._omitted(p) if isinstance(p, int) else build(p, depth + 1)
                    for p in _few(node, most)
                ]
            return entry

        while pending:
            node, name, title = pending.popleft()
            self.parts.append(Part(name, title, build(node, 0)))

    def _steps(self, stretch: Stretch, most: int | None) -> list[Entry]:
        """Return the entries of a lasso's stem or loop, with their converging premises folded."""
        steps: list[Entry] = []
        for step in stretch:
            if isinstance(step, int):
                self.elided = True
                first = steps[-1].node.premises[-1]
                steps.append(Entry(first, "gap", [], remark=f"{step:,} more steps"))
                continue
            steps.append(self._entry(step))
            for one in _few(step, most)[:-1]:
                premise = self._omitted(one) if isinstance(one, int) else self._entry(one)
                if premise.node.premises:
                    premise.kind = "folded"
                steps[-1].premises.append(premise)
        return steps

    def _entry(self, node: Node) -> Entry:
        letters = self.display.letters(node, self._width)
        return Entry(**vars(self._rows.row(node)), letters=letters)

    def _omitted(self, count: int) -> Entry:
        self.elided = True
        return Entry(Node((), None, ""), "gap", [], remark=f"{count:,} more premises")


def _few(node: Node, most: int | None) -> Stretch:
    """Return a node's premises, with a number in place of the middle ones if there are too many."""
    premises = node.premises
    if most is None or node.rule in (BY_CASES, BY_SUMMARIES):  # buds refer to those
        return [*premises]
    if len(premises) <= max(most // 2, 2 * _AT_EACH_END + 1):
        return [*premises]
    omitted = len(premises) - 2 * _AT_EACH_END
    return [*premises[:_AT_EACH_END], omitted, *premises[-_AT_EACH_END:]]


def _listed(names: Sequence[str]) -> str:
    # A single name is returned itself, since `join` would turn prose into a plain string.
    return ", ".join(names) if len(names) > 1 else names[0]


def _share(most: int | None, count: int, least: int) -> int | None:
    """Divide a number of nodes among `count` trees. None stands for no limit."""
    return max(most // count, least) if most else most


def _choose(root: Node, most: int | None) -> tuple[set[Node], dict[Node, _Gap]]:
    """Return the nodes that are shown, and the gaps by their first nodes."""
    if most is None:
        return set(preorder(root)), {}
    path = spine(root)
    kept = _landmarks(path, max(2, most // 8)) if len(path) * 2 > most else range(len(path))
    gaps = {path[i + 1]: _Gap(path[j], j - i - 1) for i, j in pairwise(kept) if j > i + 1}
    shown = {path[i] for i in kept}
    # The room that the path leaves goes to its other premises, breadth first, from its end.
    room = most - sum(len(_few(node, most)) for node in shown) - 1
    on_path = set(path)
    premises = (premise for i in reversed(kept) for premise in _few(path[i], most))
    queue = deque(premise for premise in premises if premise not in on_path)
    while queue:
        node = queue.popleft()
        if isinstance(node, int) or node in shown:
            continue
        few = _few(node, most)
        if len(few) <= room:
            shown.add(node)
            room -= len(few)
            queue += few
    return shown, gaps


def _landmarks(path: Sequence[Node], count: int) -> list[int]:
    """Return the positions of `count` steps at each end of the path, and at its loop's start."""
    link = path[-1].link
    starts = [0, len(path) - count]
    if link and link.target in path:
        starts.append(path.index(link.target) - 1)  # its instance step too
    kept = {i for start in starts for i in range(max(0, start), min(start + count, len(path)))}
    # A gap of one step would take as much room as the step.
    return sorted(kept | {i + 1 for i in kept if i + 2 in kept})
