"""What the server and a worker say to each other.

A worker sends `None` whenever it is ready for a job. The server then sends a `Request`, and the
worker sends events for the page, each a JSON object. In between it may send `Wanted`, and wait
for the server's `Found`.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from generalized.results.source import Source


@dataclass(frozen=True)
class Job:
    """A job is one call of the API. Two jobs that are equal have the same result."""

    kind: str  # the name of a command
    program: Source | None
    lang: str  # as the command line names it
    query: str
    options: Mapping[str, Any]  # the command's flags, under the names of the API's keywords
    keys: Mapping[str, str]  # of the program's document and the rules', by their names
    algebras: frozenset[str]  # the installed ones that may be run
    texts: Mapping[str, str]  # the page's, which only tell one job from another


@dataclass(frozen=True)
class Request:
    """A request is for a job's answer, or for the file of it that `download` names."""

    job: Job
    download: str


@dataclass(frozen=True)
class Wanted:
    """A worker opens no file of the user's, but asks the server for its text."""

    name: str


@dataclass(frozen=True)
class Found:
    """This reply has a document's key and text, or else the complaint why there is no text."""

    key: str | None = None
    text: str = ""
    complaint: str | None = None
