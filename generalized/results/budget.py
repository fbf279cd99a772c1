"""What a search may spend. Running out is `unknown`, never an answer."""

from __future__ import annotations

import copy
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from generalized.kernel.errors import Spent

DEFAULT_SECONDS = 30.0
DEFAULT_STEPS = 10_000_000

_BETWEEN_LOOKS = 0.05  # seconds, from one look at the memory and report of progress to the next


class Budget:
    """A budget has a deadline and a number of steps. `progress` is told the steps used."""

    def __init__(
        self,
        seconds: float = DEFAULT_SECONDS,
        steps: int = DEFAULT_STEPS,
        progress: Callable[[int], None] | None = None,
    ) -> None:
        self.seconds = seconds
        self.steps = steps
        self.used = 0
        self._progress = progress
        self._deadline = time.monotonic() + seconds
        self._next_look = time.monotonic() + _BETWEEN_LOOKS

    def remaining(self) -> float:
        """Return the seconds that are left."""
        return self._deadline - time.monotonic()

    def out_of_time(self) -> Spent:
        return Spent(f"the time limit of {self.seconds:g} s ran out; raise it with --timeout")

    def spend(self, steps: int = 0) -> None:
        """Count some steps, and raise `Spent` if the steps, time or memory have run out."""
        self.used += steps
        if self.used > self.steps:
            raise Spent(f"the limit of {self.steps:,} steps ran out; raise it with --steps")
        now = time.monotonic()
        if now > self._deadline:
            raise self.out_of_time()
        if now > self._next_look:
            self._next_look = now + _BETWEEN_LOOKS
            if self._progress:
                self._progress(self.used)
            if _memory_is_short():
                raise Spent("memory ran short; give the process more, or try a smaller input")

    def renewed(self) -> Budget:
        """Return a budget with the same deadline and a fresh count of steps."""
        other = copy.copy(self)
        other.used = 0
        return other

    @contextmanager
    def share(self, part: float) -> Iterator[None]:
        """Hold a phase to a part of what is left, so that later phases can still conclude."""
        deadline = self._deadline
        self._deadline -= max(0.0, self.remaining()) * (1 - part)
        try:
            yield
        finally:
            self._deadline = deadline


def _memory_is_short() -> bool:
    """Tell whether the process holds over half of what it may. Checking needs the rest."""
    if sys.platform != "linux":
        return False
    import resource

    with suppress(OSError, ValueError):
        page = resource.getpagesize()
        mapped, resident = (int(n) * page for n in Path("/proc/self/statm").read_text().split()[:2])
        most_mapped, _ = resource.getrlimit(resource.RLIMIT_AS)
        if 0 < most_mapped < mapped * 1.4:
            return True
        if resident * 2 > os.sysconf("SC_PHYS_PAGES") * page:
            return True
        return resident * 2 > int(Path("/sys/fs/cgroup/memory.max").read_text())
    return False
