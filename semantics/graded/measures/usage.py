"""`gisw graph`: the grade graph of the initial environment, and how `main` uses it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from algebras.base import Grade
from algebras.contexts import Context, closure, scale
from generalized.kernel.proofs import DIVERGES, Node, preorder
from generalized.kernel.recursion import fold
from generalized.kernel.terms import Term
from generalized.results.budget import Budget
from semantics.graded.grading.mentions import mentions
from semantics.graded.measures.balance import Entry, Tally, balance, tally
from semantics.graded.rules.calculus import Calculus
from semantics.graded.rules.environments import Heap
from semantics.graded.syntax.terms import form, parts

MOST_PATHS = 8  # to each resource; there may be exponentially many

Path = tuple[tuple[int, ...], Grade]  # resources from one that `main` uses, and the grade it adds
# The direct use of a resource, given what younger resources use of each.
Choose = Callable[[int, Context], Grade]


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
    choose = _fitted(system, proof, run, graph) if proof else _counted(system)

    rows: list[Row] = []
    through: Context = {}
    paths: list[list[Path]] = [[] for _ in resources]
    cut: set[int] = set()
    for x in reversed(range(len(resources))):  # every edge goes to an older resource
        budget.spend()
        resource, indirect = resources[x], through.get(x, A.zero)
        direct = choose(x, through)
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


def _counted(system: Calculus) -> Choose:
    A, main = system.algebra, system.program.main
    assert main
    counts = mentions(A, main.body)
    if form(main.body) == "ret":
        counts = scale(A, main.grade, counts)
    return lambda x, _: counts.get(x, A.zero)


def _fitted(system: Calculus, proof: Node, run: Tally | None, graph: list[Context]) -> Choose:
    """No rule names the context of an expression, so find an honest one that suits the proof."""
    A, program = system.algebra, system.program
    assert program.main
    free, counted = program.variables.free(program.main.body), _counted(system)

    own_uses = run.own if run else _own_uses(system, proof)

    def affordable(x: int, total: Grade, indirect: Context) -> bool:
        """Whether the resources in x's annotation can supply so many copies of it."""
        return all(
            A.fits(A.add(indirect.get(y, A.zero), r), program.resources[y].grade)
            for y, r in closure(A, scale(A, total, graph[x]), lambda y: graph[y].items()).items()
        )

    def choose(x: int, indirect: Context) -> Grade:
        available, through = program.resources[x].grade, indirect.get(x, A.zero)
        spent = A.add(run.used.get(x, A.zero), run.held.get(x, A.zero)) if run else available
        guesses: Iterable[Grade | None] = [A.zero]
        if x in free:
            guesses = [own_uses.get(x, A.zero), counted(x, indirect), A.residual(spent, through)]
            guesses = [*guesses, spent, A.zero, A.residual(available, through), available]

        def merit(direct: Grade) -> tuple[bool, ...]:
            total = A.add(direct, through)
            supplied = run is not None or affordable(x, total, indirect)
            fits = bool(A.leq(total, available))
            return fits, supplied, total == spent, bool(A.leq(total, spent))

        return max((r for r in guesses if r is not None), key=merit)

    return choose


def _own_uses(system: Calculus, proof: Node) -> Context:
    """Sum the grades at which the proof looks resources up where `main` mentions them."""
    A, (_, main, _, _) = system.algebra, proof.goal
    written: dict[Term, None] = {}
    fold(main, parts, lambda _: None, written)
    uses: Context = {}
    for node in preorder(proof):
        _, e, _, r = node.goal
        if form(e) == "var" and e in written:
            _, _, x = e
            uses[x] = A.add(uses.get(x, A.zero), r)
    return uses
