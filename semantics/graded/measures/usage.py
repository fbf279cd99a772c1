"""`gisw graph`: the grade graph of the initial environment, and how `main` uses it.

`main` uses a resource *directly* where it mentions it, and *through* a younger resource whose
annotation names it. The graph has a row for each resource, which is its annotation.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from algebras.base import Grade
from algebras.contexts import Context, closure, scale
from generalized.kernel.proofs import DIVERGES, Node, preorder
from generalized.results.budget import Budget
from semantics.graded.grading.mentions import mentions
from semantics.graded.measures.balance import Entry, Tally, balance, subterms, tally
from semantics.graded.rules.calculus import Calculus
from semantics.graded.rules.environments import Heap, expression_of, heap_of
from semantics.graded.syntax.terms import form

MOST_PATHS = 8  # to each resource; there may be exponentially many

Path = tuple[tuple[int, ...], Grade]  # resources from one that `main` uses, and the grade it adds
# The direct use of a resource, given what younger resources use of each.
Choose = Callable[[int, Context], Grade]


@dataclass
class Row:
    annotation: Context
    origin: str  # of the annotation: "declared", "proof" or "text"
    star: Context  # the resource's row of G*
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
    """Return how `main` uses the resources: by the proof if there is one, or else by the text."""
    graph = _graph(system, proof)
    if not proof:
        return Usage(_rows(system, graph, _counted(system), "text", budget), "text")
    run = None if proof.result is DIVERGES else tally(system, proof, budget)
    rows = _rows(system, graph, _fitted(system, proof, run, graph), "proof", budget)
    if not run:
        return Usage(rows, "remainder")
    totals = {x: row.total for x, row in enumerate(rows)}
    return Usage(rows, "proof", run.heap, balance(system.algebra, run, totals))


def _graph(system: Calculus, proof: Node | None) -> list[Context]:
    """Return the annotation of each resource."""
    A = system.algebra
    graph = []
    for x, resource in enumerate(system.program.resources):
        if proof:
            _, gamma = system.heaps.lookup(heap_of(proof.goal), x)
        elif resource.uses is None:
            gamma = mentions(A, resource.body)
        else:
            gamma = resource.uses
        graph.append({y: r for y, r in sorted(gamma.items()) if r != A.zero})
    return graph


def _rows(
    system: Calculus, graph: list[Context], choose: Choose, origin: str, budget: Budget
) -> list[Row]:
    """Return a row for each resource. `origin` is that of the annotations that are not declared."""
    A = system.algebra
    resources = system.program.resources
    rows: list[Row] = []
    through: Context = {}
    paths: list[list[Path]] = [[] for _ in resources]
    with_more_paths: set[int] = set()
    for x in reversed(range(len(resources))):  # every edge goes to an older resource
        budget.spend()
        resource = resources[x]
        indirect = through.get(x, A.zero)
        direct = choose(x, through)
        total = A.add(direct, indirect)
        for y, s in graph[x].items():
            through[y] = A.add(through.get(y, A.zero), A.mul(total, s))
            for passed, r in [((x,), direct), *paths[x]]:
                if A.mul(r, s) != A.zero:
                    paths[y].append(((*passed, y), A.mul(r, s)))
            if x in with_more_paths or len(paths[y]) > MOST_PATHS:
                with_more_paths.add(y)
                del paths[y][MOST_PATHS:]
        row = Row(
            annotation=graph[x],
            origin=origin if resource.uses is None else "declared",
            star=closure(A, {x: A.one}, lambda y: graph[y].items()),
            direct=direct,
            through=indirect,
            total=total,
            available=resource.grade,
            no_waste=bool(A.leq(total, resource.grade)),
            paths=paths[x],
            more_paths=x in with_more_paths,
        )
        rows.append(row)
    return rows[::-1]


def _counted(system: Calculus) -> Choose:
    """Take the direct uses to be the mentions in the text of `main`."""
    A = system.algebra
    main = system.program.main
    assert main
    counts = mentions(A, main.body)
    if form(main.body) == "ret":
        counts = scale(A, main.grade, counts)
    return lambda x, _: counts.get(x, A.zero)


def _fitted(system: Calculus, proof: Node, run: Tally | None, graph: list[Context]) -> Choose:
    """Take direct uses that are honest and suit the proof, since no rule names them."""
    A = system.algebra
    program = system.program
    assert program.main
    free = program.variables.free(program.main.body)
    counted = _counted(system)
    own_uses = run.own if run else _own_uses(system, proof)

    def affordable(x: int, total: Grade, indirect: Context) -> bool:
        """Tell whether the resources in x's annotation can supply so many copies of it."""
        return all(
            A.fits(A.add(indirect.get(y, A.zero), r), program.resources[y].grade)
            for y, r in closure(A, scale(A, total, graph[x]), lambda y: graph[y].items()).items()
        )

    def choose(x: int, indirect: Context) -> Grade:
        available = program.resources[x].grade
        through = indirect.get(x, A.zero)
        spent = A.add(run.used.get(x, A.zero), run.held.get(x, A.zero)) if run else available
        guesses: Iterable[Grade | None] = [A.zero]
        if x in free:
            guesses = [  # among those of equal merit, the first is taken
                own_uses.get(x, A.zero),
                counted(x, indirect),
                A.residual(spent, through),
                spent,
                A.zero,
                A.residual(available, through),
                available,
            ]

        def merit(direct: Grade) -> tuple[bool, ...]:
            total = A.add(direct, through)
            supplied = run is not None or affordable(x, total, indirect)
            fits = bool(A.leq(total, available))
            return fits, supplied, total == spent, bool(A.leq(total, spent))

        return max((r for r in guesses if r is not None), key=merit)

    return choose


def _own_uses(system: Calculus, proof: Node) -> Context:
    """Sum the grades at which the proof looks resources up where `main` mentions them."""
    A = system.algebra
    written = subterms(expression_of(proof.goal))
    uses: Context = {}
    for node in preorder(proof):
        _, e, _, r = node.goal
        if form(e) == "var" and e in written:
            _, _, x = e
            uses[x] = A.add(uses.get(x, A.zero), r)
    return uses
