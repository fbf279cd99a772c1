"""Finding the rules that let a term stray from its declared sort in a proof.

Sorts never decide which rule applies, so `eval(V, V)` holds of a term that is no value.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import islice, takewhile
from operator import itemgetter
from typing import NamedTuple

from generalized.kernel.clauses import Clause
from generalized.kernel.instances import variables_of
from generalized.kernel.integers import sort_of
from generalized.kernel.proofs import DIVERGES, Node, is_summary, preorder
from generalized.kernel.sorts import Sort
from generalized.kernel.terms import Term, Value, is_open
from generalized.results.display import Display
from semantics.gis.elaborate.system import FileSystem
from semantics.gis.parse.rulefile import RuleFile
from semantics.gis.sorted_proofs.keeping import keeps_sorts

_SMALL_PROOF = 2000  # nodes, up to which each one is looked at
_NODES_FOR_A_TERM = 20
_MOST_WARNINGS = 3


class Place(NamedTuple):
    """An argument of a judgement, with the sort that is declared for it."""

    term: Value
    sort: Sort


Places = Callable[[Node], Sequence[Place]]


def in_program(system: FileSystem, display: Display, roots: Sequence[Node], size: int) -> list[str]:
    """Return the warnings about the proofs of a program, which have `size` nodes."""
    file = system.file
    if not file.signatures:
        return []
    inputs: dict[str, list[Sort]] = {}
    outputs: dict[str, list[Sort]] = {}
    for called, (name, is_input) in system.modes.items():
        declared = list(zip(file.signatures.get(name, ()), is_input, strict=False))
        inputs[called] = [sort for sort, given in declared if given]
        outputs[called] = [sort for sort, given in declared if not given]

    def places(node: Node) -> list[Place]:
        called, *terms = node.goal
        if node.result is not DIVERGES and not is_summary(node.result):
            terms += node.result if type(node.result) is tuple else [node.result]
        return list(map(Place, terms, [*inputs[called], *outputs[called]]))

    nodes: Iterable[Node] = (node for root in roots for node in preorder(root))
    if size > _SMALL_PROOF:
        nodes = _within_means(file, _sample(roots, size, _suspects(system)), size)
    clauses = {name: rule.figure.origin for name, rule in system.rules.items()}
    return _warnings(file, display, nodes, clauses, places)


def in_query(file: RuleFile, display: Display, roots: Sequence[Node], size: int) -> list[str]:
    """Return the warnings about the proofs of a query, which have `size` nodes."""
    if not file.signatures:
        return []

    def places(node: Node) -> list[Place]:
        name, *terms = node.goal
        return list(map(Place, terms, file.signatures.get(name, ())))

    clauses = {clause.name: clause for clause in file.rules}
    nodes: Iterable[Node] = (node for root in roots for node in preorder(root))
    if size > _SMALL_PROOF:
        nodes = _within_means(file, _sample(roots, size, clauses), size)
    return _warnings(file, display, nodes, clauses, places)


def _suspects(system: FileSystem) -> set[str]:
    """Return the names of the rules that are not seen to keep the sorts."""
    file = system.file
    suspects = set()
    for rule in system.core.rules:
        assert rule.origin
        is_input = system.modes[rule.goal[0]].is_input
        if not keeps_sorts(rule.origin, is_input, file.signatures, file.sorts):
            suspects.add(rule.name)
    return suspects


def _sample(roots: Sequence[Node], size: int, suspects: Collection[str]) -> list[Node]:
    """Return some nodes of each suspect for each constructor of its result, and their premises.

    They are its first node, its second, its fourth and so on. All first nodes come first. A run
    starts within its sorts, so the first term to leave them is made by a suspect.
    """
    counts: dict[tuple[str, str | type], int] = defaultdict(int)
    chosen: list[tuple[int, Node]] = []
    todo = list(roots) if suspects else []
    # A shared premise is met each time that it is used, which is quicker than remembering it.
    for node in islice(todo, 2 * size):
        todo += node.premises
        if node.rule in suspects:
            result = node.result
            kind = node.rule, result[0] if type(result) is Term else type(result)
            counts[kind] = count = counts[kind] + 1
            if count.bit_count() == 1:  # a power of two
                chosen.append((count, node))
    chosen.sort(key=itemgetter(0))
    return [near for _, node in chosen for near in (node, *node.premises)]


def _within_means(file: RuleFile, nodes: Iterable[Node], size: int) -> Iterator[Node]:
    """Stop once the sorts have been asked about more terms than a proof of this size is worth."""
    most = file.sorts.asked + _SMALL_PROOF + size // _NODES_FOR_A_TERM
    return takewhile(lambda node: file.sorts.asked < most, nodes)


def _strays(file: RuleFile, places: Sequence[Place]) -> Iterator[Place]:
    """Yield the places whose terms are not of their sorts."""
    for place in places:
        if not file.sorts.has(place.sort, place.term) and not _is_schematic(place.term):
            yield place


def _is_schematic(t: Value) -> bool:
    """Tell whether a term has a schematic variable, which has no declared sort."""
    return is_open(t) and any(map(sort_of, variables_of(t)))


def _warnings(
    file: RuleFile,
    display: Display,
    nodes: Iterable[Node],
    clauses: dict[str, Clause],
    places: Places,
) -> list[str]:
    """Blame each rule that concludes a judgement with a stray term, where no premise has one."""
    found: dict[Clause, str] = {}
    passed: set[Node] = set()
    for node in nodes:
        stray = next(_strays(file, places(node)), None)
        while stray and node not in passed:
            passed.add(node)
            above = ((p, own) for p in node.premises for own in _strays(file, places(p)))
            if higher := next(above, None):
                node, stray = higher
            elif (clause := clauses.get(node.rule)) and clause not in found:
                span = clause.conclusion.span
                said = _said(display, clause, node, stray)
                found[clause] = file.source_at(span).warning(span, said)
    return list(found.values())[:_MOST_WARNINGS]


def _said(display: Display, clause: Clause, node: Node, stray: Place) -> str:
    judgement, term = display.text(node.goal, node.result, 60), display.show(stray.term, 60)
    return (
        f"the rule ({clause.name}) lets `{judgement}` through, though `{term}` is not of the sort "
        f"`{stray.sort.name}`; sorts do not decide which rule applies"
    )
