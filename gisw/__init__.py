"""A workbench for coinductive big-step semantics. docs/python.md describes what is exported."""

from algebras.custom import Algebra
from generalized.kernel.errors import InputError, require
from gisw.api import check, derive, interpretations, lint, prove
from gisw.properties import PropertyReport, test
from gisw.results import Result
from gisw.saved import Verification, verify
from semantics.python import Language, known, rule, term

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
