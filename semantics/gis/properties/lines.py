"""The lines of a property: its premises, those that are asked together, and their variables."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

from generalized.kernel.clauses import JUDGEMENT, Premise, Span, is_expression
from generalized.kernel.terms import Term, Value
from generalized.kernel.unification import Bindings, substitute, variables
from semantics.gis.parse.rulefile import Property, RuleFile
from semantics.gis.properties.excerpts import Excerpt, is_run
from semantics.gis.properties.renaming import choices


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
                known = {x: t for x, t in case.items() if runs or not x[1].startswith("$")}
                excerpts.append(Excerpt.of(self._property, rest, known))
        return excerpts

    def still_needed(self, i: int, env: Bindings) -> list[Value]:
        """Return the values that the lines from the i-th group on can look at."""
        lines = (line for group in self.groups[i:] for line in group)
        return [env[x] for line in lines for x in line.variables() if x in env]

    def renumbered(self, case: Bindings) -> tuple[list[Bindings], bool]:
        """Return the case as it is if one premise's run chooses other fresh locations.

        With these comes whether they are all the choices that the lines can tell apart.
        """
        cases, is_complete, earlier = list[Bindings](), True, set[Term]()
        for line in self.premises:
            if is_run(self._file, line):
                earlier.update(variables(*line.left[:-1]))
                goal = tuple(substitute(line.left, case)[:-1])
                later = [x for x in case if x not in earlier]
                others = self.still_needed(0, {x: case[x] for x in case if x in earlier})
                found = choices(goal, [case[x] for x in later], others)
                cases += [case | dict(zip(later, own, strict=True)) for own in found.variants[1:]]
                is_complete &= found.complete
            earlier.update(line.variables())
        return cases, is_complete
