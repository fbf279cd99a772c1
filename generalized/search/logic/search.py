"""Answering a query: grow the graph of ground judgements in rounds, with ever more effort.

To *work* on a judgement is to look for its finite proof from rules and corules, and to *expand* it
into its candidates and covers (see graph.py). A *round* works on the undecided judgements that the
query depends on, and then settles the graph. A *claim* is a set of instances of the query.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import count
from typing import NamedTuple

from generalized.kernel.builtins import Fails, Undecided
from generalized.kernel.clauses import JUDGEMENT, Clause
from generalized.kernel.errors import Depends, TooLarge
from generalized.kernel.inference import Clauses
from generalized.kernel.rules import PLAIN, Step
from generalized.kernel.terms import Term, term
from generalized.kernel.unification import Bindings, extended, match, substitute, variables
from generalized.results.budget import Budget
from generalized.search.logic.fragments import Fragment
from generalized.search.logic.graph import TRUTH, Judgement, Way, settle
from generalized.search.logic.narrowing import Narrowing
from generalized.search.logic.predicates import Classification, Predicates, classify
from generalized.search.logic.restrictions import Restricted, Restrictions
from generalized.search.logic.solving import Solving
from generalized.search.logic.tabling import Table, Tables

_FIRST_EFFORT = 32  # steps
_BRIEF = 2  # steps
_MANY = 100  # judgements, past which compiling a clause pays


class _Instance(NamedTuple):
    """An instance gives values to a clause's variables, from its conclusion and its built-ins."""

    env: Bindings
    is_decided: bool  # whether all the built-ins were decided, and gave only ground values


