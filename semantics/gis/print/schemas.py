"""A written rule, a property or a clause of a function, as the lines of a figure."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from generalized.kernel.clauses import CALL, JUDGEMENT, Clause, Premise, is_expression
from generalized.kernel.maps import rebuilt
from generalized.kernel.recursion import fold
from generalized.kernel.terms import (
    MAP,
    STRING,
    VARIABLE,
    Term,
    Value,
    subterms,
    term,
    variable,
    within,
)
from generalized.results.book import AND_SO_ON, Figure, FunctionClause
from generalized.results.display import Line, Schema
from semantics.gis.parse.contexts import Alternative
from semantics.gis.parse.dots import Repeated
from semantics.gis.parse.notation_parser import NEVER_STUCK, OR_DIVERGES
from semantics.gis.parse.reader import computes
from semantics.gis.parse.rulefile import Property, RuleFile
from semantics.gis.print.indices import FIRST, Index, Indices
from semantics.gis.print.printer import INFINITY, SPELT_OUT, LabelPiece, Printer
from semantics.gis.print.runs import as_meant

_LONGEST = 3000  # characters of a term


def schema(file: RuleFile, printer: Printer, clause: Clause, bigstep: Collection[str]) -> Schema:
    """Return a rule's lines as text. Each big-step judgement also comes with ∞ as its result."""
    clause = as_meant(file, clause)
    lines = _Lines(file, printer, clause, bigstep)
    return Schema(tuple(map(lines.line, clause.premises)), lines.line(clause.conclusion))


def property_figure(file: RuleFile, printer: Printer, own: Property) -> Figure:
    """Return a property's lines, each with what it claims of its run."""
    clause = file.written[own.clause]
    lines = _Lines(file, printer, clause, file.bigstep)
    above: list[Line] = []
    below: list[Line] = []
    for premise in clause.premises:
        line = lines.line(premise)
        text = line.text
        if line.diverging and premise.span in own.diverging:
            text = line.diverging
        elif premise.span in own.may_diverge:
            text += f" {OR_DIVERGES}"
        elif premise.span in own.never_stuck:
            text += f" {NEVER_STUCK}"
        start, _ = premise.span
        (above if start < own.bar else below).append(Line(text))
    first, *further = below
    return Figure([clause.name], Schema(tuple(above), first), further=further)


def function_clause(file: RuleFile, printer: Printer, key: str, clause: Clause) -> FunctionClause:
    """Return a clause of the function that `file.functions` has under this key."""
    lines = _Lines(file, printer, clause, ())
    equation = lines.indices.plain(clause.conclusion)
    call = term(CALL, key, *equation.left[1:])
    conditions = [lines.line(premise).text for premise in clause.premises]
    return FunctionClause(lines.show(call), lines.show(equation.right), conditions)


def alternative(file: RuleFile, printer: Printer, written: Alternative) -> str:
    """Return an alternative of a context."""
    line = Premise(JUDGEMENT, term("context", written.term), None, written.span)
    lines = _Lines(file, printer, Clause("context", line), ())
    return lines.show(lines.indices.plain(line).left[1])


class _Lines:
    """This class prints the lines of one clause."""

    def __init__(
        self, file: RuleFile, printer: Printer, clause: Clause, bigstep: Collection[str]
    ) -> None:
        self._printer = printer
        self._bigstep = bigstep
        self._metavariables = file.metavariables
        self._source = file.source_at(clause.conclusion.span)
        self.indices = Indices(clause)

    def show(self, t: Value) -> str:
        return self._printer.show(self._with_quotes(t), _LONGEST)

    def line(self, premise: Premise) -> Line:
        if isinstance(premise, Repeated):
            return self._repeated(premise)
        plain = self.indices.plain(premise)
        diverging = self._text(plain, INFINITY) if self._is_big_step(premise) else None
        return Line(self._text(plain), diverging)

    def _repeated(self, premise: Repeated) -> Line:
        """Return all the repetitions. If the i-th diverges, those before it have converged."""

        def up_to(index: Index) -> str:
            ends = (self.indices.repetition(premise, end) for end in (FIRST, index))
            return AND_SO_ON.join(map(self._text, ends))

        last = self.indices.last(premise)
        if not self._is_big_step(premise):
            return Line(up_to(last))
        i = self.indices.any_index()
        diverging = self._text(self.indices.repetition(premise, i), INFINITY)
        before = f"1 ≤ {i.letter} ≤ {last.letter}", up_to(i.previous())
        return Line(up_to(last), diverging, before)

    def _is_big_step(self, premise: Premise) -> bool:
        return premise.kind == JUDGEMENT and premise.left[0] in self._bigstep

    def _text(self, premise: Premise, result: LabelPiece | None = None) -> str:
        left, right = self._with_quotes(premise.left), self._with_quotes(premise.right)
        quoted = replace(premise, left=self._with_values_apart(left), right=right)
        return self._printer.premise(quoted, self._is_big_step(premise), result, _LONGEST)

    def _with_values_apart(self, root: Value) -> Value:
        """Show the constructor of `num(n1 + n2)` where that would read as the term `n1 + n2`."""
        show = self._printer.show
        computed = [t for t in within(root) if len(t) == 2 and is_expression(t[1])]
        if not computed:
            return root
        built = {show(t) for t in within(root) if t[0] != CALL and not computes(t)}
        done: dict[Term, Value] = {t: term(SPELT_OUT, t) for t in computed if show(t) in built}

        def rebuild(t: Term) -> Value:
            return rebuilt([done.get(part, part) for part in t]) or t

        return fold(root, subterms, rebuild, done) if type(root) is Term else root

    def _with_quotes(self, root: Value) -> Value:
        """Put in quotes each constant that would be taken for a metavariable."""
        done: dict[Term, Value] = {}

        def quoted(t: Value) -> Value:
            if type(t) is str and self._metavariables.is_variable(t, self._source):
                return variable(f"'{t}'")
            return done[t] if type(t) is Term else t

        def rebuild(t: Term) -> Value:
            if t[0] in (VARIABLE, STRING):
                return t
            parts = [quoted(part) for part in t]
            names = 2 if t[0] == CALL else 1
            parts[:names] = t[:names]
            if t[0] == MAP:
                parts[1::2] = t[1::2]  # a key is never a variable
            return rebuilt(parts) or t

        return fold(root, subterms, rebuild, done) if type(root) is Term else quoted(root)
