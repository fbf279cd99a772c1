"""Built-in premises with unknowns: running arithmetic backwards, and guessing."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import islice, product

from generalized.kernel.builtins import WAIT, Builtins, Look
from generalized.kernel.clauses import Premise, is_expression
from generalized.kernel.operations import ARITHMETIC
from generalized.kernel.rules import Step
from generalized.kernel.terms import Value, is_open
from generalized.kernel.unification import Bindings, extended, is_flexible, substitute, variables

_MOST_GUESSES = 300

# The x with `wanted = known op x`.
_INVERSES: dict[str, Callable[[int, int], Value]] = {
    "+": lambda wanted, known: wanted - known,
    "-": lambda wanted, known: known - wanted,
    "*": lambda wanted, known: WAIT if not known else None if wanted % known else wanted // known,
    "min": lambda wanted, known: WAIT if wanted == known else wanted if wanted < known else None,
    "max": lambda wanted, known: WAIT if wanted == known else wanted if wanted > known else None,
}


class Solving(Builtins):
    def decide(self, step: Step, premise: Premise, look: Look) -> Bindings | None:
        found = super().decide(step, premise, look)
        if found is WAIT and premise.kind == "is":
            return self._backwards(step, premise.right, look(premise.left), look)
        return found

    def _backwards(self, step: Step, e: Value, wanted: Value, look: Look) -> Bindings | None:
        """Solve `wanted is e` where e has one unknown, and only one value of it can do."""
        if e[1] in ARITHMETIC and type(wanted) is not int and not is_open(wanted):
            return None
        while type(wanted) is int and is_expression(e) and e[1] in _INVERSES:
            m, n = (self._value(step, t, look) for t in e[2:])
            if type(m) is not int and type(n) is not int:
                return WAIT
            op, known, e = (e[1], m, e[3]) if type(m) is int else (e[1], n, e[2])
            if op == "-" and type(m) is not int:
                op, known = "+", -known
            if (wanted := _INVERSES[op](wanted, known)) is None or wanted is WAIT:
                return wanted
        return {look(e): wanted} if not is_expression(e) and is_flexible(look(e)) else WAIT

    def guess(self, step: Step, waiting: Sequence[tuple[Premise, Look]]) -> Bindings | None:
        """Some small values with which all the waiting premises hold. Failing shows nothing."""
        sides = [look(t) for premise, look in waiting for t in (premise.left, premise.right)]
        results = {look(p.left) for p, look in waiting if p.kind == "is"}
        xs = [x for x in variables(*sides) if x not in results]
        near = [n + d for n in _integers(sides) for d in (0, 1, -1)]
        pool = list(dict.fromkeys([0, 1, *near, -1, 2, 3]))
        for values in islice(product(pool, repeat=len(xs)), _MOST_GUESSES):
            env: Bindings = dict(zip(xs, values, strict=True))
            for premise, look in waiting:
                new = self.decide(step, premise, lambda t: substitute(look(t), env))  # noqa: B023
                if new is None or new is WAIT:
                    break
                env = extended(env, new)
            else:
                return env
        return None


def _integers(values: list[Value]) -> Iterator[int]:
    while values:
        if type(t := values.pop()) is int:
            yield t
        elif is_expression(t):
            values += t[2:]
