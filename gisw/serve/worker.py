"""A worker's side of a job: the call of the API, and the events that tell the page its answer.

The verdict is sent first, and then the proof and the pictures, which take longer.
"""

from __future__ import annotations

import base64
import gc
import multiprocessing
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path

from generalized.kernel.errors import InputError, Spent
from generalized.results.source import READER
from gisw import runtime
from gisw.serve import lexicons, marks
from gisw.serve.answers import Answer, answer_to, rule_file_of
from gisw.serve.documents import Json
from gisw.serve.jobs import Found, Job, Request, Wanted
from semantics.graded.syntax.user_algebras import PERMITTED


def work(pipe: Connection) -> None:
    """Answer each request that comes down the pipe, until the server has gone."""
    _end_with_the_server()
    gc.enable()
    runtime.ALARMS.set(True)
    with suppress(EOFError, ConnectionError):
        _Answerer(pipe).serve()


def _end_with_the_server() -> None:
    """Have the system end this process if the server is killed, whatever the search is doing."""
    server = multiprocessing.parent_process()
    if sys.platform == "linux" and server:
        import fcntl

        # The server's end of this pipe closes with it, which now raises the fatal SIGIO here.
        fcntl.fcntl(server.sentinel, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(server.sentinel, fcntl.F_SETFL, os.O_ASYNC)


class _Answerer:
    """An answerer keeps its last answer, so that a download needs no second search."""

    def __init__(self, pipe: Connection) -> None:
        self._pipe = pipe
        self._last: Answer | None = None
        self._keys: dict[str, str] = {}  # of the documents that this job has used, by name

    def serve(self) -> None:
        READER.set(self._read)
        runtime.PROGRESS.set(lambda count: self._pipe.send({"event": "progress", "count": count}))
        self._pipe.send(None)
        while True:
            request: Request = self._pipe.recv()
            self._keys = dict(request.job.keys)
            PERMITTED.set(request.job.algebras)
            with runtime.working():
                for event in self._events(request):
                    self._pipe.send(event)
                self._pipe.send(None)  # before the collector wakes, which can take seconds

    def _read(self, name: str) -> str:
        # An alarm between the question and its reply would leave the reply for the next question.
        with runtime.alarm_held():
            self._pipe.send(Wanted(name))
            found: Found = self._pipe.recv()
        if found.key:
            self._keys[name] = found.key
        if found.complaint:
            raise InputError(found.complaint)
        return found.text

    def _events(self, request: Request) -> Iterator[Json]:
        job = request.job
        try:
            if request.download:
                yield self._file(job, request.download)
                return
            self._last = None
            answer = self._last = answer_to(job)
            yield {
                "event": "verdict",
                "verdict": answer.verdict,
                "lines": marks.with_marks(answer.lines(), self._keys, "reason"),
                "downloads": answer.downloads(),
            }
            yield from answer.views(self._keys)
        except InputError as error:
            yield marks.failure(str(error), self._keys)
        except Spent as spent:
            yield marks.failure(f"unknown: {spent}", self._keys)
        except MemoryError:
            yield marks.failure(f"unknown: {runtime.OUT_OF_MEMORY}", self._keys)
        if not request.download:
            yield from _about_language(job)

    def _file(self, job: Job, download: str) -> Json:
        if not (self._last and self._last.job == job):
            self._last = answer_to(job)
        if download not in self._last.downloads():
            raise InputError(f"this answer has no {download}")
        content = self._last.file(download)
        if isinstance(content, str):
            content = content.encode(errors="backslashreplace")
        stem = Path(job.program.name if job.program else job.lang).stem
        name = f"{stem}-{download}"
        return {"event": "file", "name": name, "base64": base64.b64encode(content).decode()}


def _about_language(job: Job) -> Iterator[Json]:
    """Yield what the editors and the options need to know of a rule file, if it can be read."""
    with suppress(InputError, Spent):
        file = rule_file_of(job)
        if not file:
            return
        bundled = [source for path, source in file.imports.items() if path.startswith("<")]
        yield {
            "event": "language",
            "lexicon": lexicons.of_parser(file.grammar.parser) if file.grammar else None,
            "properties": [own.clause.name for own in file.properties],
            "bundled": [{"name": source.name, "text": source.text} for source in bundled],
        }
