"""Writing output files: each is replaced whole, or left as it was."""

from __future__ import annotations

import os
import shutil
import threading
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from generalized.kernel.errors import InputError


def require_writable(path: str | Path, inputs: Iterable[str | Path]) -> None:
    for given in inputs:
        with suppress(OSError, ValueError):
            if os.path.samefile(path, given):
                raise InputError(f"{path}: this is an input, so it is not overwritten")
    if not Path(os.path.realpath(path)).parent.is_dir():
        raise InputError(f"{path}: cannot be written: there is no such folder")


def write(path: str | Path, content: str | bytes) -> None:
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".gisw-{os.getpid()}-{threading.get_ident()}.tmp")
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe
            Path(path).write_bytes(data)
            return
        scratch.write_bytes(data)
        if target.exists():
            shutil.copymode(target, scratch)
        os.replace(scratch, target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    finally:
        with suppress(OSError):
            scratch.unlink()
