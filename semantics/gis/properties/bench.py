"""What the tests of a file's properties share: its rules, run forwards, backwards and in full."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from random import Random

from generalized.kernel.clauses import JUDGEMENT, Clause, Premise
from generalized.kernel.errors import Spent
from generalized.kernel.inference import QUERY
from generalized.kernel.proofs import DIVERGES, STUCK, Goal, Node
from generalized.kernel.terms import Term, Value, term
from generalized.kernel.unification import Bindings, substitute, variables
from generalized.results.budget import Budget
from generalized.results.findings import Finding
from generalized.results.source import Source
from generalized.results.text import LONGEST_TEXT
from generalized.search.bigstep.branching import Branching
from generalized.search.bigstep.evaluator import Fork, Run
from generalized.search.bigstep.watching import Watcher
from generalized.search.generating.backwards import Backwards
from generalized.search.generating.cases import size
from generalized.search.generating.plans import relations
from generalized.search.generating.sampling import Sampler
from generalized.search.logic.inhabiting import Inhabitants, Meet, meet
from semantics.gis.elaborate.relations import Relations
from semantics.gis.grammar.samples import samples
from semantics.gis.lint.loading import sorted_file
from semantics.gis.parse.reader import within
from semantics.gis.parse.rulefile import RuleFile
from semantics.gis.print.printer import Printer
from semantics.gis.programs.language import FileLanguage
from semantics.gis.queries.query import QueryProblem
from semantics.programs import LanguageProblem

_MOST_RESULTS = 20  # that are kept of a search that did not end
_HUGE, _EXCERPT = 50_000, 1000  # the parts of a term that is cut short, and the characters left


@dataclass
class Outcomes:
    """Of a big-step goal."""

    values: list[Node] = field(default_factory=list)
    diverging: Node | None = None
    stuck: Run | None = None
    complete: bool = True  # whether it has no other value


class Bench:
    def __init__(self, file: RuleFile, whole: Budget, steps: int) -> None:
        """A run or a query gets so many `steps`, and stops with the `whole` budget's time."""
        self.file, self.whole, self._steps = file, whole, steps
        self._relations = Relations(file)
        self._sorted = sorted_file(file) if file.named_sorts else None
        functions = {key: [e.clause for e in own] for key, own in file.functions.items()}
        self._plans = relations(file.rules, functions, self.sorts_of)
        self._calls = self.budget()

    @cached_property
    def language(self) -> FileLanguage:
        return FileLanguage(self.file)

    def budget(self, factor: int = 1) -> Budget:
        return Budget(self.whole.remaining(), self._steps * factor)

    def is_run(self, line: Premise) -> bool:
        return line.kind == JUDGEMENT and line.left[0] in self.file.bigstep

    def sorts_of(self, clause: Clause) -> Mapping[Term, Meet]:
        if not self._sorted:
            return {}
        check = self._sorted.checks.get(clause) or self._sorted.equations[clause]
        return {x: meet(sorts) for x, sorts in check.due.items()}

    def backwards(self, random: Random) -> tuple[Backwards, Sampler]:
        lines = (p for c in self.file.clauses() for p in (c.conclusion, *c.premises))
        sides = [t for line in lines for t in (line.left, line.right)]
        parts = (*sides, *(part for t in within(*sides) for part in t))
        names = {mark: _names(pattern) for mark, pattern in self.file.spellings.items()}
        sampler = Sampler(
            Inhabitants(self.file.sorts), (n for n in parts if type(n) is int), names, random
        )

        def results(goal: Goal) -> list[Value]:
            return [node.result for node in self.run(goal).values]

        own = self._relations
        return Backwards(
            self._plans, own.builtins, own.functions.spending, sampler, results
        ), sampler

    def run(self, goal: Goal, factor: int = 1) -> Outcomes:
        hints, budget = self.language.hints, self.budget(factor)
        watcher = Watcher(hints, goal, budget)
        watcher.levels.is_over = True  # a search for summaries costs as much as a thousand cases
        try:
            with self.language.spending(budget.spend):
                try:
                    run = watcher.run(goal)
                except Fork:
                    return self._search(goal, budget.renewed())
        except Spent:
            return Outcomes(complete=False)
        if run.spent or run.root.result is STUCK:
            return Outcomes(stuck=None if run.spent else run, complete=not run.spent)
        return Outcomes(diverging=run.root) if run.root.result is DIVERGES else Outcomes([run.root])

    def _search(self, goal: Goal, budget: Budget) -> Outcomes:
        search = Branching(self.language.hints, goal)
        values = list(search.values(budget))
        complete, search.spent = search.exhausted, None  # so that only a plain cycle is sought
        if not complete:
            del values[_MOST_RESULTS:]
        diverging = search.divergence(budget.renewed())
        is_stuck = complete and not values and not diverging
        return Outcomes(values, diverging, search.furthest() if is_stuck else None, complete)

    def shown(self, goal: Goal, how: Node | Run) -> Finding:
        """A derivation of the goal, which this checks, or how it is stuck."""
        text = ", ".join(Printer().show(t, text_limit(t)) for t in goal[1:])
        problem = LanguageProblem(Source("<case>", text), self.language, goal=goal)
        if isinstance(how, Run):
            return problem.stuck(how)
        return problem.proved([how], Budget())

    def prove(
        self, lines: Sequence[Premise], env: Bindings, most: int | None = None
    ) -> Finding | None:
        """The verdict of `gisw prove`, or None where that is unknown."""

        def known(p: Premise) -> Premise:
            return replace(p, left=substitute(p.left, env), right=substitute(p.right, env))

        premises = tuple(map(known, lines))
        if any(_is_huge(t) for p in premises for t in (p.left, p.right)):
            return None  # a proof states its query in full
        unknowns = variables(*(t for p in premises for t in (p.left, p.right)))
        named = unknowns if most else [x for x in unknowns if x[1][0] not in "_$"]
        head = Premise(JUDGEMENT, term("?", *named))
        asked, written = Clause(QUERY, head, premises), self.file.written
        as_written = tuple(map(known, dict.fromkeys(map(written.__getitem__, lines))))
        written[asked] = Clause(QUERY, head, as_written)
        written.update((new, known(written[old])) for new, old in zip(premises, lines, strict=True))
        text = ", ".join(Printer().premise(p, False, limit=1_000_000) for p in as_written)
        problem = QueryProblem(self.file, Source("<case>", text), "generalized", most, asked)
        try:
            finding = problem.solve(self.budget(10))
        except Spent:
            return None
        if not finding.proofs and finding.verdict != "fails":
            return None
        finding.listing = "answers"
        return finding


def _is_huge(t: Value) -> bool:
    """Shared parts can make a term far too long to write out."""
    return size(t, _HUGE) >= _HUGE


def text_limit(t: Value) -> int:
    """How many characters of the term to print."""
    return _EXCERPT if _is_huge(t) else LONGEST_TEXT


def _names(pattern: str) -> list[Value]:
    """A few that the grammar can read."""
    usual = [*"ABCD", *"abcd", *(sign + letter for sign in "'$@#_" for letter in "abc")]
    return ([name for name in usual if re.fullmatch(pattern, name)] or samples(pattern) or ["x"])[
        :4
    ]


def answers(finding: Finding) -> Iterator[Bindings]:
    assert isinstance(finding.problem, QueryProblem)
    for root in finding.proofs:
        yield dict(zip(finding.problem.query.head[1:], root.goal[1:], strict=True))
