"""Tasks shared among processes. The death of a process costs only the task that it had."""

from __future__ import annotations

import multiprocessing
import signal
from collections import deque
from collections.abc import Callable, Sequence
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

Task = TypeVar("Task")
Answer = TypeVar("Answer")


def _serve(work: Callable[[Task], Answer], pipe: Connection) -> None:
    """Answer each task that comes down the pipe, for as long as the parent lives."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends its workers
    parent = multiprocessing.parent_process()
    assert parent
    while parent.sentinel not in wait([pipe, parent.sentinel]):
        pipe.send(work(pipe.recv()))


class _Worker:
    def __init__(self, work: Callable[[Any], object]) -> None:
        # The far end stays open here too, or a message to a dead worker would raise SIGPIPE.
        self.pipe, self._far_end = multiprocessing.Pipe()
        self.process = multiprocessing.Process(target=_serve, args=(work, self._far_end))
        self.process.start()

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()
        self._far_end.close()


def answers(
    work: Callable[[Task], Answer], tasks: Sequence[Task], jobs: int
) -> list[Answer | None]:
    """Return the answer to each task, or None where the process that had the task died."""
    found: list[Answer | None] = [None] * len(tasks)
    waiting = deque(range(len(tasks)))
    busy: dict[_Worker, int] = {}

    def assign(worker: _Worker) -> None:
        busy[worker] = waiting.popleft()
        worker.pipe.send(tasks[busy[worker]])

    try:
        while waiting or busy:
            while waiting and len(busy) < jobs:
                assign(_Worker(work))
            wait([sign for worker in busy for sign in (worker.pipe, worker.process.sentinel)])
            for worker, task in list(busy.items()):
                if worker.pipe.poll():
                    found[task] = worker.pipe.recv()
                elif worker.process.is_alive():
                    continue
                if waiting and worker.process.is_alive():
                    assign(worker)
                else:
                    worker.stop()
                    del busy[worker]
    finally:
        for worker in busy:
            worker.stop()
    return found
