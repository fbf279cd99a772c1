"""The judgements of a proof by the soundness theorem, as text."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

from generalized.kernel.proofs import DIVERGES, Goal, Node, Result
from generalized.kernel.rules import Rule
from generalized.kernel.terms import Value
from generalized.results.display import BigStepDisplay, Label, Line, Prose, Schema
from semantics.gis.print.display import FileDisplay
from semantics.gis.print.printer import Printer
from semantics.graded.soundness.theorem import CLAIM, THEOREM, Soundness
from semantics.graded.typing.display import TypingDisplay

_ERASED_MAIN = "erase(main)"
_LONGEST = 100  # characters of an erased `main` that is written out
_FIGURE = Schema((Line("⊢ P ok"), Line(f"{_ERASED_MAIN} ⇒ ∞")), Line("main ⇒ ∞"))


class SoundnessDisplay(BigStepDisplay):
    system: Soundness
    has_one_run = True  # the erased rules are deterministic

    def __init__(self, system: Soundness, typing: TypingDisplay) -> None:
        self.system = system
        self.style = typing.style
        self._typing = typing
        self._erased = FileDisplay(system.erased, Printer(system.erased.file.notations))

    def _for(self, goal: Goal) -> FileDisplay | TypingDisplay:
        """Return the display of the rules to which the goal belongs."""
        return self._erased if self._erased.system.may_diverge(goal) else self._typing

    def label(self, goal: Goal, result: Result, limit: int) -> Label:
        if goal == CLAIM:
            return [("term", "main"), ("symbol", " ⇒ "), ("symbol", "∞")]
        if goal == self.system.goal and result is DIVERGES and self._is_main_long:
            return [("term", _ERASED_MAIN), ("symbol", " ⇒ "), ("symbol", "∞")]
        return self._for(goal).label(goal, result, limit)

    @cached_property
    def _is_main_long(self) -> bool:
        """Tell whether the erased `main`, which holds every definition, is too long to read."""
        return len(self._erased.text(self.system.goal, DIVERGES, 2 * _LONGEST)) > _LONGEST

    def legend(self, nodes: Iterable[Node], limit: int) -> list[tuple[str, str]]:
        nodes = list(nodes)
        legend = super().legend(nodes, limit)
        if self._is_main_long and any(node.goal == self.system.goal for node in nodes):
            meaning = Prose("main without grades, with each declared name replaced by its value")
            legend.insert(0, (_ERASED_MAIN, meaning))
        return legend

    def schema(self, rule: Rule) -> Schema | None:
        own = self._erased if rule.name in self._erased.system.rules else self._typing
        return _FIGURE if rule.name == THEOREM else own.schema(rule)

    def rule_name(self, node: Node) -> str:
        return THEOREM if node.goal == CLAIM else self._for(node.goal).rule_name(node)

    def details(self, node: Node) -> list[str]:
        return [] if node.goal == CLAIM else self._for(node.goal).details(node)

    def show(self, value: Value, limit: int) -> str:
        return self._erased.show(value, limit)
