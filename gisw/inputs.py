"""Which files have been read, so that no output takes the place of one."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from semantics import catalogue

_OPENED: ContextVar[list[str] | None] = ContextVar("opened", default=None)


def located(paths: Iterable[object]) -> list[str]:
    """Return the paths among these, in a form that still holds after a change of folder."""
    found = []
    for path in paths:
        if isinstance(path, str | os.PathLike):
            with suppress(OSError, ValueError):
                found.append(os.path.realpath(path))
    return found


def may_be_imported(path: str | Path) -> bool:
    """Tell whether there is a file at `path` of a kind that one input brings in for another."""
    return os.path.isfile(path) and Path(path).resolve().suffix.lower() in (".gis", ".toml", ".py")


def code() -> Iterator[str | Path]:
    """Yield the bundled rule files and the loaded modules, such as a plug-in and its imports."""
    yield from Path(catalogue.__file__).parent.rglob("*.gis")
    for module in list(sys.modules.values()):
        if type(module) is ModuleType:  # a lazy module would be loaded by a look at it
            file = vars(module).get("__file__")
            if isinstance(file, str):
                yield file


@contextmanager
def opened_by(lang: catalogue.Lang | None) -> Iterator[list[str]]:
    """Collect the files that are read meanwhile, if `lang` is a plug-in: it may read any."""
    opened: list[str] = []
    if not lang or lang == catalogue.GRADED or catalogue.is_rule_file(lang):
        yield opened
        return
    _listen()
    earlier = _OPENED.set(opened)
    try:
        yield opened
    finally:
        _OPENED.reset(earlier)


@cache
def _listen() -> None:
    """Add the audit hook once, and only for a plug-in, since Python never removes one."""
    sys.addaudithook(_note_opening)


def _note_opening(event: str, arguments: tuple[Any, ...]) -> None:
    if event != "open":
        return
    opened = _OPENED.get()
    if opened is not None:
        path, _, flags = arguments
        if not flags & os.O_WRONLY:
            opened.extend(located([path]))
