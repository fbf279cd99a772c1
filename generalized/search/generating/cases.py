"""Cases that meet a property's premises, and their parts."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from generalized.kernel.clauses import JUDGEMENT, Clause
from generalized.kernel.maps import is_map
from generalized.kernel.sorts import base_of
from generalized.kernel.terms import MAP, Term, Value
from generalized.kernel.unification import variables
from generalized.search.generating.backwards import FILL, RUN, Backwards, Style, Use
from generalized.search.generating.holes import Slot, Slots, finished, slots_in
from generalized.search.generating.plans import Plan, Task
from generalized.search.generating.sampling import ANYTHING, Sampler
from generalized.search.logic.inhabiting import Meet

Path = tuple[int, ...]  # to a part of a case's values

_LONGEST_PATH = 60  # what lies deeper is changed only with the part around it
_SMALL = 200


class Case(NamedTuple):
    values: tuple[Value, ...]  # of the property's variables
    rules: Sequence[Use]  # those that showed it to meet the premises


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


def is_small(t: Value) -> bool:
    """Whether a recursive function can go through all of it, and quickly."""
    todo = [t]
    for part in todo:
        if type(part) is tuple or is_compound(part):
            todo += part[1:]
        if len(todo) > _SMALL:
            return False
    return True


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
        self.subject_sorts = [self._sorts[i] for i in self.subjects]
        # Filling the holes from the sorts is cheap, but the rules know what does not get stuck.
        self._ways = [self._tasks(by_rules) for by_rules in (True, False)]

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
        rules = self.backwards.derive(tasks, slots, style, self._sorts)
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

    def size(self, case: Case) -> int:
        return sum(size(case.values[i]) for i in self.subjects)

    def parts(self, case: Case) -> list[Part]:
        """Of the subjects, the outer first. A map's keys stay as they are."""
        found = [Part((i,), case.values[i], self._sorts[i]) for i in self.subjects]
        for path, t, among in found:
            if is_compound(t) and len(found) < 2000 and len(path) < _LONGEST_PATH:
                inner = zip(range(1, len(t)), self.sampler.parts(among, t), strict=True)
                found += [Part((*path, i), t[i], m) for i, m in inner if t[0] != MAP or not i % 2]
        return found

    def template(self, case: Case) -> tuple[Value, ...]:
        return tuple(t if i in self.subjects else None for i, t in enumerate(case.values))
