"""What the type system tells the search: each goal has one rule."""

from __future__ import annotations

from collections.abc import Sequence

from generalized.kernel.proofs import Goal
from generalized.kernel.rules import Rule
from generalized.search.bigstep.hints import Hints
from semantics.graded.typing.rules import Typing


class TypingHints(Hints):
    system: Typing

    def candidates(self, goal: Goal) -> Sequence[Rule]:
        return [self.system.rules[self.system.rule_for(goal)]]
