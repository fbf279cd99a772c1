"""Making the closed tables that show a goal to have no other outcome. See kernel/tables.py.

A run with one way to go is a table already, with a row for each node. A search among many ways
holds one when it ends. A growing loop gets a table of its own, in which the search stops at each
goal that is an instance of the loop's pattern. Summaries get a table for each case.
"""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

from generalized.kernel.checker import require_instance
from generalized.kernel.core_system import CoreSystem
from generalized.kernel.errors import Depends, Unmet
from generalized.kernel.proofs import (
    BY_SUMMARIES,
    DIVERGES,
    GIVEN,
    STUCK,
    Goal,
    Node,
    fresh_locations,
    spine,
)
from generalized.kernel.recursion import components
from generalized.kernel.summaries import RuleCase, Summaries
from generalized.kernel.tables import Instance, Outcomes, Row, Table, floor_of, results_of_case
from generalized.results.budget import Budget
from generalized.search.bigstep.branching import Branching, Tabled
from generalized.search.bigstep.evaluator import Run
from generalized.search.bigstep.hints import Hints
from generalized.search.loops.summarising import Knowing


def tables_of_run(hints: Hints, run: Run, budget: Budget) -> list[Table]:
    """Return the tables of a run in which no other rule ever applied.

    This raises `Spent` if the budget runs out, and `Depends` if a loop's rules cannot be told.
    """
    table = Table()
    if run.root.result is not DIVERGES or not (hints.allocates or is_growing(run.root)):
        _add_rows(table, hints, run, None)
        return [table]
    loop = Loop(hints, run.root, budget)
    row = _add_rows(table, hints, run, loop.entry)
    loop.note(table, row, loop.reason(loop.entry.goal, Knowing(())))
    return [table, *loop.tables]


def is_growing(proof: Node) -> bool:
    """Tell whether a proof of divergence has variables."""
    return any(node.rule == BY_SUMMARIES or (node.link and node.premises) for node in spine(proof))


def _add_rows(table: Table, hints: Hints, run: Run, last: Node | None) -> Row:
    """Add a row for each node, premises first, with none above `last`. Return the row of `last`."""
    nodes = [run.root]
    for node in nodes:  # the list grows as it is read, so each node comes before its premises
        if node is not last:
            nodes += node.premises
    if not hints.allocates:
        # Rows with one result share its dict, since a long run spends its time in taking memory.
        listed = {result: {result: 0} for result in {node.result for node in nodes}}
        listed[STUCK] = {}
        table.rows = {(node.goal, 0): listed[node.result] for node in reversed(nodes)}
        return (last or run.root).goal, 0
    before, after = _floors(nodes, run, last)
    for node in reversed(nodes):
        outcomes = {} if node.result is STUCK else {node.result: after[node]}
        table.rows[node.goal, before[node]] = outcomes
    return (last or run.root).goal, before[last or run.root]


class _Floors(NamedTuple):
    before: dict[Node, int]
    after: dict[Node, int]


def _floors(nodes: list[Node], run: Run, last: Node | None) -> _Floors:
    """Return the newest location that the run had taken before each node, and after it."""
    before = dict(run.floors)
    for node in nodes:
        if node is not last:
            for premise in node.premises:
                before.setdefault(premise, before[node])  # the run notes none within a shortcut
    after: dict[Node, int] = {}
    for node in reversed(nodes):
        taken = [number for _, number in fresh_locations(node)]
        above = [after[premise] for premise in node.premises] if node is not last else []
        after[node] = max([before[node], *taken, *above])
    return _Floors(before, after)


def table_of_search(search: Branching) -> Table:
    """Return the table of a search that has ended, with each goal after those that it asks for."""
    may_diverge = search.hints.system.may_diverge

    def asked(tabled: Tabled) -> list[Tabled]:
        return [other for _, other in tabled.asks]

    def big_steps(tabled: Tabled) -> list[Tabled]:
        is_big_step = may_diverge(tabled.goal)
        return [other for other in asked(tabled) if is_big_step and may_diverge(other.goal)]

    table = Table()
    diverging: set[Tabled] = set()
    in_order = [tabled for group in components(search.tabled, asked) for tabled in group]
    for group in components(in_order, big_steps):
        first = group[0]
        is_cycle = len(group) > 1 or first in big_steps(first)
        if is_cycle or first.reason or not diverging.isdisjoint(big_steps(first)):
            diverging.update(group)
        for tabled in group:
            outcomes = search.outcomes(tabled)
            if tabled in diverging:
                outcomes[DIVERGES] = tabled.floor
            table.rows[tabled.goal, tabled.floor] = outcomes
    return table


