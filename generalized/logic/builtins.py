"""Built-in premises on terms that may have variables. The checker trusts `decide`."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import islice, product
from typing import Any

from generalized.binders import Binders
from generalized.clauses import CALL, Premise, is_expression
from generalized.operations import ARITHMETIC, FUNCTIONS, ORDER, arithmetic, compare, truth
from generalized.rational import is_infinite
from generalized.recursion import fold
from generalized.rules import Depends, Step
from generalized.terms import Term, Value, is_open
from generalized.unification import Bindings, extended, is_flexible, substitute, unify, variables

Look = Callable[[Value], Value]  # from a term of the rule to what it stands for now

WAIT: Any = object()  # it depends on what a variable stands for

_MOST_GUESSES = 300

# The x with `wanted = known op x`.
_INVERSES: dict[str, Callable[[int, int], Value]] = {
    "+": lambda wanted, known: wanted - known,
    "-": lambda wanted, known: known - wanted,
    "*": lambda wanted, known: WAIT if not known else None if wanted % known else wanted // known,
    "min": lambda wanted, known: WAIT if wanted == known else wanted if wanted < known else None,
    "max": lambda wanted, known: WAIT if wanted == known else wanted if wanted > known else None,
}


class Builtins:
    def __init__(self, binders: Binders) -> None:
        self.binders = binders

    def decide(self, step: Step, premise: Premise, look: Look) -> Bindings | None:
        """The bindings that the premise is equivalent to. None if it is false, or else `WAIT`."""
        left, right = self._value(step, premise.left, look), self._value(step, premise.right, look)
        if type(left) is type(right) is int and premise.kind in ORDER:
            return {} if ORDER[premise.kind](left, right) else None
        if left is None or right is None:
            return None
        if premise.kind in ("=", "is"):
            if right is WAIT:
                return self._backwards(step, premise.right, left, look)
            return {} if left == right else unify(left, right)
        holds = self._apply(step, premise.kind, [left, right])
        return holds if holds is WAIT else {} if holds == "true" else None

    def _value(self, step: Step, root: Value, look: Look) -> Value:
        if type(root) is not Term:
            return root
        if root[0] != CALL:
            return look(root)
        values: dict[Term, Value] = {}

        def apply(e: Term) -> Value:
            operands = [values[t] if is_expression(t) else look(t) for t in e[2:]]
            return self._apply(step, e[1], operands)

        return fold(root, lambda e: filter(is_expression, e[2:]), apply, values)

    def _apply(self, step: Step, op: str, operands: list[Value]) -> Value:
        if None in operands:
            return None
        numeric = op in ARITHMETIC or op in ORDER
        if numeric and any(
            type(t) is not int and t is not WAIT and not is_open(t) for t in operands
        ):
            return None
        try:
            if WAIT in operands or (op == "subst" and any(map(is_open, operands))):
                return WAIT
            if op == "subst":
                infinite = any(map(is_infinite, operands))
                return None if infinite else self.binders.substitute(*operands)
            if op in FUNCTIONS:
                return FUNCTIONS[op][1](*operands)
            if op in ARITHMETIC:
                return arithmetic(step, op, *operands)
            return truth(compare(step, op, *operands))
        except Depends:
            return WAIT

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
