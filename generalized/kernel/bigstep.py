"""The big-step construction: divergence from the rules for convergence alone.

After Dagnino, "A meta-theory for big-step semantics" (2022). A rule gives one divergence rule for
each premise that may diverge: the premises and side conditions before it, and then that premise
with the result ∞. The corule (co-div) lets an infinite derivation conclude ∞, and nothing else.
"""

from __future__ import annotations

from collections.abc import Sequence

from generalized.kernel.proofs import DIVERGES, Goal, Result
from generalized.kernel.rules import Rule, Step, System

CO_DIV = "co-div"


class BigStep(System):
    """A language, given by its rules for convergence."""

    def __init__(self, rules: Sequence[Rule]) -> None:
        self.rules = {rule.name: rule for rule in rules}
        self.corules = {CO_DIV: Rule(CO_DIV, self._co_div)}

    def _co_div(self, step: Step, goal: Goal) -> Result:
        step.require(self.may_diverge(goal), "this judgement cannot diverge")
        return DIVERGES

    def may_diverge(self, goal: Goal) -> bool:
        return True
