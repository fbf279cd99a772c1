"""A file's functions, run on an explicit stack. A call leaves no node in a proof."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from types import GeneratorType
from typing import Any

from generalized.kernel.errors import TooLarge
from generalized.kernel.proofs import Goal
from generalized.kernel.recursion import Call
from generalized.kernel.rules import Step
from generalized.kernel.terms import Value

# A clause is run as a rule is, and yields its calls. It returns this if it does not fit.
NEXT: Any = object()

DEEPEST = 1_000_000  # calls, so that one which never ends stops the checker too


class Functions:
    def __init__(self) -> None:
        self.clauses: dict[str, Sequence[Callable[[Step, Goal], Any]]] = {}
        self._spend: Callable[[int], None] = lambda steps: None
        self.unfit: Goal = ()  # the last call that no clause fitted
        self._calls = 0

    @contextmanager
    def spending(self, spend: Callable[[int], None]) -> Iterator[None]:
        """Meanwhile calls count as steps, and `spend` may give up."""
        earlier, self._spend = self._spend, spend
        try:
            yield
        finally:
            self._spend = earlier

    def call(self, step: Step, goal: Goal) -> Value:
        """The goal is the function's key and its arguments. None if it has no value."""
        stack, result = [self._first_fit(step, goal)], None
        while stack:
            try:
                stack.append(self._first_fit(step, stack[-1].send(result)))
                result = None
            except StopIteration as returned:
                stack.pop()
                result = returned.value
            else:
                self._calls += 1
                if not self._calls & 63:
                    self._spend(64)
                    if len(stack) > DEEPEST:
                        raise TooLarge(f"the calls of a function nest more than {DEEPEST:,} deep")
        return result

    def _first_fit(self, step: Step, goal: Goal) -> Call[Value]:
        for body in self.clauses[goal[0]]:
            if type(result := body(step, goal)) is GeneratorType:
                result = yield from result
            if result is not NEXT:
                return result
        self.unfit = goal
        return None
