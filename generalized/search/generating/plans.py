"""Clauses as lists of simple tasks, ready to be run in any direction."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from generalized.kernel.clauses import EMIT, JUDGEMENT, NEW, Clause, Premise, is_expression
from generalized.kernel.operations import ORDER
from generalized.kernel.recursion import Call, components, trampoline
from generalized.kernel.terms import TUPLE, Term, Value, variable
from generalized.search.generating.holes import Slot, pattern, slots_in
from generalized.search.generating.sampling import ANYTHING
from generalized.search.generating.unfolding import Unfold, unfolding
from generalized.search.index import Index
from generalized.search.logic.inhabiting import Meet

SortsOf = Callable[[Clause], Mapping[Term, Meet]]

# A task is one of these, JUDGEMENT or NEW, with its terms. A call is (operator, *operands, value).
EQUAL, APART, CALLS = "=", "!=", "call"


class Task(NamedTuple):
    kind: str
    terms: Value  # a pattern
    # Of a call, its operands' variables, each with its sorts. Of a premise about its own rule's
    # subject, as in subsumption, that rule, which is then not used twice in a row.
    about: Value = ()


class Plan:
    def __init__(self, clause: Clause, sorts: Mapping[Term, Meet], name: str | None = None) -> None:
        """With a `name`, it is a clause of that function, and its value is the last argument."""
        self.name, self.slots, self._sorts = clause.name, dict[Term, Slot](), sorts
        self.is_rule = name is None
        self.tasks: list[Task] = []
        self.head = [name or clause.head[0], *(pattern(t, self.slots) for t in clause.head[1:])]
        for premise in clause.premises:
            self._premise(premise)
        if name:
            self.head.append(self._value(clause.conclusion.right))
        self.earlier: list[Plan] = []  # the function's clauses that take precedence
        self.is_doubtful = False  # whether others do too, if their `where` holds
        self.kind: Value = None  # the constructor of its subject
        self.rivals = 1  # the clauses of that kind
        self.group: frozenset[str] = frozenset()  # the relations that lead back to its own
        self.recursions = self.growth = 0  # such premises, and those of them about its subject
        self.lateness = 0.0  # how far back it stands when the depth is spent
        self.size = len(self.slots)

    def _premise(self, p: Premise) -> None:
        if p.kind in (JUDGEMENT, NEW):
            terms = [pattern(t, self.slots) for t in (p.left if p.kind == JUDGEMENT else [p.left])]
            self.tasks.append(Task(p.kind, terms))
        elif p.kind in ORDER:
            trampoline(self._call(p.kind, [p.left, p.right], "true"))
        elif p.kind == "is" and is_expression(p.right):
            trampoline(self._call(p.right[1], p.right[2:], self._value(p.left)))
        elif p.kind != EMIT:
            sides = [self._value(p.left), self._value(p.right)]
            self.tasks.append(Task(APART if p.kind == "!=" else EQUAL, sides))

    def _value(self, t: Value) -> Value:
        return trampoline(self._operand(t))

    def _operand(self, t: Value) -> Call[Value]:
        if not is_expression(t):
            return pattern(t, self.slots)
        value = pattern(variable(len(self.slots)), self.slots)
        yield self._call(t[1], t[2:], value)
        return value

    def _call(self, op: str, operands: Sequence[Value], value: Value) -> Call[None]:
        parts = []
        for t in operands:
            parts.append((yield self._operand(t)))
        own = set(slots_in(parts))
        sorts = [[i, self._sorts.get(x, ANYTHING)] for x, i in self.slots.items() if i in own]
        self.tasks.append(Task(CALLS, [op, *parts, value], sorts))

    @cached_property
    def unfold(self) -> Unfold:
        return unfolding(self.name, self.head, [list(task) for task in self.tasks])

    @cached_property
    def demanding(self) -> list[int]:
        """Of a function's clause: the positions at which not everything matches."""
        every = slots_in(self.head[:-1])
        return [
            i for i, p in enumerate(self.head[:-1]) if type(p) is not Slot or every.count(p) > 1
        ]

    def place_in(self, group: frozenset[str], subject: int) -> None:
        own = set(slots_in(self.head[subject]))
        asking = (task.terms for task in self.tasks if task.kind in (JUDGEMENT, CALLS))
        recursive = [goal for goal in asking if goal[0] in group]
        self.group, self.recursions = group, len(recursive)
        self.growth = sum(self.kind is None or not own.isdisjoint(slots_in(p)) for p in recursive)
        for i, (kind, terms, _) in enumerate(self.tasks):
            if (
                self.kind is None
                and kind == JUDGEMENT
                and terms[0] == self.head[0]
                and terms[subject] is self.head[subject]
            ):
                self.tasks[i] = Task(kind, terms, self)
        self.lateness = 0.8 * self.growth + 0.4 * bool(self.growth or not self.tasks)

    def asks(self) -> list[str]:
        return [task.terms[0] for task in self.tasks if task.kind in (JUDGEMENT, CALLS)]


def kind_of(p: Value) -> Value:
    """Return a pattern's constructor, or None for a variable."""
    if type(p) is Slot:
        return None
    return p[0] if type(p) in (list, Term) else p


class Relation:
    """The clauses of a judgement or a function, indexed by their arguments."""

    def __init__(self, plans: list[Plan]) -> None:
        self.plans = plans
        # A function's value is no argument.
        entries = [(plan, plan.head if plan.is_rule else plan.head[:-1]) for plan in plans]
        index = Index(entries, kind_of)
        self.subject = index.subject
        # These are the positions at which a known argument rules out some clause.
        self.telling = [c.position for c in index.columns if c.constructors - {TUPLE}]
        for plan in plans:
            plan.kind = kind_of(plan.head[self.subject.position])
        kinds = Counter(plan.kind for plan in plans)
        for plan in plans:
            plan.rivals = kinds[plan.kind]


def relations(
    rules: Sequence[Clause], functions: Mapping[str, Sequence[Clause]], sorts_of: SortsOf
) -> dict[str, Relation]:
    plans = defaultdict[str, list[Plan]](list)
    for clause in rules:
        plans[clause.head[0]].append(Plan(clause, sorts_of(clause)))
    for key, clauses in functions.items():
        for i, clause in enumerate(clauses):
            plans[key].append(plan := Plan(clause, sorts_of(clause), key))
            # A call in the value is no guard, and has the conclusion's place.
            plan.earlier = [
                other
                for other, c in zip(plans[key], clauses[:i], strict=False)
                if all(p.span == c.conclusion.span for p in c.premises)
            ]
            plan.is_doubtful = len(plan.earlier) < i
    asked = {name: [x for p in own for x in p.asks() if x in plans] for name, own in plans.items()}
    found = {name: Relation(own) for name, own in plans.items()}
    for group in map(frozenset, components(list(plans), asked.__getitem__)):
        for name in group:
            for plan in plans[name]:
                plan.place_in(group, found[name].subject.position)
    return found
