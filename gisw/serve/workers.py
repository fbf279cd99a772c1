"""The processes that do the jobs, so that a search can be stopped and the server stays quick."""

from __future__ import annotations

import asyncio
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import AsyncIterator, Callable, Coroutine
from contextlib import suppress
from multiprocessing.connection import Connection

from generalized.kernel.errors import InputError
from gisw.serve.documents import Json
from gisw.serve.jobs import Found, Job, Request, Wanted
from gisw.serve.marks import failure
from gisw.serve.questions import Question

_MOST_IDLE = 3
# A job that is no longer wanted may go on for so many seconds. If it ends, its worker is spared,
# with the language that it has loaded.
_GRACE = 0.4
_DIED = (
    "The search ended without an answer, because its process died. It may have run out of memory. "
    "The next search gets a new process."
)

# A fork server hands out warm workers in milliseconds, but forking is safe only on Linux.
if sys.platform == "linux":
    _CONTEXT = multiprocessing.get_context("forkserver")
else:
    _CONTEXT = multiprocessing.get_context("spawn")


def prepare() -> None:
    """Start the fork server, if there is to be one. The main thread must call this."""
    # Otherwise a new Python would import from the current folder, which is the user's.
    os.environ["PYTHONSAFEPATH"] = "1"
    if sys.platform == "linux":
        from multiprocessing import forkserver

        multiprocessing.set_forkserver_preload([__name__, "gisw.cli", "gisw.serve.warming"])
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)  # which the fork server inherits
        forkserver.ensure_running()
        signal.signal(signal.SIGINT, handler)


def _work(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the server ends its workers
    from gisw.serve.warming import work

    work(pipe)


class _Worker:
    """A worker is a process, and a thread that waits for what it says."""

    def __init__(self, loop: asyncio.AbstractEventLoop) -> None:
        self.last_job: Job | None = None
        self._said: asyncio.Queue[Json | Wanted | EOFError | None] = asyncio.Queue()
        self._pipe, far_end = _CONTEXT.Pipe()
        self.process = _CONTEXT.Process(target=_work, args=(far_end,), daemon=True)
        self.process.start()
        far_end.close()
        threading.Thread(target=self._listen, args=(loop,), daemon=True).start()

    def _listen(self, loop: asyncio.AbstractEventLoop) -> None:
        with suppress(RuntimeError):  # the loop is closed once the server stops
            try:
                while True:
                    loop.call_soon_threadsafe(self._said.put_nowait, self._pipe.recv())
            except (EOFError, OSError):
                loop.call_soon_threadsafe(self._said.put_nowait, EOFError())

    async def send(self, message: Request | Found) -> None:
        await asyncio.to_thread(self._pipe.send, message)

    async def receive(self) -> Json | Wanted | None:
        said = await self._said.get()
        if isinstance(said, EOFError):
            raise said
        return said


class Workers:
    """This pool always keeps a worker in reserve, so that stopping one delays no other job."""

    def __init__(self) -> None:
        self._idle: list[_Worker] = []  # the last is the one that worked last
        self._tasks: set[asyncio.Task[None]] = set()  # the loop keeps only weak references

    async def _new(self) -> _Worker:
        return await asyncio.to_thread(_Worker, asyncio.get_running_loop())

    async def _reserve(self) -> None:
        self._idle.insert(0, await self._new())

    async def _take(self, job: Job) -> _Worker:
        """Return the worker that has this job's answer, or else the one that worked last."""
        self._idle = [worker for worker in self._idle if worker.process.is_alive()]
        self._idle.sort(key=lambda worker: worker.last_job == job)
        worker = self._idle.pop() if self._idle else await self._new()
        if not self._idle:
            self._start(self._reserve())
        return worker

    def _put_back(self, worker: _Worker) -> None:
        self._idle.append(worker)
        if len(self._idle) > _MOST_IDLE:
            self._idle.pop(0).process.kill()

    def _start(self, work: Coroutine[None, None, None]) -> asyncio.Task[None]:
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        return task

    async def events(self, question: Question) -> AsyncIterator[Json]:
        """Yield the events of a question's answer. Closing the iterator stops the search."""
        queue: asyncio.Queue[Json | None] = asyncio.Queue()
        task = self._start(self._answer(question, queue.put_nowait))
        task.add_done_callback(lambda _: queue.put_nowait(None))
        try:
            while event := await queue.get():
                yield event
        finally:
            asyncio.get_running_loop().call_later(_GRACE, task.cancel)

    async def _answer(self, question: Question, tell: Callable[[Json], None]) -> None:
        tell({"event": "command", **question.command()})
        try:
            await self._do(question.job(), question, tell)
        except InputError as error:
            tell(failure(str(error), {}))
        except (EOFError, OSError):
            tell(failure(_DIED, {}))
        tell({"event": "command", **question.command()})  # which now knows the imports
        tell({"event": "done"})

    async def _do(self, job: Job, question: Question, tell: Callable[[Json], None]) -> None:
        worker = await self._take(job)
        worker.last_job = job
        try:
            await worker.send(Request(job, question.download))
            while said := await worker.receive():
                if isinstance(said, Wanted):
                    await worker.send(_found(said.name, question, tell))
                else:
                    tell(said)
        except BaseException:
            worker.process.kill()
            raise
        self._put_back(worker)


def _found(name: str, question: Question, tell: Callable[[Json], None]) -> Found:
    """Look up a file for a worker, and tell the page that its answer depends on that document."""
    key = None
    try:
        document = question.document_named(name)
        key = document.key
        tell({"event": "import", "document": document.json()})
        return Found(key, question.text_of(document))
    except InputError as error:
        return Found(key, complaint=str(error))


def stop_all() -> None:
    for process in multiprocessing.active_children():
        process.kill()
