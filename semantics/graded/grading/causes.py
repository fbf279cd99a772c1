"""The words for causes that a run and a typing have in common, and the places to change."""

from __future__ import annotations

from collections.abc import Mapping

from algebras.base import Algebra, Grade, pretty
from generalized.kernel.clauses import Span
from generalized.kernel.terms import Term
from generalized.results.findings import Note
from semantics.graded.display import is_written, occurrences
from semantics.graded.syntax.reading import ProgramFile
from semantics.graded.syntax.terms import UNUSED, form, parts, span_in_source

_WASTED = "and its grade is not discardable"


def never_used(program: ProgramFile, binder: Term, body: Term, name: str, when: str = "") -> Note:
    """Say that `name`, which `binder` binds in `body`, is never used. `when` limits the claim."""
    at = _binding(program, binder, body, name)
    if name == UNUSED or not is_written(program, name):
        what = "`_`" if program.source[at] == UNUSED else "this"
        return Note(f"{what} drops a value whose grade is not discardable", at)
    owner = None if when else _owner(program, binder)
    if owner:
        return Note(f"`{owner}` never uses `{name}`, whose grade is not discardable", at)
    return Note(f"`{name}` is never used{when}, {_WASTED}", at)


def not_always_used(name: str, at: Span | None) -> Note:
    """Say that the run binds `name` several times here, and drops some of its values."""
    return Note(f"`{name}` goes unused at least once in this run, {_WASTED}", at)


def unused_resource(program: ProgramFile, x: int, when: str = "") -> Note:
    resource = program.resources[x]
    return Note(f"`{resource.name}` is never used{when}, {_WASTED}", resource.span)


def would_do(program: ProgramFile, grades: Mapping[int, Grade]) -> list[Note]:
    """Say of each resource which grade would do, provided that all the changes are made."""
    A = program.algebra
    notes = []
    for x, r in grades.items():
        resource = program.resources[x]
        change = f"has grade {pretty(A.show(resource.grade))}, but {pretty(A.show(r))} would do"
        surplus = _surplus(A, resource.name, resource.grade, r)
        text = f"{surplus}: it {change}" if surplus else f"`{resource.name}` {change}"
        others = [f"`{program.resources[y].name}`" for y in grades if y != x]
        if others:
            text += f", together with the change to {', '.join(others)}"
        notes.append(Note(text, resource.span))
    return notes


def _surplus(A: Algebra, name: str, supply: Grade, need: Grade) -> str | None:
    """Say how many copies are left over, if the supply exceeds the need by a count."""
    rest = A.residual(supply, need)
    if rest is None or rest == A.add(rest, rest) or A.add(need, rest) != supply:
        return None
    if rest == A.one:
        return f"one copy of `{name}` is left over"
    count = pretty(A.show(rest))
    return f"{count} copies of `{name}` are left over" if count.isdecimal() else None


def _binding(program: ProgramFile, binder: Term, body: Term, name: str) -> Span:
    """Return the place at which `binder` binds `name` in `body`.

    Terms do not keep the places of their patterns, so the name is looked for in the text.
    """
    found = occurrences(program, name, span_in_source(binder))
    if form(binder).startswith("match"):
        # The pattern lies after the matched value and the earlier arms, and before the body.
        matched, *arms = parts(binder)
        body_start, _ = span_in_source(body)
        _, matched_end = span_in_source(matched)
        earlier_ends = [end for _, end in map(span_in_source, arms) if end <= body_start]
        earliest = max([matched_end, *earlier_ends])
        after = [(start, end) for start, end in found if start >= earliest]
        between = [(start, end) for start, end in after if end <= body_start]
        found = between or after or found
    return found[0] if found else span_in_source(binder)


def _owner(program: ProgramFile, binder: Term) -> str | None:
    """Return the name of the declaration of which the binder takes a parameter, if any."""
    for declaration in (*program.definitions.values(), *program.resources):
        e = declaration.body
        while form(e) in ("fun", "ret"):
            # The run renames variables in the body, so only form, span and detail are compared.
            if e[:3] == binder[:3]:
                return declaration.name
            [e] = parts(e)
    return None
