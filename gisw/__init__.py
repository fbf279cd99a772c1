"""A workbench for coinductive big-step semantics. docs/python.md describes what is exported."""

from generalized.rules import require
from generalized.source import InputError
from generalized.terms import term
from gisw.api import derive, interpretations, prove
from gisw.results import Result
from gisw.saved import Verification, verify
from semantics.python import Language, rule

__all__ = [
    "InputError",
    "Language",
    "Result",
    "Verification",
    "derive",
    "interpretations",
    "prove",
    "require",
    "rule",
    "term",
    "verify",
]
