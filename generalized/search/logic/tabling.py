"""Inductive search, with goals tabled up to variance. It ends on left recursion and on cycles.

A goal is *canonical* if its variables are numbered in order from 0, so that goals which differ only
in their variables' names are one. Each has a *table* of *answers*, which are its instances that
have finite proofs. A *session* fills tables for as long as its *fuel*, a number of steps, lasts.
A variable that is made on the way has a negative number, and `fresh` counts those.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from generalized.kernel.builtins import Holds, Undecided
from generalized.kernel.clauses import JUDGEMENT, Clause, Premise
from generalized.kernel.rules import Step
from generalized.kernel.terms import Term, is_open, variable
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
    """An answer says that each instance of `judgement` has a finite proof.

    The instance must meet the restriction. The proof ends with `clause` under `env`.
    """

    judgement: Term
    unknowns: int  # how many variables it has
    clause: Clause
    env: Bindings
    used: dict[Premise, Answer]  # the answer that proves each premise
    sure: bool  # if not, some premise could not be decided, and only some instances may have one
    inductive: bool  # sure, and with no corule
    restriction: tuple[tuple[Term, Meet], ...] = ()

    def restricting(self, fresh: int) -> tuple[Premise, ...]:
        """Return the restriction as premises, with its variables named as `bindings` names them."""
        apart = [(variable(-fresh - number), among) for (_, number), among in self.restriction]
        return (as_premise(apart),) if apart else ()

    def bindings(self, goal: Term, fresh: int) -> Bindings:
        """Return what the answer says of the goal's variables.

        Its own variables become those from -fresh downwards.
        """
        apart = {variable(i): variable(-fresh - i) for i in range(self.unknowns)}
        found = match(goal, substitute(self.judgement, apart))
        assert found is not None
        return found


@dataclass(eq=False, slots=True, repr=False)
class Table:
    """A table holds the answers to a canonical goal that have been found so far."""

    goal: Term
    answers: list[Answer] = field(default_factory=list)
    complete: bool = False  # every instance with a finite proof is an instance of an answer
    fuel: int = 0  # that was too little to complete it


class _State(NamedTuple):
    """A state is a clause that is part of the way through its premises, for a table's goal."""

    table: Table
    clause: Clause
    env: Bindings
    todo: tuple[Premise, ...]
    used: dict[Premise, Answer]
    doubted: dict[Premise, Term]  # premises with an unsure answer, to be asked when more is known
    fresh: int


class _Task(NamedTuple):
    """A task is a state to take further, perhaps with an answer to the premise that it asked."""

    state: _State
    premise: Premise | None = None
    answer: Answer | None = None


@dataclass
class Tables:
    """The tables of some clauses. `elsewhere` may give a goal's table, in place of a search."""

    clauses: Predicates
    corules: Collection[Clause]
    builtins: Solving
    step: Step
    budget: Budget
    elsewhere: Callable[[Term, int], Table | None] = lambda goal, fuel: None
    known: dict[Term, Table] = field(default_factory=dict)

    def solve(self, goal: Term, fuel: int) -> Table:
        """Return the table of a canonical goal, with the answers that `fuel` steps find."""
        table = self.known.get(goal)
        if table and (table.complete or table.fuel >= fuel):
            return table
        if table := self.elsewhere(goal, fuel):
            return table
        # Whether the search ends can turn on the order of the premises, so both are tried.
        forwards = _Session(self, fuel, is_backwards=False)
        if not forwards.run(goal).complete and forwards.had_a_choice:
            _Session(self, fuel, is_backwards=True).run(goal)
        self.known[goal].fuel = fuel
        return self.known[goal]

    def keep(self, table: Table) -> None:
        """Keep a table. If it is complete it replaces an earlier one, and if not it adds to it."""
        old = self.known.setdefault(table.goal, table)
        if old is table or old.complete:
            return
        if table.complete:
            self.known[table.goal] = table
        else:
            seen = {_claim(answer) for answer in old.answers}
            old.answers += [answer for answer in table.answers if _claim(answer) not in seen]


def _claim(answer: Answer) -> object:
    """Return what an answer says, without its proof."""
    return answer.judgement, answer.restriction, answer.sure


