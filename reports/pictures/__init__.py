"""All that is drawn with matplotlib.

Pictures need none of the user's settings, but matplotlib refuses to load if MPLBACKEND names a
backend that it lacks, or if a matplotlibrc is not UTF-8.
"""

import os
import sys
from contextlib import chdir, suppress
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from reports.interrupts import uninterrupted


def _load_matplotlib() -> ModuleType:
    with suppress(UnicodeDecodeError, PermissionError):
        return import_module("matplotlib")
    for name in list(sys.modules):
        if name.startswith("matplotlib."):  # these belong to the package that failed to load
            del sys.modules[name]
    # The current folder's matplotlibrc comes before any other, and this folder has the defaults.
    spec = find_spec("matplotlib")
    assert spec and spec.origin
    with chdir(Path(spec.origin).with_name("mpl-data")):
        return import_module("matplotlib")


def _load_without_backend() -> None:
    wanted = os.environ.pop("MPLBACKEND", None)
    try:
        matplotlib = _load_matplotlib()
    finally:
        if wanted is not None:
            os.environ["MPLBACKEND"] = wanted
    if wanted:
        with suppress(ValueError):  # the user's own plots still get the backend that was asked for
            matplotlib.rcParams["backend"] = wanted


with uninterrupted():
    if "matplotlib" not in sys.modules:
        _load_without_backend()
    import_module("matplotlib.figure")
