"""`gisw graph`: the grade graph of the initial environment, and how `main` uses it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from algebras.base import Grade
from algebras.contexts import Context, closure, scale
from generalized.budget import Budget
from generalized.kernel.proofs import DIVERGES, Node
from semantics.graded.measures.balance import Entry, Tally, balance, tally
from semantics.graded.measures.mentions import mentions
from semantics.graded.rules.calculus import Calculus
from semantics.graded.rules.environments import Heap
from semantics.graded.syntax.terms import form

MOST_PATHS = 8  # to each resource; there may be exponentially many

Path = tuple[tuple[int, ...], Grade]  # resources from one that `main` uses, and the grade it adds


@dataclass
class Row:
    annotation: Context
    origin: str  # of the annotation: "declared", "proof" or "text"
    star: Context
    direct: Grade
    through: Grade
    total: Grade
    available: Grade
    no_waste: bool
    paths: list[Path]
    more_paths: bool


@dataclass
class Usage:
    rows: list[Row]
    origin: str  # of the direct uses: "proof", "remainder" or "text"
    heap: Heap | None = None  # it names the entries of the balance
    balance: list[Entry] | None = None


def usage(system: Calculus, proof: Node | None, budget: Budget) -> Usage:
    A, resources = system.algebra, system.program.resources
    if proof:
        _, _, (heap, _), _ = proof.goal
        graph = [system.heaps.lookup(heap, x)[1] for x in range(len(resources))]
    else:
        graph = [mentions(A, r.body) if r.uses is None else r.uses for r in resources]
    graph = [{y: r for y, r in sorted(row.items()) if r != A.zero} for row in graph]
    run = tally(system, proof, budget) if proof and proof.result is not DIVERGES else None
    choose = _fitted(system, run) if proof else _counted(system)

    rows: list[Row] = []
    through: Context = {}
    paths: list[list[Path]] = [[] for _ in resources]
    cut: set[int] = set()
    for x in reversed(range(len(resources))):  # every edge goes to an older resource
        budget.spend()
        resource, indirect = resources[x], through.get(x, A.zero)
        direct = choose(x, indirect)
        total = A.add(direct, indirect)
        arriving = [((x,), direct), *paths[x]]
        for y, s in graph[x].items():
            through[y] = A.add(through.get(y, A.zero), A.mul(total, s))
            paths[y] += [((*p, y), rs) for p, r in arriving if (rs := A.mul(r, s)) != A.zero]
            if x in cut or paths[y][MOST_PATHS:]:
                cut.add(y)
                del paths[y][MOST_PATHS:]
        origin = "declared" if resource.uses is not None else "proof" if proof else "text"
        star = closure(A, {x: A.one}, lambda y: graph[y].items())
        fits = bool(A.leq(total, resource.grade))
        rows.append(
            Row(
                graph[x],
                origin,
                star,
                direct,
                indirect,
                total,
                resource.grade,
                fits,
                paths[x],
                x in cut,
            )
        )
    rows.reverse()
    if not run:
        return Usage(rows, "remainder" if proof else "text")
    totals = {x: row.total for x, row in enumerate(rows)}
    return Usage(rows, "proof", run.heap, balance(A, run, totals))


def _counted(system: Calculus) -> Callable[[int, Grade], Grade]:
    A, main = system.algebra, system.program.main
    assert main
    counts = mentions(A, main.body)
    if form(main.body) == "ret":
        counts = scale(A, main.grade, counts)
    return lambda x, _: counts.get(x, A.zero)


def _fitted(system: Calculus, run: Tally | None) -> Callable[[int, Grade], Grade]:
    """No rule names the context of an expression, so find an honest one that suits the proof."""
    A, program = system.algebra, system.program
    assert program.main
    free, counted = program.variables.free(program.main.body), _counted(system)

    def choose(x: int, through: Grade) -> Grade:
        available = program.resources[x].grade
        spent = A.add(run.used.get(x, A.zero), run.held.get(x, A.zero)) if run else available
        own = [run.own.get(x, A.zero)] if run else []
        guesses: Iterable[Grade | None] = [A.zero]
        if x in free:
            guesses = [*own, counted(x, through), A.residual(spent, through), spent, A.zero]
            guesses = [*guesses, A.residual(available, through), available]

        def merit(direct: Grade) -> tuple[bool, ...]:
            total = A.add(direct, through)
            return bool(A.leq(total, available)), total == spent, bool(A.leq(total, spent))

        return max((r for r in guesses if r is not None), key=merit)

    return choose
