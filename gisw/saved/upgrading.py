"""Bringing a proof of version 1 up to date. What comes out still has to pass the checker.

Version 1 linked a bud to its companion up to bound names, which is wrong if a rule looks at one.
Where it was right, the program also comes back to literally the same goal, a lap or two later.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence
from contextlib import suppress

from generalized.kernel.alpha import nameless
from generalized.kernel.checker import Refused, check
from generalized.kernel.errors import Spent
from generalized.kernel.integers import follows, product
from generalized.kernel.proofs import DIVERGES, EVIDENCE, Goal, Link, Node, given
from generalized.kernel.recursion import components
from generalized.kernel.rules import Step
from generalized.kernel.terms import term
from generalized.results.budget import Budget
from generalized.results.findings import Problem
from generalized.search.loops.evidence import degree, evidence_for
from semantics.gis.elaborate.system import FileSystem
from semantics.programs import LanguageProblem

_LAPS = 50


def upgraded(problem: Problem, roots: Sequence[Node]) -> list[Node]:
    """Return the proofs with their evidence renewed. One that relied on renaming is found again."""
    for root in roots:
        for node, *_ in components([root], _below):
            _renew_evidence(node)
    system = problem.system
    if not (isinstance(problem, LanguageProblem) and isinstance(system, FileSystem)):
        return list(roots)
    proofs = []
    for root in roots:
        may_rename = system.binders.scopes and root.result is DIVERGES
        literal = _literal(problem, system, root) if may_rename else None
        proofs.append(literal or root)
    return proofs


def _below(node: Node) -> list[Node]:
    if node.link and node.link.finite:
        return [*node.premises, node.link.finite]
    return list(node.premises)


def _renew_evidence(node: Node) -> None:
    """Replace the evidence that cites the square of a sum whole, as version 1 did.

    Such a square is now multiplied out.
    """
    evidence = (node.choices or {}).get(EVIDENCE, {})
    conditions = list(given(node))
    for form, old in evidence.items():
        with suppress(Spent):
            is_nonlinear = any(degree(product(factors)) > 1 for factors in old[2::2])
            if is_nonlinear and not follows(form, conditions, old):
                evidence[form] = evidence_for(form, conditions) or old


def _literal(problem: LanguageProblem, system: FileSystem, root: Node) -> Node | None:
    """Return a new proof, if version 1 accepted this one by renaming."""
    renamed = False

    def require_same(step: Step, goal: Goal, link: Link) -> None:
        nonlocal renamed
        ours = term(*goal)
        theirs = term(*link.instance())
        renamed |= ours is not theirs
        step.require(nameless(system.binders, ours) is nameless(system.binders, theirs), "")

    lenient = copy.copy(system)
    lenient.require_same = require_same  # type: ignore[method-assign]
    with suppress(Refused, Spent):
        steps = 10_000 + _LAPS * check(lenient, [root], problem.require_root).size
        if renamed:
            again = LanguageProblem(problem.source, problem.language, most=steps)
            found = again.solve(Budget(math.inf, steps)).proofs
            return next((proof for proof in found if proof.result is DIVERGES), None)
    return None
