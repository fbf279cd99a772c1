"""Posing a graded problem again from its statement, for a saved or a pickled result."""

from __future__ import annotations

from collections.abc import Callable

from generalized.results.findings import Problem
from generalized.results.source import Source


def graded_problem(
    source: Source, text: Callable[[str], str | None], tables: dict[str, str]
) -> Problem:
    """`text` gives a field of the statement. No file is opened."""
    from semantics.graded.problem import GradedProblem
    from semantics.graded.syntax.user_algebras import Tables
    from semantics.graded.typing.problem import TypingProblem

    sealed = Tables(tables, sealed=True)
    if text("kind") == "typing":
        return TypingProblem(source, text("algebra"), text("grade"), sealed)
    graded = GradedProblem(source, text("algebra"), text("grade"), text("semantics"), sealed)
    if text("by") is None:
        return graded
    from semantics.graded.soundness.problem import SoundnessProblem

    return SoundnessProblem(graded, graded.program, graded.typing())
