"""Grades that a stuck program has left off its tuples and tags, as its signatures show."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from generalized.kernel.errors import InputError
from generalized.results.budget import Budget
from generalized.results.findings import Note
from semantics.graded.grading.repairs import briefly
from semantics.graded.syntax.reading import ProgramFile
from semantics.graded.typing.inference import Mismatch
from semantics.graded.typing.problem import TypingProblem

_MOST_EDITS = 8


def omitted_grade(
    program: ProgramFile, algebra: str | None, grade: str | None, budget: Budget
) -> Note | None:
    """Return a note on the first omitted grade, if writing them all makes the file well typed.

    Such a file runs, so the omissions are why this one is stuck.
    """
    source = program.source
    first: Note | None = None
    if not (program.algebra.integral and "^" in source.text):
        return None
    with briefly(budget), suppress(InputError):
        for _ in range(_MOST_EDITS):
            problem = TypingProblem(source, algebra, grade, program.tables)
            try:
                gradings = list(problem.definitions(budget))
                supplies = [resource.grade for resource in problem.program.resources]
                gradings.append(problem.configuration(supplies, budget))
            except Mismatch as mismatch:
                if not mismatch.insertion:
                    return None
                first = first or mismatch.note
                at, text = mismatch.insertion
                source = replace(source, text=source.text[:at] + text + source.text[at:])
            else:
                if first and all(grading.solve(plain=False).solvable for grading in gradings):
                    return first
                return None
    return None
