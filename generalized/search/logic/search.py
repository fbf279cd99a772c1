"""Answering a query: grow the graph of ground judgements in rounds, with ever more effort."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count, starmap
from operator import attrgetter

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
from generalized.search.logic.predicates import Kinds, Predicates, classify
from generalized.search.logic.restrictions import Restricted, Restrictions
from generalized.search.logic.solving import Solving
from generalized.search.logic.tables import Table, Tables

_IS_SURE = attrgetter("sure")
_FIRST_EFFORT = 32
_MANY = 100  # judgements, past which compiling a clause pays


class Search:
    def __init__(
        self,
        system: Clauses,
        query: Clause,
        budget: Budget,
        step: Step = PLAIN,
        like: Search | None = None,
    ) -> None:
        """`like` is a search in the same system, whose analysis of it is shared."""
        self.system, self.query, self.budget, self.step = system, query, budget, step
        self.rules: Predicates = like.rules if like else Predicates(system.clauses)
        self.kinds: Kinds = (
            like.kinds if like else classify(self.rules, Predicates(system.coclauses))
        )
        self.builtins: Solving = Solving(system.builtins)
        both = like.bound.clauses if like else Predicates([*system.clauses, *system.coclauses])
        self.bound: Tables = Tables(both, set(system.coclauses), self.builtins, step, budget)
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
        node = self.nodes.get(goal)
        if node is None:
            node = self.nodes[goal] = Judgement(goal)
        return node

    def _not_refuted(self, goal: Term, fuel: int) -> Table | None:
        """What holds has a finite proof. A well-founded judgement is built from the others."""
        if goal[0] in self.kinds.founded:
            return None
        table = self.bound.solve(goal, fuel)
        if not table.complete:  # an earlier search may have gone much further than is asked
            table = Table(goal, table.answers[:fuel])
        if goal[0] not in self.kinds.impure:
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
        """Whether every true instance of the query is an instance of an answer."""
        covers = self.root.covers
        return covers is not None and all(w.is_lost() or self._is_known(w.answers) for w in covers)

    def rounds(self) -> Iterator[None]:
        """Ends when the answers are complete, or when more effort could not help."""
        allowance, more = _FIRST_EFFORT, True
        while more and not self.complete:
            self._possible.known.clear()
            nodes, more = self._round(allowance)
            undecided = [*map(TRUTH, nodes)].count(None)
            settle(nodes, self._clock.__next__)
            more |= [*map(TRUTH, nodes)].count(None) < undecided
            for way in self.root.candidates:
                if way.is_won() and not self._is_known(way.answers) and self.admits(way):
                    self._accept(way)
            allowance *= 2
            yield

    def _round(self, allowance: int) -> tuple[list[Judgement], bool]:
        """Work on what the query still depends on. The nearer a judgement, the more it gets.

        Later alternatives count as further away, or an endless row of them would hide the depths.
        """
        nodes, more, rank, left = dict[Judgement, None](), False, 0, 2 * allowance
        queue, order = [(0, 0, self.root)], count(1)
        while queue:
            distance, _, node = heapq.heappop(queue)
            if node in nodes:
                continue
            nodes[node] = None
            if not node.effort:
                if left > 0:
                    left += self.budget.used
                    self._work(node, _FIRST_EFFORT)
                    left -= self.budget.used
            elif not (node.bounded and node.expanded):
                rank += 1
                if (effort := int(allowance / rank**1.2)) >= 2 * node.effort:
                    self._work(node, effort)
            if node.truth is None:
                more |= not (node.bounded and node.expanded)
                for further, need in self._needs(node):
                    if need.truth is None and need not in nodes:
                        heapq.heappush(queue, (distance + 1 + 4 * further, next(order), need))
        self.budget.spend()
        return list(nodes)[1:], more

    def _needs(self, node: Judgement) -> list[tuple[int, Judgement]]:
        found: list[tuple[int, Judgement]] = []
        if node.consulted:
            found += enumerate(need for need in node.consulted if need.truth is None)
        for ways in (node.candidates, () if node.covers is node.candidates else node.covers or ()):
            i = 0
            for way in ways:
                if not way.is_lost() and not (node is self.root and self._is_known(way.answers)):
                    for need in way.needs:
                        found.append((i, need))
                    i += 1
        return found

    def _work(self, node: Judgement, effort: int) -> None:
        self.budget.spend(1)
        # A first look for a finite proof is brief, since the root's may well settle it.
        fuel = effort if (name := node.goal[0]) not in self.kinds.impure or node.effort else 2
        node.effort = effort
        if not node.bounded:
            table = self.bound.solve(self.kinds.unbounded.get(name, node.goal), fuel)
            node.bound = next(filter(_IS_SURE, table.answers), None)
            node.bounded = table.complete
            if not table.answers and table.complete:
                node.truth = False
            elif node.bound and node.bound.inductive:
                node.truth = True
        if node.truth is None and not node.expanded:
            self._expand(node, effort)

    def _expand(self, node: Judgement, effort: int) -> None:
        ways, harder = [], []
        is_quick = len(self.nodes) > _MANY and not node.goal.open and node is not self.root
        for clause in [self.query] if node is self.root else self.rules(node.goal):
            if is_quick and (ground := self.system.ground(clause)):
                try:
                    if found := ground(node.goal):
                        ways.append(
                            Way(clause, found[1], [*map(self.meet, starmap(term, found[0]))])
                        )
                    continue
                except (Depends, TooLarge):
                    pass
            env = {} if node is self.root else match(clause.head, node.goal)
            if env is not None and (ready := self._decide_builtins(clause, env)):
                env, decided = ready
                if decided and len(env) == len(clause.variables) and node is not self.root:
                    needs = [self.meet(substitute(p.left, env)) for p in clause.judgements]
                    ways.append(Way(clause, env, needs))
                else:
                    harder.append(clause)
        if not harder:
            node.candidates = node.covers = ways
            node.expanded = True
        else:  # the node changes only at the end, since the budget may run out before

            def is_known(fragment: Fragment) -> bool:
                return node is self.root and self._is_known(fragment.conclusions)

            narrowing = Narrowing(
                self.rules, self.kinds, self.bound, self._possible, self.meet, effort, is_known
            )
            self._consulted = []
            for clause in harder:
                narrowing.explore(
                    clause, {} if node is self.root else match(clause.head, node.goal) or {}
                )
            node.candidates, node.covers = ways + narrowing.candidates, ways + narrowing.covers
            node.expanded = narrowing.finished
            node.consulted = () if node.expanded else list(dict.fromkeys(self._consulted))

    def _decide_builtins(self, clause: Clause, env: Bindings) -> tuple[Bindings, bool] | None:
        """One pass, which is all that most rules need. With it, whether all is now ground."""
        for premise in clause.premises if clause is not self.query else ():
            if premise.kind != JUDGEMENT:
                look = partial(substitute, bindings=env)
                decision = self.builtins.decide(self.step, premise, look)
                if isinstance(decision, Fails):
                    return None
                if isinstance(decision, Undecided):
                    return env, False
                if decision.bindings:
                    if variables(*decision.bindings.values()):
                        return env, False
                    env = extended(env, decision.bindings)
        return env, True
