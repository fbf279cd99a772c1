"""What was seen of a run that the budget ended: what keeps growing, and why no proof was found."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from generalized.kernel.maps import entries, is_map, size
from generalized.kernel.proofs import STUCK, Node
from generalized.kernel.terms import Term, Value
from generalized.results.display import Display
from generalized.search.bigstep.watching import Watcher

_LOOKED_AT = 20_000  # terms


def what_was_seen(watcher: Watcher, display: Display) -> Iterator[str]:
    path, levels = watcher.path, watcher.levels
    if len(path) < 8:
        return
    yield f"The run was {len(path):,} premises deep."
    if growth := next(_growth(path, display), None):
        yield f"What keeps growing: {growth}."
    if watcher.hints.system.schematic:
        why = next(reversed(watcher.lap_failures), "the rules on its path have no short period")
        yield f"No lap was found to repeat: {why}."
    if levels.failure:
        why, goal = levels.failure
        at = f", at {display.text(goal, STUCK, 60)}" if goal else ""
        tried = (
            "No summary was found" if levels.is_over else "The search for summaries was cut short"
        )
        yield f"{tried}, with sorts up to {levels.depth} deep. In the last attempt {why}{at}."
    elif levels.depth:
        yield "The search for summaries was cut short in its first attempt."


def _growth(path: Sequence[Node], display: Display) -> Iterator[str]:
    """Between a goal near the end of the path and an earlier one by the same rule."""
    late = path[-min(len(path) // 4, 50)]
    early = next((n for n in path[len(path) // 8 : len(path) // 2] if n.rule == late.rule), None)
    for before, after in zip(early.goal, late.goal, strict=False) if early else ():
        if is_map(before) and is_map(after) and size(before) == size(after) < 1000:
            for (key, a), (_, b) in zip(entries(before), entries(after), strict=True):
                yield from (f"{display.show(key, 40)}, {said}" for said in _grown(a, b))
        else:
            yield from (f"`{display.show(after, 40)}`, {said}" for said in _grown(before, after))


def _grown(before: Value, after: Value) -> Iterator[str]:
    if type(before) is type(after) is int and abs(after) > abs(before):
        digits = after.bit_length() * 3 // 10
        yield f"from {before} to {after}" if digits < 20 else f"to about {digits:,} digits"
    elif is_map(before) and is_map(after):
        yield from [f"from {size(before):,} entries to {size(after):,}"] * (
            size(after) > size(before)
        )
    elif (small := _parts(before)) < (large := _parts(after)) or large == _LOOKED_AT:
        yield (
            f"to over {large:,} parts"
            if large == _LOOKED_AT
            else f"from {small:,} parts to {large:,}"
        )


def _parts(root: Value) -> int:
    seen, todo = set[Term](), [root]
    while todo and len(seen) < _LOOKED_AT:
        if type(t := todo.pop()) is Term and t not in seen:
            seen.add(t)
            todo += t
    return len(seen)
