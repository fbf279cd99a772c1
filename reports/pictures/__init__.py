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


if "matplotlib" not in sys.modules:
    _wanted = os.environ.pop("MPLBACKEND", None)
    try:
        _matplotlib = _load_matplotlib()
    finally:
        if _wanted is not None:
            os.environ["MPLBACKEND"] = _wanted
    if _wanted:
        with suppress(ValueError):  # the user's own plots still get the backend that was asked for
            _matplotlib.rcParams["backend"] = _wanted
