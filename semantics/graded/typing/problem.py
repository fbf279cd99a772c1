"""Type-checking a file: each definition by itself, and then the configuration."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from algebras.base import Grade
from generalized.kernel.proofs import HOLDS, STUCK, Node
from generalized.kernel.terms import term
from generalized.results.budget import Budget
from generalized.results.findings import Finding, Note, Problem
from generalized.results.source import Source
from semantics.graded.rules.kinds import require_guesses
from semantics.graded.syntax.reading import read_program
from semantics.graded.syntax.user_algebras import Tables
from semantics.graded.typing.display import TypingDisplay
from semantics.graded.typing.grade_search import Grading, open_rules
from semantics.graded.typing.inference import Inference, Mismatch
from semantics.graded.typing.rules import Typing, TypingGoal, typed
from semantics.graded.typing.shapes import Shape
from semantics.graded.typing.signatures import Types
from semantics.graded.typing.types import NO_SCOPE, Type


class TypingProblem(Problem):
    system: Typing
    display: TypingDisplay

    def __init__(
        self,
        source: Source,
        algebra: str | None = None,
        grade: str | None = None,
        tables: Tables | None = None,
    ) -> None:
        self._options = {"algebra": algebra, "grade": grade}
        program = read_program(source, algebra, grade, tables, inline=False)
        self.program = program
        self.source = program.source
        self.types = Types(program)
        for declaration in program.declarations():
            self.types.signature(declaration)  # so that a faulty one is reported at once
        self.system = Typing(program, self.types, program.algebra)
        self.display = TypingDisplay(self.system, self.types)
        self._open = open_rules(self.system)
        self._defined = [
            d for d in program.definitions.values() if d.body != term("assumed", (), d.name)
        ]

    def statement(self) -> dict[str, Any]:
        return {"kind": "typing", **self.program.statement(), **self._options}

    def files(self) -> list[str]:
        return self.program.tables.paths

    def describe(self) -> str:
        return f"in the type system over {self.program.algebra.name}"

    def require_root(self, root: Node) -> None:
        self.system.require_start(root.goal)

    def proved(self, roots: Sequence[Node], budget: Budget) -> Finding:
        require_guesses(self.system.kinds, roots)
        return super().proved(roots, budget)

    def conclusion(self, root: Node) -> dict[str, Any]:
        types: dict[str, Type] = {}
        for definition, premise in zip(self._defined, root.premises, strict=False):
            types[definition.name] = _type_in(premise)
        # The definitions' premises are followed by the configuration's, if the file has one.
        for configuration in root.premises[len(self._defined) :]:
            environment = configuration.premises[-1]
            for resource, value in zip(self.program.resources, environment.premises, strict=False):
                types[resource.name] = _type_in(value)
            if self.program.main:
                types["main"] = _type_in(configuration.premises[0])
        return {"verdict": "well-typed", "types": {x: self.types.show(t) for x, t in types.items()}}

    def listed(self, conclusion: dict[str, Any]) -> list[str]:
        return [f"{name} : {text}" for name, text in conclusion["types"].items()]

    def configuration(self, supplies: Sequence[Grade], budget: Budget) -> Grading:
        inference = Inference(self.types, budget)
        inference.configuration()
        return Grading(
            self._open, inference, Shape("unit"), lambda _: ("conf", tuple(supplies)), budget
        )

    def definitions(self, budget: Budget) -> Iterator[Grading]:
        for definition in self._defined:
            goal = partial(typed, definition.body, NO_SCOPE, r=self.program.algebra.one)
            inference = Inference(self.types, budget)
            yield Grading(self._open, inference, inference.definition(definition), goal, budget)

    def _parts(self, budget: Budget) -> Iterator[Grading]:
        yield from self.definitions(budget)
        if self.program.main or self.program.resources:
            yield self.configuration([r.grade for r in self.program.resources], budget)

    def solve(self, budget: Budget) -> Finding:
        finding = self._decide(budget)
        algebra = self.program.algebra
        if not algebra.integral:
            warning = (
                f"Warning: {algebra.name} is not integral, so a well-typed program may be stuck."
            )
            finding.notes.append(Note(warning))
        return finding

    def derivation(self, budget: Budget) -> Node | None:
        """Return the checked typing, if there is one. Nothing is spent on why there is none."""
        premises = []
        with suppress(Mismatch):
            for grading in self._parts(budget):
                solvable, model = grading.solve()
                if not solvable:
                    return None
                premises.append(grading.replay(self.system, model).root)
            return self._concluded(premises, budget).proofs[0]
        return None

    def _decide(self, budget: Budget) -> Finding:
        premises = []
        try:
            for grading in self._parts(budget):
                solvable, model = grading.solve()
                run = grading.replay(self.system, model)
                if not solvable:
                    assert run.root.result is STUCK, "no grades can do, so these cannot"
                    return Finding(
                        self, "ill-typed", partial=run.root, notes=self.display.blame(run, budget)
                    )
                premises.append(run.root)
        except Mismatch as mismatch:
            return Finding(self, "ill-typed", notes=self.types.explained(mismatch.note))
        return self._concluded(premises, budget)

    def _concluded(self, premises: list[Node], budget: Budget) -> Finding:
        """Return the checked finding for the whole file, given the derivations of its parts."""
        inferred = {}
        for definition, premise in zip(self._defined, premises, strict=False):
            if definition.signature is None:
                inferred[definition.name] = _type_in(premise)
        root = Node(("program",), HOLDS, "t-program", premises, inferred or None)
        return self.proved([root], budget)


def _type_in(node: Node) -> Type:
    """Return the type that a node gives to a term or to a resource's value."""
    return TypingGoal(*node.goal).type
