"""A clause compiled to a function that unifies a goal with its conclusion, and builds its tasks."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from generalized.kernel.generated import define
from generalized.kernel.terms import Value
from generalized.search.generating.holes import COMPOUND, Hole, Slot, Trail, built, slots_in, unify

Unfold = Callable[[tuple[Value, ...], Trail], Value]  # None if they do not unify

_DEEPEST = 6  # below this a pattern is built whole, since Python limits nesting
_DEEPEST_CODE = 30  # and below this it is not written as code at all


def unfolding(name: str, head: Sequence[Value], tasks: Value) -> Unfold:
    """Compile the clause of this name. The result builds `tasks` from a goal's terms."""
    lines = ["def unfold(goal, trail):"]
    table: dict[str, Any] = {"Hole": Hole, "unify": unify, "built": built, "COMPOUND": COMPOUND}

    def code(p: Value, depth: int = 0) -> str:
        if type(p) is Slot:
            return f"v{p}"
        if type(p) is list and depth < _DEEPEST_CODE:
            return "(" + "".join(f"{code(part, depth + 1)}, " for part in p) + ")"
        constant = f"k{len(table)}"
        table[constant] = p
        if type(p) is list:
            slots = ", ".join(f"{x}: v{x}" for x in dict.fromkeys(slots_in(p)))
            return f"built({constant}, {{{slots}}})"
        return constant

    def make_holes(p: Value, known: set[Slot], indent: str) -> None:
        lines.extend(f"{indent}v{x} = Hole()" for x in dict.fromkeys(slots_in(p)) if x not in known)
        known.update(slots_in(p))

    def match(p: Value, at: str, known: set[Slot], indent: str) -> None:
        if type(p) is Slot and p not in known:
            known.add(p)
            lines.append(f"{indent}v{p} = {at}")
        elif type(p) is not list or len(indent) > _DEEPEST:
            make_holes(p, known, indent)
            lines.append(f"{indent}if not unify({code(p)}, {at}, trail): return")
        else:
            t, inner = f"t{len(lines)}", indent + " "
            lines.append(f"{indent}{t} = {at}")
            lines.append(
                f"{indent}while type({t}) is Hole and {t}.filled is not None: {t} = {t}.filled"
            )
            lines.append(f"{indent}if type({t}) is Hole:")
            make_holes(p, set(known), inner)
            if known.isdisjoint(slots_in(p)):  # so it cannot occur in it
                lines.append(f"{inner}{t}.filled = {code(p)}; trail.append({t})")
            else:
                lines.append(f"{inner}if not unify({t}, {code(p)}, trail): return")
            lines.append(f"{indent}else:")
            same = f"type({t}) in COMPOUND and {t}[0] == {code(p[0])} and len({t}) == {len(p)}"
            lines.append(f"{inner}if not ({same}): return")
            for i in range(1, len(p)):
                match(p[i], f"{t}[{i}]", known, inner)

    known: set[Slot] = set()
    # A constant is the quickest to tell that a clause does not fit.
    for i in sorted(range(1, len(head)), key=lambda i: bool(slots_in(head[i]))):
        match(head[i], f"goal[{i}]", known, " ")
    make_holes(tasks, known, " ")
    lines.append(f" return {code(tasks)}")
    return define(f"unfolding of {name}", lines, table)
