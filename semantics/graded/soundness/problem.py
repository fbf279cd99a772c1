"""A program that diverges by the soundness theorem: a typing, and an erased proof of divergence."""

from __future__ import annotations

from typing import Any

from generalized.display import BigStepDisplay, Label, Line, Schema
from generalized.findings import Finding, Problem
from generalized.kernel.errors import require
from generalized.kernel.proofs import DIVERGES, Goal, Node
from generalized.kernel.rules import Rule
from generalized.kernel.terms import Value
from generalized.series import Series
from semantics.gis.printing.display import FileDisplay
from semantics.gis.printing.printer import Printer
from semantics.gis.running.system import FileSystem
from semantics.graded.soundness.theorem import CLAIM, THEOREM, Soundness, erased_rules
from semantics.graded.syntax.reading import ProgramFile
from semantics.graded.typing.display import TypingDisplay
from semantics.graded.typing.problem import TypingProblem

_FIGURE = Schema(
    (Line("the file is well typed"), Line("main ⇒ ∞, with grades erased")), Line("main ⇒ ∞")
)


class SoundnessProblem(Problem):
    system: Soundness

    def __init__(
        self,
        graded: Problem,
        program: ProgramFile,
        typing: TypingProblem,
        erased: FileSystem | None = None,
    ) -> None:
        self.source, self._graded = graded.source, graded
        self.system = Soundness(program, typing.system, erased or erased_rules())
        self.display = _Display(self.system, typing.display)

    def statement(self) -> dict[str, Any]:
        return {**self._graded.statement(), "by": THEOREM}

    def files(self) -> list[str]:
        return self._graded.files()

    def series(self, finding: Finding) -> Series | None:
        return self._graded.series(finding)

    def describe(self) -> str:
        reason = "as it is well typed and diverges with grades erased"
        return f"{self._graded.describe()}, by the paper's soundness theorem, {reason}"

    def require_root(self, root: Node) -> None:
        require(root.goal == CLAIM and root.result is DIVERGES, "it is not the stated program")
        require(root.rule == THEOREM and not root.link, "it does not use the theorem")

    def conclusion(self, root: Node) -> dict[str, Any]:
        return {"verdict": "diverges"}


class _Display(BigStepDisplay):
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
