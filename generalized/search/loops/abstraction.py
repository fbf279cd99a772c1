"""From a goal or a result to one of finitely many patterns, collecting what is cut into sorts."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from functools import cache
from itertools import count
from typing import NamedTuple

from generalized.kernel.binders import Binders
from generalized.kernel.errors import require
from generalized.kernel.instances import instantiate, variables_of
from generalized.kernel.integers import INTEGER, is_integer, schematic, sort_of, total
from generalized.kernel.maps import is_map
from generalized.kernel.rational import CYCLES
from generalized.kernel.recursion import Call, components, trampoline
from generalized.kernel.terms import (
    CONS,
    LOCATION,
    MAP,
    STRING,
    Term,
    Value,
    is_variable,
    subterms,
    term,
)

_DEEPEST = 100  # of what is not cut
_HOLE = schematic("", "")

Shape = tuple[Value, ...]  # a term with holes, then the shapes of what is in them; or () for any


class Pattern(NamedTuple):
    term: Value
    conditions: tuple[Value, ...]


_CYCLIC = "it has a cyclic term"


class Program:
    """What a run starts with: its terms and integers stay as they are."""

    def __init__(self, start: Iterable[Value], binders: Binders) -> None:
        roots = [t for t in start if type(t) is Term]
        require(CYCLES.keys().isdisjoint(roots), _CYCLIC)  # before a long cycle is walked
        self.terms = {t: subterms(t) for group in components(roots, subterms) for t in group}
        self.integers = {0, 1, *(n for t in (*self.terms, start) for n in t if type(n) is int)}
        require(CYCLES.keys().isdisjoint(self.terms), _CYCLIC)
        self.binders, self.nesting = binders, cache(self._nesting)
        self.eager = {CONS, *(name for name, _ in binders.scopes)}

    def _nesting(self, name: str) -> int:
        """How deep the constructor may nest before it is cut."""
        depths: dict[Term, int] = {}
        for t, parts in self.terms.items():  # parts come first
            depths[t] = max(map(depths.__getitem__, parts), default=0) + (t[0] == name)
        return max(depths.values(), default=0) + (name == "")


class Abstraction:
    def __init__(self, program: Program, depth: int) -> None:
        """A sort is named by the top `depth` levels of its terms, and by where they were cut.

        Depth 0 is as 1, but forgets all about the integers that are no part of the program's terms.
        """
        self.program, self.depth = program, depth
        self.sorts: dict[str, dict[Value, None]] = {}
        self.grown: list[str] = []  # those that have gained an alternative
        self.work = 0
        self._names: dict[tuple[Value, Shape], str] = {}
        self._shapes: dict[str, Shape] = {}
        self._cut: dict[tuple[Term, Value], str] = {}
        bounds = sorted(program.integers, key=abs)[:12] if depth > 1 else ()
        self._bounds = sorted({-1, 0, 1, *bounds}) if depth else []
        self._integers = program.integers if depth else ()
        self.has_integers = False  # whether one became a variable

    def pattern(self, t: Value, knows: Callable[[Value], bool]) -> Pattern:
        """A goal is given as a term, and a result inside one."""
        found: list[tuple[Term, Value]] = []
        made = trampoline(self._kept(t, (), None, found, 0))
        conditions = (
            c for x, form in found if is_integer(x) for c in self._bounded(x, form, knows)
        )
        return Pattern(made, tuple(conditions))

    def _bounded(self, x: Term, form: Value, knows: Callable[[Value], bool]) -> Iterable[Value]:
        for sign, bounds in (1, self._bounds[::-1]), (-1, self._bounds):
            for n in bounds:
                self.work += 1 if type(form) is int else 8
                if knows(total((sign, form), (-sign * n, 1))):
                    yield total((sign, x), (-sign * n, 1))
                    break

    def _kept(
        self,
        t: Value,
        above: tuple[str, ...],
        colour: Value,
        found: list[tuple[Term, Value]],
        depth: int,
    ) -> Call[Value]:
        """`above` has the constructors on the way here, and `found` gains each variable."""
        program = self.program
        if type(t) is str or t in program.terms or (type(t) is int and t in self._integers):
            return t
        self.work += 4
        if is_integer(t) or is_variable(t):
            sort = INTEGER if is_integer(t) else str(sort_of(t))
            self.has_integers |= sort == INTEGER
        elif t[0] in (STRING, LOCATION):
            return t
        elif depth and self._is_cut(t, above):
            sort = yield self._sort(t, None if program.binders.scopes else colour)
        else:
            require(depth < _DEEPEST, "a term that is not closed keeps growing")
            parts, above = list(t), (*above, t[0])
            for i in range(1, len(t)):
                if not is_map(t) or (i % 2 == 0 if t[0] == MAP else type(t[i]) is Term):  # no key
                    own = colour if above[0] == "" else (t[0], i)
                    parts[i] = yield self._kept(t[i], above, own, found, depth + 1)
            return term(*parts)
        found.append((schematic(sort, f"{'N' if sort == INTEGER else 'T'}{len(found) + 1}"), t))
        return found[-1][0]

    def _is_cut(self, t: Term, above: Collection[str]) -> bool:
        program = self.program
        nests = t[0] in program.eager or [*above].count(t[0]) >= max(1, program.nesting(t[0]))
        return nests and not is_map(t) and not (program.binders.use and program.binders.free(t))

    def _sort(self, t: Term, colour: Value) -> Call[str]:
        if (t, colour) not in self._cut:
            found: list[tuple[Term, Value]] = []
            above = ("", *[t[0]] * self.program.nesting(t[0]))
            alternative = yield self._kept(t, above, colour, found, 0)
            holes = [x for x, _ in found if not is_integer(x)]
            inner = (
                _shortened(self._shapes[str(sort_of(x))], max(self.depth - 1, 0)) for x in holes
            )
            shape = (instantiate(alternative, dict.fromkeys(holes, _HOLE)), *inner)
            name = self._names.setdefault((colour, shape), f"S{len(self._names) + 1}")
            self._shapes[name] = shape
            if alternative not in (own := self.sorts.setdefault(name, {})):
                own[alternative] = None
                self.grown.append(name)
            self._cut[t, colour] = name
        return self._cut[t, colour]


def _shortened(shape: Shape, depth: int) -> Shape:
    return (
        (shape[0], *(_shortened(inner, depth - 1) for inner in shape[1:]))
        if depth and shape
        else ()
    )


def as_result(pattern: Pattern) -> Pattern:
    """With other letters, since a result's variables are not those of its goal."""
    inside = pattern.term[1]
    names = {
        x: schematic(x[1][0], {"N": "M", "T": "V"}[x[1][1][0]] + x[1][1][1:])
        for x in variables_of(inside)
    }
    return Pattern(
        instantiate(inside, names), tuple(instantiate(f, names) for f in pattern.conditions)
    )


def renamed_apart(pattern: Value, used: int) -> dict[Value, Value]:
    """Variables are numbered, and so many are in use."""
    numbers = count(used + 1)
    return {x: schematic(x[1][0], f"{x[1][1][0]}{next(numbers)}") for x in variables_of(pattern)}
