"""The cause of a failed typing. A change is proposed only once it is seen to mend that part.

A drop is a variable that is left unused though its grade is not discardable. A supply is the grade
that a resource declares. The chain is the notes that follow a variable's uses; see chain.py.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from algebras.base import Grade
from generalized.kernel.errors import Unmet, Why
from generalized.kernel.proofs import Goal, spine
from generalized.kernel.terms import Term
from generalized.results.budget import Budget
from generalized.results.findings import Note
from generalized.search.bigstep.evaluator import Run
from semantics.graded.grading.causes import never_used, unused_resource, would_do
from semantics.graded.grading.constraints import symbolic
from semantics.graded.grading.repairs import Repairs, briefly
from semantics.graded.syntax.terms import UNUSED, form, scopes, span_in_source
from semantics.graded.typing.grade_search import grading_of
from semantics.graded.typing.recursion_grades import endless, missing_grade
from semantics.graded.typing.rules import Shortfall, judgement_of
from semantics.graded.typing.signatures import Types
from semantics.graded.typing.types import Scope, name_at, size
from semantics.graded.typing.unknowns import Open, encoded


class _Suspect(NamedTuple):
    """A suspect is a drop that may be the cause."""

    is_never_used: bool  # if not, one branch leaves the variable out and another uses it
    note: Note


def first_failure(run: Run) -> Unmet:
    _, failure = run.failures[0]
    return failure


class Diagnosis:
    def __init__(self, types: Types, run: Run, budget: Budget) -> None:
        self.types = types
        self.program = types.program
        self.budget = budget
        self.goal = run.root.goal
        self.node = spine(run.root)[-1]  # where the run failed
        self.why = first_failure(run).args[0]

    def notes(self, chain: list[Note]) -> list[Note]:
        """Return the cause, and then the chain of uses if it bears on that."""
        note = endless(self.program, self.goal)
        if note:
            return [note]
        with briefly(self.budget):
            note = missing_grade(self.types, self.goal, self.node, self.why, self.budget)
            if note:
                return [note]
            dropped = self._dropped(self.goal)
            if dropped:
                return [*dropped, *chain]
            match self.goal:
                case "conf", declared if declared:
                    unknowns = tuple(Open() for _ in declared)
                    notes = self._supplies(unknowns, declared, chain)
                    # A drop and a wrong supply may hide each other.
                    return notes or self._dropped(("conf", unknowns)) + chain
        return chain

    def _dropped(self, root: Goal) -> list[Note]:
        """Return the unused variables such that there would be a typing if they could be wasted."""
        firm: list[object] = []  # the tests that no drop explains
        suspects: dict[_Suspect, list[object]] = defaultdict(list)

        def record(goal: Goal, test: object, why: Why) -> None:
            if isinstance(why, Shortfall):
                note = self._drop(goal, why)
                if note:
                    suspects[_Suspect(why.there is not None, note)].append(test)
                    return
            firm.append(test)

        grading_of(self.types, root, self.budget, record)
        if not suspects:
            return []
        solver = symbolic(self.program.algebra)
        formulas, translate = encoded(solver, firm)
        # A branch that leaves a variable out is blamed only if no unused variable explains it.
        ordered = sorted(suspects, key=lambda suspect: suspect.is_never_used)
        translated = {suspect.note: list(map(translate, suspects[suspect])) for suspect in ordered}
        return Repairs(solver, self.budget).culprits(formulas, translated)

    def _drop(self, goal: Goal, why: Shortfall) -> Note | None:
        """Return a note on the drop that this shortfall is, if it is one."""
        program = self.program
        free = program.variables.free
        if why.needed != program.algebra.zero or judgement_of(goal) == "val":
            return None
        if judgement_of(goal) == "env":
            users = [d for d in (*program.resources, program.main) if d]
            unused = not any(why.x in free(d.body) for d in users)
            return unused_resource(program, why.x) if unused else None
        _, e, theta, _, _ = goal
        if why.there is None:
            return self._left_out(e, theta, why.x)
        if form(e) == "fun" and why.x == size(theta):  # the function is only not recursive
            return None
        bodies = [body for names, body in scopes(e) if why.name in names]
        if form(e) == "match-tag":  # arms may share a name, and a bare tag has nothing to drop
            bodies.sort(key=lambda body: not self._has_payload(e, body))
        for body in bodies:
            if why.name not in free(body):
                return never_used(program, e, body, str(why.name))
        return None

    def _has_payload(self, match: Term, body: Term) -> bool:
        """Tell whether the tag of the arm with this body has a payload."""
        _, _, arms, _, *bodies = match
        tag, _ = arms[bodies.index(body)]
        return tag in self.program.tags.loaded

    def _left_out(self, e: Term, theta: Scope, x: int) -> Note | None:
        """Return a note on the first arm of a match that does not mention variable `x`."""
        name = name_at(theta, x)
        if form(e) != "match-tag" or name == UNUSED:
            return None
        shown = self.program.resources[name].name if isinstance(name, int) else name
        _, _, _, _, *bodies = e
        for body in bodies:
            if name not in self.program.variables.free(body):
                text = f"this branch never uses `{shown}`, but another does"
                return Note(f"{text}, and its grade is not discardable", span_in_source(body))
        return None

    def _supplies(
        self, unknowns: tuple[Open, ...], declared: Sequence[Grade], chain: list[Note]
    ) -> list[Note]:
        """Return notes on other supplies with which there would be a typing."""
        tests = grading_of(self.types, ("conf", unknowns), self.budget).tests
        solver = symbolic(self.program.algebra)
        formulas, translate = encoded(solver, tests)
        short = self.why if judgement_of(self.node.goal) == "env" else None
        suspect = short.x if short else None
        found = Repairs(solver, self.budget).supplies(
            formulas, list(map(translate, unknowns)), declared, suspect
        )
        notes = would_do(self.program, found)
        if short and found == {short.x: short.needed}:  # the chain explains this very grade
            spare = self.program.algebra.fits(short.needed, short.there)
            return [*notes, *chain[1:]] if spare else chain
        return notes
