"""Terms with holes that are filled in place, and emptied again on backtracking.

A *draft* is a term that may still have holes. Its finished parts are kernel terms, and a part that
may have a hole is a tuple of a constructor and its arguments. These are far cheaper than interned
terms for what is mostly thrown away. The *trail* lists the holes that were filled, in order.

A *pattern* is a term of a rule with a numbered *slot* for each variable. A compound part with slots
is a list. Building a pattern puts a draft in each slot, and gives a draft.
"""

from __future__ import annotations

from typing import Any

from generalized.kernel.recursion import Call, trampoline
from generalized.kernel.terms import Term, Value, is_variable, term

# These two are told apart by `type(t) is …` in the innermost loops, and by what a task is known to
# hold. A union would need a check at each use, so they are left untyped.
Draft = Any  # a `Value`, a `Hole`, or a tuple of a constructor and drafts
Pattern = Any  # a `Value`, a `Slot`, or a list of a constructor and patterns

COMPOUND = tuple, Term

_LARGEST = 5000  # parts of a term with holes, a shared one counted each time
_LONGEST_UNIFICATION = 50_000  # pairs of compound terms


class GiveUp(Exception):
    """This attempt has gone on for too long."""


class Hole:
    """A hole stands for a part that is not chosen yet."""

    filled: Draft | None = None


class Slot(int):
    """A slot is the number of a rule's variable in a pattern."""


Trail = list[Hole]
Slots = list[Draft | None]  # None where nothing is known yet


def seen_through(t: Draft) -> Draft:
    """Return what a filled hole stands for, and any other draft as it is."""
    while type(t) is Hole and t.filled is not None:
        t = t.filled
    return t


def undo(trail: Trail, mark: int) -> None:
    """Empty the holes that were filled since the trail had the length `mark`."""
    for hole in trail[mark:]:
        hole.filled = None
    del trail[mark:]


def holes_in(t: Draft) -> list[Hole]:
    """Return each occurrence of an empty hole, outermost first."""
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


def unify(a: Draft, b: Draft, trail: Trail) -> bool:
    """Fill holes so that two drafts are equal and finite, and tell whether that can be done.

    Of two holes, that of `b` is filled. After a failure the caller must undo the trail.
    """
    todo, pairs = [(a, b)], 0
    while todo:
        a, b = todo.pop()
        # This is `seen_through`, written out to save two calls in the innermost loop.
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
            # The arguments go in reverse, so that the first pair is taken first.
            todo += zip(a[:0:-1], b[:0:-1])  # noqa: B905
            pairs += 1
            if pairs > _LONGEST_UNIFICATION:
                raise GiveUp
        else:
            return False
    return True


def finished(t: Draft) -> Value | None:
    """Return a draft as a kernel term, or None if it has an empty hole."""
    t = seen_through(t)
    if type(t) is not tuple:
        return None if type(t) is Hole else t
    done: dict[int, Term] = {}  # by identity, so that a shared part is finished once
    stack: list[tuple[tuple[Draft, ...], list[Value]]] = [(t, [])]  # each with its finished parts
    while stack:
        whole, parts = stack[-1]
        for part in whole[len(parts) :]:
            part = seen_through(part)
            if type(part) is Hole:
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


def pattern(t: Value, slots: dict[Term, Slot]) -> Pattern:
    """Return the pattern of a rule's term. A variable that has no slot yet gets the next."""

    def convert(t: Value) -> Call[Pattern]:
        if type(t) is not Term or not t.open:
            return t
        if is_variable(t):
            return slots.setdefault(t, Slot(len(slots)))
        parts = []
        for part in t:
            parts.append((yield convert(part)))
        return parts

    return trampoline(convert(t))


def built(p: Pattern, slots: Slots) -> Draft:
    """Return the pattern with the slots' drafts in it. An empty slot gets a new hole."""
    result: list[Draft] = []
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


def slots_in(p: Pattern) -> list[Slot]:
    """Return each occurrence of a slot, from left to right."""
    found, todo = [], [p]
    while todo:
        part = todo.pop()
        if type(part) is list:
            todo += reversed(part)
        elif type(part) is Slot:
            found.append(part)
    return found


def outermost(t: Draft) -> str:
    """Return a draft's constructor, or the empty text if it has no arguments."""
    t = seen_through(t)
    return t[0] if type(t) in COMPOUND else ""
