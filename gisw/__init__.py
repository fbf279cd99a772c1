"""A workbench for coinductive big-step semantics. docs/python.md describes what is exported."""

from generalized.source import InputError
from gisw.api import derive
from gisw.results import Result
from gisw.saved import Verification, verify

__all__ = ["InputError", "Result", "Verification", "derive", "verify"]
