"""Inductive search, with goals tabled up to variance. It ends on left recursion and on cycles."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import partial
from operator import attrgetter
from typing import NamedTuple

from generalized.kernel.builtins import Holds, Undecided
from generalized.kernel.clauses import JUDGEMENT, Clause, Premise
from generalized.kernel.rules import Step
from generalized.kernel.terms import Term, Value, is_open, variable
from generalized.kernel.unification import (
    Bindings,
    canonical,
    extended,
    match,
    numbering,
    substitute,
    survey,
    unify,
    variables,
)
from generalized.results.budget import Budget
from generalized.search.logic.inhabiting import Meet
from generalized.search.logic.predicates import Predicates
from generalized.search.logic.restrictions import Restricted, as_premise
from generalized.search.logic.solving import Solving, binds_nothing, demands_of


@dataclass(eq=False, slots=True, repr=False)
class Answer:
    """Each instance of `judgement` that meets the restriction has a finite proof.

    That proof ends with `clause` under `env`.
    """

    judgement: Term
    unknowns: int  # how many variables it has
    clause: Clause
    env: Bindings
    used: dict[Premise, Answer]
    sure: bool  # if not, some premise could not be decided, and only some instances may have one
    inductive: bool  # sure, and with no corule
    restriction: tuple[tuple[Term, Meet], ...] = ()

    def restricting(self, fresh: int) -> tuple[Premise, ...]:
        """Return the restriction as premises, with its variables named as `bindings` names them."""
        apart = [(variable(-fresh - x[1]), among) for x, among in self.restriction]
        return (as_premise(apart),) if apart else ()

    def bindings(self, goal: Term, fresh: int) -> Bindings:
        """What it says of the goal's variables. Its own become those from -fresh downwards."""
        apart = {variable(i): variable(-fresh - i) for i in range(self.unknowns)}
        found = match(goal, substitute(self.judgement, apart))
        assert found is not None
        return found


@dataclass(eq=False, slots=True, repr=False)
class Table:
    goal: Term
    answers: list[Answer] = field(default_factory=list)
    complete: bool = False  # every instance with a finite proof is an instance of an answer
    fuel: int = 0  # that was too little to complete it


class _State(NamedTuple):
    """A clause part of the way through its premises."""

    table: Table
    clause: Clause
    env: Bindings
    todo: tuple[Premise, ...]
    used: dict[Premise, Answer]
    doubted: dict[Premise, Term]  # premises with an unsure answer, to be asked when more is known
    fresh: int


@dataclass
class Tables:
    clauses: Predicates
    corules: Collection[Clause]
    builtins: Solving
    step: Step
    budget: Budget
    elsewhere: Callable[[Term, int], Table | None] = lambda goal, fuel: None
    known: dict[Term, Table] = field(default_factory=dict)

    def solve(self, goal: Term, fuel: int) -> Table:
        """The answers that `fuel` steps find. The goal is canonical."""
        table = self.known.get(goal)
        if table and (table.complete or table.fuel >= fuel):
            return table
        if table := self.elsewhere(goal, fuel):
            return table
        # Whether the search ends can turn on the order of the premises, so both are tried.
        forwards = _Session(self, fuel, 1)
        if not forwards.run(goal).complete and forwards.had_a_choice:
            _Session(self, fuel, -1).run(goal)
        self.known[goal].fuel = fuel
        return self.known[goal]

    def keep(self, table: Table) -> None:
        """A complete table replaces an earlier one, and an incomplete one adds to it."""
        old = self.known.setdefault(table.goal, table)
        if old is table or old.complete:
            return
        if table.complete:
            self.known[table.goal] = table
        else:
            claim = attrgetter("judgement", "restriction", "sure")
            seen = set(map(claim, old.answers))
            old.answers += [answer for answer in table.answers if claim(answer) not in seen]


