"""A query against a rule file."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from generalized.budget import Budget, Spent
from generalized.clauses import JUDGEMENT, Clause, Premise
from generalized.findings import Finding, Note, Problem
from generalized.logic.building import Builder
from generalized.logic.growth import rounds_with_growth
from generalized.logic.search import Search
from generalized.logic.system import INTERPRETATIONS, Clauses, corules_for
from generalized.proofs import Goal, Node
from generalized.rules import CORULES, RULES, Label, Rulebook, require
from generalized.schematic.patterns import schematic_variables
from generalized.source import InputError, Source, suggestion
from generalized.terms import Value, shortened, term
from generalized.unification import canonical, variables
from semantics.gis.explaining import explain
from semantics.gis.printer import Printer, schema
from semantics.gis.reader import Reader
from semantics.gis.rulefile import RuleFile

QUERY = "the query"  # no rule of a file has a space in its name


class FileSystem(Clauses):
    def __init__(self, file: RuleFile, interpretation: str, queries: Sequence[Clause] = ()) -> None:
        corules = corules_for(interpretation, file.rules, file.corules)
        super().__init__([*file.rules, *queries], corules, file.binders())
        self.file, self.printer, self._queries = file, Printer(file.notations), queries

    def label(self, goal: Goal, result: Value, limit: int) -> Label:
        if goal[0] != "?":
            return self.printer.judgement(goal[0], goal[1:], False, limit)
        pieces: Label = []
        for x, t in zip(self._queries[0].head[1:], goal[1:], strict=True):
            pieces += [
                ("symbol", ", "),
                ("term", x[1]),
                ("symbol", " = "),
                ("term", self.printer.show(t, limit)),
            ]
        text = ", ".join(self.printer.premise(p, False) for p in self._queries[0].premises[:limit])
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
        corules = [c for c in self.file.corules if c.name in self.corules] or self.coclauses
        both = {RULES: self.file.rules, CORULES: corules}
        return {
            title: [(c.name, schema(self.printer, c, ())) for c in own]
            for title, own in both.items()
        }


def read_query(file: RuleFile, source: Source) -> Clause:
    """The query as a rule, whose conclusion lists its named variables."""
    reader, premises = Reader(source, cyclic=True), list[Premise]()
    while not premises or reader.accept(","):
        reader.skip_lines()
        premises.append(premise := reader.premise())
        if premise.kind == JUDGEMENT:
            file.require_known(source, premise)
        file.require_binders(source, premise)
        reader.skip_lines()
    reader.accept(".")
    reader.skip_lines()
    reader.expect("end", "`,` or the end of the query")
    sides = [t for premise in premises for t in (premise.left, premise.right)]
    named = [x for x in variables(*sides) if not x[1].startswith("_")]
    return Clause(QUERY, Premise(JUDGEMENT, term("?", *named)), tuple(premises))


class QueryProblem(Problem):
    system: FileSystem
    cyclic_terms = True

    def __init__(
        self, file: RuleFile, query: Source, interpretation: str, most: int | None = None
    ) -> None:
        """With `most`, that many answers are sought, and not just the first."""
        if interpretation not in INTERPRETATIONS:
            close = suggestion(interpretation, INTERPRETATIONS)
            raise InputError(f"there is no interpretation `{interpretation}`{close}")
        self.file, self.source, self.interpretation, self.most = file, query, interpretation, most
        self.query = read_query(file, query)
        self.system = FileSystem(file, interpretation, [self.query])

    def statement(self) -> dict[str, Any]:
        rules = {"rules_file": self.file.source.name, "rules": self.file.source.text}
        query = {"file": self.source.name, "source": self.source.text}
        return {"kind": "query", **rules, **query, "interpretation": self.interpretation}

    def subject(self) -> str:
        text = " ".join(self.source.text.split())
        return f"`{text if len(text) <= 200 else text[:199] + '…'}`"

    def describe(self) -> str:
        return f"in the {self.interpretation} interpretation of {self.file.source.name}"

    def require_root(self, root: Node) -> None:
        require(root.rule == QUERY and not root.link, "it is not the stated query")
        self.system.require_proper(root.goal)
        require(not schematic_variables(term(*root.goal)), "an answer has a schematic variable")

    def conclusion(self, root: Node) -> dict[str, Any]:
        values = canonical(term(*root.goal))[1:]
        names = [x[1] for x in self.query.head[1:]]
        return {
            "verdict": "holds",
            "answer": dict(zip(names, map(Printer().show, values), strict=True)),
        }

    def caption(self, conclusion: dict[str, Any]) -> str:
        """Without the variables that the query itself defines."""
        defined = {
            p.left[1]
            for p in self.query.premises
            if p.kind == "=" and variables(p.left) == [p.left]
        }
        said = [f"{x} = {text}" for x, text in conclusion["answer"].items() if x not in defined]
        return f"holds with {', '.join(said)}" if said else "holds"

    def solve(self, budget: Budget) -> Finding:
        search, why = Search(self.system, self.query, budget), _UNDECIDED
        try:
            with budget.share(0.7):
                for _ in rounds_with_growth(search):
                    if len(search.answers) >= (self.most or 1):
                        why = f"the limit of {self.most or 1:,} was reached; raise it with --limit"
                        break
        except Spent as spent:
            why = str(spent)
        if not search.answers:
            if not search.complete:
                raise Spent(why)
            return explain(self, search, budget)
        ways, builder = list(search.answers.values())[: self.most or 1], Builder()
        finding = self.proved([builder.proof(way) for way in ways], budget.renewed())
        finding.complete = search.complete and len(ways) == len(search.answers)
        if self.most and not finding.complete:
            finding.notes.append(Note(f"There may be more answers: {why}"))
        return finding


_UNDECIDED = (
    "a built-in premise waits for a variable that nothing binds, and no greater budget would help"
)
