"""How IPython shows an `InputError`: the user's own lines that led to it, and then its message."""

from __future__ import annotations

import linecache
import sys
from collections.abc import Iterator
from traceback import walk_tb
from types import FrameType

from gisw import clashes
from reports.text import printable

# After a clash our packages are under `gisw`, and their usual names are the user's.
_OURS = {"gisw"} if clashes.PREFIX else {"gisw", *clashes.PACKAGES}
_NOT_THE_USERS = {*_OURS, *sys.stdlib_module_names, "IPython", "ipykernel", "lark", ""}
_MOST_CALLS = 10
_RED, _PLAIN = "\x1b[31m", "\x1b[0m"


def for_ipython(error: BaseException) -> list[str]:
    """Return the lines that stand in the place of a traceback."""
    calls = [
        _call(frame, line)
        for each in (error, *_causes(error))
        for frame, line in walk_tb(each.__traceback__)
        if _package(frame) not in _NOT_THE_USERS
    ]
    if len(calls) > _MOST_CALLS:
        half = _MOST_CALLS // 2
        calls[half:-half] = [f"⋮ {len(calls) - _MOST_CALLS:,} more"]
    return [*calls, f"{_RED}InputError{_PLAIN}: {printable(str(error))}"]


def _package(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__", "")).partition(".")[0]


def _causes(error: BaseException) -> Iterator[BaseException]:
    """Yield the exceptions behind this one that gisw caught, such as a fault in a plug-in."""
    seen = [error]
    while (cause := error.__cause__ or error.__context__) and cause not in seen:
        if not cause.__traceback__ or _package(cause.__traceback__.tb_frame) not in _NOT_THE_USERS:
            return
        yield cause
        seen.append(cause)
        error = cause


def _call(frame: FrameType, line: int) -> str:
    file, function = frame.f_code.co_filename, frame.f_code.co_name
    place = f"{_named(file)}, line {line}"
    if function != "<module>":
        place += f", in {function}"
    code = linecache.getline(file, line).strip()
    return printable(f"{place}\n    {code}" if code else place)


def _named(file: str) -> str:
    """Return a file's name, or what IPython calls the cell that it stands for."""
    try:
        kind, name = sys.modules["IPython"].get_ipython().compile.format_code_name(file)
    except (KeyError, AttributeError, TypeError):  # there is no shell, an old one, or no such cell
        return f"File {file}"
    return f"{kind} {name}"
