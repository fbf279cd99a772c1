"""Cases that meet a property's premises: new ones, and changes of earlier ones."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from generalized.generating.backwards import FILL, RUN, Backwards, Style
from generalized.generating.holes import Hole, Slot, Slots, finished
from generalized.generating.plans import Plan, Task, slots_in
from generalized.generating.sampling import ANYTHING, Sampler
from generalized.kernel.clauses import JUDGEMENT, Clause
from generalized.kernel.maps import is_map
from generalized.kernel.sorts import base_of
from generalized.kernel.terms import MAP, Term, Value
from generalized.kernel.unification import variables
from generalized.logic.inhabiting import Meet

Path = tuple[int, ...]  # to a part of a case's values

_SWARM = 20  # attempts with the same rules muted
_DEEPEST = 6
_LARGEST_CHANGED = 60


class Case(NamedTuple):
    values: tuple[Value, ...]  # of the property's variables
    rules: Sequence[str]  # those that showed it to meet the premises


class Part(NamedTuple):
    path: Path
    term: Value
    among: Meet


def is_compound(t: Value) -> bool:
    return type(t) is Term and not base_of(t) and (t[0] == MAP or not is_map(t))


def size(t: Value, most: int = 10_000) -> int:
    """Its constructors and leaves."""
    todo = [t]
    for t in todo:
        if is_compound(t) and len(todo) < most:
            todo += t[1:]
    return len(todo)


def replaced(t: Value, path: Path, new: Value) -> Value:
    if not path:
        return new
    return (*t[: path[0]], replaced(t[path[0]], path[1:], new), *t[path[0] + 1 :])


class Cases:
    def __init__(
        self,
        premises: Clause,
        sorts: Mapping[Term, Meet],
        subjects: Collection[Term],
        bigstep: Collection[str],
        backwards: Backwards,
        sampler: Sampler,
    ) -> None:
        """The clause's head lists the variables. The `subjects` settle the others, more or less."""
        self.backwards, self.sampler, self.random = backwards, sampler, sampler.random
        self._plan, self._bigstep = Plan(premises, sorts), bigstep
        self.variables = variables(premises.head)
        self._sorts = [sorts.get(x, ANYTHING) for x in self._plan.slots]
        self.subjects = [i for i, x in enumerate(self.variables) if x in subjects]
        # Filling the holes from the sorts is cheap, but the rules know what does not get stuck.
        self._ways = [self._tasks(by_rules) for by_rules in (True, False)]
        self._chosen = [
            plan for r in backwards.relations.values() if r.plans[3:] for plan in r.plans
        ]
        self._kept: dict[Hashable, tuple[int, Case]] = {}  # the smallest with each feature
        self._hits: Counter[Hashable] = Counter()
        self._rare: list[Case] = []

    def _tasks(self, by_rules: bool) -> list[Task]:
        slots, tasks = list(self._plan.slots.values()), list[Task]()

        def fill(patterns: Iterable[Value]) -> Task:
            own = list(dict.fromkeys(slots_in(list(patterns))))
            return Task(FILL, own, tuple(self._sorts[i] for i in own))

        for task in self._plan.tasks:
            if task.kind == JUDGEMENT and task.terms[0] in self._bigstep:
                # Its own result could hold other locations than a run's.
                spare = Slot(len(slots) + len(tasks))
                tasks += [Task(JUDGEMENT, [*task.terms[:-1], spare])] * by_rules
                tasks += fill(task.terms[:-1]), Task(RUN, task.terms)
            else:
                tasks.append(task)
        return [*tasks, fill(slots[: len(self.variables)])]

    def complete(self, template: Sequence[Value], style: Style) -> Case | None:
        """A case of this form. None, like a hole, stands for any term."""
        tasks = self.random.choice(self._ways)
        slots: Slots = [*template, *[None] * (self._plan.size + len(tasks))]
        rules = self.backwards.derive(tasks, slots, style)
        if rules is None:
            return None
        values, has = (
            tuple(map(finished, slots[: len(template)])),
            self.sampler.inhabitants.sorts.has,
        )
        fitting = all(
            has(s, t) for t, among in zip(values, self._sorts, strict=False) for s in among
        )
        return Case(values, rules) if fitting else None

    def attempts(self) -> Iterator[Case | None]:
        """Small ones come first."""
        random, count = self.random, 0
        while True:
            share = random.choice((0, 0.3, 0.5, 0.7))
            muted = {plan for plan in self._chosen if random.random() < share}
            shuffling = random.choice((0, 0.5, 0.5))
            if not count % (10 * _SWARM):
                self._rare = self._rarest()
            for _ in range(_SWARM):
                count += 1
                if count > 300 and self._rare and random.random() < 0.75:
                    style = Style(random.randint(0, 3), 500, muted, shuffling, 0.4, 3)
                    yield self.complete(self._changed(self._one_kept()), style)
                else:
                    depth = random.randint(0, min(_DEEPEST, 1 + count // 60))
                    style = Style(depth, 100 + 80 * depth, muted, shuffling, 0.4, 3)
                    yield self.complete([None] * len(self.variables), style)

    def note(self, case: Case, features: Iterable[Hashable]) -> None:
        """For each thing that a case can do, the smallest that does it is kept, to be changed."""
        if (own := self.size(case)) <= _LARGEST_CHANGED:
            kept, features = self._kept, list(features)
            self._hits.update(features)
            for feature in features:
                if feature not in kept or own <= kept[feature][0]:
                    kept[feature] = own, case

    def _rarest(self) -> list[Case]:
        """Some that are kept. The fewer cases do what one does, the likelier it is."""
        weights = [1 / (size * self._hits[feature]) for feature, (size, _) in self._kept.items()]
        cases = [case for _, case in self._kept.values()]
        return self.random.choices(cases, weights, k=100) if cases else []

    def _one_kept(self) -> Case:
        return self.random.choice(self._rare)

    def size(self, case: Case) -> int:
        return sum(size(case.values[i]) for i in self.subjects)

    def parts(self, case: Case) -> list[Part]:
        """Of the subjects, the outer first. A map's keys stay as they are."""
        found = [Part((i,), case.values[i], self._sorts[i]) for i in self.subjects]
        for path, t, among in found:
            if is_compound(t) and len(found) < 2000:
                inner = zip(range(1, len(t)), self.sampler.parts(among, t), strict=True)
                found += [Part((*path, i), t[i], m) for i, m in inner if t[0] != MAP or not i % 2]
        return found

    def template(self, case: Case) -> tuple[Value, ...]:
        return tuple(t if i in self.subjects else None for i, t in enumerate(case.values))

    def _changed(self, case: Case) -> Sequence[Value]:
        """A part gives way to a new one, to another case's, or to a new term around it."""
        random, template = self.random, self.template(case)
        if not (parts := self.parts(case)):
            return template
        path, t, among = random.choice(parts)
        how, new = random.random(), Hole()
        rows = self.sampler.inhabitants.live_rows(among)
        if how < 0.4 and (around := [row for row in rows if among in row[1]]):
            name, row = random.choice(around)
            at = random.choice([i for i, other in enumerate(row) if other == among])
            return replaced(
                template, path, (name, *(t if i == at else Hole() for i in range(len(row))))
            )
        if how < 0.6:
            others = [p.term for p in self.parts(self._one_kept()) if p.among == among]
            return replaced(template, path, random.choice(others) if others else new)
        return replaced(template, path, new)
