"""Terms with holes that are filled in place, and emptied again on backtracking.

A finished part is a kernel term. One that may still have a hole is a tuple of a constructor and
its arguments. These are far cheaper than interned terms for what is mostly thrown away.
"""

from __future__ import annotations

from generalized.kernel.recursion import Call, trampoline
from generalized.kernel.terms import Term, Value, is_open, is_variable, term

COMPOUND = tuple, Term

_LARGEST = 5000  # parts of a term with holes, a shared one counted each time
_LONGEST_UNIFICATION = 50_000  # pairs of compound terms


class GiveUp(Exception):
    """This attempt has gone on for too long."""


class Hole:
    filled: Value = None


class Slot(int):
    """A rule's variable in a pattern. A compound pattern with slots is a list."""


Trail = list[Hole]
Slots = list[Value]  # None where nothing is known yet


def seen_through(t: Value) -> Value:
    while type(t) is Hole and t.filled is not None:
        t = t.filled
    return t


def undo(trail: Trail, mark: int) -> None:
    for hole in trail[mark:]:
        hole.filled = None
    del trail[mark:]


def holes_in(t: Value) -> list[Hole]:
    found, todo = [], [t]
    for t in todo:
        if type(t) is tuple:
            todo += t
            if len(todo) > _LARGEST:
                raise GiveUp
        elif type(t) is Hole:
            if t.filled is None:
                found.append(t)
            else:
                todo.append(t.filled)
    return found


def unify(a: Value, b: Value, trail: Trail) -> bool:
    """With an occurs check. Of two holes, that of `b` is filled."""
    todo, pairs = [(a, b)], 0
    while todo:
        a, b = todo.pop()
        while type(a) is Hole and a.filled is not None:
            a = a.filled
        while type(b) is Hole and b.filled is not None:
            b = b.filled
        if a is b:
            continue
        if type(b) is Hole:
            a, b = b, a
        if type(a) is Hole:
            if type(b) is tuple and a in holes_in(b):
                return False
            a.filled = b
            trail.append(a)
        elif type(a) is not tuple and type(b) is not tuple:
            if a != b:
                return False
        elif type(a) in COMPOUND and type(b) in COMPOUND and a[0] == b[0] and len(a) == len(b):
            todo += zip(a[:0:-1], b[:0:-1])  # noqa: B905
            pairs += 1
            if pairs > _LONGEST_UNIFICATION:
                raise GiveUp
        else:
            return False
    return True


def finished(t: Value) -> Value:
    """As a kernel term, or None if it has a hole."""
    if type(t := seen_through(t)) is not tuple:
        return None if type(t) is Hole else t
    done: dict[int, Term] = {}  # by identity, so that a shared part is finished once
    stack: list[tuple[tuple[Value, ...], list[Value]]] = [(t, [])]
    while stack:
        whole, parts = stack[-1]
        for part in whole[len(parts) :]:
            if type(part := seen_through(part)) is Hole:
                return None
            if type(part) is not tuple:
                parts.append(part)
            elif id(part) in done:
                parts.append(done[id(part)])
            else:
                stack.append((part, []))
                break
        else:
            done[id(whole)] = term(*parts)
            stack.pop()
    return done[id(t)]


def pattern(t: Value, slots: dict[Term, Slot]) -> Value:
    def convert(t: Value) -> Call[Value]:
        if is_variable(t):
            return slots.setdefault(t, Slot(len(slots)))
        if not is_open(t):
            return t
        parts = []
        for part in t:
            parts.append((yield convert(part)))
        return parts

    return trampoline(convert(t))


def built(p: Value, slots: Slots) -> Value:
    """The pattern with the slots' terms in it. An empty slot gets a hole."""
    result: list[Value] = []
    stack = [(iter([p]), result)]
    while stack:
        pending, parts = stack[-1]
        for part in pending:
            if type(part) is list:
                stack.append((iter(part), []))
                break
            if type(part) is Slot and slots[part] is None:
                slots[part] = Hole()
            parts.append(slots[part] if type(part) is Slot else part)
        else:
            stack.pop()
            if stack:
                _, outer = stack[-1]
                outer.append(tuple(parts))
    return result[0]


def slots_in(p: Value) -> list[Slot]:
    """Each occurrence, from left to right."""
    found, todo = [], [p]
    while todo:
        part = todo.pop()
        if type(part) is list:
            todo += reversed(part)
        elif type(part) is Slot:
            found.append(part)
    return found


def outermost(t: Value) -> Value:
    """Its constructor, if it has arguments."""
    return t[0] if type(t := seen_through(t)) in COMPOUND else ""
