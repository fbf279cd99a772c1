"""The cause of a failed typing. A change is proposed only once it is seen to mend that part."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from algebras.base import Grade
from generalized.kernel.errors import Why
from generalized.kernel.proofs import Goal, spine
from generalized.kernel.terms import Term
from generalized.results.budget import Budget
from generalized.results.findings import Note
from generalized.search.bigstep.evaluator import Run
from semantics.graded.grading.causes import never_used, unused_resource, would_do
from semantics.graded.grading.constraints import symbolic
from semantics.graded.grading.repairs import Repairs, briefly
from semantics.graded.syntax.terms import UNUSED, scopes
from semantics.graded.typing.grade_search import grading_of
from semantics.graded.typing.recursion_grades import endless, missing_grade
from semantics.graded.typing.rules import Shortfall
from semantics.graded.typing.signatures import Types
from semantics.graded.typing.unknowns import Open, encoded


class Diagnosis:
    def __init__(self, types: Types, run: Run, budget: Budget) -> None:
        self.types, self.program, self.budget = types, types.program, budget
        self.goal, self.node = run.root.goal, spine(run.root)[-1]
        self.why = run.failures[0][1].args[0]

    def notes(self, chain: list[Note]) -> list[Note]:
        """The cause, and then the chain of uses if it bears on that."""
        if note := endless(self.program, self.goal):
            return [note]
        with briefly(self.budget):
            if note := missing_grade(self.types, self.goal, self.node, self.why, self.budget):
                return [note]
            if dropped := self._dropped(self.goal):
                return [*dropped, *chain]
            if self.goal[0] == "conf" and self.goal[1]:
                unsupplied = "conf", tuple(Open() for _ in self.goal[1])
                # A drop and a wrong supply may hide each other.
                return self._supplies(unsupplied, chain) or self._dropped(unsupplied) + chain
        return chain

    def _dropped(self, root: Goal) -> list[Note]:
        """The unused variables such that there would be a typing if they could be wasted."""
        firm: list[Any] = []
        suspects: dict[tuple[bool, Note], list[Any]] = defaultdict(list)

        def record(goal: Goal, test: Any, why: Why) -> None:
            if isinstance(why, Shortfall) and (note := self._drop(goal, why)):
                suspects[why.there is not None, note].append(test)
            else:
                firm.append(test)

        grading_of(self.types, root, self.budget, record)
        if not suspects:
            return []
        solver = symbolic(self.program.algebra)
        formulas, translate = encoded(solver, firm)
        # A branch that leaves a variable out is blamed only if no unused variable explains it.
        keys = sorted(suspects, key=lambda key: key[0])
        translated = {key[1]: list(map(translate, suspects[key])) for key in keys}
        return Repairs(solver, self.budget).culprits(formulas, translated)

    def _drop(self, goal: Goal, why: Shortfall) -> Note | None:
        program, free = self.program, self.program.variables.free
        if why.needed != program.algebra.zero or goal[0] == "val":
            return None
        if goal[0] == "env":
            users = [d for d in (*program.resources, program.main) if d]
            unused = not any(why.x in free(d.body) for d in users)
            return unused_resource(program, why.x) if unused else None
        e, theta = goal[1:3]
        if why.there is None:
            return self._left_out(e, theta, why.x)
        if e[0] == "fun" and why.x == theta[2]:
            return None
        bodies = [body for names, body in scopes(e) if why.name in names]
        if e[0] == "match-tag":  # arms may share a name, and a bare tag has nothing to drop
            bodies.sort(key=lambda body: not self._has_pattern(e, body))
        for body in bodies:
            if why.name not in free(body):
                return never_used(program, e, body, str(why.name))
        return None

    def _has_pattern(self, e: Term, body: Term) -> bool:
        return bool(e[2][e[4:].index(body)][0] in self.program.tags.loaded)

    def _left_out(self, e: Term, theta: Term, x: int) -> Note | None:
        while theta[2] > x + 1:
            theta = theta[1]
        name, free = theta[3], self.program.variables.free
        shown = self.program.resources[name].name if isinstance(name, int) else name
        for body in e[4:] if e[0] == "match-tag" and name != UNUSED else ():
            if name not in free(body):
                text = f"this branch never uses `{shown}`, but another does"
                return Note(f"{text}, and its grade is not discardable", body[1])
        return None

    def _supplies(self, unsupplied: Goal, chain: list[Note]) -> list[Note]:
        declared: Sequence[Grade] = self.goal[1]
        tests = grading_of(self.types, unsupplied, self.budget).tests
        solver = symbolic(self.program.algebra)
        formulas, translate = encoded(solver, tests)
        short = self.why if self.node.goal[0] == "env" else None
        found = Repairs(solver, self.budget).supplies(
            formulas, list(map(translate, unsupplied[1])), declared, short and short.x
        )
        notes = would_do(self.program, found)
        if short and found == {short.x: short.needed}:  # the chain explains this very grade
            spare = self.program.algebra.fits(short.needed, short.there)
            return [*notes, *chain[1:]] if spare else chain
        return notes