class _Session:
    """A session is one breadth-first search for a goal's answers, and for those of its premises.

    Among equally vague premises it asks the first, or if it `is_backwards` the last.
    """

    def __init__(self, tables: Tables, fuel: int, is_backwards: bool) -> None:
        self.tables = tables
        self.fuel = fuel
        self.is_backwards = is_backwards
        self.had_a_choice = False  # between premises, so that another order might fare better
        self._open: dict[Term, Table] = {}
        self._queue: deque[_Task] = deque()
        self._waiting: dict[Table, list[tuple[_State, Premise]]] = {}
        self._seen: set[tuple[Table, Restricted, bool]] = set()
        self._general: dict[Table, list[Restricted]] = {}  # the sure answers that have variables
        self._short: list[Table] = []  # those that lack answers from elsewhere

    def run(self, goal: Term) -> Table:
        """Search until the goal's table is complete or the fuel is spent, and keep all tables."""
        budget = self.tables.budget
        root = self._start(goal)
        limit = budget.used + self.fuel
        while self._queue and not root.complete and budget.used < limit:
            state, premise, answer = self._queue.popleft()
            if state.table.complete:
                continue
            budget.spend(1)
            if premise and answer:
                state = self._consume(state, premise, answer)
            self._advance(state)
        unfinished = self._unfinished()
        for table in self._open.values():
            table.complete = table not in unfinished
            self.tables.keep(table)
        return root

    def _unfinished(self) -> set[Table]:
        """Return the tables that have work left, or wait for one that has, directly or not."""
        unfinished: set[Table] = set()
        todo = [task.state.table for task in self._queue] + self._short
        while todo:
            table = todo.pop()
            if not table.complete and table not in unfinished:
                unfinished.add(table)
                todo += [state.table for state, _ in self._waiting[table]]
        return unfinished

    def _start(self, goal: Term) -> Table:
        """Open a table for the goal, and start on each clause whose conclusion fits it."""
        table = self._open[goal] = Table(goal)
        self._waiting[table] = []
        for clause in self.tables.clauses(goal):
            env = unify(clause.head, goal) if goal.open else match(clause.head, goal)
            if env is None or table.complete:
                continue
            if goal.open:
                env = extended({}, env)
            state = _State(table, clause, env, clause.premises, used={}, doubted={}, fresh=1)
            if clause.judgements:
                self._queue.append(_Task(state))
            else:  # at once, since it may make the other clauses needless
                self._advance(state)
        return table

    def _consume(self, state: _State, premise: Premise, answer: Answer) -> _State:
        """Return the state after one of its premises has been given an answer."""
        table, clause, env, todo, used, doubted, fresh = state
        goal = substitute(premise.left, env)
        if goal.open:
            env = extended(env, answer.bindings(goal, fresh))
        if answer.sure:
            todo = _without(todo, premise) + answer.restricting(fresh)
            used = used | {premise: answer}
        else:
            doubted = doubted | {premise: answer.judgement}
        return _State(table, clause, env, todo, used, doubted, fresh + answer.unknowns)

    def _advance(self, before: _State) -> None:
        """Decide the built-ins that are ready, and then ask a premise or finish the clause."""
        state = self._decide_builtins(before)
        if state is None:
            return
        goals = {p: substitute(p.left, state.env) for p in state.todo if p.kind == JUDGEMENT}
        if state.doubted:  # a premise is asked again only once more is known of it
            goals = {p: t for p, t in goals.items() if state.doubted.get(p) != canonical(t)}
        if not goals:
            self._finish(state)
            return
        self.had_a_choice |= len(goals) > 1
        in_order = reversed(goals) if self.is_backwards else iter(goals)
        premise = min(in_order, key=lambda premise: _vagueness(goals[premise]))
        self._ask(state, premise, goals[premise])

    def _decide_builtins(self, state: _State) -> _State | None:
        """Return the state without the built-ins that can be decided, or None if one fails."""
        builtins, step = self.tables.builtins, self.tables.step
        env, todo = state.env, state.todo
        has_progressed = True
        while has_progressed:
            has_progressed = False
            look = partial(substitute, bindings=env)
            for premise in todo:
                if premise.kind == JUDGEMENT:
                    continue
                decision = builtins.decide(step, premise, look)
                if isinstance(decision, Undecided):
                    continue
                if not isinstance(decision, Holds):
                    return None
                if decision.bindings:
                    env = extended(env, decision.bindings)
                todo = _without(todo, premise)
                has_progressed = True  # an earlier one may be ready now
                break
        return state if todo is state.todo else state._replace(env=env, todo=todo)

    def _finish(self, state: _State) -> None:
        """Go on from a state that has no premise to ask, though built-ins may still wait."""
        builtins = self.tables.builtins
        look = partial(substitute, bindings=state.env)
        waiting = [(premise, look) for premise in state.todo if premise.kind != JUDGEMENT]
        cases = builtins.cases(waiting)
        if not cases:
            self._conclude(state)
            guessed = builtins.guess(self.tables.step, waiting) if waiting else None
            if guessed:
                cases = [guessed]
        for case in cases:
            self._queue.append(_Task(state._replace(env=extended(state.env, case))))

    def _canonical(self, t: Term) -> tuple[Term, Bindings]:
        """Return the canonical term and the renaming that makes it, and charge for its size."""
        if not t.open:
            return t, {}
        unknowns, size = survey(t)
        self.tables.budget.used += size // 8
        renaming = numbering(unknowns)
        return substitute(t, renaming), renaming

    def _ask(self, state: _State, premise: Premise, goal: Term) -> None:
        """Feed the state the goal's answers so far, and let it wait for more if any may come."""
        goal, _ = self._canonical(goal)
        table = self._open.get(goal) or self.tables.known.get(goal)
        if not table or not (table.complete or table in self._waiting):
            table = self.tables.elsewhere(goal, self.fuel // 4) or self._start(goal)
        if table in self._waiting:
            self._waiting[table].append((state, premise))
        elif not table.complete:
            self._short.append(state.table)
        self._queue += [_Task(state, premise, answer) for answer in table.answers]

    def _conclude(self, state: _State) -> None:
        """Give the state's table its conclusion, once for each restriction that its sorts allow."""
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
        table, clause, judgement = state.table, state.clause, claim.term
        sure = binds_nothing(state.todo)
        general = self._general.get(table, ())
        self.tables.budget.used += len(general) // 4
        covers = self.tables.builtins.restrictions.covers
        if (table, claim, sure) in self._seen or any(covers(other, claim) for other in general):
            return
        self._seen.add((table, claim, sure))
        env = _renumbered(state, renaming)
        is_rule = clause not in self.tables.corules
        inductive = sure and is_rule and all(used.inductive for used in state.used.values())
        answer = Answer(
            judgement, len(renaming), clause, env, state.used, sure, inductive, claim.restriction
        )
        table.answers.append(answer)
        if sure and not renaming and judgement is not table.goal:  # it settles that goal too
            self.tables.keep(Table(judgement, [answer], complete=True))
        if sure and judgement is table.goal and not claim.restriction:  # it covers all the others
            table.answers = [answer]
            table.complete = True
        elif sure and renaming:
            self._general.setdefault(table, []).append(claim)
        self._queue += [_Task(waiter, premise, answer) for waiter, premise in self._waiting[table]]


def _renumbered(state: _State, renaming: Bindings) -> Bindings:
    """Return the values of the clause's variables, with their unknowns numbered from 0.

    The unknowns of the conclusion, which `renaming` numbers, come first.
    """
    env, own = state.env, state.clause.variables
    is_ground = not renaming and not any(map(is_open, env.values())) and env.keys() >= set(own)
    if is_ground:
        return env
    values = [env.get(x, x) for x in own]
    numbers = numbering(list(dict.fromkeys([*renaming, *variables(*values)])))
    return {x: substitute(t, numbers) for x, t in zip(own, values, strict=True)}


def _without(premises: tuple[Premise, ...], done: Premise) -> tuple[Premise, ...]:
    return tuple([premise for premise in premises if premise is not done])


def _vagueness(goal: Term) -> int:
    """Rank a goal, so that ground ones go first, and those of which nothing is known go last."""
    if not goal.open:
        return 0
    return 2 if all(map(is_open, goal[1:])) else 1
