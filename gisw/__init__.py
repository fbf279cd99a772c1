"""A workbench for coinductive big-step semantics.

docs/reference/python.md describes what is exported.
"""

# These two act as they are imported, and must come before any import of our other packages.
from gisw import starting, clashes  # noqa: F401, I001
from gisw.api import check, derive, interpretations, lint, prove
from gisw.exports import Algebra, InputError, Language, known, require, rule, term
from gisw.results import Result

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gisw.properties import PropertyReport, test
    from gisw.verifying import Verification, verify
else:
    # These are loaded on first use, since most runs need none of them.
    _LATER = {
        "PropertyReport": "gisw.properties",
        "test": "gisw.properties",
        "Verification": "gisw.verifying",
        "verify": "gisw.verifying",
    }

    def __getattr__(name: str) -> object:
        if name not in _LATER:
            raise AttributeError(f"module 'gisw' has no attribute {name!r}")
        return getattr(_import_module(_LATER[name]), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *_LATER})


__all__ = [
    "Algebra",
    "InputError",
    "Language",
    "PropertyReport",
    "Result",
    "Verification",
    "check",
    "derive",
    "interpretations",
    "known",
    "lint",
    "prove",
    "require",
    "rule",
    "term",
    "test",
    "verify",
]
