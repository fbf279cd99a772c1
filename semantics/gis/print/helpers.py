"""The helpers of a translation, in the words of the line that each was made from."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

from generalized.kernel.clauses import JUDGEMENT, Clause, Premise
from generalized.kernel.terms import Term, Value, term
from generalized.kernel.unification import substitute, variables
from generalized.results.display import Label
from generalized.results.text import shortened
from semantics.gis.elaborate.scheduling import ListPremise
from semantics.gis.elaborate.sequences import is_sequence, together
from semantics.gis.parse.dots import DOTS, is_helper
from semantics.gis.parse.rulefile import RuleFile
from semantics.gis.print.printer import LabelPiece, Printer

_NAMELESS = "…"


class HelperLabels:
    """These are the labels of the few helpers that a derivation has to show; see hiding.py."""

    def __init__(self, file: RuleFile, printer: Printer) -> None:
        self._file, self._printer = file, printer
        self._uses: dict[str, Premise] = {}  # the first premise that asks for each helper
        for clause in (*file.rules, *file.corules, *(own.clause for own in file.properties)):
            for premise in clause.judgements:
                name = premise.left[0]
                if is_helper(name) and name != clause.head[0]:
                    self._uses.setdefault(name, premise)

    @cached_property
    def owners(self) -> dict[str, str]:
        """Each helper that only one written rule leads to gives the name of that rule."""
        file = self._file
        rules = [c for c in (*file.rules, *file.corules) if not is_helper(c.head[0])]
        asks: dict[str, list[str]] = defaultdict(list)
        for clause in file.rules:
            asks[clause.head[0]] += _helpers_in(clause)
        users: dict[str, set[Clause]] = defaultdict(set)
        for clause in (*rules, *(own.clause for own in file.properties)):
            reached = _helpers_in(clause)
            for helper in reached:  # which grows meanwhile
                if clause not in users[helper]:
                    users[helper].add(clause)
                    reached += asks[helper]
        written = set(rules)
        return {
            helper: user.name
            for helper, (user, *others) in users.items()
            if not others and user in written
        }

    def rule_name(self, helper: str) -> str:
        """Return what stands beside a helper's bar, such as `call …` for a line of (call)."""
        return f"{self.owners[helper]} {_NAMELESS}" if helper in self.owners else _NAMELESS

    def label(self, name: str, arguments: Sequence[Value | LabelPiece], limit: int) -> Label:
        """Return the line that the user wrote, followed by the values of its variables."""
        use = self._uses.get(name)
        if use is None:
            return [("term", _NAMELESS)]
        pieces: Label = [("term", shortened(line_text(self._file, self._printer, use), 2 * limit))]
        for i, (parameter, value) in enumerate(zip(use.left[1:], arguments, strict=True)):
            if isinstance(use, ListPremise) and i == 0:
                text = self._printer.show(use.pattern)
            elif parameter == together([]):  # of a repeated premise that gives nothing
                text = "the result"
            else:
                text = named(self._printer, parameter)
            pieces += [("symbol", ", " if i else ", with "), ("term", text), ("symbol", " = ")]
            if isinstance(value, tuple):
                pieces.append(value)
            else:
                pieces.append(("term", self._printer.show(value, limit)))
        return pieces


def _helpers_in(clause: Clause) -> list[str]:
    return [premise.left[0] for premise in clause.judgements if is_helper(premise.left[0])]


def line_text(file: RuleFile, printer: Printer, premise: Premise) -> str:
    """Return the text of the line that a premise was made from."""
    line = file.written.get(premise, premise)
    return printer.premise(line, line.kind == JUDGEMENT and line.left[0] in file.bigstep)


def named(printer: Printer, t: Value) -> str:
    """Return the text of a rule's term, in which a whole sequence is followed by dots."""
    dotted = {x: term(DOTS, x) for x in variables(t) if is_sequence(x)}
    return printer.show(substitute(t, dotted))


def is_written(x: Term) -> bool:
    """Tell whether the user wrote this variable, or else a translation made it."""
    _, name = x
    return is_sequence(x) or not (name.startswith("$") or " " in name)