class _Session:
    def __init__(self, tables: Tables, fuel: int, direction: int) -> None:
        self.tables, self.fuel, self.direction = tables, fuel, direction
        self.had_a_choice = False
        self._open: dict[Term, Table] = {}
        self._queue: deque[tuple[_State, Premise | None, Answer | None]] = deque()
        self._waiting: dict[Table, list[tuple[_State, Premise]]] = {}
        self._seen: set[tuple[Table, Restricted, bool]] = set()
        self._general: dict[Table, list[Restricted]] = {}  # the sure answers that have variables
        self._short: list[Table] = []  # those that lack answers from elsewhere

    def run(self, goal: Term) -> Table:
        budget, root = self.tables.budget, self._start(goal)
        limit = budget.used + self.fuel
        while self._queue and not root.complete and budget.used < limit:
            state, premise, answer = self._queue.popleft()
            if not state.table.complete:
                budget.spend(1)
                self._advance(
                    self._consume(state, premise, answer) if premise and answer else state
                )
        # A table is complete if nothing that it waits for, directly or not, has work left.
        todo, unfinished = [state.table for state, _, _ in self._queue] + self._short, set()
        while todo:
            if not (table := todo.pop()).complete and table not in unfinished:
                unfinished.add(table)
                todo += [state.table for state, _ in self._waiting[table]]
        for table in self._open.values():
            table.complete = table not in unfinished
            self.tables.keep(table)
        return root

    def _start(self, goal: Term) -> Table:
        table = self._open[goal] = Table(goal)
        self._waiting[table] = []
        for clause in self.tables.clauses(goal):
            env = unify(clause.head, goal) if goal.open else match(clause.head, goal)
            if env is not None and not table.complete:
                env = extended({}, env) if goal.open else env
                state = _State(table, clause, env, clause.premises, {}, {}, 1)
                if clause.judgements:
                    self._queue.append((state, None, None))
                else:  # at once, since it may make the other clauses needless
                    self._advance(state)
        return table

    def _consume(self, state: _State, premise: Premise, answer: Answer) -> _State:
        table, clause, env, todo, used, doubted, fresh = state
        if (goal := substitute(premise.left, env)).open:
            env = extended(env, answer.bindings(goal, fresh))
        if answer.sure:
            todo, used = tuple([p for p in todo if p is not premise]), used | {premise: answer}
            todo += answer.restricting(fresh)
        else:
            doubted = doubted | {premise: answer.judgement}
        return _State(table, clause, env, todo, used, doubted, fresh + answer.unknowns)

    def _advance(self, state: _State) -> None:
        builtins, step, env, todo = self.tables.builtins, self.tables.step, state.env, state.todo
        while True:
            look = partial(substitute, bindings=env)
            decisions = ((p, builtins.decide(step, p, look)) for p in todo if p.kind != JUDGEMENT)
            decided = next(((p, d) for p, d in decisions if not isinstance(d, Undecided)), None)
            if decided is None:
                break
            premise, decision = decided
            if not isinstance(decision, Holds):
                return
            if decision.bindings:
                env = extended(env, decision.bindings)
            todo = tuple([p for p in todo if p is not premise])
        state = state._replace(env=env, todo=todo) if todo is not state.todo else state
        goals = [(p, substitute(p.left, env)) for p in todo if p.kind == JUDGEMENT]
        if state.doubted:
            goals = [(p, goal) for p, goal in goals if state.doubted.get(p) != canonical(goal)]
        if goals:
            self.had_a_choice |= len(goals) > 1
            self._ask(state, *min(goals[:: self.direction], key=lambda both: _vagueness(both[1])))
            return
        waiting = [(p, look) for p in todo if p.kind != JUDGEMENT]
        if not (cases := builtins.cases(waiting)):
            self._conclude(state)
            cases = [guessed] if waiting and (guessed := builtins.guess(step, waiting)) else []
        self._queue += [(state._replace(env=extended(env, new)), None, None) for new in cases]

    def _canonical(self, t: Term) -> tuple[Term, Bindings]:
        if not t.open:
            return t, {}
        xs, size = survey(t)
        self.tables.budget.used += size // 8
        return substitute(t, renaming := numbering(xs)), renaming

    def _ask(self, state: _State, premise: Premise, goal: Term) -> None:
        goal, _ = self._canonical(goal)
        table = self._open.get(goal) or self.tables.known.get(goal)
        if not table or not (table.complete or table in self._waiting):
            table = self.tables.elsewhere(goal, self.fuel // 4) or self._start(goal)
        if table in self._waiting:
            self._waiting[table].append((state, premise))
        elif not table.complete:
            self._short.append(state.table)
        self._queue += [(state, premise, answer) for answer in table.answers]

    def _conclude(self, state: _State) -> None:
        instance = substitute(state.table.goal, state.env)
        judgement, renaming = self._canonical(instance)
        claims = [Restricted(judgement, ())]
        if state.todo and binds_nothing(state.todo):
            look = partial(substitute, bindings=state.env)
            demands = demands_of([(premise, look) for premise in state.todo])
            ranges = state.clause.ranges
            is_declared = bool(ranges and ranges.right.is_declared)
            claims = self.tables.builtins.restrictions.of(instance, demands, is_declared)
        for claim in claims:
            if not state.table.complete:
                self._add(state, claim, renaming)

    def _add(self, state: _State, claim: Restricted, renaming: Bindings) -> None:
        """Give the state's table this answer, unless an earlier one covers it."""
        table, clause, env, sure = state.table, state.clause, state.env, binds_nothing(state.todo)
        judgement, general = claim.term, self._general.get(table, ())
        self.tables.budget.used += len(general) // 4
        covers = self.tables.builtins.restrictions.covers
        if (table, claim, sure) in self._seen or any(covers(other, claim) for other in general):
            return
        self._seen.add((table, claim, sure))
        if renaming or any(map(is_open, env.values())) or not env.keys() >= {*clause.variables}:
            values = [env.get(x, x) for x in clause.variables]
            inner = numbering(list(dict.fromkeys([*renaming, *variables(*values)])))
            env = {x: substitute(t, inner) for x, t in zip(clause.variables, values, strict=True)}
        plain = clause not in self.tables.corules and all(a.inductive for a in state.used.values())
        answer = Answer(judgement, len(renaming), clause, env, state.used, sure, sure and plain)
        answer.restriction = claim.restriction
        table.answers.append(answer)
        if sure and not renaming and judgement is not table.goal:  # it settles that goal too
            self.tables.keep(Table(judgement, [answer], complete=True))
        if sure and judgement is table.goal and not claim.restriction:
            table.answers, table.complete = [answer], True
        elif sure and renaming:
            self._general.setdefault(table, []).append(claim)
        self._queue += [(waiter, premise, answer) for waiter, premise in self._waiting[table]]


def _vagueness(goal: Value) -> int:
    """Ground goals go first, and goals of which nothing is known go last."""
    return goal.open + all(map(is_open, goal[1:])) if goal.open else 0
