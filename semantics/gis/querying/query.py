"""Answering a query."""

from __future__ import annotations

from generalized.budget import Budget
from generalized.findings import Finding, Note
from generalized.kernel.errors import Spent
from generalized.logic.building import Builder
from generalized.logic.laps import rounds_with_growth
from generalized.logic.search import Search
from semantics.gis.querying.explaining import explain
from semantics.gis.querying.posing import Query

_UNDECIDED = (
    "a built-in premise waits for a variable that nothing binds, and no greater budget would help"
)


class QueryProblem(Query):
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
        if why is _UNDECIDED and search.builtins.limits:
            why = search.builtins.limits[0]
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
