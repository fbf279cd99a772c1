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
    """Return the verdict `fails` with a reason, found by asking with every cycle allowed.

    The verdict stands whatever this finds.
    """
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
    if not problem.system.corules:
        return _dead_end(problem, search, "it has no finite proof tree")
    return _dead_end(problem, search, "it has no proof tree that the corules allow")


def _refused_cycle(problem: Query, root: Node, search: Search) -> Finding:
    """Show a cyclic proof tree, and name a companion in it that has no finite proof."""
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
    root = last = Node(tuple(problem.query.head), STUCK, "")
    judgement = search.root
    clock = math.inf
    while clock:
        cause = _cause(problem, search, judgement, clock)
        if cause is None:
            break
        clause, judgement = cause
        premise = Node(tuple(judgement.goal), STUCK, "")
        last.rule = clause.name
        last.premises = [premise]
        last = premise
        clock = judgement.refuted_at
    notes = [Note(headline), *map(Note, _reasons(problem, search, judgement))]
    return Finding(problem, "fails", partial=root if root.premises else None, notes=notes)


def _cause(
    problem: Query, search: Search, judgement: Judgement, clock: float
) -> tuple[Clause, Judgement] | None:
    """Return a rule for the judgement, and a premise of it that was refuted before `clock`."""
    for way in judgement.covers or ():
        for need in way.needs:
            if need.truth is False and need.refuted_at < clock:
                return way.clause, need
    if judgement is search.root:  # its premise was refuted before the query was last expanded
        for need in search.nodes.values():
            if need.truth is False:
                return problem.query, need
    return None


def _reasons(problem: Query, search: Search, node: Judgement) -> list[str]:
    """Return the lines that say why no rule proves a judgement."""
    if node is search.root:
        return [f"  {_why_not(problem, problem.query, node.goal)}"]
    text = problem.display.text(tuple(node.goal), STUCK, 80)
    if not node.refuted_at and search.system is problem.system:
        return [f"{text} has no finite proof from rules and corules"]
    near = [c for c in search.rules(node.goal) if match(c.head, node.goal) is not None]
    reasons = [f"  ({c.name}) {_why_not(problem, c, node.goal)}" for c in near[:10]]
    return [f"No rule proves {text}", *(reasons or ["  no rule has a conclusion of this form"])]


def _why_not(problem: Query, clause: Clause, goal: Term) -> str:
    """Say which built-in premise of a rule fails, or else which premises nothing satisfies."""
    printer = problem.display.printer
    matched = match(clause.head, goal) or {}
    env = {x: t for x, t in matched.items() if x is not t}
    waiting = []  # the built-in premises that are undecided, as they were written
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
    finite = ", finite and of their sorts," if clause.ranges else ""
    return f"no values of the variables{finite} give {', '.join(premises) or 'its premises'}"
