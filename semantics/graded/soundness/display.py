"""The judgements of a proof by the soundness theorem, as text."""

from __future__ import annotations

from typing import Any

from generalized.display import BigStepDisplay, Label, Line, Schema
from generalized.kernel.proofs import Goal, Node
from generalized.kernel.rules import Rule
from generalized.kernel.terms import Value
from semantics.gis.printing.display import FileDisplay
from semantics.gis.printing.printer import Printer
from semantics.graded.soundness.theorem import CLAIM, THEOREM, Soundness
from semantics.graded.typing.display import TypingDisplay

_FIGURE = Schema(
    (Line("the file is well typed"), Line("main ⇒ ∞, with grades erased")), Line("main ⇒ ∞")
)


class SoundnessDisplay(BigStepDisplay):
    def __init__(self, system: Soundness, typing: TypingDisplay) -> None:
        self.system, self._typing, self.style = system, typing, typing.style
        self._erased = FileDisplay(system.erased, Printer(system.erased.file.notations))

    def _for(self, goal: Goal) -> Any:
        return self._erased if self._erased.system.may_diverge(goal) else self._typing

    def label(self, goal: Goal, result: Value, limit: int) -> Label:
        if goal == CLAIM:
            return [("term", "main"), ("symbol", " ⇒ "), ("symbol", "∞")]
        return self._for(goal).label(goal, result, limit)

    def schema(self, rule: Rule) -> Schema | None:
        own = self._erased if rule.name in self._erased.system.rules else self._typing
        return _FIGURE if rule.name == THEOREM else own.schema(rule)

    def rule_name(self, node: Node) -> str:
        return THEOREM if node.goal == CLAIM else self._for(node.goal).rule_name(node)

    def details(self, node: Node) -> list[str]:
        return [] if node.goal == CLAIM else self._for(node.goal).details(node)

    def show(self, value: Value, limit: int) -> str:
        return self._erased.show(value, limit)
