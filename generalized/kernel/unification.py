"""Matching, unification and substitution on rational terms. There is no occurs check."""

from __future__ import annotations

from collections.abc import Container, Mapping, Sequence

from generalized.kernel.rational import Cell, tie
from generalized.kernel.terms import VARIABLE, Term, Value, term, variable

Bindings = dict[Term, Value]

_NONE: Bindings = {}
_SHALLOW = 50  # below this depth, plain recursion is quicker


def is_flexible(t: Value) -> bool:
    """A variable that search may bind. One whose name is a tuple stands for every value."""
    return type(t) is Term and t[0] == VARIABLE and type(t[1]) is not tuple


def frontier(
    patterns: Sequence[Value], values: Sequence[Value], stops: Container[str] = (VARIABLE,)
) -> list[tuple[Value, Value]]:
    """Go down the patterns and the values together, and return the pairs at which that ends.

    It ends where the pattern has no variable, has one of `stops` as its constructor, or differs
    from the value in its constructor or arity. The outermost pairs come first.
    """
    ends, seen = [], set()
    pairs = list(zip(patterns, values))  # noqa: B905
    for pair in pairs:
        pattern, value = pair
        is_inner = type(pattern) is Term and pattern.open and pattern[0] not in stops
        if not is_inner or not is_alike(pattern, value):
            ends.append(pair)
        elif pair not in seen:
            seen.add(pair)
            pairs += zip(pattern[1:], value[1:])  # noqa: B905
    return ends


def is_alike(a: Value, b: Value) -> bool:
    """Tell whether both are compound terms, with the same constructor and arity."""
    return type(a) is Term and type(b) is Term and a[0] == b[0] and len(a) == len(b)


def match(patterns: Sequence[Value], values: Sequence[Value]) -> Bindings | None:
    """Return what the patterns' flexible variables must be for the values to be their instances."""
    if len(patterns) != len(values):
        return None
    found: Bindings = {}
    for pattern, value in frontier(patterns, values):
        expected = found.setdefault(pattern, value) if is_flexible(pattern) else pattern
        if expected != value:
            return None
    return found


def unify(
    left: Value, right: Value, bindings: Mapping[Term, Value] = _NONE, bind: bool = True
) -> Bindings | None:
    """The further bindings that make the terms equal. They may refer to one another."""
    new: Bindings = {}
    merged: Bindings = {}  # terms that are taken to be equal, so that cycles end

    def find(t: Value) -> Value:
        trail = []
        while type(t) is Term and (after := merged.get(t, new.get(t, bindings.get(t)))) is not None:
            trail.append(t)
            t = after
        merged.update(dict.fromkeys(trail[:-1], t))
        return t

    todo = [(left, right)]
    while todo:
        a, b = map(find, todo.pop())
        if a == b:
            continue
        if is_flexible(a) or is_flexible(b):
            if not bind:
                return None
            new.update({a: b} if is_flexible(a) else {b: a})
        elif type(a) is type(b) is Term and (a.open or b.open) and len(a) == len(b):
            if a[0] != b[0]:
                return None
            merged.update({a: b} if a.open else {b: a})
            todo += zip(a[1:], b[1:], strict=True)
        else:
            return None
    return new


class _Deep(Exception):
    pass


def substitute(t: Value, bindings: Mapping[Term, Value]) -> Value:
    """Replace each variable once."""
    if type(t) is not Term or not t.open:
        return t
    return bindings.get(t, t) if t[0] == VARIABLE else rewrite([t], bindings, False)[0]


def resolve(t: Value, bindings: Mapping[Term, Value]) -> Value:
    """Replace variables until no bound one is left, which may tie a cycle."""
    return rewrite([t], bindings, True)[0] if type(t) is Term and t.open else t


def rewrite(values: Sequence[Value], bindings: Mapping[Term, Value], again: bool) -> list[Value]:
    try:
        return _shallow(values, bindings, again, {}, _SHALLOW) if bindings else list(values)
    except _Deep:
        return _deep(values, bindings, again)


def _shallow(
    values: Sequence[Value], bindings: Mapping[Term, Value], again: bool, done: Bindings, room: int
) -> list[Value]:
    if not room:
        raise _Deep
    results = list(values)
    for i, t in enumerate(values):
        if type(t) is Term and t.open:
            if t[0] == VARIABLE:
                results[i] = value = bindings.get(t, t)
                if again and value is not t and type(value) is Term and value.open:
                    results[i] = _shallow([value], bindings, again, done, room - 1)[0]
            elif t in done:
                results[i] = done[t]
            else:
                results[i] = done[t] = term(*_shallow(t, bindings, again, done, room - 1))
    return results


def _deep(values: Sequence[Value], bindings: Mapping[Term, Value], again: bool) -> list[Value]:
    cells: dict[Term, Cell] = {}
    ends: Bindings = {}  # of chains of variables
    todo: list[Term] = []

    def part(t: Value) -> Value:
        if t in bindings:
            chain = []
            while type(t) is Term and t in bindings:
                chain.append(t)
                t = ends.get(t, bindings[t])
                if not again:
                    return t
            ends.update(dict.fromkeys(chain, t))
        if type(t) is not Term or not t.open or t[0] == VARIABLE:
            return t
        if t not in cells:
            cells[t] = Cell()
            todo.append(t)
        return cells[t]

    roots = list(map(part, values))
    while todo:
        t = todo.pop()
        cells[t] += [part(p) if type(p) is Term else p for p in t]
    done = tie(reversed(cells.values()))  # from the leaves up, most cells need no search
    return [done[root] if type(root) is Cell else root for root in roots]


def survey(*values: Value) -> tuple[list[Term], int]:
    """Return the flexible variables, leftmost first, and the number of terms with a variable."""
    # This is `within(*values, where=is_open)` written out. It takes half the time, which saves
    # 3% of a query about a long list.
    found, seen = [], set()
    todo = [t for t in reversed(values) if type(t) is Term and t.open]
    while todo:
        t = todo.pop()
        if t in seen:
            continue
        seen.add(t)
        if t[0] != VARIABLE:
            for part in t[:0:-1]:
                if type(part) is Term and part.open:
                    todo.append(part)
        elif is_flexible(t):
            found.append(t)
    return found, len(seen)


def variables(*values: Value) -> list[Term]:
    """Return the values' flexible variables, leftmost first."""
    return survey(*values)[0]


def numbering(xs: Sequence[Term]) -> Bindings:
    """Under this renaming of its variables, a term is the same as each of its variants."""
    return {x: variable(i) for i, x in enumerate(xs)}


def canonical(t: Value) -> Value:
    return substitute(t, numbering(xs)) if (xs := variables(t)) else t


def extended(env: Bindings, new: Bindings) -> Bindings:
    """Both together, with no bound variable left in any value."""
    both = env | new
    if names := [x for x, t in both.items() if type(t) is Term and t.open]:
        both.update(zip(names, rewrite([both[x] for x in names], new, True), strict=True))
    return both
