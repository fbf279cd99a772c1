"""Built-in premises on terms that may have variables. The checker trusts `decide`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from generalized.kernel.binders import Binders
from generalized.kernel.clauses import CALL, EMIT, NEW, SORTED, Premise, is_expression
from generalized.kernel.compiling import Operators
from generalized.kernel.core import CoreRule
from generalized.kernel.errors import Depends, TooLarge
from generalized.kernel.locations import is_fresh
from generalized.kernel.operations import ARITHMETIC, FUNCTIONS, ORDER, arithmetic, compare, truth
from generalized.kernel.recursion import fold
from generalized.kernel.rules import Step
from generalized.kernel.sorts import Sorts
from generalized.kernel.terms import Term, Value, is_open
from generalized.kernel.unification import (
    Bindings,
    unify,
    variables,
)

Look = Callable[[Value], Value]  # from a term of the rule to what it stands for now

WAIT: Any = object()  # it depends on what a variable stands for


class Builtins:
    def __init__(self, functions: Sequence[CoreRule], binders: Binders, sorts: Sorts) -> None:
        def subst(*operands: Value) -> Value:
            if any(map(is_open, operands)):
                raise Depends("an unknown may have free names")
            return binders.substitute(*operands)

        self.operators, self.sorts = Operators(functions, subst), sorts
        self.limits: list[str] = []  # those that a value outgrew

    def decide(self, step: Step, premise: Premise, look: Look) -> Bindings | None:
        """The bindings that the premise is equivalent to. None if it is false, or else `WAIT`."""
        left, right = self._value(step, premise.left, look), self._value(step, premise.right, look)
        if premise.kind == EMIT:
            return {}
        if premise.kind == SORTED:
            fits = all(map(self.sorts.has, right.due, left[1:]))
            return None if not fits else WAIT if variables(left) else {}
        if premise.kind == NEW:
            return (
                WAIT if is_open(left) or is_open(right) else {} if is_fresh(left, right) else None
            )
        if type(left) is type(right) is int and premise.kind in ORDER:
            return {} if ORDER[premise.kind](left, right) else None
        if left is None or right is None:
            return None
        if premise.kind in ("=", "is"):
            return WAIT if right is WAIT else {} if left == right else unify(left, right)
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
            if WAIT in operands:
                return WAIT
            if op in self.operators.functions.clauses:
                return self.operators.functions.call(step, (op, *operands))
            if op == "subst":
                return self.operators.subst(*operands)
            if op in FUNCTIONS:
                return FUNCTIONS[op][1](*operands)
            if op in ARITHMETIC:
                return arithmetic(step, op, *operands)
            return truth(compare(step, op, *operands))
        except Depends:
            return WAIT
        except TooLarge as limit:  # the premise is undecided, and other rules may do without it
            self.limits.append(str(limit))
            return WAIT
