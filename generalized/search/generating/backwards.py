"""Running rules backwards: a random derivation, found depth first with little backtracking."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, suppress
from typing import Any, NamedTuple

from generalized.kernel import maps
from generalized.kernel.builtins import Builtins, Fails, Undecided
from generalized.kernel.clauses import CALL, JUDGEMENT, NEW
from generalized.kernel.digests import digest
from generalized.kernel.locations import location
from generalized.kernel.operations import ARITHMETIC, ORDER
from generalized.kernel.rules import PLAIN
from generalized.kernel.sorts import Sort
from generalized.kernel.terms import MAP, Term, Value, term
from generalized.search.generating.holes import (
    GiveUp,
    Hole,
    Slots,
    Trail,
    built,
    finished,
    holes_in,
    seen_through,
    undo,
    unify,
)
from generalized.search.generating.plans import APART, CALLS, EQUAL, Plan, Relation, Task
from generalized.search.generating.sampling import ANYTHING, Sampler
from generalized.search.logic.inhabiting import Meet

# Further tasks. FILL has terms with their sorts. RUN has a goal, whose results come from outside.
FILL, RUN = "fill", "run"

_INTEGER: Meet = frozenset([Sort("integer", {"integer"})])
_ASKING = JUDGEMENT, CALLS
_ON_MAPS = ("get", "has", "put", "remove")
_WAITED = "waited"
_FIRST_LOCATION = 100  # past those that are drawn
_CALLS = 500  # of functions, besides an attempt's steps
_OVERDRAFT = 2  # levels that a derivation may go past its depth


class Style(NamedTuple):
    """How one attempt goes."""

    depth: int
    steps: int
    muted: Collection[Plan] = ()  # rules that it does not choose
    shuffling: float = 0  # the chance that a rule's premises are taken in another order
    lopsided: float = 0  # the chance that a goal gets less depth than it could
    patience: int = -1  # dead ends, before it gives up
    tries: int = 1000  # rules that fit and then fail, before a goal is given up


# What is still to do and the rules that were used are linked lists. A task has its depth with it,
# and a rule its goal.
Linked = Any
Use = tuple[str, tuple[Value, ...]]
State = tuple[Linked, Any, Linked]  # with what must stay apart


class Backwards:
    def __init__(
        self,
        relations: Mapping[str, Relation],
        builtins: Builtins,
        spending: Callable[[Callable[[int], None]], AbstractContextManager[None]],
        sampler: Sampler,
        results: Callable[[tuple[Value, ...]], Sequence[Value]],
    ) -> None:
        self.relations, self._builtins, self._results = relations, builtins, results
        self._sampler, self._random = sampler, sampler.random
        self.trail: Trail = []
        self._fitting = {plan: 0.5 for r in relations.values() for plan in r.plans}
        self._is_cut = False  # whether a choice was left untried
        self.is_refuted = (
            False  # whether the last attempt, muting nothing, failed whatever it chose
        )
        self._spending, self._calls = spending, 0
        self._style, self._locations = Style(0, 0), _FIRST_LOCATION
        self._steps: dict[str, Callable[..., Iterator[State]]] = {
            JUDGEMENT: self._judgement, EQUAL: self._equal, CALLS: self._call,
            NEW: self._fresh, FILL: self._fill, RUN: self._run,
        }  # fmt: skip

    def derive(
        self, tasks: Sequence[Task], slots: Slots, style: Style, sorts: Sequence[Meet] = ()
    ) -> list[Use] | None:
        """Fill the holes so that the tasks are done, and return the rules that were used.

        `sorts` are those of the first slots.
        """
        self._roots = slots, sorts
        self._style, self._locations, self._calls = style, _FIRST_LOCATION, 0
        self.trail.clear()
        patience = style.patience
        self._is_cut, self.is_refuted = False, False
        first: Linked = None
        for task in reversed(tasks):
            first = built(list(task), slots), style.depth, first
        stack: list[Iterator[State]] = [iter([(first, (), None)])]
        with suppress(GiveUp), self._spending(self._spend):
            for _ in range(style.steps):
                while (state := next(stack[-1], None)) is None:
                    stack.pop()
                    if not stack or not (patience := patience - 1):
                        self.is_refuted = not (stack or self._is_cut)
                        return None
                todo, apart, used = state
                while todo and todo[0][0] == APART:
                    todo, apart = todo[2], (*apart, (*todo[0][1], None))
                if apart and (apart := self._still_apart(apart)) is None:
                    continue
                if todo is None:
                    uses = _unlinked(used)
                    if all(self._agrees(goal) for rule, goal in uses if not rule):
                        return [use for use in uses if use[0]]
                    continue
                task, depth, rest = todo
                stack.append(self._steps[task[0]](task, depth, (rest, apart, used)))
        return None

    def _spend(self, calls: int) -> None:
        self._calls += calls
        if self._calls > self._style.steps + _CALLS:
            raise GiveUp

    def _still_apart(self, apart: Sequence[tuple[Value, ...]]) -> Any:
        """Each has two terms, and the holes in them that stand for anything. None if one is met."""
        trail, mark, kept = self.trail, len(self.trail), []
        for one in apart:
            a, b, free = one
            if type(a) is type(b) is Hole and a.filled is b.filled is None and a is not b:
                kept.append(one)
                continue
            is_met = False
            if unify(a, b, trail):
                is_met = len(trail) == mark or bool(free and free.issuperset(trail[mark:]))
                kept.append(one)
            undo(trail, mark)
            if is_met:
                return None
        return kept

    def _judgement(self, task: Value, depth: int, state: State) -> Iterator[State]:
        goal, (rest, apart, used) = task[1], state
        if not (relation := self.relations.get(goal[0])):
            return
        style, trail, mark, random = self._style, self.trail, len(self.trail), self._random.random
        column = relation.subject
        subject = seen_through(goal[column.position])
        if is_choice := type(subject) is Hole:
            if self._should_wait(relation, task, rest):
                yield (rest[0], rest[1], ((JUDGEMENT, goal, _WAITED), depth, rest[2])), apart, used
                return
            if depth > 0 and random() < style.lopsided:
                depth = int(depth * random())
            plans = self._in_order([p for p in relation.plans if p not in style.muted], depth)
        else:
            kind = subject[0] if type(subject) in (tuple, Term) else subject
            plans = column.fitting.get(kind, column.general)
            if plans[1:]:  # one that leaves the subject as it is, such as subsumption, is the last
                plans = sorted(plans, key=lambda p: random() + (p.kind is None and p.growth > 0))
        tries = style.tries
        for plan in plans:
            # Taking a known term apart needs no depth, since it ends.
            deeper = depth - (plan.recursions > 0 and (is_choice or plan in column.general))
            if deeper < -_OVERDRAFT or plan is task[2]:
                self._is_cut = True
                continue
            tasks = plan.unfold(goal, trail)
            if is_choice:
                self._fitting[plan] += 0.02 * ((tasks is not None) - self._fitting[plan])
            if tasks is not None:
                if tasks[1:] and random() < style.shuffling:
                    tasks = self._shuffled(tasks)
                todo = rest
                for premise in reversed(tasks):
                    # A helper that cannot lead back here has some depth of its own.
                    is_helper = (
                        deeper < 1 and premise[0] in _ASKING and premise[1][0] not in plan.group
                    )
                    todo = premise, 1 if is_helper else deeper, todo
                unlike = (
                    [*apart, *(_unlike(p, goal) for p in plan.earlier)] if plan.earlier else apart
                )
                is_noted = plan.is_rule or plan.is_doubtful
                yield todo, unlike, (plan.name * plan.is_rule, goal, used) if is_noted else used
                if is_choice and not (tries := tries - 1):
                    return
            if len(trail) > mark:
                undo(trail, mark)

    def _should_wait(self, relation: Relation, task: Value, rest: Linked) -> bool:
        """Such as S <: T with neither known: it lets the next premise go first, once."""
        if task[2] is _WAITED or not rest or rest[0][0] != JUDGEMENT:
            return False
        is_other = rest[0][1][0] != task[1][0] and self._random.random() < 0.5
        return is_other and all(type(seen_through(task[1][i])) is Hole for i in relation.telling)

    def _in_order(self, plans: list[Plan], depth: int) -> list[Plan]:
        """While depth is left, rules that add to the subject are likelier, and then others.

        Of those, one with a premise comes before an axiom, so that variables are used, and an
        axiom that seldom fits comes before one that fits anywhere.
        """
        random = self._random.random
        if depth > 0 and random() < depth / (depth + 0.7):
            return sorted(plans, key=lambda plan: random() ** (1 / plan.rivals) + (not plan.growth))
        return sorted(
            plans,
            key=lambda plan: random() + plan.lateness + self._fitting[plan] * (not plan.tasks),
        )

    def _shuffled(self, tasks: Sequence[Value]) -> list[Value]:
        """Judgements change places, or wait for the functions after them, which then guide them.

        None moves up past a call, whose value it may need.
        """
        stretch, keys, random = 0, [], self._random.random
        for kind, _, _ in tasks:
            stretch += kind != JUDGEMENT
            keys.append(stretch + random() * (kind == JUDGEMENT))
        for i in range(len(tasks) - 1) if stretch else ():
            end = i + 1
            while (
                end < len(tasks) and tasks[end][0] == CALLS and tasks[end][1][0] in self.relations
            ):
                end += 1
            if tasks[i][0] == JUDGEMENT and end > i + 1:
                keys[i] = keys[end - 1] + random()
        return [tasks[i] for i in sorted(range(len(tasks)), key=keys.__getitem__)]

    def _equal(self, task: Value, depth: int, state: State) -> Iterator[State]:
        return self._any_of(task[1][0], [task[1][1]], state)

    def _any_of(self, t: Value, values: Any, state: State) -> Iterator[State]:
        mark = len(self.trail)
        for value in values:
            if unify(t, value, self.trail):
                yield state
            undo(self.trail, mark)

    def _fresh(self, task: Value, depth: int, state: State) -> Iterator[State]:
        self._locations, self._is_cut = self._locations + 1, True
        return self._any_of(task[1][0], [location(self._locations)], state)

    def _run(self, task: Value, depth: int, state: State) -> Iterator[State]:
        *goal, result = task[1]
        values = list(self._results(tuple(map(finished, goal))))
        return self._any_of(result, self._random.sample(values, len(values)), state)

    def _fill(self, task: Value, depth: int, state: State) -> Iterator[State]:
        _, terms, sorts = task
        is_whole = any(type(seen_through(t)) is Hole for t in terms)  # else it may be an annotation
        holes = self._sampler.holes(zip(terms, sorts, strict=True))
        return self._filled(holes, min(depth, 4 if is_whole else 2), state)

    def _filled(self, holes: Mapping[Hole, Meet], depth: int, state: State) -> Iterator[State]:
        """One hole is a choice. Several become a task each."""
        rest, apart, used = state
        self._is_cut = True
        if len(holes) == 1:
            [(hole, among)] = holes.items()
            if among and self._sampler.inhabitants.example(among) is None:
                return iter(())
            return self._any_of(hole, self._sampler.several(among, depth), state)
        for hole, among in holes.items():
            rest = (FILL, (hole,), (among,)), self._random.randint(0, max(depth, 0)), rest
        return iter([(rest, apart, used)])

    def _call(self, task: Value, depth: int, state: State) -> Iterator[State]:
        (_, (op, *operands, value), sorts), (rest, apart, used) = task, state
        if None not in (known := list(map(finished, operands))):
            return self._any_of(value, self._computed(op, known), state)
        if op in self.relations:
            return self._judgement((JUDGEMENT, task[1], _WAITED), depth, state)
        if op in ("=", "!="):
            return self._compared(op, operands, value, state)
        m, needed = seen_through(operands[0]), operands
        if (op in _ON_MAPS and type(m) is not Hole) or (op == "size" and type(m) is tuple):
            if (cells := _cells(m)) is None:
                return iter(())
            if op == "size":
                return self._any_of(value, [len(cells)], state)
            if known[1] is not None:
                return self._any_of(value, _on_map(op, cells, known[1], *operands[2:]), state)
            if op == "get":
                pairs = self._random.sample(list(cells.items()), len(cells))
                return self._any_of(("", operands[1], value), [("", *p) for p in pairs], state)
        if op in _ON_MAPS:
            needed = operands[:1] if type(m) is Hole else operands[1:2]
        due = self._sampler.holes([*sorts, *zip(*self._roots, strict=False)])
        usual = _INTEGER if op in ARITHMETIC or op in ORDER else ANYTHING
        holes = {hole: due.get(hole) or usual for hole in holes_in(tuple(needed))}
        return self._filled(holes, min(depth, 2), ((task, depth, rest), apart, used))

    def _computed(self, op: str, operands: Sequence[Value]) -> list[Value]:
        """Its value, if it has one."""
        found = self._builtins.evaluate(PLAIN, term(CALL, op, *operands), lambda t: t)
        self._is_cut |= isinstance(found, Undecided)
        return [] if isinstance(found, Fails | Undecided) else [found]

    def _agrees(self, call: tuple[Value, ...]) -> bool:
        """A function was run backwards past a clause with `where`, which may have applied."""
        op, *operands, value = map(finished, call)
        return None in (*operands, value) or self._computed(op, operands) == [value]

    def _compared(self, op: str, sides: list[Value], value: Value, state: State) -> Iterator[State]:
        for kind in self._random.sample([EQUAL, APART], 2):
            todo = (kind, tuple(sides), ()), 0, state[0]
            yield from self._any_of(value, ["true" if kind == op else "false"], (todo, *state[1:]))


def _unlike(plan: Plan, goal: tuple[Value, ...]) -> tuple[Value, Value, set[Hole]]:
    """A function's earlier clause does not match."""
    own = built([plan.head[i] for i in plan.demanding], [None] * plan.size)
    return tuple(goal[i] for i in plan.demanding), own, set(holes_in(own))


def _cells(m: Value) -> dict[Value, Value] | None:
    if type(m) is tuple:
        return dict(zip(m[1::2], m[2::2], strict=True)) if m[0] == MAP else None
    return dict(maps.entries(m)) if maps.is_map(m) else None


def _on_map(op: str, cells: dict[Value, Value], key: Value, *new: Value) -> list[Value]:
    """Its value, if it has one. The map's values may have holes."""
    if op == "get":
        return [cells[key]] if key in cells else []
    if op == "has":
        return ["true" if key in cells else "false"]
    cells.pop(key, None)
    cells.update((key, t) for t in new)
    if len(cells) > maps.FEW:
        raise GiveUp
    return [(MAP, *(part for k in sorted(cells, key=digest) for part in (k, cells[k])))]


def _unlinked(linked: Linked) -> list[Use]:
    found = []
    while linked:
        rule, goal, linked = linked
        found.append((rule, goal))
    return found
