"""Types under inference, and their unification. Sums stay open until a match or a signature."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from algebras.base import Grade
from generalized.kernel.rational import Cell, tie
from generalized.kernel.terms import Term, Value
from semantics.graded.typing.types import Type

GRADE = "grade"


@dataclass(eq=False, slots=True, repr=False)
class Shape:
    """A type, or a grade in one. It has no kind for as long as nothing is known of it."""

    kind: str | None = None
    label: Value = ()  # a grade's value, or an abstract type's name
    parts: dict[Any, Shape] = field(default_factory=dict)  # by position, or by tag and 0 or 1
    open: bool = False  # whether a sum may have more tags
    known: Type | None = None
    link: Shape | None = None

    def root(self) -> Shape:
        shape = self
        while shape.link:
            shape = shape.link
        return shape


def shape(kind: str, *parts: Shape) -> Shape:
    return Shape(kind, (), dict(enumerate(parts)))


def sum_of(arms: dict[str, tuple[Shape, Shape]], open: bool) -> Shape:
    return Shape("sum", (), {(tag, i): arm[i] for tag, arm in arms.items() for i in (0, 1)}, open)


class Unifier:
    def __init__(self) -> None:
        self._thawed: dict[Type, Shape] = {}

    def thaw(self, root: Type) -> Shape:
        todo: list[Type] = []

        def of(t: Value) -> Shape:
            if type(t) is not Term:
                return Shape(GRADE, t)
            if t not in self._thawed:
                self._thawed[t] = Shape(t[0], t[1] if t[0] == "abstract" else (), known=t)
                todo.append(t)
            return self._thawed[t]

        found = of(root)
        while todo:
            t = todo.pop()
            keys = (
                [(tag, i) for tag in t[1] for i in (0, 1)] if t[0] == "sum" else range(len(t) - 2)
            )
            self._thawed[t].parts = dict(zip(keys, map(of, t[2:]), strict=True))
        return found

    def unify(self, first: Shape, second: Shape) -> bool:
        """If they cannot be made equal, nothing is changed."""
        trail: list[tuple[Shape, Shape, dict[Any, Shape]]] = []
        todo = [(first, second)]
        while todo:
            a, b = sorted((s.root() for s in todo.pop()), key=_firmness)
            if a is b:
                continue
            fits = a.parts.keys() == b.parts.keys() or (
                a.open and (b.open or a.parts.keys() <= b.parts.keys())
            )
            if a.kind and not (a.kind == b.kind and a.label == b.label and fits):
                for linked, target, parts in reversed(trail):
                    linked.link, target.parts = None, parts
                return False
            trail.append((a, b, b.parts))
            todo += [(part, b.parts[key]) for key, part in a.parts.items() if key in b.parts]
            a.link, b.parts = b, a.parts | b.parts if b.open else b.parts
        return True


def _firmness(s: Shape) -> tuple[bool, ...]:
    return s.kind is not None, not s.open, s.known is not None


def freeze(
    roots: Iterable[Shape], grade: Callable[[Shape], Grade], variable: Callable[[Shape], Type]
) -> dict[Shape, Type]:
    """The type that each shape has become. The functions say what stands for the unknown."""
    cells: dict[Shape, Cell] = {}
    todo: list[Shape] = []

    def of(s: Shape, is_grade: bool = False) -> Value:
        if (s := s.root()).kind is None:
            return grade(s) if is_grade else variable(s)
        if s.kind == GRADE or s.known:
            return s.known or s.label
        if s not in cells:
            cells[s] = Cell()
            todo.append(s)
        return cells[s]

    made = {root: of(root) for root in roots}
    while todo:
        keys = sorted((s := todo.pop()).parts)
        label = tuple(tag for tag, _ in keys[::2]) if s.kind == "sum" else s.label
        cells[s] += [s.kind, label, *(of(s.parts[key], not i % 2) for i, key in enumerate(keys))]
    done = tie(cells.values())
    return {root: done.get(t, t) for root, t in made.items()}
