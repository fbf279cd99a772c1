"""What a run emits, read off its proof by running the rules again."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

from generalized.kernel.core_system import CoreSystem
from generalized.kernel.errors import Spent, Unmet
from generalized.kernel.instances import instantiate
from generalized.kernel.locations import location, locations, newest, renamed
from generalized.kernel.proofs import (
    BY_SUMMARIES,
    DIVERGES,
    FRESH,
    OPEN,
    STUCK,
    Goal,
    Link,
    Node,
    preorder,
    spine,
)
from generalized.kernel.rules import Step, System, resume
from generalized.kernel.terms import LOCATION, Value, is_variable, within

LONGEST, _SHOWN, _LAPS = 1_000_000, 20, 2000
_NO_VALUE = {DIVERGES, STUCK, OPEN}


class Output(NamedTuple):
    prefix: list[Value]
    period: list[Value] | None  # None if the proof gives none; the prefix is then only a start


class _Listening(Step):
    __slots__ = ("heard",)
    heard: list[Value]

    def emit(self, value: Value) -> None:
        self.heard.append(value)


class _Reading:
    def __init__(self, system: System, root: Node, emitting: Collection[str]) -> None:
        """`events` has, for each node, what it emits and the premises that do, in order."""
        self.events: dict[Node, list[Value]] = {}
        todo = [root]
        while todo:
            above = () if todo[-1].rule == BY_SUMMARIES else todo[-1].premises
            if waiting := [p for p in above if p not in self.events]:
                todo += waiting
            elif (node := todo.pop()) not in self.events:
                heard = _heard(system, node, emitting)
                self.events[node] = [e for e in heard if type(e) is not Node or self.events[e]]

    def along(self, nodes: Sequence[Node]) -> list[Value]:
        """It stops after `LONGEST`, since a shared premise counts each time."""
        found, todo = (
            list[Value](),
            [e for node in reversed(nodes) for e in reversed(self.events[node])],
        )
        while todo and len(found) <= LONGEST:
            if type(event := todo.pop()) is Node:
                todo += reversed(self.events[event])
            else:
                found.append(event)
        return found


def _heard(system: System, node: Node, emitting: Collection[str]) -> list[Value]:
    """Return a node's own output among its premises. One with no value is the path's next node."""
    if node.link or node.rule == BY_SUMMARIES:
        return []
    premises = [*takewhile(lambda p: p.result not in _NO_VALUE, node.premises)]
    if node.rule in emitting:
        return _replayed(system, node.rule, node, premises)
    if node.rule == "":  # the run is stuck here, so take the rule that got furthest
        tried = [_replayed(system, name, node, premises) for name in sorted(emitting)]
        return max([premises, *tried], key=len)
    return premises


def _replayed(system: System, rule: str, node: Node, premises: Sequence[Node]) -> list[Value]:
    """Run a rule on the premises, and return what it emits among them. Empty if it has others."""
    step = _Listening(node.choices)
    step.heard, asked_for = [], []

    def offered() -> Iterator[tuple[Goal, Value]]:
        for premise in premises:
            step.heard.append(premise)
            asked_for.append(premise)
            yield premise.goal, premise.result

    try:
        answered = resume(system.rules[rule], step, node.goal, offered()).answered
    except (Unmet, Spent):  # only an attempt can fail, and only after a premise that it asked for
        answered = len(asked_for)
    return step.heard if answered == len(premises) else []


def output_of(system: CoreSystem, root: Node) -> Output:
    """Return what the derivation emits, with the shortest period and then the shortest prefix."""
    prefix, period = _unfolded(system, root, system.emitting)
    return least_form(prefix, period) if period else Output(prefix, period)


def least_form(prefix: list[Value], period: list[Value]) -> Output:
    """Return the same endless stream with the shortest period, and then the shortest prefix."""
    size = len(period)
    n = next(n for n in range(1, size + 1) if size % n == 0 and period[n:] == period[:-n])
    back = 0
    while back < len(prefix) and prefix[-1 - back] == period[(-1 - back) % n]:
        back += 1
    return Output(prefix[: len(prefix) - back], [period[(i - back) % n] for i in range(n)])


def _unfolded(system: System, root: Node, emitting: Collection[str]) -> Output:
    path, emitted = spine(root), _Reading(system, root, emitting).along
    bud = path[-1].link
    if not bud:
        found, is_summarised = emitted(path), path[-1].rule == BY_SUMMARIES
        goes_on = is_summarised and any(node.rule in emitting for node in preorder(path[-1]))
        is_whole = not (goes_on or found[LONGEST:] or root.result is OPEN)
        return Output(found[:LONGEST], [] if is_whole else None)
    start, prefix, world = path.index(bud.target), list[Value](), _World(root)
    try:
        for node in path[:start]:
            prefix += map(world.actual, emitted([node]))
            world.cross(node.link)
        lap = [(emitted([node]), node.link) for node in path[start:]]
        world.keep_only([t for values, _ in lap for t in values], [link for _, link in lap if link])
        seen: dict[Value, int] = {}
        while len(prefix) <= LONGEST and len(seen) < _LAPS:
            if (state := world.state()) in seen:
                return Output(prefix[: seen[state]], prefix[seen[state] :])
            seen[state] = len(prefix)
            for values, link in lap:
                prefix += map(world.actual, values)
                world.cross(link)
    except Spent:  # an integer has outgrown its limit
        pass
    return Output(prefix[: min(LONGEST, len(emitted(path[:start])) + _SHOWN)], None)


class _World:
    """What a node's variables and locations stand for, at a point of the unfolded proof."""

    def __init__(self, root: Node) -> None:
        self._values: dict[Value, Value] = {}
        self._places: dict[Value, Value] = {}
        self._has_crossed = False  # until a link is crossed, locations stand for themselves
        self._met = 0  # how many locations were met, so that a lap with a new one is never repeated
        self._newest = max(
            newest([*node.goal, *(node.choices or {}).get(FRESH, ())]) for node in preorder(root)
        )
        self._matters: Callable[[Value], bool] = lambda x: True

    def actual(self, t: Value) -> Value:
        for new in (x for x in locations([t]) if x not in self._places):
            self._met += 1
            if self._has_crossed:
                self._newest += 1
            self._places[new] = location(self._newest) if self._has_crossed else new
        return instantiate(renamed(t, self._places), self._values, ())

    def cross(self, link: Link | None) -> None:
        if link:
            held = locations(link.target.goal)
            names = {x: link.renaming.get(x, x) for x in held} | dict(link.substitution)
            after = {x: self.actual(t) for x, t in names.items() if self._matters(x)}
            self._places = {x: after.pop(x) for x in held if x in after}
            self._values = {**self._values, **after}
            self._has_crossed = True

    def keep_only(self, emitted: list[Value], links: Sequence[Link]) -> None:
        """Forget what can never reach the output, such as a counter."""
        found, todo = set[Value](), emitted
        while todo:
            for x in within(todo.pop()):
                if (is_variable(x) or x[0] == LOCATION) and x not in found:
                    found.add(x)
                    todo += [link.substitution.get(x, link.renaming.get(x)) for link in links]
        self._matters = found.__contains__

    def state(self) -> Value:
        both = {**self._values, **self._places}
        return frozenset((x, t) for x, t in both.items() if self._matters(x)), self._met
