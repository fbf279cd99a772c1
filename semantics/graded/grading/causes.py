"""The words for causes that a run and a typing have in common, and the places to change."""

from __future__ import annotations

import re
from collections.abc import Mapping

from algebras.base import Grade, pretty
from generalized.kernel.clauses import Span
from generalized.kernel.terms import Term
from generalized.results.findings import Note
from semantics.graded.display import is_written, occurrences
from semantics.graded.syntax.reading import ProgramFile
from semantics.graded.syntax.terms import UNUSED

_WASTED = "and its grade is not discardable"


def never_used(program: ProgramFile, binder: Term, body: Term, name: str, when: str = "") -> Note:
    """`binder` binds `name` in `body`."""
    at = _binding(program, binder, body, name)
    if name == UNUSED or not is_written(program, name):
        what = "`_`" if program.source[at] == UNUSED else "this"
        return Note(f"{what} drops a value whose grade is not discardable", at)
    if not when and (owner := _owner(program, binder)):
        return Note(f"`{owner}` never uses `{name}`, whose grade is not discardable", at)
    return Note(f"`{name}` is never used{when}, {_WASTED}", at)


def not_always_used(name: str, at: Span | None) -> Note:
    """The run binds `name` several times at this place, and drops only some of its values."""
    return Note(f"`{name}` goes unused at least once in this run, {_WASTED}", at)


def unused_resource(program: ProgramFile, x: int, when: str = "") -> Note:
    resource = program.resources[x]
    return Note(f"`{resource.name}` is never used{when}, {_WASTED}", resource.span)


def would_do(program: ProgramFile, grades: Mapping[int, Grade]) -> list[Note]:
    """These grades do only if all of them are taken."""
    A, notes = program.algebra, []
    for x, r in grades.items():
        resource = program.resources[x]
        name, has = f"`{resource.name}`", pretty(A.show(resource.grade))
        text = f"{name} has grade {has}, but {pretty(A.show(r))} would do"
        rest = A.residual(resource.grade, r)
        if rest is not None and rest != A.add(rest, rest) and A.add(r, rest) == resource.grade:
            copies = "one copy" if rest == A.one else f"{pretty(A.show(rest))} copies"
            if rest == A.one or re.fullmatch(r"\d+ copies", copies):
                left = f"{copies} of {name} {'is' if rest == A.one else 'are'} left over"
                text = f"{left}: it has grade {has}, but {pretty(A.show(r))} would do"
        if others := [f"`{program.resources[y].name}`" for y in grades if y != x]:
            text += f", together with the change to {', '.join(others)}"
        notes.append(Note(text, resource.span))
    return notes


def _binding(program: ProgramFile, binder: Term, body: Term, name: str) -> Span:
    """Terms do not keep the places of their patterns, so the name is looked for in the text."""
    found = occurrences(program, name, binder[1])
    if binder[0].startswith("match"):
        start = max([binder[3][1][1], *(e[1][1] for e in binder[4:] if e[1][1] <= body[1][0])])
        after = [at for at in found if at[0] >= start]
        found = [at for at in after if at[1] <= body[1][0]] or after or found
    return found[0] if found else binder[1]


def _owner(program: ProgramFile, binder: Term) -> str | None:
    """The declaration of which this function takes a parameter."""
    for declaration in (*program.definitions.values(), *program.resources):
        e = declaration.body
        while e[0] in ("fun", "ret"):
            if e[:3] == binder[:3]:
                return declaration.name
            e = e[3]
    return None
