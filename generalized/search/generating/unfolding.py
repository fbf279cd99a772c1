"""A clause compiled to a function that unifies a goal with its conclusion, and builds its tasks.

In the generated code, `v3` holds the draft of slot 3, a `k` is a constant, and a `t` is a part of
the goal. Each level of it is indented by one space.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from generalized.kernel.generated import define
from generalized.search.generating.holes import (
    COMPOUND,
    Draft,
    Hole,
    Pattern,
    Slot,
    Trail,
    built,
    slots_in,
    unify,
)

# It returns the built tasks, or None if the goal does not unify with the conclusion.
Unfold = Callable[[tuple[Draft, ...], Trail], tuple[Draft, ...] | None]

_DEEPEST = 6  # below this a pattern is built whole, since Python limits nesting
_DEEPEST_CODE = 30  # and below this it is not written as code at all


def unfolding(name: str, head: Sequence[Pattern], tasks: Pattern) -> Unfold:
    """Compile the clause of this name. The result builds `tasks` from a goal's terms."""
    writer = _Writer()
    known: set[Slot] = set()
    # A constant is the quickest to tell that a clause does not fit.
    for i in sorted(range(1, len(head)), key=lambda i: bool(slots_in(head[i]))):
        writer.match(head[i], f"goal[{i}]", known, " ")
    writer.make_holes(tasks, known, " ")
    writer.lines.append(f" return {writer.expression(tasks)}")
    return define(f"unfolding of {name}", writer.lines, writer.names)


class _Writer:
    """A writer collects the code. `known` are the slots that have a draft where a line is run."""

    def __init__(self) -> None:
        self.lines = ["def unfold(goal, trail):"]
        self.names: dict[str, Any] = {
            "Hole": Hole,
            "unify": unify,
            "built": built,
            "COMPOUND": COMPOUND,
        }

    def expression(self, p: Pattern, depth: int = 0) -> str:
        """Return the code that builds a pattern whose slots are all known."""
        if type(p) is Slot:
            return f"v{p}"
        if type(p) is list and depth < _DEEPEST_CODE:
            return "(" + "".join(f"{self.expression(part, depth + 1)}, " for part in p) + ")"
        constant = f"k{len(self.names)}"
        self.names[constant] = p
        if type(p) is list:
            slots = ", ".join(f"{x}: v{x}" for x in dict.fromkeys(slots_in(p)))
            return f"built({constant}, {{{slots}}})"
        return constant

    def make_holes(self, p: Pattern, known: set[Slot], indent: str) -> None:
        """Write code that gives a new hole to each slot of a pattern that is not known yet."""
        for slot in slots_in(p):
            if slot not in known:
                self.lines.append(f"{indent}v{slot} = Hole()")
                known.add(slot)

    def match(self, p: Pattern, at: str, known: set[Slot], indent: str) -> None:
        """Write code that unifies a pattern with the draft `at`, or else returns."""
        if type(p) is Slot and p not in known:
            known.add(p)
            self.lines.append(f"{indent}v{p} = {at}")
        elif type(p) is not list or len(indent) > _DEEPEST:
            self.make_holes(p, known, indent)
            self.lines.append(f"{indent}if not unify({self.expression(p)}, {at}, trail): return")
        else:
            self._match_compound(p, at, known, indent)

    def _match_compound(self, p: list[Pattern], at: str, known: set[Slot], indent: str) -> None:
        """Write one branch that fills a hole with the pattern, and one that takes a term apart."""
        write = self.lines.append
        t = f"t{len(self.lines)}"
        inner = indent + " "
        write(f"{indent}{t} = {at}")
        write(f"{indent}while type({t}) is Hole and {t}.filled is not None: {t} = {t}.filled")
        write(f"{indent}if type({t}) is Hole:")
        self.make_holes(p, set(known), inner)
        if known.isdisjoint(slots_in(p)):  # so the hole cannot occur in the pattern
            write(f"{inner}{t}.filled = {self.expression(p)}; trail.append({t})")
        else:
            write(f"{inner}if not unify({t}, {self.expression(p)}, trail): return")
        write(f"{indent}else:")
        constructor = self.expression(p[0])
        same = f"type({t}) in COMPOUND and {t}[0] == {constructor} and len({t}) == {len(p)}"
        write(f"{inner}if not ({same}): return")
        for i in range(1, len(p)):
            self.match(p[i], f"{t}[{i}]", known, inner)
