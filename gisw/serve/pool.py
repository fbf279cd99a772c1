"""The processes that do the jobs, so that a search can be stopped and the server stays quick."""

from __future__ import annotations

import asyncio
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import AsyncIterator, Callable
from contextlib import suppress
from multiprocessing.connection import Connection

from generalized.kernel.errors import InputError
from gisw.serve.documents import Json
from gisw.serve.jobs import Found, Job, Request, Wanted
from gisw.serve.marks import failure
from gisw.serve.questions import Question
from semantics import statements

_MOST_IDLE = 3
# A job that is no longer wanted may go on for so many seconds. If it ends, its worker is spared,
# with the language that it has loaded.
_GRACE = 0.4
# After a job of so many seconds, a worker would be slow to free its memory. It is kept only for
# the downloads of that job.
_LONG = 2.0
_DIED = "The process that worked on this has died, perhaps for lack of memory. It is replaced."

# A fork server hands out warm workers in milliseconds, but forking is safe only on Linux.
if sys.platform == "linux":
    _CONTEXT = multiprocessing.get_context("forkserver")
else:
    _CONTEXT = multiprocessing.get_context("spawn")


def _run_worker(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the server ends its workers
    from gisw.serve.warming import work

    work(pipe)


class _Worker:
    """A worker is a process, and a thread that waits for what it says.

    Making one blocks until it is warm, so that is done in a thread too.
    """

    def __init__(self, loop: asyncio.AbstractEventLoop) -> None:
        self.last_job: Job | None = None
        self.is_laden = False  # whether its last job was long
        self._said: asyncio.Queue[Json | Wanted | EOFError | None] = asyncio.Queue()
        self._pipe, far_end = _CONTEXT.Pipe()
        if sys.platform != "win32":  # a new process inherits this, so Ctrl-C spares its start
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        self.process = _CONTEXT.Process(target=_run_worker, args=(far_end,), daemon=True)
        self.process.start()
        far_end.close()
        self._pipe.recv()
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


class Pool:
    """The pool keeps a worker in reserve, so that stopping one delays no other job."""

    def __init__(self) -> None:
        self._idle: list[_Worker] = []  # the last is the one that worked last
        self._adding: asyncio.Task[None] | None = None
        self._is_closed = False

    def open(self) -> None:
        """Start to warm the first worker."""
        # Otherwise a new Python would import from the current folder, which is the user's.
        os.environ["PYTHONSAFEPATH"] = "1"
        _CONTEXT.set_forkserver_preload([__name__, "gisw.cli", "gisw.serve.warming"])
        if sys.platform != "win32":  # left to a worker's start, this would unblock Ctrl-C
            from multiprocessing import resource_tracker

            resource_tracker.ensure_running()
        self._reserve()

    def close(self) -> None:
        """End every search, and start no other."""
        self._is_closed = True
        for process in multiprocessing.active_children():
            process.kill()

    def _reserve(self) -> asyncio.Task[None]:
        """Return the task that adds a worker, and start it unless it is under way."""
        if not self._adding or self._adding.done():
            self._adding = asyncio.create_task(self._add())
        return self._adding

    async def _add(self) -> None:
        try:
            self._idle.insert(0, await asyncio.to_thread(_Worker, asyncio.get_running_loop()))
        except (EOFError, OSError):
            if not self._is_closed:
                raise

    async def _take(self, job: Job) -> _Worker:
        """Return the worker that has this job's answer, or else the one that worked last."""
        while not self._is_closed:
            self._drop_unfit(job)
            if self._idle:
                self._idle.sort(key=lambda worker: worker.last_job == job)
                if len(self._idle) == 1:
                    self._reserve()
                return self._idle.pop()
            await asyncio.shield(self._reserve())
        raise EOFError

    def _drop_unfit(self, job: Job) -> None:
        for worker in list(self._idle):
            if not worker.process.is_alive() or (worker.is_laden and worker.last_job != job):
                self._idle.remove(worker)
                worker.process.kill()

    def _put_back(self, worker: _Worker) -> None:
        self._idle.append(worker)
        if len(self._idle) > _MOST_IDLE:
            self._idle.pop(0).process.kill()

    async def events(self, question: Question) -> AsyncIterator[Json]:
        """Yield the events of a question's answer. Closing the iterator stops the search."""
        yield question.command()
        try:
            async for event in self._answer(question.job(), question):
                yield event
        except InputError as error:
            yield failure(str(error), {})
        except (EOFError, OSError):
            yield failure(_DIED, {})
        yield question.command()  # which now knows the imports
        yield {"event": "done"}

    async def _answer(self, job: Job, question: Question) -> AsyncIterator[Json]:
        worker = await self._take(job)
        queue: asyncio.Queue[Json | None] = asyncio.Queue()
        # This is a task of its own, so that it can outlive the request.
        task = asyncio.create_task(self._follow(worker, job, question, queue.put_nowait))
        try:
            while event := await queue.get():
                yield event
            await task
        finally:
            asyncio.get_running_loop().call_later(_GRACE, task.cancel)

    async def _follow(
        self, worker: _Worker, job: Job, question: Question, tell: Callable[[Json | None], None]
    ) -> None:
        """Give a worker its job and the texts that it wants, and pass on its events, then None."""
        worker.last_job = job
        is_reusable = False
        began = time.monotonic()
        try:
            await worker.send(Request(job, question.download))
            while said := await worker.receive():
                if isinstance(said, Wanted):
                    await worker.send(_found(said.name, question, tell))
                else:
                    tell(said)
            worker.is_laden |= time.monotonic() - began > _LONG
            # Python would not import a plug-in's modules again.
            is_reusable = statements.sort_of_language(job.lang) != statements.PLUGIN
        finally:
            tell(None)
            if is_reusable:
                self._put_back(worker)
            else:
                worker.process.kill()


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
