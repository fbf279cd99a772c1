"""The one place where generated Python is run. Tracebacks and profiles show its lines."""

from __future__ import annotations

import linecache
from collections.abc import Callable, Sequence
from hashlib import blake2b
from typing import Any


def define(name: str, lines: Sequence[str], table: dict[str, Any]) -> Callable[..., Any]:
    """Return the function that the lines define. The first is its `def`, and `table` its globals.

    `name` says what the function stands for, such as "rule while-true". It never reaches the code.
    """
    source = "\n".join(lines) + "\n"
    # Equal sources share a file name, so loading a language again does not fill the cache.
    file = f"<gisw: {name[:60]!a} {blake2b(source.encode(), digest_size=4).hexdigest()}>"
    linecache.cache[file] = len(source), None, source.splitlines(keepends=True), file
    defined: dict[str, Callable[..., Any]] = {}
    exec(compile(source, file, "exec"), table, defined)
    [function] = defined.values()
    return function
