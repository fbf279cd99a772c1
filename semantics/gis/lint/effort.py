"""A limit on the work of looking for slips. Steps are counted, so the warnings never vary."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from math import prod
from typing import TypeVar

from generalized.kernel.sorts import VARIADIC, Sorts
from generalized.kernel.terms import Value
from generalized.search.logic.inhabiting import Inhabitants, Meet, MeetRow

T = TypeVar("T")

MOST_STEPS = 200_000  # for each kind of slip


class TooMuchWork(Exception):
    """The search for one kind of slip has used up its steps."""


class Effort:
    def __init__(self) -> None:
        self._left = MOST_STEPS

    def spend(self, steps: int = 1) -> None:
        self._left -= steps
        if self._left < 0:
            raise TooMuchWork

    def counted(self, items: Iterable[T], steps: int = 1) -> Iterator[T]:
        """Spend so many steps on each item that is taken."""
        for item in items:
            self.spend(steps)
            yield item


class Intersections(Inhabitants):
    """These inhabitants raise `TooMuchWork`, since n sorts can meet in exponentially many ways."""

    def __init__(self, sorts: Sorts) -> None:
        super().__init__(sorts)
        self._effort = Effort()

    def _rows(self, among: Meet) -> list[MeetRow]:
        for name, arity in {form for sort in among for form in sort.forms}:
            width = 1 if arity == VARIADIC else arity
            combinations = prod(len(sort.rows(name, width)) for sort in among)
            self._effort.spend(len(among) * (1 + combinations * width))
        return super()._rows(among)

    def _first(self, among: Meet) -> Value | None:
        self._effort.spend(1 + len(self.rows(among)))
        return super()._first(among)
