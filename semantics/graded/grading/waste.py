"""Why Z3 refuted a run: a variable that is dropped, or a resource with the wrong grade.

A *cause* is a note on something in the source that, if it were changed, would let the run go on.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterator
from contextlib import suppress
from typing import NamedTuple

from algebras.symbolic import Formula
from generalized.kernel.clauses import Span
from generalized.kernel.errors import Spent
from generalized.kernel.terms import Term
from generalized.results.findings import Note
from semantics.graded.display import is_written
from semantics.graded.grading.blame import Attempt, cut_where_stranded
from semantics.graded.grading.causes import never_used, not_always_used, unused_resource, would_do
from semantics.graded.grading.repairs import Repairs, briefly
from semantics.graded.grading.solver import Solver
from semantics.graded.grading.traces import Trace, first_value, let_variable, subject_of
from semantics.graded.rules.environments import expression_of, fresh
from semantics.graded.syntax.reading import ProgramFile
from semantics.graded.syntax.terms import Name, form, span_in_source, tag_of

_IN_THE_RUN = " in this run"


Causes = dict[Note, set[int]]  # each with the variables of the run that it speaks of


class _Binding(NamedTuple):
    """A binding makes a variable of the run from a name in the text."""

    variable: int
    binder: Term
    body: Term  # the scope of the name
    name: str

    def place(self) -> tuple[Span, Span, str]:
        """Return what all the bindings of one name in the text have in common."""
        return span_in_source(self.binder), span_in_source(self.body), self.name


def causes(program: ProgramFile, refuted: Solver) -> Causes:
    """Return the causes of a refutation that a short search finds."""
    found: Causes = {}
    with briefly(refuted.budget):
        found = _dropped(program, refuted)
        if not found and not refuted.trace.end:  # what does for a prefix may not do for the run
            found = _wrong_supplies(program, refuted)
    return found


def _wrong_supplies(program: ProgramFile, refuted: Solver) -> Causes:
    """Return the resources with whose grades changed the run would go through."""
    solver = Solver(refuted.semantics, refuted.trace, refuted.budget)
    unknowns = [solver.algebra.unknown() for _ in program.resources]
    formulas, _ = solver.conditions(unknowns)
    declared = [resource.grade for resource in program.resources]
    grades = Repairs(solver.algebra, solver.budget).supplies(formulas, unknowns, declared)
    if not grades:  # a drop and a supply may hide each other
        return _dropped(program, solver)
    return {note: {x} for note, x in zip(would_do(program, grades), grades, strict=True)}


def illustrated(refuted: Solver, found: Causes) -> tuple[Attempt | None, list[Note]]:
    """Return an attempt that stops at one of the causes, and their notes with that one first."""
    attempt = None
    with suppress(Spent), refuted.budget.share(0.8):
        attempt = refuted.furthest(set().union(*found.values()))
    if attempt is None or not found:
        return attempt, list(found)
    cut_where_stranded(refuted.semantics, attempt)
    return attempt, sorted(found, key=lambda note: attempt.blamed not in found[note])


def _dropped(program: ProgramFile, solver: Solver) -> Causes:
    """Return the unused variables such that the run would go through if they were wasted."""
    unused = _unused(program, solver.trace)
    firm: list[Formula] = []
    suspects: dict[Note, list[Formula]] = defaultdict(list)
    for formula, x, needed in solver.stated:
        if x in unused and needed is not None and needed == program.algebra.zero:
            suspects[unused[x]].append(formula)
        else:
            firm.append(formula)
    # Earlier suspects are cleared first, so a name that the text never uses gets the blame.
    notes = sorted(suspects, key=lambda note: _IN_THE_RUN not in note.text)
    ordered = {note: suspects[note] for note in notes}
    culprits = Repairs(solver.algebra, solver.budget).culprits(firm, ordered)
    return {note: {x for x in unused if unused[x] == note} for note in culprits}


def _unused(program: ProgramFile, trace: Trace) -> dict[int, Note]:
    """Return a note for each resource and variable that the run does not use.

    If the trace is only the start of the run, a name that the text mentions may yet be used.
    """
    free = program.variables.free
    used = {x for resource in program.resources for x in free(resource.body)}
    mentioned = set(used)
    if trace.steps:
        mentioned |= free(expression_of(trace.steps[0].goal))
    for step in trace.steps:
        e = expression_of(step.goal)
        if form(e) == "app":
            used |= free(e)
        elif form(e) != "let":
            used |= free(subject_of(step))
    may_be_used = mentioned if trace.end else used
    found = {
        x: unused_resource(program, x, _IN_THE_RUN if x in mentioned else "")
        for x in range(len(program.resources))
        if x not in may_be_used
    }
    return found | _unused_variables(program, trace, used)


def _unused_variables(program: ProgramFile, trace: Trace, used: Container[Name]) -> dict[int, Note]:
    """Return a note for each unused variable. Those that one name in the text makes share it."""
    bindings = list(_bindings(trace))
    ever_used = {binding.place() for binding in bindings if binding.variable in used}
    notes: dict[tuple[Span, Span, str], Note] = {}
    found = {}
    for binding in bindings:
        x, binder, body, name = binding
        is_mentioned = name in program.variables.free(body)
        if x in used or (is_mentioned and trace.end):
            continue
        place = binding.place()
        if place not in notes:
            note = never_used(program, binder, body, name, _IN_THE_RUN if is_mentioned else "")
            if place in ever_used and is_written(program, name):
                note = not_always_used(name, note.span)
            notes[place] = note
        found[x] = notes[place]
    return found


def _bindings(trace: Trace) -> Iterator[_Binding]:
    """Yield the bindings of the run, but for those of a function's name for itself."""
    for step in trace.steps:
        if len(step.premises) < 2:
            continue
        e = expression_of(step.goal)
        first = fresh(step.goal)
        match e:
            case "let", _, name, _, body:
                yield _Binding(let_variable(step), e, body, name)
            case "app", *_:
                function = first_value(step)
                _, _, (_, parameter), body = function
                yield _Binding(first + 1, function, body, parameter)
            case "match-p", _, names, _, body:
                for x, name in enumerate(names, first):
                    yield _Binding(x, e, body, name)
            case "match-tag", _, patterns, _, *bodies:
                for (tag, name), body in zip(patterns, bodies, strict=True):
                    if tag == tag_of(first_value(step)):
                        yield _Binding(first, e, body, name)
