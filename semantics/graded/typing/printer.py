"""Printing types in the syntax of `.gl` files.

A place is where a type stands, and a constructor's tightness is the narrowest place that it may
stand in without parentheses. A path is the enclosing types that a `mu` has bound, outermost first.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from itertools import count, islice

from algebras.base import Grade
from generalized.kernel.rational import CYCLES
from generalized.results.text import spell
from semantics.graded.syntax.terms import NO_GRADE, form
from semantics.graded.typing.types import (
    UNIT,
    Component,
    Type,
    arms_of,
    components,
    recursion_grade,
    tags_of,
)

_ARROW, _SUM, _PRODUCT, _ATOM = range(4)

Path = tuple[Type, ...]
Item = tuple[Type, int, Path]  # a type that is still to print, its place, and its path
Piece = str | Item


class TypePrinter:
    def __init__(
        self,
        names: Mapping[Type, str],
        zero: Grade,
        one: Grade,
        show: Callable[[Grade], str],
        declared: Collection[str],
        as_version_1: bool = False,
    ) -> None:
        self.names = names
        self.zero = zero
        self.one = one
        self.show = show
        self._declared = () if as_version_1 else declared
        self._as_version_1 = as_version_1

    def _binder(self, depth: int) -> str:
        """Return the name that the `mu` at this depth binds. It hides no declared type."""
        spellings = ("T" + "'" * n for n in count())
        return next(islice((t for t in spellings if t not in self._declared), depth, None))

    def text(self, root: Type, limit: int) -> str:
        item: Item = root, _ARROW, ()
        return spell(item, self._expand, limit)

    def _expand(self, item: Item) -> list[Piece]:
        tau, place, path = item
        if tau in self.names:
            return [self.names[tau]]
        if form(tau) == "abstract":
            _, name = tau
            return [name]
        if tau in path:
            return [self._binder(path.index(tau))]
        if tau in CYCLES and self._loops(tau, path):
            _, body = self._pieces(tau, (*path, tau))
            tightness = _ARROW
            pieces = [f"mu {self._binder(len(path))}. ", *body]
        else:
            tightness, pieces = self._pieces(tau, path)
        return pieces if tightness >= place else ["(", *pieces, ")"]

    def _loops(self, tau: Type, path: Path) -> bool:
        """Tell whether tau contains itself other than through a type that has a name."""
        seen = {*path, *self.names}
        todo = [component.type for component in components(tau)]
        while todo and tau not in seen:
            inner = todo.pop()
            if inner not in seen:
                seen.add(inner)
                todo += [component.type for component in components(inner)]
        return tau in seen

    def _pieces(self, tau: Type, path: Path) -> tuple[int, list[Piece]]:
        """Return the tightness of the outermost constructor of `tau`, and its pieces."""
        if form(tau) == "fun":
            argument, result = components(tau)
            s = recursion_grade(tau)
            arrow = " -> " if s in (NO_GRADE, self.zero) else f" ->_{self.show(s)} "
            left = self._graded(argument, _SUM, path)
            return _ARROW, [*left, arrow, *self._graded(result, _ARROW, path)]
        if form(tau) == "sum":
            return _SUM, self._sum(tau, path)
        sign = " * " if form(tau) == "pair" else " & "
        return _PRODUCT, _joined(sign, [self._graded(c, _ATOM, path) for c in components(tau)])

    def _graded(self, component: Component, place: int, path: Path) -> list[Piece]:
        r, tau = component
        if r in (NO_GRADE, self.one):
            return [(tau, place, path)]
        return [(tau, _ATOM, path), f"^{self.show(r)}"]

    def _sum(self, tau: Type, path: Path) -> list[Piece]:
        arms = arms_of(tau)
        if tags_of(tau) == ("inl", "inr") and not any(map(self._is_one_tag, arms.values())):
            return _joined(" + ", [self._graded(arm, _PRODUCT, path) for arm in arms.values()])
        addends: list[list[Piece]] = []
        for tag, arm in arms.items():
            if arm.grade == self.zero and arm.type is UNIT:
                addends.append([tag])
            else:
                addends.append([f"{tag}:", *self._graded(arm, _ATOM, path)])
        return _joined(" + ", addends)

    def _is_one_tag(self, addend: Component) -> bool:
        """Tell whether a part of `A + B` would be read as a tag of that sum, even in brackets."""
        r, tau = addend
        plain = r in (NO_GRADE, self.one) and tau not in self.names and not self._as_version_1
        return plain and form(tau) == "sum" and len(tags_of(tau)) == 1


def _joined(sign: str, operands: list[list[Piece]]) -> list[Piece]:
    pieces: list[Piece] = []
    for operand in operands:
        if pieces:
            pieces.append(sign)
        pieces += operand
    return pieces
