"""Leaving the names of our packages to a user who has modules of those names, which is a clash.

If there is a clash, our packages are loaded as `gisw._semantics` and so on, and `from semantics…
import` means that in our own modules only. With no clash, nothing is changed.
"""

from __future__ import annotations

import builtins
import os
import sys
from collections.abc import Mapping, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec, spec_from_file_location
from types import ModuleType
from typing import Any

PACKAGES = ("algebras", "generalized", "reports", "semantics")


def _file_of(package: str) -> str:
    return os.path.join(os.path.dirname(os.path.dirname(__file__)), package, "__init__.py")


def _is_ours(package: str) -> bool:
    """Tell whether importing this name would give our package."""
    try:
        spec = find_spec(package)
        return bool(spec and spec.origin and os.path.samefile(spec.origin, _file_of(package)))
    except (OSError, ValueError):  # a module that was made by hand has no file, or no spec
        return False


PREFIX = "" if all(map(_is_ours, PACKAGES)) else "gisw._"


def _import(
    name: str,
    globals: Mapping[str, Any] | None = None,
    locals: Mapping[str, object] | None = None,
    fromlist: Sequence[str] = (),
    level: int = 0,
) -> ModuleType:
    """Import as Python does, but give our own modules our packages under their prefixed names."""
    # A plug-in that we run inherits this function, and pickle calls it with no `fromlist`.
    importer = (globals or {}).get("__name__", "") if fromlist and not level else ""
    if importer.startswith("gisw.") and name.partition(".")[0] in PACKAGES:
        name = PREFIX + name
    return builtins.__import__(name, globals, locals, fromlist, level)


class _Loader(SourceFileLoader):
    """This loader gives a module `_import` in the place of the built-in function."""

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__builtins__"] = {**vars(builtins), "__import__": _import}
        super().exec_module(module)


class _Finder:
    """This finder has `_Loader` load every module under `gisw`, the prefixed packages too."""

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not name.startswith("gisw."):
            return None
        package = name.removeprefix(PREFIX)
        if package in PACKAGES:
            spec = spec_from_file_location(name, _file_of(package))
        else:
            spec = PathFinder.find_spec(name, path)
        if spec and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _Loader(name, spec.loader.path)
        return spec


if PREFIX:
    sys.meta_path.insert(0, _Finder())
