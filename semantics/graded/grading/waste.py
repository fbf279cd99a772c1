"""Why Z3 refuted a run: a variable that is dropped, or a resource with the wrong grade."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterator
from contextlib import suppress

from algebras.symbolic import Formula
from generalized.kernel.errors import Spent
from generalized.kernel.terms import Term
from generalized.results.findings import Note
from semantics.graded.display import is_written
from semantics.graded.grading.blame import Attempt, cut_where_stranded
from semantics.graded.grading.causes import never_used, not_always_used, unused_resource, would_do
from semantics.graded.grading.repairs import Repairs, briefly
from semantics.graded.grading.solver import Solver
from semantics.graded.grading.traces import Trace
from semantics.graded.rules.environments import fresh
from semantics.graded.syntax.reading import ProgramFile
from semantics.graded.syntax.terms import parts

_IN_THE_RUN = " in this run"


Causes = dict[Note, set[int]]  # each with the variables of the run that it speaks of


def causes(program: ProgramFile, refuted: Solver) -> Causes:
    found: Causes = {}
    with briefly(refuted.budget):
        found = _dropped(program, refuted)
        if not found and not refuted.trace.end:  # what does for a prefix may not do for the run
            solver = Solver(refuted.semantics, refuted.trace, refuted.budget)
            unknowns = [solver.algebra.unknown() for _ in program.resources]
            formulas, _ = solver.conditions(unknowns)
            declared = [resource.grade for resource in program.resources]
            grades = Repairs(solver.algebra, solver.budget).supplies(formulas, unknowns, declared)
            found = {note: {x} for note, x in zip(would_do(program, grades), grades, strict=True)}
            found = found or _dropped(program, solver)  # a drop and a supply may hide each other
    return found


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
    """The unused variables such that the run would go through if they could be wasted."""
    unused = _unused(program, solver.trace)
    firm: list[Formula] = []
    suspects: dict[Note, list[Formula]] = defaultdict(list)
    for formula, x, needed in solver.stated:
        if x in unused and needed is not None and needed == program.algebra.zero:
            suspects[unused[x]].append(formula)
        else:
            firm.append(formula)
    ordered = dict(sorted(suspects.items(), key=lambda item: _IN_THE_RUN not in item[0].text))
    culprits = Repairs(solver.algebra, solver.budget).culprits(firm, ordered)
    return {note: {x for x in unused if unused[x] == note} for note in culprits}


def _unused(program: ProgramFile, trace: Trace) -> dict[int, Note]:
    free = program.variables.free
    used = {x for resource in program.resources for x in free(resource.body)}
    mentioned = used | free(trace.steps[0].goal[1]) if trace.steps else used
    for e in (step.goal[1] for step in trace.steps):
        operands = [] if e[0] == "let" else parts(e) if e[0] == "app" else [e[3]]
        used.update(*map(free, operands))
    found = {
        x: unused_resource(program, x, _IN_THE_RUN * (x in mentioned))
        for x in range(len(program.resources))
        if x not in (mentioned if trace.end else used)
    }
    return found | _unused_variables(program, trace, used)


def _unused_variables(
    program: ProgramFile, trace: Trace, used: Container[object]
) -> dict[int, Note]:
    """A note speaks of a name in the text, which stands for a new variable at each binding."""
    free = program.variables.free
    bindings = list(_bindings(trace))
    ever_used = {(binder[1], body[1], name) for x, binder, body, name in bindings if x in used}
    notes: dict[tuple[object, ...], Note] = {}
    found = {}
    for x, binder, body, name in bindings:
        is_mentioned = name in free(body)
        if x in used or (is_mentioned and trace.end):
            continue
        key = (binder[1], body[1], name)
        if key not in notes:
            note = never_used(program, binder, body, name, _IN_THE_RUN if is_mentioned else "")
            if key in ever_used and is_written(program, name):
                note = not_always_used(name, note.span)
            notes[key] = note
        found[x] = notes[key]
    return found


def _bindings(trace: Trace) -> Iterator[tuple[int, Term, Term, str]]:
    """Each variable of the run, with the term that binds it, its scope and its name."""
    for step in (step for step in trace.steps if step.premises[1:]):
        e, first, v = step.goal[1], fresh(step.goal), step.premises[0].result
        if e[0] == "let":
            yield fresh(step.premises[1].goal) - 1, e, e[4], e[2]
        elif e[0] == "app":
            yield first + 1, v[0], v[0][3], v[0][2][1]
        elif e[0] == "match-p":
            yield from ((x, e, e[4], name) for x, name in enumerate(e[2], first))
        elif e[0] == "match-tag":
            arms = zip(e[2], e[4:], strict=True)
            yield from ((first, e, body, x) for (tag, x), body in arms if tag == v[0][2][0])
