"""Rational terms. A cycle is minimised before it is interned, so equal terms stay one object.

A *rational* term is one with finitely many distinct subterms, so it may contain itself. It is built
from *cells*, which are then *tied*. A *cycle* is a set of terms, its members, that all contain one
another. A member's *shape* is what it has besides other members, and its *edges* are those members.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

from generalized.kernel.recursion import components
from generalized.kernel.terms import TABLE, Term, Value, is_open, subterms, term


class Cell(list[Any]):
    """A term under construction. Its arguments are values or cells, which may form cycles."""

    __slots__ = ()
    __hash__ = object.__hash__  # type: ignore[assignment]
    __eq__ = object.__eq__


class Cycle:
    """Terms that all contain one another."""

    def __init__(self, members: list[Term], key: Graph) -> None:
        self.members, self.key = members, key

    @cached_property
    def parents(self) -> dict[Term, list[Term]]:
        found = defaultdict(list)
        for member in self.members:
            for part in subterms(member):
                found[part].append(member)
        return found


Shape = tuple[Any, ...]  # a member's constructor and arguments, with None for other members
Edges = tuple[int, ...]  # those other members
Graph = tuple[tuple[Shape, Edges], ...]  # a minimal cycle, with its members in canonical order

CYCLES: dict[Term, Cycle] = {}  # of each term that contains itself
KNOWN_CYCLES: dict[Graph, Cycle] = {}


def is_finite(value: Value) -> bool:
    """Tell whether no part of the value, however deep, contains itself."""
    roots = [value] if type(value) is Term else []
    return not any(group[0] in CYCLES for group in components(roots, subterms))


def tie(roots: Iterable[Cell]) -> dict[Cell, Term]:
    """Return the term for each cell that the roots reach."""
    done: dict[Cell, Term] = {}

    def finish(cell: Cell) -> None:
        done[cell] = term(*[done[part] if type(part) is Cell else part for part in cell])

    def unfinished(cell: Cell) -> list[Cell]:
        return [part for part in cell if type(part) is Cell and part not in done]

    waiting = []
    for cell in roots:
        if unfinished(cell):
            waiting.append(cell)
        else:
            finish(cell)
    for cells in components(waiting, unfinished):
        first = cells[0]
        if len(cells) == 1 and not any(part is first for part in first):
            finish(first)
        else:
            shapes, edges = _graph_of(cells, done)
            terms = _unrolling_of(shapes, edges) or _interned(shapes, edges)
            done.update(zip(cells, terms, strict=True))
    return done


def _graph_of(cells: Sequence[Cell], done: dict[Cell, Term]) -> tuple[list[Shape], list[Edges]]:
    """Return the shape and the edges of each of some cells that all contain one another."""
    numbers = {cell: i for i, cell in enumerate(cells)}
    shapes, edges = [], []
    for cell in cells:
        shape, targets = cell.copy(), []
        for i, part in enumerate(shape):
            if type(part) is Cell:
                shape[i] = done.get(part)
                if part in numbers:
                    targets.append(numbers[part])
        shapes.append(tuple(shape))
        edges.append(tuple(targets))
    return shapes, edges


def _unrolling_of(shapes: Sequence[Shape], edges: Sequence[Edges]) -> list[Term] | None:
    """Return the members if they only unroll a cycle that they point into, as X = f(X, T) may T."""
    entries = {
        CYCLES[part]: (i, part)
        for i, shape in enumerate(shapes if CYCLES else ())
        for part in shape
        if type(part) is Term and part in CYCLES
    }
    for cycle, (start, part) in entries.items():
        for guess in cycle.parents[part]:
            image = _image(shapes, edges, start, guess)
            if image:
                return [image[i] for i in range(len(shapes))]
    return None


def _image(
    shapes: Sequence[Shape], edges: Sequence[Edges], start: int, guess: Term
) -> dict[int, Term] | None:
    """Return the term that each member must be if the member `start` is `guess`, if they can."""
    image: dict[int, Term] = {}
    todo = [(start, guess)]
    while todo:
        i, t = todo.pop()
        if i not in image and type(t) is Term and len(t) == len(shapes[i]):
            pairs = list(zip(shapes[i], t, strict=True))
            if all(ours is None or ours == theirs for ours, theirs in pairs):
                image[i] = t
                targets = [theirs for ours, theirs in pairs if ours is None]
                todo += zip(edges[i], targets, strict=True)
        if image.get(i) != t:
            return None
    return image


def _interned(shapes: Sequence[Shape], edges: Sequence[Edges]) -> list[Term]:
    """Return the term for each member of a new or known cycle, which is minimised first."""
    classes = _classes(shapes, edges)
    rows = {
        c: (shapes[i], tuple(map(classes.__getitem__, edges[i]))) for i, c in enumerate(classes)
    }
    key = tuple(map(rows.__getitem__, range(len(rows))))
    if len(key) < len(shapes):  # the numbering is canonical only for a minimal graph
        members = _interned([shape for shape, _ in key], [targets for _, targets in key])
        return [members[c] for c in classes]
    cycle = KNOWN_CYCLES.get(key) or _new_cycle(key)
    return [cycle.members[c] for c in classes]


def _new_cycle(key: Graph) -> Cycle:
    members = [Term(shape) for shape, _ in key]
    has_variables = any(is_open(part) for shape, _ in key for part in shape)
    for member, (shape, targets) in zip(members, key, strict=True):
        place = 0
        for target in targets:
            place = shape.index(None, place + 1)
            member[place] = members[target]
        member.open = has_variables
    cycle = Cycle(members, key)
    CYCLES.update(dict.fromkeys(members, cycle))
    TABLE.update({tuple(member): member for member in members})
    # Nothing leads to the members before this line, so an interrupt leaves no half-made cycle.
    KNOWN_CYCLES[key] = cycle
    return cycle


def _in_order(shapes: set[Shape]) -> list[Shape]:
    """Put the shapes in some order that depends on the shapes alone."""
    by_hash = {hash(shape): shape for shape in shapes}
    if len(by_hash) < len(shapes):
        return sorted(shapes, key=_rank)
    return [by_hash[key] for key in sorted(by_hash)]


def _rank(shape: Shape) -> list[tuple[int, int | str]]:
    def rank(part: object) -> tuple[int, int | str]:
        if type(part) is int:
            return 0, part
        return (1, id(part)) if type(part) is Term else (2, repr(part))

    return list(map(rank, shape))


def _classes(shapes: Sequence[Shape], edges: Sequence[Edges]) -> list[int]:
    """Number the members so that equal ones get one number, by Hopcroft's refinement.

    No choice depends on the order in which the members are given.
    """
    numbers = {shape: i for i, shape in enumerate(_in_order(set(shapes)))}
    classes = [numbers[shape] for shape in shapes]
    if len(numbers) == len(shapes):
        return classes
    blocks: list[set[int]] = [set() for _ in numbers]
    incoming: list[list[tuple[int, int]]] = [[] for _ in shapes]
    for source, targets in enumerate(edges):
        blocks[classes[source]].add(source)
        for position, target in enumerate(targets):
            incoming[target].append((source, position))
    pending = list(range(len(blocks)))
    while pending:
        positions, groups = defaultdict(list), defaultdict(set)
        for target in blocks[pending.pop()]:
            for source, position in incoming[target]:
                positions[source].append(position)
        for source, found in positions.items():
            groups[classes[source], *sorted(found)].add(source)
        for _, part in sorted(groups.items()):
            block = blocks[classes[next(iter(part))]]
            if len(part) < len(block):
                smaller = part if 2 * len(part) <= len(block) else block - part
                block -= smaller
                for member in smaller:
                    classes[member] = len(blocks)
                pending.append(len(blocks))
                blocks.append(smaller)
    return classes
