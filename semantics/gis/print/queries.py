"""The judgements and rules of a rule file that is queried, as they are shown."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cached_property

from generalized.kernel.clauses import NEGATED, Clause
from generalized.kernel.errors import InputError
from generalized.kernel.inference import Clauses
from generalized.kernel.proofs import STUCK, Goal, Node, Result
from generalized.kernel.terms import Value, variable
from generalized.results.display import CORULES, RULES, Display, Label, Rulebook, RulePlace, Style
from generalized.results.text import shortened
from semantics.gis.parse.dots import is_helper
from semantics.gis.parse.rulefile import RuleFile
from semantics.gis.print import negations
from semantics.gis.print.helpers import HelperLabels, named
from semantics.gis.print.letters import letters_of
from semantics.gis.print.places import places_of
from semantics.gis.print.printer import Printer
from semantics.gis.print.schemas import schema
from semantics.gis.print.style import style_of


class QueryDisplay(Display):
    system: Clauses

    def __init__(self, file: RuleFile, system: Clauses, query: Clause | None = None) -> None:
        self.file = file
        self.system = system
        self._query = query
        self.printer = Printer(file.notations)
        with suppress(InputError):  # a query needs no grammar
            self.printer = Printer(file.notations, file.grammar)
        clauses = [*file.rules, *file.corules, *([query] if query else [])]
        # These still have their negated judgements, where the system's have goals of core rules.
        self.negating = {c.name: c for c in clauses if any(p.kind == NEGATED for p in c.premises)}
        self.is_translated = bool(self.negating) or any(is_helper(c.head[0]) for c in clauses)

    def is_helper(self, goal: Goal) -> bool:
        return is_helper(goal[0])

    def premises_of(self, node: Node) -> Sequence[Node]:
        if node.rule not in self.negating or node.link:
            return node.premises
        return negations.in_query(self.negating[node.rule], node)

    @cached_property
    def style(self) -> Style:
        return style_of(self.file, self.printer)

    def label(self, goal: Goal, result: Result, limit: int) -> Label:
        """Return a goal's label. The query shows its answer, or itself if it has none."""
        name, *arguments = goal
        if name == negations.NEGATION:
            return negations.label(self.printer, goal, limit)
        if is_helper(name):
            return self._helpers.label(name, arguments, limit)
        if name != "?" or not self._query:
            return self.printer.judgement(name, arguments, False, limit)
        if not arguments or result is STUCK:
            premises = self.file.written[self._query].premises[:limit]
            text = ", ".join(self.printer.premise(premise, False) for premise in premises)
            return [("term", shortened(text, limit))]
        pieces: Label = []
        for (_, x), t in zip(self._query.head[1:], arguments, strict=True):
            if x.startswith("$"):
                continue
            if pieces:
                pieces.append(("symbol", ", "))
            pieces += [("term", x), ("symbol", " = "), ("term", self.printer.show(t, limit))]
        return pieces

    @cached_property
    def _helpers(self) -> HelperLabels:
        return HelperLabels(self.file, self.printer)

    def rule_name(self, node: Node) -> str:
        if is_helper(node.goal[0]) and is_helper(node.rule):
            return self._helpers.rule_name(node.goal[0])
        return super().rule_name(node)

    def rule_places(self) -> dict[str, RulePlace]:
        return places_of(self.file, self._helpers, {*self.system.rules, *self.system.corules})

    def show(self, value: Value, limit: int) -> str:
        return self.printer.show(value, limit)

    def letters(self, node: Node, limit: int) -> dict[str, str]:
        return letters_of(self.file, self.printer, node, limit)

    def details(self, node: Node) -> list[str]:
        return [
            f"{named(self.printer, variable(x))} = {self.printer.show(t, 120)}"
            for x, t in (node.choices or {}).items()
            if x[0] != "$"
        ]

    def rulebook(self) -> Rulebook:
        declared = [c for c in self.file.corules if c.name in self.system.corules]
        both = {
            RULES: _written(self.file.rules),
            CORULES: _written(declared or self.system.coclauses),
        }
        return {
            title: [
                (c.name, schema(self.file, self.printer, self.file.written.get(c, c), ()))
                for c in own
            ]
            for title, own in both.items()
        }


def _written(clauses: Iterable[Clause]) -> list[Clause]:
    return [clause for clause in clauses if not is_helper(clause.head[0])]