class Search:
    """A search gathers `answers` to one query, as its `rounds` are taken."""

    def __init__(
        self,
        system: Clauses,
        query: Clause,
        budget: Budget,
        step: Step = PLAIN,
        like: Search | None = None,
    ) -> None:
        """Prepare the search. `like` is one in the same system, whose analysis of it is shared."""
        self.system = system
        self.query = query
        self.budget = budget
        self.step = step
        self.rules: Predicates = like.rules if like else Predicates(system.clauses)
        self.classification: Classification = (
            like.classification if like else classify(self.rules, Predicates(system.coclauses))
        )
        self.builtins: Solving = Solving(system.builtins)
        both = like.bound.clauses if like else Predicates([*system.clauses, *system.coclauses])
        # These tables have what has a finite proof from rules and corules, as all that holds must.
        self.bound: Tables = Tables(both, set(system.coclauses), self.builtins, step, budget)
        # These have what may hold, for all that has been refuted so far.
        self._possible = Tables(self.rules, (), self.builtins, step, budget, self._not_refuted)
        self.nodes: dict[Term, Judgement] = {}
        self.root = Judgement(query.head, bounded=True)
        self.answers: list[Way] = []
        self._ground: set[Restricted] = set()  # what the answers with no unknown say
        self._general: list[Restricted] = []  # and what the others say
        self._consulted: list[Judgement] = []
        self._clock = count(1)
        self.admits: Callable[[Way], object] = lambda way: True  # a last look at an answer

    def meet(self, goal: Term) -> Judgement:
        """Return the graph's node for a ground judgement, and add it if it is new."""
        node = self.nodes.get(goal)
        if node is None:
            node = self.nodes[goal] = Judgement(goal)
        return node

    def _not_refuted(self, goal: Term, fuel: int) -> Table | None:
        """Return a table of the goal's instances that have finite proofs and are not refuted.

        A well-founded judgement gets None, since its table is built from those of the others.
        """
        name = goal[0]
        if name in self.classification.founded:
            return None
        table = self.bound.solve(goal, fuel)
        if not table.complete:  # an earlier search may have gone much further than is asked
            table = Table(goal, table.answers[:fuel])
        if name not in self.classification.impure:
            return table
        nodes = {a: self.meet(a.judgement) for a in table.answers if not a.unknowns}
        self._consulted += nodes.values()
        kept = [a for a in table.answers if a not in nodes or nodes[a].truth is not False]
        return Table(goal, kept, table.complete)

    def _is_known(self, claims: Callable[[Restrictions], list[Restricted]]) -> bool:
        """Tell whether the answers so far cover all these instances of the query."""
        if not self.answers:
            return False
        restrictions = self.builtins.restrictions
        return all(
            claim in self._ground or any(restrictions.covers(t, claim) for t in self._general)
            for claim in claims(restrictions)
        )

    def _accept(self, way: Way) -> None:
        self.answers.append(way)
        for claim in way.answers(self.builtins.restrictions):
            if variables(claim.term):
                self._general.append(claim)
            else:
                self._ground.add(claim)

    @property
    def complete(self) -> bool:
        """Tell whether every true instance of the query is an instance of an answer."""
        covers = self.root.covers
        return covers is not None and all(w.is_lost() or self._is_known(w.answers) for w in covers)

    def rounds(self) -> Iterator[None]:
        """Yield after each round, until the answers are complete or more effort could not help."""
        allowance = _FIRST_EFFORT
        may_learn_more = True
        while may_learn_more and not self.complete:
            self._possible.known.clear()
            nodes, has_work_left = self._round(allowance)
            undecided = _undecided(nodes)
            settle(nodes, lambda: next(self._clock))
            may_learn_more = has_work_left or _undecided(nodes) < undecided
            for way in self.root.candidates:
                if way.is_won() and not self._is_known(way.answers) and self.admits(way):
                    self._accept(way)
            allowance *= 2
            yield

    def _round(self, allowance: int) -> tuple[list[Judgement], bool]:
        """Work on what the query still depends on. The nearer a judgement, the more it gets.

        Later alternatives count as further away, or an endless row of them would hide the depths.
        This returns the judgements that it came to, and whether more effort might tell more.
        """
        visited: dict[Judgement, None] = {}
        has_work_left = False
        unfinished = 0  # how many nearer judgements are still being worked on
        left_for_new = 2 * allowance  # the steps for judgements that have had none
        queue = [(0, 0, self.root)]
        order = count(1)  # it breaks ties between equal distances
        while queue:
            distance, _, node = heapq.heappop(queue)
            if node in visited:
                continue
            visited[node] = None
            if not node.effort:
                if left_for_new > 0:
                    used_before = self.budget.used
                    self._work(node, _FIRST_EFFORT)
                    left_for_new -= self.budget.used - used_before
            elif not (node.bounded and node.expanded):
                unfinished += 1
                effort = int(allowance / unfinished**1.2)  # the sum of these is bounded
                if effort >= 2 * node.effort:
                    self._work(node, effort)
            if node.truth is None:
                has_work_left |= not (node.bounded and node.expanded)
                for place, need in self._needs(node):
                    if need.truth is None and need not in visited:
                        heapq.heappush(queue, (distance + 1 + 4 * place, next(order), need))
        self.budget.spend()
        del visited[self.root]
        return list(visited), has_work_left

    def _needs(self, node: Judgement) -> list[tuple[int, Judgement]]:
        """Return what the judgement depends on, each after its place among the alternatives."""
        found: list[tuple[int, Judgement]] = []
        if node.consulted:
            found += enumerate(need for need in node.consulted if need.truth is None)
        covers = node.covers if node.covers is not node.candidates else None
        for ways in (node.candidates, covers or ()):
            place = 0
            for way in ways:
                if way.is_lost() or (node is self.root and self._is_known(way.answers)):
                    continue
                for need in way.needs:
                    found.append((place, need))
                place += 1
        return found

    def _work(self, node: Judgement, effort: int) -> None:
        """Look for the judgement's finite proof, and expand it unless that decides it."""
        self.budget.spend(1)
        name = node.goal[0]
        # A first look for a finite proof is brief, since the root's may well settle it.
        is_brief = name in self.classification.impure and not node.effort
        node.effort = effort
        if not node.bounded:
            goal = self.classification.unbounded.get(name, node.goal)
            table = self.bound.solve(goal, _BRIEF if is_brief else effort)
            node.bound = next((answer for answer in table.answers if answer.sure), None)
            node.bounded = table.complete
            if not table.answers and table.complete:
                node.truth = False
            elif node.bound and node.bound.inductive:
                node.truth = True
        if node.truth is None and not node.expanded:
            self._expand(node, effort)

    def _expand(self, node: Judgement, effort: int) -> None:
        """Find the judgement's candidates and covers."""
        if node is self.root:
            self._narrow(node, [], [self.query], effort)
            return
        ways: list[Way] = []
        harder: list[Clause] = []  # these leave a variable or a built-in open
        is_quick = len(self.nodes) > _MANY and not node.goal.open
        for clause in self.rules(node.goal):
            compiled = self.system.ground(clause) if is_quick else None
            if compiled:
                try:
                    if found := compiled(node.goal):
                        premises, values = found
                        needs = [self.meet(term(*premise)) for premise in premises]
                        ways.append(Way(clause, values, needs))
                    continue
                except (Depends, TooLarge):  # the compiled clause cannot tell
                    pass
            instance = self._instance(clause, node.goal)
            if instance is None:
                continue
            env = instance.env
            if instance.is_decided and len(env) == len(clause.variables):
                needs = [self.meet(substitute(p.left, env)) for p in clause.judgements]
                ways.append(Way(clause, env, needs))
            else:
                harder.append(clause)
        if harder:
            self._narrow(node, ways, harder, effort)
        else:
            node.candidates = node.covers = ways
            node.expanded = True

    def _narrow(self, node: Judgement, ways: list[Way], clauses: list[Clause], effort: int) -> None:
        """Give the judgement these ways, and those that narrowing finds for the clauses."""

        def is_known(fragment: Fragment) -> bool:
            return node is self.root and self._is_known(fragment.conclusions)

        narrowing = Narrowing(
            self.rules, self.classification, self.bound, self._possible, self.meet, effort, is_known
        )
        self._consulted = []
        for clause in clauses:
            env = None if node is self.root else match(clause.head, node.goal)
            narrowing.explore(clause, env or {})
        # The node changes only now, since the budget may run out before.
        node.candidates = ways + narrowing.candidates
        node.covers = ways + narrowing.covers
        node.expanded = narrowing.finished
        node.consulted = () if node.expanded else list(dict.fromkeys(self._consulted))

    def _instance(self, clause: Clause, goal: Term) -> _Instance | None:
        """Match the clause and decide its built-ins, or return None if it does not apply.

        This makes one pass over the built-ins, which is all that most rules need.
        """
        env = match(clause.head, goal)
        if env is None:
            return None
        for premise in clause.premises if clause is not self.query else ():
            if premise.kind == JUDGEMENT:
                continue
            decision = self.builtins.decide(self.step, premise, partial(substitute, bindings=env))
            if isinstance(decision, Fails):
                return None
            if isinstance(decision, Undecided):
                return _Instance(env, is_decided=False)
            if decision.bindings:
                if variables(*decision.bindings.values()):
                    return _Instance(env, is_decided=False)
                env = extended(env, decision.bindings)
        return _Instance(env, is_decided=True)


def _undecided(nodes: Sequence[Judgement]) -> int:
    return list(map(TRUTH, nodes)).count(None)
