"""Terms with holes that are filled in place, and emptied again on backtracking.

A finished part is a kernel term. One that may still have a hole is a tuple of a constructor and
its arguments. These are far cheaper than interned terms for what is mostly thrown away.
"""

from __future__ import annotations

from generalized.kernel.terms import Term, Value, is_open, is_variable, term

COMPOUND = tuple, Term

_LARGEST = 5000  # parts of a term with holes, a shared one counted each time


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
    while type(a) is Hole and a.filled is not None:
        a = a.filled
    while type(b) is Hole and b.filled is not None:
        b = b.filled
    if a is b:
        return True
    if type(b) is Hole:
        a, b = b, a
    if type(a) is Hole:
        if type(b) is tuple and a in holes_in(b):
            return False
        a.filled = b
        trail.append(a)
        return True
    if type(a) is not tuple and type(b) is not tuple:
        return bool(a == b)
    if type(a) not in COMPOUND or type(b) not in COMPOUND or a[0] != b[0] or len(a) != len(b):
        return False
    for i in range(1, len(a)):  # noqa: SIM110
        if not unify(a[i], b[i], trail):
            return False
    return True


def finished(t: Value) -> Value:
    """As a kernel term, or None if it has a hole."""
    if type(t := seen_through(t)) is not tuple:
        return None if type(t) is Hole else t
    parts = []
    for part in t:
        if (part := finished(part)) is None:
            return None
        parts.append(part)
    return term(*parts)


def pattern(t: Value, slots: dict[Term, Slot]) -> Value:
    if is_variable(t):
        return slots.setdefault(t, Slot(len(slots)))
    return [pattern(part, slots) for part in t] if is_open(t) else t


def built(p: Value, slots: Slots) -> Value:
    if type(p) is list:
        return tuple([built(part, slots) for part in p])
    if type(p) is not Slot:
        return p
    if slots[p] is None:
        slots[p] = Hole()
    return slots[p]


def slots_in(p: Value) -> list[Slot]:
    return [x for part in p for x in slots_in(part)] if type(p) is list else [p] * (type(p) is Slot)


def outermost(t: Value) -> Value:
    """Its constructor, if it has arguments."""
    return t[0] if type(t := seen_through(t)) in COMPOUND else ""