class Loop:
    """The tables which show that the loop of a proof of divergence has no way out.

    `entry` is the node at which the proof enters the loop.
    """

    def __init__(self, hints: Hints, proof: Node, budget: Budget) -> None:
        assert isinstance(hints.system, CoreSystem)
        self._hints = hints
        self._system = hints.system
        self._budget = budget
        self.tables: list[Table] = []
        path = spine(proof)
        self._top = path[-1]  # the node `by summaries`, or the companion
        if self._top.link:
            self._top = self._top.link.target
        instances = (node for node in path if node.link and node.premises)
        self.entry = next(instances, self._top)
        if self._top.rule == BY_SUMMARIES:
            self._close_cases()
        else:
            self._close_lap()

    def reason(self, goal: Goal, conditions: Knowing) -> Instance | Node | None:
        """Return why the goal has no result, if that is because it is in the loop."""
        top = self._top
        if top.rule == BY_SUMMARIES:
            return top if goal == top.goal else None
        if goal[0] != top.goal[0]:
            return None
        # A goal of another shape may be refused in many ways.
        with suppress(Unmet, TypeError):
            if link := self._hints.instance(goal, top):
                link.target = Node(top.goal, DIVERGES, "", choices=top.choices)
                for form in link.conditions():
                    conditions.knows(form)  # this notes the evidence that the checker will want
                node = Node(goal, DIVERGES, "", choices=conditions.noted())
                require_instance(self._system, node, link)
                row = top.goal, floor_of(self._system, top.goal)
                return Instance(self.tables[0], row, link.renaming, link.substitution)
        return None

    def note(self, table: Table, row: Row, reason: Instance | Node | None) -> None:
        """Write into the table why a row is not run, if it has a reason."""
        if isinstance(reason, Instance):
            table.instances[row] = reason
        elif reason:
            table.summarised[row] = reason

    def search_from(self, goal: Goal) -> tuple[list[Node], Table]:
        """Return a proof of each result of a goal that leads into the loop, and its table."""
        table = Table()
        row = goal, floor_of(self._system, goal)
        if reason := self.reason(goal, Knowing(())):
            table.rows[row] = {DIVERGES: 0}
            self.note(table, row, reason)
            return [], table
        search = self._search(Knowing(()), goal)
        values = list(search.values(self._budget))
        self._fill(table, search)
        return values, table

    def _search(self, conditions: Knowing, goal: Goal) -> Branching:
        """Return a search from the goal that stops wherever it enters the loop."""
        return Branching(self._hints, goal, conditions, lambda g: self.reason(g, conditions))

    def _fill(self, table: Table, search: Branching) -> None:
        """Finish the search, and give its rows to the table."""
        search.finish(self._budget)
        table.rows = table_of_search(search).rows
        for tabled in search.tabled:
            self.note(table, (tabled.goal, tabled.floor), tabled.reason)

    def _close_lap(self) -> None:
        """Make the table of the companion, or raise `Depends` if that has a result."""
        table = Table()
        conditions = Knowing((self._top.choices or {}).get(GIVEN, ()))
        self.tables.append(table)
        search = self._search(conditions, self._top.goal)
        self._fill(table, search)
        if search.root.results:
            raise Depends("the loop has a way out")
        table.choices = conditions.noted() or None

    def _close_cases(self) -> None:
        """Make a table for each case of the summaries that needs one."""
        summaries = Summaries(self._system, self._top)
        for _ in summaries.check():
            self._budget.spend()
        for case in summaries.rule_cases:
            self._close_case(summaries, case)

    def _close_case(self, summaries: Summaries, case: RuleCase) -> None:
        """Make the table of a case's premises, or raise `Depends` if a rule leaves the summary."""
        conditions = Knowing((case.node.choices or {}).get(GIVEN, ()))
        search = Branching(self._hints, None, conditions)

        def listed(row: Row) -> Outcomes:
            tabled = search.table(*row)
            search.finish(self._budget)
            return search.outcomes(tabled)

        for result in results_of_case(self._system, case, conditions, listed):
            if not summaries.allows(case, result, conditions):
                raise Depends("the loop has a way out")
        table = table_of_search(search)
        if table.rows or conditions.choices:
            table.choices = conditions.noted() or None
            table.case = case.node
            self.tables.append(table)
