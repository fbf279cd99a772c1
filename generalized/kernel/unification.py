"""Matching, unification and substitution on rational terms. There is no occurs check.

A *flexible* variable is one that a search may bind: a variable of a rule, or an unknown. The other
kind is schematic. It stands for every value, and counts here as a constant.
"""

from __future__ import annotations

from collections.abc import Container, Mapping, Sequence
from typing import Any, TypeGuard

from generalized.kernel.rational import Cell, tie
from generalized.kernel.terms import VARIABLE, Term, Value, Variable, term, variable

Bindings = dict[Variable, Value]

_NONE: Bindings = {}
_SHALLOW = 50  # below this depth, plain recursion is quicker


def is_flexible(t: object) -> TypeGuard[Variable]:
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
        if (
            type(pattern) is not Term
            or not pattern.open
            or pattern[0] in stops
            or type(value) is not Term
            or not is_alike(pattern, value)
        ):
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
    """Return the further bindings that make the terms equal. They may refer to one another.

    Without `bind`, the terms must be equal under `bindings` already.
    """
    new: Bindings = {}
    merged: dict[Term, Value] = {}  # terms that are taken to be equal, so that cycles end

    def find(t: Value) -> Value:
        """Return what t has become, and shorten the way there."""
        trail = []
        while type(t) is Term:
            after = merged.get(t, new.get(t, bindings.get(t)))
            if after is None:
                break
            trail.append(t)
            t = after
        merged.update(dict.fromkeys(trail[:-1], t))
        return t

    todo = [(left, right)]
    while todo:
        a, b = map(find, todo.pop())
        if a == b:
            continue
        if bind and is_flexible(a):
            new[a] = b
        elif bind and is_flexible(b):
            new[b] = a
        elif is_flexible(a) or is_flexible(b):
            return None
        elif type(a) is Term and type(b) is Term and (a.open or b.open) and is_alike(a, b):
            merged.update({a: b} if a.open else {b: a})
            todo += zip(a[1:], b[1:], strict=True)
        else:
            return None
    return new


def substitute(t: Any, bindings: Mapping[Variable, Value]) -> Any:
    """Return t with each variable replaced once. A compound term stays one."""
    if type(t) is not Term or not t.open:
        return t
    if t[0] == VARIABLE:
        return bindings.get(t, t)
    [result] = rewrite([t], bindings, again=False)
    return result


def resolve(t: Any, bindings: Mapping[Variable, Value]) -> Any:
    """Return t with variables replaced until no bound one is left, which may tie a cycle."""
    if type(t) is not Term or not t.open:
        return t
    [result] = rewrite([t], bindings, again=True)
    return result


class _Deep(Exception):
    """The terms are too deep for plain recursion, or the bindings make them cyclic."""


def rewrite(values: Sequence[Value], bindings: Mapping[Term, Value], again: bool) -> list[Value]:
    """Replace the values' variables. With `again`, replace those in the replacements too."""
    try:
        return _shallow(values, bindings, again, {}, _SHALLOW) if bindings else list(values)
    except _Deep:
        return _deep(values, bindings, again)


def _shallow(
    values: Sequence[Value], bindings: Mapping[Term, Value], again: bool, done: Bindings, room: int
) -> list[Value]:
    """Rewrite by plain recursion, at most `room` levels deep. `done` has the terms so far."""
    if not room:
        raise _Deep
    results = list(values)
    for i, t in enumerate(values):
        if type(t) is Term and t.open:
            if t[0] == VARIABLE:
                results[i] = value = bindings.get(t, t)
                if again and value is not t and type(value) is Term and value.open:
                    [results[i]] = _shallow([value], bindings, again, done, room - 1)
            elif t in done:
                results[i] = done[t]
            else:
                results[i] = done[t] = term(*_shallow(t, bindings, again, done, room - 1))
    return results


def _deep(values: Sequence[Value], bindings: Mapping[Term, Value], again: bool) -> list[Value]:
    """Rewrite by making a cell for each open term, and then tying the cells."""
    cells: dict[Term, Cell] = {}
    ends: Bindings = {}  # where each chain of variables ends
    todo: list[Term] = []

    def part(t: Value) -> Value | Cell:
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
    return [done[root] if isinstance(root, Cell) else root for root in roots]


def survey(*values: object) -> tuple[list[Term], int]:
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


def variables(*values: object) -> list[Term]:
    """Return the values' flexible variables, leftmost first."""
    found, _ = survey(*values)
    return found


def numbering(xs: Sequence[Term]) -> Bindings:
    """Return the renaming under which a term with these variables equals each of its variants."""
    return {x: variable(i) for i, x in enumerate(xs)}


def canonical(t: Any) -> Any:
    """Return t with its flexible variables numbered from the left. A compound term stays one."""
    return substitute(t, numbering(variables(t)))


def extended(env: Bindings, new: Bindings) -> Bindings:
    """Return both bindings together, with no variable of `new` left in any value."""
    both = env | new
    open_ones = [x for x, t in both.items() if type(t) is Term and t.open]
    if open_ones:
        values = rewrite([both[x] for x in open_ones], new, again=True)
        both.update(zip(open_ones, values, strict=True))
    return both
