"""Writing output files: each is replaced whole or left as it was, and none is an input."""

from __future__ import annotations

import os
import re
import shutil
import stat
import sys
import threading
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from generalized.kernel.errors import InputError
from gisw import inputs

_MOST_LINKS = 40
_ANY_WRITER = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
_DESCRIPTOR = re.compile(r"(/dev|/proc/(?P<process>[0-9]+)(/task/[0-9]+)?)/fd/(?P<number>[0-9]+)")


def require_writable(path: str | Path, read: Iterable[str | Path]) -> None:
    """Refuse a destination that was `read`, is code in use, is read-only, or has no folder."""
    if os.path.isfile(path):
        for given in (*read, *inputs.code()):
            with suppress(OSError, ValueError):
                if os.path.samefile(path, given):
                    raise InputError(f"{path}: this is an input, so it is not overwritten")
    if _descriptor(path):
        return
    _refuse_read_only(path)
    if not Path(os.path.realpath(path)).parent.is_dir():
        raise InputError(f"{path}: cannot be written: there is no such folder")


def _refuse_read_only(path: str | Path) -> None:
    """Refuse a file that is read-only.

    Replacing a file needs no right to it, and root has every right, so the mode decides too.
    """
    if not os.path.isfile(path):
        return
    if not (os.stat(path).st_mode & _ANY_WRITER and os.access(path, os.W_OK)):
        raise InputError(f"{path}: cannot be written: it is read-only")


def _descriptor(path: str | Path) -> re.Match[str] | None:
    """Return the open descriptor that a path leads to, as /dev/stdout does, if there is one."""
    for _ in range(_MOST_LINKS):
        folder, name = os.path.split(path)
        path = os.path.join(os.path.realpath(folder), name)
        if found := _DESCRIPTOR.fullmatch(path):
            return found
        if not os.path.islink(path):
            break
        path = os.path.join(os.path.dirname(path), os.readlink(path))
    return None


def write(path: str | Path, content: str | bytes) -> None:
    """Write to a file, a device or a stream. A failure raises `InputError`."""
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    try:
        if descriptor := _descriptor(path):
            _continue_stream(descriptor, data)
        elif os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe
            Path(path).write_bytes(data)
        else:
            _refuse_read_only(path)
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def _continue_stream(descriptor: re.Match[str], data: bytes) -> None:
    """Write after what a stream has had so far. The file behind it may be someone's log."""
    for standard in filter(None, (sys.stdout, sys.stderr)):
        standard.flush()
    if descriptor["process"] in (None, str(os.getpid())):
        with open(int(descriptor["number"]), "wb", closefd=False) as stream:
            stream.write(data)
    else:
        with open(descriptor.group(), "ab") as stream:
            stream.write(data)


def _replace(target: Path, data: bytes) -> None:
    """Replace a file in one step, so that nobody ever sees half of it."""
    scratch = target.with_name(f".gisw-{os.getpid()}-{threading.get_ident()}.tmp")
    try:
        scratch.write_bytes(data)
        if target.exists():
            shutil.copymode(target, scratch)
        os.replace(scratch, target)
    finally:
        with suppress(OSError):
            scratch.unlink()
