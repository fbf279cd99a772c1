"""The instances of a rule's premises, when they have variables that the conclusion leaves open.

An open premise is first cut down by its answers from the tables, which include all that hold. What
is still open is unfolded by the rules, or unified with an ancestor, which is how cyclic terms
are found. A ground premise is left to the graph of judgements.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from generalized.kernel.builtins import Fails, Holds
from generalized.kernel.clauses import Clause
from generalized.kernel.terms import Term
from generalized.kernel.unification import (
    Bindings,
    canonical,
    extended,
    resolve,
    rewrite,
    substitute,
    survey,
    unify,
)
from generalized.search.logic.fragments import Fragment, Item, unfold
from generalized.search.logic.graph import Judgement, Way
from generalized.search.logic.predicates import Kinds, Predicates
from generalized.search.logic.solving import binds_nothing, demands_of
from generalized.search.logic.tables import Table, Tables

_GLANCE = 12  # steps for a first look at a table


@dataclass
class Narrowing:
    rules: Predicates
    kinds: Kinds
    bound: Tables
    possible: Tables
    meet: Callable[[Term], Judgement]
    effort: int
    is_known: Callable[[Fragment], bool]  # whether it could only repeat an answer to the query
    candidates: list[Way] = field(default_factory=list)
    covers: list[Way] = field(default_factory=list)
    finished: bool = True
    _misses: int = 0

    def explore(self, clause: Clause, env: Bindings) -> None:
        """Breadth first to be fair, and then depth first to get far."""
        root, fresh = unfold(clause, env, None, 1)
        start = Fragment(root, tuple(root.premises), fresh, {}, {})
        cases, guesses, fuel = deque([start]), deque[deque[Fragment]](), self.effort // 2
        while cases and fuel > 0:
            turn = [cases.popleft()]
            if guesses:  # rows of guesses take turns, since one may be very long
                turn.append((row := guesses.popleft()).popleft())
                guesses += [row] * bool(row)
            for fragment in turn:
                fuel -= fragment.weight()
                branches = list(self._step(fragment, deep=False))
                cases += [branch for branch in branches if branch.covering]
                if row := deque(branch for branch in branches if not branch.covering):
                    guesses.append(row)
        if not cases:  # a guess could add nothing
            return
        self.finished = False
        for fragment in cases:
            self._record(fragment, proved=False)
        stack, fuel = [start.but(covering=False)], self.effort // 2
        while stack and fuel > 0:
            fuel -= stack[-1].weight()
            stack += reversed(list(self._step(stack.pop(), deep=True)))

    def _record(self, fragment: Fragment, proved: bool) -> None:
        way = Way(fragment.root.clause, {}, fragment.needs, fragment)
        self.candidates += [way] * proved
        self.covers += [way] * fragment.covering

    def _simplified(self, fragment: Fragment) -> tuple[Fragment, dict[Item, Term]] | None:
        """With the built-ins that are ready decided, and the ground judgements handed over."""
        tables, progress = self.bound, True
        while progress:
            progress = False
            for item in fragment.pending:
                if item.goal is None:
                    decision = tables.builtins.decide(
                        tables.step, item.premise, fragment.look(item)
                    )
                    if isinstance(decision, Fails):
                        return None
                    if isinstance(decision, Holds):
                        new = decision.bindings
                        pending = tuple([other for other in fragment.pending if other is not item])
                        # Resolved now, so that a cyclic term is tied only once.
                        bindings = (
                            fragment.bindings | extended({}, new) if new else fragment.bindings
                        )
                        fragment = fragment.but(pending=pending, bindings=bindings)
                        progress |= bool(new)
        goals, items = {}, [item for item in fragment.pending if item.goal is not None]
        for item, goal in zip(
            items, rewrite([i.goal for i in items], fragment.bindings, True), strict=True
        ):
            xs, size = survey(goal)
            tables.budget.spend(1 + size // 8)
            if xs:
                goals[item] = goal
            elif (node := self.meet(goal)).truth is False:
                return None
            else:
                fragment = fragment.closing(item, node, needs=(*fragment.needs, node))
        return fragment, goals

    def _step(self, before: Fragment, deep: bool) -> Iterator[Fragment]:
        if not (simplified := self._simplified(before)):
            return
        fragment, goals = simplified
        if self.is_known(fragment):
            return
        if goals:
            yield from self._narrow(fragment, goals, deep)
        elif fragment.companions:
            yield from self._find_finite_proof(fragment)
        else:
            waiting = [(item.premise, fragment.look(item)) for item in fragment.pending]
            # Each premise's sorts can be met, but perhaps not all of them at once.
            if waiting and not self.bound.builtins.restrictions.solve(demands_of(waiting)):
                return
            if cases := self.bound.builtins.cases(waiting):
                yield from (fragment.but(bindings=fragment.bindings | new) for new in cases)
                return
            self._record(fragment, proved=binds_nothing(premise for premise, _ in waiting))
            if waiting and (guessed := self.bound.builtins.guess(self.bound.step, waiting)):
                yield from self._step(
                    fragment.but(bindings=fragment.bindings | guessed, covering=False), deep
                )

    def _probe(self, tables: Tables, goal: Term) -> Table:
        """Each table that does not end leaves less for the next, so the sum stays bounded."""
        used = tables.budget.used
        table = tables.solve(goal, max(_GLANCE, int(self.effort / (1 + self._misses) ** 1.5)))
        self._misses += not table.complete and tables.budget.used > used
        return table

    def _narrow(
        self, fragment: Fragment, goals: dict[Item, Term], deep: bool
    ) -> Iterator[Fragment]:
        asked, tables = {}, {}
        for item, goal in goals.items():
            # Unfolding tells as much of a well-founded judgement, and costs less.
            useless = goal[0] in self.kinds.unbounded or (
                item.parent and goal[0] in self.kinds.founded
            )
            if not useless and fragment.refined.get(item) != (goal := canonical(goal)):
                asked[item], tables[item] = goal, self.possible.solve(goal, _GLANCE)
                if tables[item].complete and len(tables[item].answers) < 2:
                    break
        for item, goal in asked.items():
            if not any(table.complete for table in tables.values()):
                tables[item] = self._probe(self.possible, goal)
        if complete := [item for item, table in tables.items() if table.complete]:
            item = min(complete, key=lambda item: len(tables[item].answers))
            yield from self._refine(fragment, item, goals[item], tables[item])
            return
        # The answers so far are worth a try, though they cover nothing.
        for item in [item for item, table in tables.items() if not item.parent and table.answers][
            :1
        ]:
            yield from self._refine(fragment.but(covering=False), item, goals[item], tables[item])
        item = next(iter(goals))
        yield from self._unfold(fragment, item, goals[item], deep)

    def _refine(
        self, fragment: Fragment, item: Item, goal: Term, table: Table
    ) -> Iterator[Fragment]:
        for answer in table.answers:
            bindings = fragment.bindings | answer.bindings(goal, fragment.fresh)
            changes: Any = {"bindings": bindings, "fresh": fragment.fresh + answer.unknowns}
            if answer.inductive:
                yield fragment.closing(item, answer, **changes).restricted(answer, fragment.fresh)
            else:
                yield fragment.but(refined=fragment.refined | {item: answer.judgement}, **changes)

    def _unfold(self, fragment: Fragment, item: Item, goal: Term, deep: bool) -> Iterator[Fragment]:
        if goal[0] in self.kinds.impure:
            alike = [other for other in fragment.unfolded if other.goal[0] == goal[0]]
            self.bound.budget.spend(len(alike) // 4)
            for other in alike:
                if unify(item.goal, other.goal, fragment.bindings, bind=False) is not None:
                    yield fragment.linking(item, other)
                    return
            ancestors = set(item.ancestors())
            for other in filter(ancestors.__contains__, alike):
                if new := unify(item.goal, other.goal, fragment.bindings):
                    yield fragment.linking(item, other).but(
                        bindings=fragment.bindings | new, covering=False
                    )
        others = tuple([other for other in fragment.pending if other is not item])
        refined = {other: t for other, t in fragment.refined.items() if other in others}
        for clause in self.rules(goal):
            unfolded, fresh = unfold(clause, {}, item, fragment.fresh)
            if (
                new := unify(substitute(clause.head, unfolded.env), item.goal, fragment.bindings)
            ) is not None:
                pending = (*unfolded.premises, *others) if deep else (*others, *unfolded.premises)
                bindings = fragment.bindings | new
                yield fragment.closing(
                    item,
                    unfolded,
                    pending=pending,
                    fresh=fresh,
                    bindings=bindings,
                    refined=refined,
                    unfolded=(*fragment.unfolded, item),
                )

    def _find_finite_proof(self, fragment: Fragment) -> Iterator[Fragment]:
        companion, *rest = fragment.companions
        goal = resolve(companion.goal, fragment.bindings)
        table = self._probe(self.bound, canonical(goal))
        if not table.complete or not all(answer.sure for answer in table.answers):
            self.finished &= table.complete
            self._record(fragment, proved=False)
        for answer in table.answers:
            if answer.sure:
                yield fragment.but(
                    bindings=fragment.bindings | answer.bindings(goal, fragment.fresh),
                    fresh=fragment.fresh + answer.unknowns,
                    finite=((companion, answer), fragment.finite),
                    companions=tuple(rest),
                ).restricted(answer, fragment.fresh)
