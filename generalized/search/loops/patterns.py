"""The pattern that successive laps have in common, and how a goal is an instance of it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import count, islice

from generalized.kernel.binders import Binders
from generalized.kernel.errors import require
from generalized.kernel.forms import is_plain_key
from generalized.kernel.instances import instantiate, is_frame, variables_of
from generalized.kernel.integers import (
    ANY,
    INTEGER,
    LINEAR,
    REST,
    coefficients,
    is_integer,
    schematic,
    sort_of,
    total,
)
from generalized.kernel.locations import is_location, newest
from generalized.kernel.maps import entries, get, is_map, make_map, remove, size
from generalized.kernel.proofs import Goal
from generalized.kernel.rational import CYCLES
from generalized.kernel.recursion import Call, trampoline
from generalized.kernel.terms import (
    FRAME,
    LOCATION,
    MAP,
    STRING,
    VARIABLE,
    Term,
    Value,
    is_open,
    term,
)
from generalized.kernel.unification import Bindings, frontier, is_alike
from generalized.search.loops.aligning import Column, cells, is_heap

DEEPEST = 50  # below this, whatever differs is a variable
_LARGEST = 2000  # terms in which the samples differ
_SOLVED = VARIABLE, LINEAR, FRAME  # the constructors at which a pattern gives a variable's value


def generalise(
    goals: Sequence[Goal],
    integers: bool,
    strides: bool,
    binders: Binders | None = None,
    make: Callable[..., Term] = term,
    named: Sequence[Column] | None = None,
) -> Goal:
    """With `strides`, integers that keep their remainder keep it in the pattern: 2·N + 1.

    A variable stands for a closed term, so it takes the place of the nearest one that differs.
    With `named`, just those locations stay, as they are in the first goal, and heaps become frames.
    """
    done: dict[tuple[Value, ...], Value] = {}
    names: set[str] = set()
    visits = count()

    def fresh(sort: str, key: Value) -> Term:
        stems = (
            [key.upper()]
            if type(key) is str and key.isidentifier()
            else "NMK"
            if sort == INTEGER
            else "TUV"
        )
        name = next(x for n in count() for stem in stems if (x := f"{stem}{n or ''}") not in names)
        names.add(name)
        return schematic(sort, name)

    def common(column: tuple[Value, ...], key: Value = None, depth: int = 0) -> Call[Value]:
        """None if only a variable further out will do."""
        first = column[0]
        if all(t == first for t in column) and (named is None or not newest([first])):
            return first
        if named is not None and is_location(first):
            return (
                first
                if column in named
                else done.get(column) or done.setdefault(column, fresh(ANY, key))
            )
        if named is not None and column not in done and is_heap(column):
            done[column] = yield framed(column, named, depth + 1)
        if column not in done:
            require(next(visits) < _LARGEST, "the laps differ in too much")
            alike = (type(t) is Term and t not in CYCLES and _is_like(t, first) for t in column)
            done[column] = (
                (yield inside(column, depth + 1)) if depth < DEEPEST and all(alike) else None
            )
            if integers and all(type(t) is int for t in column):
                stride = math.gcd(*(t - first for t in column)) if strides else 1
                done[column] = total((stride, fresh(INTEGER, key)), (first % stride, 1))
            elif done[column] is None and not (binders and any(map(binders.free, column))):
                done[column] = fresh(ANY, key)
        return done[column]

    def framed(heaps: Column, named: Sequence[Column], depth: int) -> Call[Term]:
        plain = (k for k, _ in islice(entries(heaps[0]), _LARGEST) if not is_location(k))
        shown = []
        for keys in (*named, *((key,) * len(heaps) for key in plain)):
            held = tuple(map(get, heaps, keys))
            require(None not in held or set(held) == {None}, "a cell is in only some of the laps")
            if None not in held:
                shown.append((keys[0], (yield common(held, None, depth))))
        require(all(v is not None and is_plain_key(k) for k, v in shown), "a cell is not closed")
        if all(size(heap) == len(shown) for heap in heaps):
            return make_map(shown)
        return term(FRAME, make_map(shown), fresh(REST, "R"))

    def inside(column: tuple[Term, ...], depth: int) -> Call[Term | None]:
        first, parts = column[0], list[Value]()
        if binders and any(t[i] != first[i] for t in column for i in binders.naming(first)):
            return None
        for i, inner in enumerate(zip(*column, strict=True)):
            parts.append((yield common(inner, first[0] == MAP and first[i - 1], depth)))
        return None if None in parts else make(*parts)

    require(len({(goal[0], len(goal)) for goal in goals}) == 1, "the judgements differ")
    pattern = tuple(trampoline(common(column)) for column in zip(*goals, strict=True))
    require(None not in pattern, "what differs is not closed")
    return pattern


def _is_like(t: Term, first: Value) -> bool:
    """Maps with the same keys have the same shape, so they differ only in values."""
    if is_map(t) and is_map(first):
        pairs = zip(entries(t), entries(first), strict=False)
        return size(t) == size(first) and all(a == b for (a, _), (b, _) in pairs)
    return is_alike(t, first) and t[0] not in (STRING, LOCATION)


def _instantiate(t: Value, substitution: Bindings) -> Value:
    return instantiate(t, substitution, ())


def substitution_for(
    pattern: Goal, goal: Goal, instantiate: Callable[[Value, Bindings], Value] = _instantiate
) -> Bindings | None:
    """Return the substitution that makes the goal of the pattern, solving for integers and frames.

    Each variable's value is guessed from one of its places, and the guess is then tested.
    """
    found: Bindings = {}
    ends = frontier(pattern, goal, _SOLVED)
    for ours, theirs in ends:
        if not is_open(ours):
            continue
        if is_integer(ours) and not is_integer(theirs):
            return None
        if ours[0] == VARIABLE:
            found[ours] = theirs
        elif ours[0] == LINEAR:
            x, stride, remainder = ours[1], ours[2], ours[-1]
            multiple = coefficients(total((1, theirs), (-remainder, 1)))
            found[x] = total(*((k // stride, atom) for atom, k in multiple.items()))
        elif ours[0] == FRAME:
            _, shown, hidden = ours
            rest = cells(theirs)
            if not is_map(rest):
                return None
            for key, value in entries(shown):
                if (held := get(rest, key)) is None:
                    return None
                ends += frontier([value], [held], _SOLVED)
                rest = remove(rest, key)
            found[hidden] = term(FRAME, rest, theirs[2]) if is_frame(theirs) else rest
    return found if tuple(instantiate(t, found) for t in pattern) == goal else None


def schematic_variables(t: Term) -> list[Term]:
    return list(filter(sort_of, variables_of(t)))
