"""Rebuilding a finite term from the leaves up, on which instantiating and renaming rest."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from generalized.kernel.rational import CYCLES
from generalized.kernel.recursion import fold
from generalized.kernel.terms import Term, Value


def rebuild(
    value: Value,
    make: Callable[[Term, list[Any]], Value],
    where: Callable[[Term], object],
    sought: str,
) -> Value:
    """Replace each term t of which `where` holds by `make(t, its rebuilt parts)`, once.

    `where` tells whether a term has in it what is `sought`, which a cyclic term must not have.
    """
    done: dict[Term, Value] = {}

    def changing_parts(t: Term) -> list[Term]:
        if t in CYCLES:
            raise TypeError(f"{sought} is inside a cyclic term")
        return [part for part in t if type(part) is Term and where(part)]

    def remade(t: Term) -> Value:
        return make(t, [done.get(part, part) if type(part) is Term else part for part in t])

    if type(value) is not Term or not where(value):
        return value
    return fold(value, changing_parts, remade, done)
