"""A workbench for coinductive big-step semantics. docs/python.md describes what is exported."""

# These two act as they are imported, and must come before any import of our other packages.
from gisw import starting, clashes  # noqa: F401, I001
from gisw.api import check, derive, interpretations, lint, prove
from gisw.exports import Algebra, InputError, Language, known, require, rule, term
from gisw.properties import PropertyReport, test
from gisw.results import Result
from gisw.verifying import Verification, verify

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
