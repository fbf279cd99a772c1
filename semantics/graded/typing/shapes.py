"""Shapes, which are types under inference, and their unification.

To thaw a type is to make a shape of it, and to freeze a shape is to make a type of it again. A sum
is open, so that it may gain more tags, until a match or a signature closes it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from algebras.base import Grade
from generalized.kernel.rational import Cell, tie
from generalized.kernel.terms import Term
from semantics.graded.syntax.terms import form
from semantics.graded.typing.types import Type, tags_of

GRADE = "grade"

# The parts of a shape are grades and types by turns. A sum's are found by a tag and by 0 for the
# grade or 1 for the payload, and any other shape's by position.
Key = int | tuple[str, int]


@dataclass(eq=False, slots=True, repr=False)
class Shape:
    """A shape is a type, or a grade in one. It has no kind while nothing is known of it."""

    kind: str | None = None
    label: Grade = ()  # a grade's value, or an abstract type's name
    parts: dict[Key, Shape] = field(default_factory=dict)
    open: bool = False  # whether a sum may have more tags
    known: Type | None = None  # the type that it was thawed from
    link: Shape | None = None  # a shape that it has been unified with, and that stands for it

    def tags(self) -> list[str]:
        return _tags(self.parts)

    def root(self) -> Shape:
        """Return the shape that stands for all those that this one has been unified with."""
        shape = self
        while shape.link:
            shape = shape.link
        return shape


def shape(kind: str, *parts: Shape) -> Shape:
    return Shape(kind, (), dict(enumerate(parts)))


def sum_of(arms: dict[str, tuple[Shape, Shape]], open: bool) -> Shape:
    """Return the sum with this grade and this payload for each tag."""
    parts: dict[Key, Shape] = {}
    for tag, (grade, payload) in arms.items():
        parts[tag, 0] = grade
        parts[tag, 1] = payload
    return Shape("sum", (), parts, open)


class Unifier:
    def __init__(self) -> None:
        self._thawed: dict[Type, Shape] = {}

    def thaw(self, root: Type) -> Shape:
        todo: list[Type] = []

        def shape_of(part: Type | Grade) -> Shape:
            if type(part) is not Term:
                return Shape(GRADE, part)
            if part not in self._thawed:
                kind, label, *_ = part
                self._thawed[part] = Shape(kind, label if kind == "abstract" else (), known=part)
                todo.append(part)
            return self._thawed[part]

        found = shape_of(root)
        while todo:
            tau = todo.pop()
            _, _, *parts = tau
            keys: Iterable[Key] = range(len(parts))
            if form(tau) == "sum":
                keys = [(tag, i) for tag in tags_of(tau) for i in (0, 1)]
            self._thawed[tau].parts = dict(zip(keys, map(shape_of, parts), strict=True))
        return found

    def unify(self, first: Shape, second: Shape) -> bool:
        """Make two shapes equal, and tell whether that worked. If not, nothing is changed."""
        trail: list[tuple[Shape, Shape, dict[Key, Shape]]] = []  # what to undo
        todo = [(first, second)]
        while todo:
            loose, firm = sorted((s.root() for s in todo.pop()), key=_firmness)
            if loose is firm:
                continue
            if not _fits(loose, firm):
                for linked, target, parts in reversed(trail):
                    linked.link = None
                    target.parts = parts
                return False
            trail.append((loose, firm, firm.parts))
            for key, part in loose.parts.items():
                if key in firm.parts:
                    todo.append((part, firm.parts[key]))
            loose.link = firm
            if firm.open:
                firm.parts = loose.parts | firm.parts
        return True


def _firmness(s: Shape) -> tuple[bool, ...]:
    """Return a key by which the shape of which more is known comes later."""
    return s.kind is not None, not s.open, s.known is not None


def _fits(loose: Shape, firm: Shape) -> bool:
    """Tell whether two shapes can be equal, as far as their outermost constructors show."""
    if not loose.kind:
        return True
    if loose.kind != firm.kind or loose.label != firm.label:
        return False
    if loose.open:
        return firm.open or loose.parts.keys() <= firm.parts.keys()
    return loose.parts.keys() == firm.parts.keys()


def freeze(
    roots: Iterable[Shape], grade: Callable[[Shape], Grade], variable: Callable[[Shape], Type]
) -> dict[Shape, Type]:
    """Return the type that each shape has become. The functions say what stands for an unknown."""
    cells: dict[Shape, Cell] = {}
    todo: list[Shape] = []

    def frozen(s: Shape, is_grade: bool = False) -> Grade | Type | Cell:
        s = s.root()
        if s.kind is None:
            return grade(s) if is_grade else variable(s)
        if s.known:
            return s.known
        if s.kind == GRADE:
            return s.label
        if s not in cells:
            cells[s] = Cell()
            todo.append(s)
        return cells[s]

    made = {root: frozen(root) for root in roots}
    while todo:
        s = todo.pop()
        keys = sorted(s.parts)
        label = tuple(_tags(keys)) if s.kind == "sum" else s.label
        parts = [frozen(s.parts[key], is_grade=i % 2 == 0) for i, key in enumerate(keys)]
        cells[s] += [s.kind, label, *parts]
    tied = tie(cells.values())
    return {root: tied[tau] if isinstance(tau, Cell) else tau for root, tau in made.items()}


def _tags(keys: Iterable[Key]) -> list[str]:
    """Return the tags in the keys of a sum, each once."""
    return list(dict.fromkeys(key[0] for key in keys if isinstance(key, tuple)))
