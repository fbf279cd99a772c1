"""The lines of a property: its premises, those that are asked together, and their variables."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

from generalized.kernel.clauses import JUDGEMENT, Premise, Span, is_expression
from generalized.kernel.terms import Term
from generalized.kernel.unification import Bindings, variables
from semantics.gis.parse.rulefile import Property, RuleFile
from semantics.gis.properties.excerpts import Excerpt, is_run


class Lines:
    """`premises` stand above the bar, and `groups` under it. A case gives `variables` values."""

    def __init__(self, file: RuleFile, own: Property) -> None:
        self._file, self._property = file, own
        self.premises = [p for p in own.clause.premises if p.span[0] < own.bar]
        below = own.clause.premises[len(self.premises) :]
        self.groups, self.variables = self._grouped(below), self._universal(below)

    def _grouped(self, lines: Sequence[Premise]) -> list[list[Premise]]:
        """A big-step line stands alone, as do its expressions. The lines between are one query."""
        places = {line.span for line in lines if is_run(self._file, line)}

        def key(line: Premise) -> tuple[bool, Span | None]:
            return is_run(self._file, line), line.span if line.span in places else None

        return [list(alike) for _, alike in groupby(lines, key)]

    def _universal(self, lines: Sequence[Premise]) -> list[Term]:
        """Return the premises' variables, and those that a line needs before any binds them."""
        found = variables(*(t for p in self.premises for t in (p.left, p.right)))
        bound = set(found)
        for line in lines:
            found += [x for x in self._needed(line, bound) if x not in bound]
            bound.update(line.variables())
        return found

    def _needed(self, line: Premise, bound: set[Term]) -> list[Term]:
        if line.kind == JUDGEMENT:
            return variables(*line.left[:-1]) if is_run(self._file, line) else []
        if line.kind == "is" or (line.kind == "=" and bound.issuperset(variables(line.right))):
            return variables(line.right) if is_expression(line.right) else []
        if line.kind == "=" and bound.issuperset(variables(line.left)):
            return []
        return line.variables()

    def premises_of(self, case: Bindings) -> list[Excerpt]:
        """Return what shows that a case meets the premises: a run or a query for each."""
        excerpts = []
        for _, alike in groupby(self.premises, lambda p: p.span):
            lines = list(alike)
            runs = [line for line in lines if is_run(self._file, line)]
            excerpts += [Excerpt.of(self._property, [line], case) for line in runs]
            if rest := [line for line in lines if line not in runs]:
                # The value of a call is left to the query, unless a run has it too.
                known = {x: t for x, t in case.items() if runs or x[1][0] != "$"}
                excerpts.append(Excerpt.of(self._property, rest, known))
        return excerpts
