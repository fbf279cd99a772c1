"""Bringing a proof of version 1 up to date. What comes out still has to pass the checker.

Version 1 linked a bud to its companion up to bound names, which is wrong if a rule looks at one.
Where it was right, the program also comes back to literally the same goal, a lap or two later.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence
from contextlib import suppress

from generalized.budget import Budget
from generalized.findings import Problem
from generalized.kernel.checker import Refused, check
from generalized.kernel.errors import Spent
from generalized.kernel.proofs import DIVERGES, Goal, Link, Node
from generalized.kernel.rules import Step
from generalized.kernel.terms import term
from semantics.gis.nameless import nameless
from semantics.gis.running.system import FileSystem
from semantics.languages import LanguageProblem

_LAPS = 50


def upgraded(problem: Problem, roots: Sequence[Node]) -> list[Node]:
    system = problem.system
    if not (isinstance(problem, LanguageProblem) and isinstance(system, FileSystem)):
        return list(roots)
    return [
        (system.binders.scopes and root.result is DIVERGES and _literal(problem, system, root))
        or root
        for root in roots
    ]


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
