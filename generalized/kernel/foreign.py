"""Terms that hold Python's own values, as a plug-in's may. The checker trusts this for plug-ins.

The kernel finds a term by `==` on its parts, and to Python True, 1, 1.0 and Fraction(1) are equal.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from enum import Enum
from fractions import Fraction
from typing import Any

from generalized.kernel.decoding import IllFormed
from generalized.kernel.proofs import Node
from generalized.kernel.rational import CYCLES
from generalized.kernel.rebuilding import rebuild
from generalized.kernel.recursion import fold
from generalized.kernel.terms import TABLE, Term, is_open, is_variable, term

Foreign = Any  # whatever a plug-in puts in a term

NATIVE = frozenset((int, str, Term))

# A saved proof has these constructors in place of the values.
STAND_INS = BOOL, NONE, FLOAT, FRACTION = "$bool", "$none", "$float", "$fraction"


def exact_term(*parts: Foreign) -> Term:
    """Return a term as `term` does, but count parts as the same only if their types are too."""
    if NATIVE.issuperset(map(type, parts)) or not (marks := _marks(parts)):
        return term(*parts)
    key = _marks, marks, parts  # no key of the kernel's starts with a function
    found = TABLE.get(key)
    if found is None:
        found = Term(parts)
        found.open = any(map(is_open, parts))
        TABLE[key] = found  # last, so that an interrupt leaves no half-made term there
    return found


def _marks(parts: Sequence[Foreign]) -> tuple[object, ...]:
    """Return what `==` would overlook in the parts, by position. The kernel's own have nothing."""
    marks: list[object] = []
    met = list(parts)
    for position, part in enumerate(met):
        kind = type(part)
        if isinstance(part, tuple):
            met += part
        if kind in NATIVE or kind is tuple or (kind is Fraction and part.denominator > 1):
            continue
        if kind is float:
            marks.append((position, part.hex()))  # 0.0 == -0.0
        elif kind is frozenset:
            marks.append((position, frozenset((x, m) for x in part if (m := _marks([x])))))
        elif not is_text(part):
            marks.append((position, kind))
    return tuple(marks)


def is_text(value: Foreign) -> bool:
    """Tell whether a value is text. A lark token is as good as its text."""
    return isinstance(value, str) and not isinstance(value, Enum)


def instantiate_exactly(t: Foreign, substitution: Mapping[Foreign, Foreign]) -> Foreign:
    """Replace a plug-in's variables. They have no arithmetic, so there is nothing to compute."""

    def instance(old: Term, parts: list[Foreign]) -> Foreign:
        return substitution.get(old, old) if is_variable(old) else exact_term(*parts)

    return rebuild(t, instance, is_open, "a schematic variable") if substitution else t


def stand_in(value: Foreign) -> Term | None:
    """Return the term that stands for a Python value in a saved proof, if there is one."""
    if value is None:
        return term(NONE)
    if type(value) is bool:
        return term(BOOL, int(value))
    if type(value) is Fraction and value.denominator == 1:
        return term(FRACTION, int(value))
    return term(FLOAT, value.hex()) if type(value) is float else None


def _stood_for(t: Term) -> Foreign:
    with suppress(ValueError, OverflowError):
        match t:
            case ["$none"]:
                return None
            case "$bool", 0 | 1 as n:
                return bool(n)
            case "$fraction", int(n):
                return Fraction(n)
            case "$float", str(text):
                return float.fromhex(text)
    raise IllFormed(f"a value is not in the normal form of {t[0]}")


def restore(nodes: Sequence[Node]) -> None:
    """Put the values back in place of their stand-ins."""
    done: dict[Foreign, Foreign] = {}

    def parts(value: Foreign) -> Sequence[Foreign]:
        return value if type(value) in (Term, tuple) and value not in CYCLES else ()

    def rebuilt(value: Foreign) -> Foreign:
        if not parts(value):
            return value
        if type(value) is tuple:
            return tuple(done[part] for part in value)
        if value[0] in STAND_INS:
            return _stood_for(value)
        return exact_term(*(done[part] for part in value))

    def whole(value: Foreign) -> Foreign:
        """The checker compares these with `==`, so only inside a term is a value kept apart."""
        made = fold(value, parts, rebuilt, done) if type(value) in NATIVE else None
        if type(made) not in NATIVE:
            raise IllFormed("a configuration or a result is not an integer, a string or a term")
        return made

    for node in nodes:
        node.goal, node.result = tuple(map(whole, node.goal)), whole(node.result)
        if link := node.link:
            pairs = link.substitution.items()
            try:
                link.substitution = {x: fold(t, parts, rebuilt, done) for x, t in pairs}
            except TypeError:  # a dict has no hash
                raise IllFormed("a variable stands for what no term can hold") from None
