"""Answering a query."""

from __future__ import annotations

from functools import cache

from generalized.kernel.errors import Spent
from generalized.kernel.proofs import Node
from generalized.results.budget import Budget
from generalized.results.findings import Finding, Note
from generalized.search.logic.building import Builder
from generalized.search.logic.graph import Way
from generalized.search.logic.laps import rounds_with_growth
from generalized.search.logic.search import Search
from generalized.search.logic.witnesses import witnessed
from semantics.gis.queries.explaining import explain
from semantics.gis.queries.posing import Query

_UNDECIDED = (
    "a built-in premise waits for a variable that nothing binds, and no greater budget would help"
)

_ALLOCATED = "the search tries one choice of fresh locations, and another might give a proof"


class QueryProblem(Query):
    def solve(self, budget: Budget) -> Finding:
        with self.relations.functions.spending(budget.spend):
            return self._solve(budget)

    def _solve(self, budget: Budget) -> Finding:
        search, why = Search(self.system, self.query, budget), _UNDECIDED
        builder = Builder()

        @cache
        def proof(way: Way) -> Node | None:
            return witnessed(self.system, builder.proof(way), search.builtins.restrictions)

        if self.file.signatures:
            search.admits = proof
        try:
            with budget.share(0.7):
                for _ in rounds_with_growth(search):
                    if len(search.answers) >= (self.most or 1):
                        why = f"the limit of {self.most or 1:,} was reached; raise it with --limit"
                        break
        except Spent as spent:
            why = str(spent)
        complete = search.complete and not search.builtins.taken
        if why is _UNDECIDED:
            why = next(iter(search.builtins.limits), _ALLOCATED if search.complete else why)
        if not search.answers:
            if not complete:
                raise Spent(why)
            return explain(self, search, budget)
        ways = search.answers[: self.most or 1]
        finding = self.proved([*filter(None, map(proof, ways))], budget.renewed())
        finding.complete = complete and len(ways) == len(search.answers)
        if self.most and not finding.complete:
            finding.notes.append(Note(f"There may be more answers: {why}"))
        return finding
