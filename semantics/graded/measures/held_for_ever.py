"""Which declared resources an endless run holds for ever.

docs/explanations/endless-runs.md has the definition.

A resource is *held for ever* if it has a part whose grade is not discardable and that the run
never uses. That depends on the declarations and the erased run alone, and is decided on the lasso.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from algebras.base import Algebra, Grade, pretty
from generalized.kernel.proofs import Link, Node
from generalized.kernel.terms import Term
from generalized.results.findings import Note
from semantics.graded.measures.copies import Part, Replay
from semantics.graded.syntax.program import Program
from semantics.graded.syntax.terms import components


def held_for_ever(program: Program, root: Node) -> dict[str, Note]:
    """Return what to say of each resource that is held for ever, given the erased cyclic proof."""
    companion = _companion(root)
    stem = Replay(root)
    entry: Mapping[int, int] | None = None  # from the companion's variables to the stem's
    for node in stem.steps():
        if node is companion:
            break
        if node.link:  # the loop is a pattern, and this call is its first instance
            entry = node.link.renaming
    known: dict[Part, Part] = {}
    for part in _used_in_some_lap(companion):
        _counterpart(part, stem, entry, known).is_used = True
    found = {}
    for x, resource in enumerate(program.resources):
        whole = stem.value(x)
        grade = next(_owed(program.algebra, resource.body, resource.grade, whole), None)
        if grade is None:
            continue
        if not whole.is_used and grade == resource.grade:
            what = "the run never uses it, and its"
        else:
            what = "it has a part that the run never uses, and whose"
        shown = pretty(program.algebra.show(grade))
        text = f"`{resource.name}` is held for ever: {what} grade {shown} is not discardable"
        found[resource.name] = Note(text, resource.span)
    return found


def _companion(root: Node) -> Node:
    """Return the node to which the loop of a cyclic proof goes back."""
    node = root
    while node.premises:
        node = node.premises[-1]
    assert node.link
    return node.link.target


def _used_in_some_lap(companion: Node) -> list[Part]:
    """Return the parts of the companion's values that this lap or a later one uses."""
    lap = Replay(companion)
    *_, bud = lap.steps()
    assert isinstance(bud.link, Link)
    used = list(dict.fromkeys(use.part for use in lap.uses if use.part.origin is not None))
    # The next lap uses whatever lies, at the bud, in a place that this lap uses. And so on.
    known: dict[Part, Part] = {}
    for part in used:
        earlier = _counterpart(part, lap, bud.link.renaming, known)
        if earlier.origin is not None and not earlier.is_used:
            earlier.is_used = True
            used.append(earlier)
    return used


def _counterpart(
    part: Part, replay: Replay, renaming: Mapping[int, int] | None, known: dict[Part, Part]
) -> Part:
    """Return what lies at the end of a replay in the place that a part has at the companion."""
    below = []
    while part not in known and part.parent:
        below.append(part)
        part = part.parent
    if part not in known:
        assert part.origin is not None
        known[part] = replay.value(part.origin if renaming is None else renaming[part.origin])
    found = known[part]
    for inner in reversed(below):
        found = found.component(inner.position)
        known[inner] = found
    return found


def _owed(algebra: Algebra, value: Term, grade: Grade, whole: Part) -> Iterator[Grade]:
    """Yield the grades that are not discardable of the parts that are never used."""
    todo: list[tuple[Term, Grade, Part | None]] = [(value, grade, whole)]
    seen = set()
    while todo:
        v, r, part = todo.pop()
        if (v, r, part) in seen:
            continue
        seen.add((v, r, part))
        if not (part and part.is_used) and not algebra.discardable(r):
            yield r
        reached = part.components if part else {}
        for position, (s, inner) in enumerate(components(v)):
            todo.append((inner, algebra.mul(r, s), reached.get(position)))
