"""Why a query fails: it has no proof tree at all, or the corules refuse the ones that it has."""

from __future__ import annotations

import math
from contextlib import suppress
from functools import partial

from generalized.kernel.builtins import Fails, Undecided
from generalized.kernel.clauses import JUDGEMENT, SORTED, Clause
from generalized.kernel.errors import Spent
from generalized.kernel.proofs import STUCK, Node, preorder
from generalized.kernel.rules import PLAIN
from generalized.kernel.terms import Term, term
from generalized.kernel.unification import canonical, extended, match, substitute
from generalized.results.budget import Budget
from generalized.results.findings import Finding, Note
from generalized.search.logic.building import Builder
from generalized.search.logic.graph import Judgement
from generalized.search.logic.search import Search
from generalized.search.logic.solving import Solving
from semantics.gis.print.failures import Explainer
from semantics.gis.queries.posing import Query

_LEAST_STEPS = 3000


def explain(problem: Query, search: Search, budget: Budget) -> Finding:
    """The verdict stands whatever this finds. It asks again with every cycle allowed."""
    lenient = problem.relations.system("coinductive", problem.asked)
    query = next(clause for clause in lenient.clauses if clause.name == problem.query.name)
    allowed = Budget(budget.remaining() / 2, _LEAST_STEPS + 4 * budget.used)
    again = Search(lenient, query, allowed)
    with suppress(Spent):
        for _ in again.rounds():
            for way in again.answers:
                return _refused_cycle(problem, Builder().proof(way), search)
    if again.complete:
        return _dead_end(problem, again, "it has no proof tree at all, finite or infinite")
    return _dead_end(problem, search, "it has no proof tree that the corules allow")


def _refused_cycle(problem: Query, root: Node, search: Search) -> Finding:
    links = [node.link for node in preorder(root) if node.link]
    culprit = "a judgement on one of its cycles"
    for link in links:
        link.finite = None
    with suppress(Spent):
        for link in links:
            table = search.bound.solve(
                canonical(term(*link.target.goal)), _LEAST_STEPS + search.budget.used
            )
            if table.complete and not table.answers:
                culprit = problem.display.text(link.target.goal, STUCK, 80)
                break
    means = "the rules" if problem.interpretation == "inductive" else "rules and corules"
    text = f"it has a cyclic proof tree, but {culprit} has no finite proof from {means}"
    return Finding(
        problem, "fails", partial=root, notes=[Note(text)], shows="The cycle that is not allowed"
    )


def _dead_end(problem: Query, search: Search, headline: str) -> Finding:
    """Follow a rule to a premise that was refuted earlier, for as long as there is one."""
    path = [Node(tuple(problem.query.head), STUCK, "")]
    node, clock = search.root, math.inf
    while clock:
        causes = [
            (way.clause, need)
            for way in node.covers or ()
            for need in way.needs
            if need.truth is False and need.refuted_at < clock
        ]
        if not causes and node is search.root:  # refuted before the query was last expanded
            causes = [
                (problem.query, need) for need in search.nodes.values() if need.truth is False
            ][:1]
        if not causes:
            break
        clause, node = causes[0]
        path[-1].rule, path[-1].premises = clause.name, [Node(tuple(node.goal), STUCK, "")]
        path += path[-1].premises
        clock = node.refuted_at
    notes = [Note(headline), *map(Note, _reasons(problem, search, node))]
    return Finding(problem, "fails", partial=path[0] if path[1:] else None, notes=notes)


def _reasons(problem: Query, search: Search, node: Judgement) -> list[str]:
    if node is search.root:
        return [f"  {_why_not(problem, problem.query, node.goal)}"]
    text = problem.display.text(tuple(node.goal), STUCK, 80)
    if not node.refuted_at and search.system is problem.system:
        return [f"{text} has no finite proof from rules and corules"]
    near = [c for c in search.rules(node.goal) if match(c.head, node.goal) is not None]
    reasons = [f"  ({c.name}) {_why_not(problem, c, node.goal)}" for c in near[:10]]
    return [f"No rule proves {text}", *(reasons or ["  no rule has a conclusion of this form"])]


def _why_not(problem: Query, clause: Clause, goal: Term) -> str:
    env, printer = match(clause.head, goal) or {}, problem.display.printer
    env, waiting = {x: t for x, t in env.items() if x is not t}, []
    for premise in (p for p in clause.premises if p.kind != JUDGEMENT):
        decision = Solving(problem.system.builtins).decide(
            PLAIN, premise, partial(substitute, bindings=env)
        )
        if isinstance(decision, Fails) and premise.kind == SORTED:
            return "a term would be cyclic, or outside its sort"
        if isinstance(decision, Fails):
            return Explainer(problem.file, printer, problem.relations).built_in(premise, env)
        if isinstance(decision, Undecided):
            waiting.append(problem.file.written.get(premise))
        else:
            env = extended(env, decision.bindings)
    premises = (
        problem.display.text(tuple(substitute(p.left, env)), STUCK, 60)
        if p.kind == JUDGEMENT
        else printer.premise(p, False)
        for p in problem.file.written.get(clause, clause).premises
        if p.kind == JUDGEMENT or p in waiting
    )
    finite = ", finite and of their sorts," * bool(clause.ranges)
    return f"no values of the variables{finite} give {', '.join(premises) or 'its premises'}"
