"""The judgements and rules of a rule file that is queried, as they are shown."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property

from generalized.kernel.clauses import Clause
from generalized.kernel.errors import InputError
from generalized.kernel.inference import Clauses
from generalized.kernel.proofs import Goal, Node
from generalized.kernel.terms import Value
from generalized.results.display import CORULES, RULES, Display, Label, Rulebook, Style
from generalized.results.text import shortened
from semantics.gis.parse.rulefile import RuleFile
from semantics.gis.print.printer import Printer, schema
from semantics.gis.print.style import style_of


class QueryDisplay(Display):
    system: Clauses

    def __init__(self, file: RuleFile, system: Clauses, query: Clause | None = None) -> None:
        self.file, self.system, self._query = file, system, query
        self.printer = Printer(file.notations)
        with suppress(InputError):  # a query needs no grammar
            self.printer = Printer(file.notations, file.grammar)

    @cached_property
    def style(self) -> Style:
        return style_of(self.file, self.printer)

    def label(self, goal: Goal, result: Value, limit: int) -> Label:
        if goal[0] != "?" or not self._query:
            return self.printer.judgement(goal[0], goal[1:], False, limit)
        pieces: Label = []
        for x, t in zip(self._query.head[1:], goal[1:], strict=True):
            pieces += [
                ("symbol", ", "),
                ("term", x[1]),
                ("symbol", " = "),
                ("term", self.printer.show(t, limit)),
            ]
        text = ", ".join(
            self.printer.premise(p, False) for p in self.file.written[self._query].premises[:limit]
        )
        return pieces[1:] or [("term", shortened(text, limit))]

    def show(self, value: Value, limit: int) -> str:
        return self.printer.show(value, limit)

    def details(self, node: Node) -> list[str]:
        return [
            f"{x.split()[0]} = {self.printer.show(t, 120)}"
            for x, t in (node.choices or {}).items()
            if x[0] != "$"
        ]

    def rulebook(self) -> Rulebook:
        corules = [
            c for c in self.file.corules if c.name in self.system.corules
        ] or self.system.coclauses
        both = {RULES: self.file.rules, CORULES: corules}
        return {
            title: [(c.name, schema(self.printer, self.file.written.get(c, c), ())) for c in own]
            for title, own in both.items()
        }
