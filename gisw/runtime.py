"""The state of the interpreter while gisw works."""

from __future__ import annotations

import gc
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from generalized.kernel import terms
from generalized.kernel.errors import Spent
from generalized.kernel.sweeping import sweep
from generalized.results.budget import Budget
from generalized.results.findings import Finding, Note, Problem
from generalized.results.source import Source
from semantics.statements import Unread

PROGRESS: ContextVar[Callable[[int], None] | None] = ContextVar("progress", default=None)
ALARMS = ContextVar("alarms", default=False)  # only the command may take over a signal

OUT_OF_MEMORY = "memory ran out; give the process more, or try a smaller input"

_GRACE = 1.0  # seconds, in which a search that is out of time can end by itself

_lock = threading.RLock()  # the table of terms is shared, so threads take turns
_depth = 0  # of calls of `working`, one inside another
_sweep_at = 100_000  # the size at which the table of terms is next rid of those that are unused

if hasattr(os, "register_at_fork"):  # a child would wait for ever for a thread that it lacks
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release
    )


@contextmanager
def working() -> Iterator[None]:
    """Take the lock, and for a while switch off the cycle collector and the limit on digits.

    Proofs are many small objects that all stay alive, so the cycle collector only costs.
    """
    global _depth, _sweep_at
    with _lock:
        if not _depth and len(terms.TABLE) > _sweep_at:
            gc.collect()
            sweep()
            _sweep_at = 100_000 + 2 * len(terms.TABLE)
        collecting = gc.isenabled()
        digits = sys.get_int_max_str_digits()
        depth = _depth
        try:
            gc.disable()
            sys.set_int_max_str_digits(0)
            _depth = depth + 1
            yield
        except (KeyboardInterrupt, MemoryError):
            for cache in terms.CACHES:  # a language that is kept may have been stopped anywhere
                cache.clear()
            raise
        finally:
            _depth = depth
            sys.set_int_max_str_digits(digits)
            if collecting:
                gc.enable()


def budget(timeout: float, steps: int) -> Budget:
    if not (timeout > 0 and steps > 0):
        raise ValueError("timeout and steps must be positive")
    return Budget(timeout, steps, PROGRESS.get())


class Overdue(BaseException):
    """The alarm raises this. It is no `Exception`, so no handler takes it for bad input."""


@contextmanager
def alarm(allowed: Budget) -> Iterator[None]:
    """Stop what never looks at its budget: a parser, a regular expression, a plug-in's loop."""
    if not (ALARMS.get() and hasattr(signal, "setitimer") and allowed.seconds < 1e8):
        yield
        return

    def ring(*_: object) -> None:
        raise Overdue

    earlier = signal.signal(signal.SIGALRM, ring)
    signal.setitimer(signal.ITIMER_REAL, max(allowed.remaining(), 0) + _GRACE)
    try:
        yield
    except Overdue:
        raise allowed.out_of_time() from None
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, earlier)


@contextmanager
def alarm_held() -> Iterator[None]:
    """Put off the alarm for the time of something short, which must not be left half done."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    earlier = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGALRM])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, earlier)


def solve(source: Source, pose: Callable[[], Problem], allowed: Budget) -> Finding:
    """Pose a problem and solve it. If time or memory runs out in either, the verdict is unknown."""
    problem = Unread(source).pose()
    try:
        with alarm(allowed):
            problem = pose()
            return problem.solve(allowed)
    except Spent as spent:
        why = str(spent)
    except MemoryError:
        why = OUT_OF_MEMORY
    return Finding(problem, "unknown", notes=[Note(why)])
