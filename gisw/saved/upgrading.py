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
    system = problem.system
    for node in (node for root in roots for node, *_ in components([root], _below)):
        _renew_evidence(node)
    if not (isinstance(problem, LanguageProblem) and isinstance(system, FileSystem)):
        return list(roots)
    return [
        (system.binders.scopes and root.result is DIVERGES and _literal(problem, system, root))
        or root
        for root in roots
    ]


def _below(node: Node) -> list[Node]:
    return [*node.premises, *([node.link.finite] if node.link and node.link.finite else [])]


def _renew_evidence(node: Node) -> None:
    """Version 1 cited the square of a sum whole, and now that is multiplied out."""
    evidence, conditions = (node.choices or {}).get(EVIDENCE, {}), list(given(node))
    for form, old in evidence.items():
        with suppress(Spent):
            if any(degree(product(g)) > 1 for g in old[2::2]) and not follows(
                form, conditions, old
            ):
                evidence[form] = evidence_for(form, conditions) or old


def _literal(problem: LanguageProblem, system: FileSystem, root: Node) -> Node | None:
    """A new proof, if version 1 accepted this one by renaming."""
    renamed = False

    def require_same(step: Step, goal: Goal, link: Link) -> None:
        nonlocal renamed
        ours, theirs = (term(*g) for g in (goal, link.instance()))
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
