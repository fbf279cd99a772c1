"""Following each declared resource through the variables that hold it, call by call.

A *stretch* of the erased run goes from one entry of the series to the next. A resource's *holder*
in a stretch is the variable through which it is used there, or else the nearest that passes it on.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator

from generalized.kernel.proofs import OPEN, Node
from generalized.results.holdings import Hold, Holding, Holdings
from semantics.graded.grading.traces import ErasedRun, is_call
from semantics.graded.measures.copies import Replay, Use
from semantics.graded.rules.environments import NAME, VALUE, expression_of
from semantics.graded.syntax.made_up import MadeUp
from semantics.graded.syntax.terms import parts

_MOST_ENTRIES = 60
_LEAST_LAPS = 4


def holdings(run: ErasedRun, held_for_ever: Collection[str], made_up: MadeUp) -> Holdings:
    """Return who holds each resource from one entry of the series to the next."""
    program = run.erased.program
    found = [
        Holding(r.name, program.algebra.show(r.grade), r.name in held_for_ever)
        for r in program.resources
    ]
    trace = run.laps(_laps_to_follow(run)) if run.loops else run.prefix(_MOST_ENTRIES)
    replay = Replay(trace.steps[0] if trace.steps else run.run.root)
    entry = 0
    for node in replay.steps():
        # The series of a loop has an entry only at the calls on the looping path.
        if is_call(node.goal) and (node.result is OPEN or not run.loops):
            _close_stretch(run, replay, node, entry, found, made_up)
            entry += 1
            if entry == _MOST_ENTRIES:
                return Holdings(entry, found)
    if not run.loops and trace.end is None:
        _close_stretch(run, replay, node, entry, found, made_up)
        entry += 1
    return Holdings(entry, found)


def _laps_to_follow(run: ErasedRun) -> int:
    # A value may be passed from variable to variable, a lap each, before it is used.
    variables = len(run.laps(1).renaming or ())
    return max(_LEAST_LAPS, min(variables + 3, _MOST_ENTRIES // run.period))


def _close_stretch(
    run: ErasedRun, replay: Replay, node: Node, entry: int, found: list[Holding], made_up: MadeUp
) -> None:
    """Note each resource's holder in the stretch that ends at this node."""
    _, _, (heap, _), _ = node.goal
    variables = run.erased.heaps.entries(heap)
    uses: dict[int | None, list[Use]] = {}
    for use in replay.uses:
        uses.setdefault(use.part.origin, []).append(use)
    replay.uses.clear()
    holders: dict[int, int] = {}
    for x in _reached(run, replay, node):
        for resource in replay.value(x).origins:
            holders.setdefault(resource, x)
    for resource, holding in enumerate(found):
        own = uses.get(resource, [])
        through = [use.variable for use in own if use.variable is not None]
        holder = through[0] if through else holders.get(resource)
        if holder is not None:
            name = variables[holder][NAME]
            if name in made_up:
                name = _parameter(run, node, holder, made_up) or made_up.quoted(None)
            holding.holds.append(Hold(entry, name, len(own)))
        elif own or holding.is_held_for_ever or entry == 0:
            last = holding.holds[-1].variable if holding.holds else holding.name
            holding.holds.append(Hold(entry, last, len(own)))


def _parameter(run: ErasedRun, node: Node, x: int, made_up: MadeUp) -> str | None:
    """Return the name that the source gives x, if the node is a call whose argument has it."""
    _, e, (heap, _), _ = node.goal
    if not is_call(node.goal):
        return None
    function, argument = parts(e)
    kind, _, names, *_ = run.erased.heaps.peek(heap, function)
    if kind != "fun" or x not in run.erased.program.variables.free(argument):
        return None
    _, parameter = names
    return None if parameter in made_up else parameter


def _reached(run: ErasedRun, replay: Replay, node: Node) -> Iterator[int]:
    """Yield the variables that the expression or a waiting `let` reaches, the nearest first."""
    _, e, (heap, _), _ = node.goal
    variables = run.erased.heaps.entries(heap)
    free = run.erased.program.variables.free
    bodies = [parts(expression_of(let.goal))[-1] for let in reversed(replay.waiting)]
    seen: set[int] = set()
    for start in (e, *bodies):
        todo = [start]
        for t in todo:  # the list grows as it is read
            new = [x for x in free(t) if type(x) is int and x not in seen]
            for x in sorted(new, reverse=True):
                run.budget.spend(1)
                seen.add(x)
                todo.append(variables[x][VALUE])
                yield x
