"""`gisw needs`: the least grades of the resources with which a program runs, or is typed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol

from algebras.base import Grade
from algebras.pairs import Product
from algebras.symbolic import Formula, Symbolic, all_of, any_of, negation
from generalized.kernel.errors import Spent
from generalized.kernel.proofs import STUCK
from generalized.results.budget import Budget
from generalized.results.findings import Finding
from semantics.graded.grading.constraints import solve, symbolic
from semantics.graded.grading.least_grades import LeastGrades
from semantics.graded.grading.ledger import Ledger, Unpayable
from semantics.graded.grading.solver import Solver
from semantics.graded.grading.splitting import guess
from semantics.graded.grading.traces import ErasedRun, walk
from semantics.graded.rules.calculus import Calculus
from semantics.graded.rules.environments import fresh
from semantics.graded.rules.erased import Erased
from semantics.graded.typing.inference import Mismatch
from semantics.graded.typing.problem import TypingProblem
from semantics.graded.typing.unknowns import Open, encoded

_LAPS = 3
_DESCENTS = 40


class Runnable(Protocol):
    """This is what the module needs of a `GradedProblem`."""

    system: Calculus

    def solve(self, budget: Budget) -> Finding: ...


@dataclass
class Supplies:
    """These are the grades found for the resources.

    `status` is "least", "several" if there is no least among them, "none", or "unknown".
    """

    status: str
    choices: list[list[Grade]] = field(default_factory=list)  # each has passed the checker
    note: str = ""


def _least(S: Symbolic, formulas: list[Formula], xs: Sequence[Grade], budget: Budget) -> Supplies:
    """Return the least values of the unknowns `xs` with which the formulas can be met."""

    def solution(*more: Formula) -> list[Grade] | None:
        model = solve(S, [*formulas, *more], budget)
        return None if model is None else [model(x) for x in xs]

    def within(lower: Sequence[Grade], upper: Sequence[Grade]) -> Formula:
        return all_of(map(S.within, lower, upper))

    def descend(found: list[Grade]) -> tuple[list[Grade], bool]:
        """Return a smaller solution, and whether it is known to be minimal."""
        small = [S.add(S.one, S.one), S.one]  # a jump to here saves counting down
        for bound in small:
            found = solution(within(xs, found), within(xs, [bound] * len(xs))) or found
        for _ in range(_DESCENTS):
            less = [within(xs, found), negation(within(found, xs))]
            halved = any_of(
                all_of([S.within(S.add(x, x), r), S.nonzero(r), negation(S.within(r, x))])
                for x, r in zip(xs, found, strict=True)
            )
            lower = solution(*less, halved) or solution(*less)
            if lower is None:
                return found, True
            found = lower
        return found, False

    first = solution()
    if first is None:
        return Supplies("none")
    first, minimal = descend(first)
    if not minimal:
        return Supplies(
            "unknown",
            note=f"each of {_DESCENTS} choices had a smaller one, so there may be no least",
        )
    other = solution(negation(within(first, xs)))
    if other is None:
        return Supplies("least", [first])
    other, _ = descend(other)
    return Supplies("several", [first, other])


def _confirmed(found: Supplies, problem: Runnable | TypingProblem, budget: Budget) -> Supplies:
    """Return what was found if each choice in it has a checked proof, or else "unknown"."""
    for choice in found.choices:
        for resource, r in zip(problem.system.program.resources, choice, strict=True):
            resource.grade = r
        if not problem.solve(budget).proofs:
            return Supplies("unknown", note="a choice was found, but no proof with it")
    return found


def _by_counting(problem: Runnable, run: ErasedRun, budget: Budget) -> Supplies | None:
    """Return the ledger's needs if they do. In a well-ordered algebra, nothing less can."""
    program = problem.system.program
    A = program.algebra
    if not run.ends or not program.main or not A.measures() or len(A.atoms()) != 1:
        return None
    ledger = Ledger(LeastGrades(A, program.variables, wasteful=True))
    steps = run.whole().steps
    for step in steps:
        ledger.enter(step)
    ledger.demand(fresh(steps[-1].goal), program.main.grade)
    try:
        ledger.settle()
    except Unpayable:
        return None
    for x, resource in enumerate(program.resources):
        resource.grade = ledger.need(x)
    if isinstance(A, Product) or not guess(problem.system, run, budget):
        return None
    return Supplies("least", [[resource.grade for resource in program.resources]])


def to_run(problem: Runnable, budget: Budget) -> Supplies:
    """Return the least grades with which the program runs. This changes its resources' grades."""
    program = problem.system.program
    erased = Erased(program, problem.system.wording)
    with budget.share(0.3):
        walked = walk(erased, budget)
    if walked.root.result is STUCK:
        return Supplies("none", note="the run goes wrong even with grades erased")
    if walked.spent:
        raise Spent(f"the run neither ended nor looped: {walked.spent}")
    run = ErasedRun(erased, walked, budget)
    found = _by_counting(problem, run, budget)
    if not found:
        solver = Solver(problem.system, run.laps(_LAPS) if run.loops else run.whole(), budget)
        xs = [solver.algebra.unknown() for _ in program.resources]
        formulas, closing = solver.conditions(xs)
        found = _least(solver.algebra, [*formulas, closing], xs, budget)
        if run.loops and found.choices:
            found.note = f"the run loops, and only cyclic proofs of up to {_LAPS} laps were tried"
        elif run.loops and found.status == "none" and solve(solver.algebra, formulas, budget):
            if not any(measure.always_finite for measure in program.algebra.measures()):
                raise Spent(f"the run loops, and has no cyclic proof of up to {_LAPS} laps")
            found.note = "the run loops, and no grade of this algebra lasts for ever"
    return _confirmed(found, problem, budget)


def to_type(problem: TypingProblem, budget: Budget) -> Supplies:
    """Return the least grades that make the program well typed. This changes its resources too."""
    unknowns = [Open() for _ in problem.system.program.resources]
    try:
        if not all(grading.solve()[0] for grading in problem.definitions(budget)):
            return Supplies("none", note="a definition is ill typed")
        tests = problem.configuration(unknowns, budget).tests
    except Mismatch as mismatch:
        return Supplies("none", note=mismatch.note.text)
    solver = symbolic(problem.system.program.algebra)
    formulas, translate = encoded(solver, tests)
    return _confirmed(
        _least(solver, formulas, list(map(translate, unknowns)), budget), problem, budget
    )
