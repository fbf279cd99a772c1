"""Built-in premises with unknowns: running arithmetic backwards, and guessing."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, product

from generalized.kernel.builtins import Builtins, Decision, Fails, Holds, Look, Undecided
from generalized.kernel.clauses import NEW, SORTED, Premise, is_expression
from generalized.kernel.locations import location, newest
from generalized.kernel.operations import ARITHMETIC
from generalized.kernel.rules import Step
from generalized.kernel.terms import Term, Value, is_open
from generalized.kernel.unification import Bindings, extended, is_flexible, substitute, variables
from generalized.search.logic.inhabiting import Inhabitants, Meet
from generalized.search.logic.restrictions import Demand, Restrictions

_MOST_GUESSES = 300

_INVERTIBLE = ("+", "-", "*", "min", "max")

Waiting = Sequence[tuple[Premise, Look]]


def binds_nothing(premises: Iterable[Premise]) -> bool:
    """Whether a proof may leave them waiting: its unknowns then range over their sorts."""
    return all(premise.kind == SORTED for premise in premises)


def demands_of(waiting: Waiting) -> list[Demand]:
    """Return each term of which the waiting premises demand a sort, with that sort."""
    return [
        demand
        for premise, look in waiting
        if premise.kind == SORTED
        for demand in zip(look(premise.left)[1:], premise.right.due, strict=True)
    ]


class Solving(Builtins):
    def __init__(self, builtins: Builtins) -> None:
        self.operators, self.sorts, self.limits = builtins.operators, builtins.sorts, []
        self.inhabitants = Inhabitants(self.sorts)
        self.restrictions = Restrictions(self.inhabitants)
        self.taken: dict[tuple[Premise, Value], Term] = {}  # the locations that were chosen

    def decide(self, step: Step, premise: Premise, look: Look) -> Decision:
        decision = super().decide(step, premise, look)
        if not isinstance(decision, Undecided):
            return decision
        if premise.kind == SORTED:
            demands = self._demands([(premise, look)]).values()
            return Fails() if None in map(self.inhabitants.example, demands) else decision
        if premise.kind == NEW and not is_open(seen := look(premise.right)):
            last = next(reversed(self.taken.values()), None)
            new = self.taken.setdefault((premise, seen), location(newest([seen, last]) + 1))
            return Holds({x: new}) if is_flexible(x := look(premise.left)) else Fails()
        if premise.kind == "is":
            return self._backwards(step, premise.right, look(premise.left), look)
        return decision

    def _backwards(self, step: Step, e: Term, wanted: Value, look: Look) -> Decision:
        """Solve `wanted is e` where e has one unknown, and only one value of it can do."""
        if e[1] in ARITHMETIC and type(wanted) is not int and not is_open(wanted):
            return Fails()
        while type(wanted) is int and is_expression(e) and e[1] in _INVERTIBLE:
            _, operator, left, right = e
            m, n = self.evaluate(step, left, look), self.evaluate(step, right, look)
            if type(m) is int:
                e, solution = right, _inverse(operator, m, wanted)
            elif type(n) is int:
                e = left
                solution = wanted + n if operator == "-" else _inverse(operator, n, wanted)
            else:
                return Undecided()
            if not isinstance(solution, int):
                return solution
            wanted = solution
        if not is_expression(e) and is_flexible(x := look(e)):
            return Holds({x: wanted})
        return Undecided()

    def _demands(self, waiting: Waiting) -> dict[Term, Meet]:
        """Return the sorts that the unknowns must have, as the checker reads the rules."""
        return self.inhabitants.demands((t, [sort]) for t, sort in demands_of(waiting))

    def _likely(self, waiting: Waiting) -> dict[Term, Meet]:
        """Return the sorts of all the places of each unknown. They may exclude a solution."""
        return self.inhabitants.demands(
            wanted
            for premise, look in waiting
            if premise.kind == SORTED
            for wanted in zip(look(premise.left)[1:], premise.right.places, strict=True)
        )

    def cases(self, waiting: Waiting) -> list[Bindings]:
        """Every value of an unknown that a built-in waits for, if its sort has few."""
        demands = self._demands(waiting)
        for x in _awaited(waiting)[0] if demands else ():
            if x in demands and (values := self.inhabitants.listed(demands[x])):
                return [{x: t} for t in values]
        return []

    def guess(self, step: Step, waiting: Waiting) -> Bindings | None:
        """Some small values with which all the waiting premises hold. Failing shows nothing."""
        (xs, sides), demands = _awaited(waiting), self._demands(waiting)
        likely = self._likely(waiting)
        near = [n + d for n in _integers(sides) for d in (0, 1, -1)]
        numbers = list(dict.fromkeys([0, 1, *near, -1, 2, 3]))

        def some(among: Meet | None) -> list[Value]:
            if not among:
                return numbers
            fitting = numbers if "integer" in self.inhabitants.bases(among) else []
            return [*fitting, *self.inhabitants.some(among)]

        def pool(x: Term) -> list[Value]:
            return list(dict.fromkeys([*some(likely.get(x)), *some(demands.get(x))]))

        for values in islice(product(*map(pool, xs)), _MOST_GUESSES):
            env: Bindings = dict(zip(xs, values, strict=True))
            for premise, look in waiting:
                decision = self.decide(step, premise, lambda t: substitute(look(t), env))  # noqa: B023
                if isinstance(decision, Holds):
                    env = extended(env, decision.bindings)
                elif isinstance(decision, Fails) or premise.kind != SORTED:
                    break
            else:
                return env
        return None


def _inverse(operator: str, known: int, wanted: int) -> int | Fails | Undecided:
    """Return the x for which `known operator x` is `wanted`, if there is exactly one."""
    if operator == "+":
        return wanted - known
    if operator == "-":
        return known - wanted
    if operator == "*":
        if known == 0:
            return Undecided()
        return Fails() if wanted % known else wanted // known
    if wanted == known:
        return Undecided()
    is_chosen = wanted < known if operator == "min" else wanted > known
    return wanted if is_chosen else Fails()


def _awaited(waiting: Waiting) -> tuple[list[Term], list[Value]]:
    """The unknowns that built-ins wait for, and those built-ins' sides."""
    sides = [look(t) for p, look in waiting if p.kind != SORTED for t in (p.left, p.right)]
    results = {look(p.left) for p, look in waiting if p.kind == "is"}
    return [x for x in variables(*sides) if x not in results], sides


def _integers(values: list[Value]) -> Iterator[int]:
    while values:
        if type(t := values.pop()) is int:
            yield t
        elif is_expression(t):
            values += t[2:]
