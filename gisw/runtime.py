"""The state of the interpreter while gisw works."""

from __future__ import annotations

import gc
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from generalized import terms
from generalized.budget import Budget, Spent
from generalized.findings import Finding, Note, Problem

PROGRESS: ContextVar[Callable[[int], None] | None] = ContextVar("progress", default=None)

_lock = threading.RLock()  # the table of terms is shared, so threads take turns
_depth = 0
_sweep_at = 100_000


@contextmanager
def working() -> Iterator[None]:
    """Proofs are many small objects that all stay alive, so the cycle collector only costs."""
    global _depth, _sweep_at
    with _lock:
        if not _depth and len(terms.TABLE) > _sweep_at:
            gc.collect()
            terms.sweep()
            _sweep_at = 100_000 + 2 * len(terms.TABLE)
        collecting, digits = gc.isenabled(), sys.get_int_max_str_digits()
        gc.disable()
        sys.set_int_max_str_digits(0)
        _depth += 1
        try:
            yield
        finally:
            _depth -= 1
            sys.set_int_max_str_digits(digits)
            if collecting:
                gc.enable()


def budget(timeout: float, steps: int) -> Budget:
    if not (timeout > 0 and steps > 0):
        raise ValueError("timeout and steps must be positive")
    return Budget(timeout, steps, PROGRESS.get())


def solve(problem: Problem, allowed: Budget) -> Finding:
    try:
        return problem.solve(allowed)
    except Spent as spent:
        why = str(spent)
    except MemoryError:
        why = "memory ran out; give the process more, or try a smaller input"
    return Finding(problem, "unknown", notes=[Note(why)])
