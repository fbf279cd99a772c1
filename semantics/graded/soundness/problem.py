"""A program that diverges by the soundness theorem: a typing, and an erased proof of divergence."""

from __future__ import annotations

from typing import Any

from generalized.kernel.errors import require
from generalized.kernel.proofs import DIVERGES, Node
from generalized.results.findings import Finding, Note, Problem
from generalized.results.holdings import Holdings
from generalized.results.series import Series
from semantics.gis.elaborate.system import FileSystem
from semantics.graded.soundness.display import SoundnessDisplay
from semantics.graded.soundness.theorem import CLAIM, THEOREM, Soundness, erased_rules
from semantics.graded.syntax.reading import ProgramFile
from semantics.graded.typing.problem import TypingProblem


class SoundnessProblem(Problem):
    system: Soundness
    has_resources = True

    def __init__(
        self,
        graded: Problem,
        program: ProgramFile,
        typing: TypingProblem,
        erased: FileSystem | None = None,
    ) -> None:
        self.source = graded.source
        self._graded = graded
        self.system = Soundness(program, typing.system, erased or erased_rules())
        self.display = SoundnessDisplay(self.system, typing.display)

    def statement(self) -> dict[str, Any]:
        return {**self._graded.statement(), "by": THEOREM}

    def files(self) -> list[str]:
        return self._graded.files()

    def series(self, finding: Finding) -> Series | None:
        return self._graded.series(finding)

    def holdings(self, finding: Finding) -> Holdings | None:
        return self._graded.holdings(finding)

    def held_for_ever(self, finding: Finding) -> dict[str, Note] | None:
        return self._graded.held_for_ever(finding)

    def describe(self) -> str:
        reason = "as it is well typed and diverges with grades erased"
        return f"{self._graded.describe()}, by the paper's soundness theorem, {reason}"

    def require_root(self, root: Node) -> None:
        require(root.goal == CLAIM and root.result is DIVERGES, "it is not the stated program")
        require(root.rule == THEOREM and not root.link, "it does not use the theorem")

    def conclusion(self, root: Node) -> dict[str, Any]:
        return {"verdict": "diverges"}
