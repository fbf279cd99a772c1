"""Checking a saved proof again, from Python."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from generalized.kernel.errors import InputError
from gisw.results import Result
from gisw.runtime import working
from gisw.saved import reading, verify_messages
from reports import notebook
from semantics.python import Language


@dataclass(frozen=True)
class Verification:
    """A verification says whether a saved proof is valid.

    Its `message` is the statement that was checked, or the first bad node and what fails there.
    """

    valid: bool
    message: str
    result: Result | None = None  # if it is valid, and not the report of a test

    def __bool__(self) -> bool:
        return self.valid

    def __str__(self) -> str:
        return f"{'valid' if self.valid else 'invalid'}: {self.message}"

    def _repr_html_(self) -> str:
        verdict = ("bold green", "valid") if self.valid else ("bold red", "invalid")
        return notebook.prose([[verdict, ("", f": {self.message}")]])


def verify(
    proof: str | Path | Mapping[str, Any], *, lang: str | Path | type[Language] | None = None
) -> Verification:
    """Check a saved proof, given as a path or as its JSON object, with no search and no solver.

    It may also be the report of a test that refutes a property.
    `lang` is the language to check against, in place of the rules or the installed plug-in that
    the proof names. What is not a proof file at all raises `InputError`.
    """
    with working(), reading.confined():
        name, document = reading.read_document(proof)
        if "properties" in document:
            return _report(name, document, lang)
        if not reading.has_certificate(document):
            which = "only a positive verdict has one, and `stuck` for a rule file"
            raise InputError(f"{name}:1:1: it holds no proof; {which}")
        try:
            finding = reading.checked(name, document, lang)
        except reading.Invalid as invalid:
            return Verification(False, str(invalid))
        read = [] if isinstance(proof, Mapping) else [proof]
        return Verification(True, verify_messages.verified(finding), Result(finding, read))


def _report(
    name: str, report: Mapping[str, Any], lang: str | Path | type[Language] | None
) -> Verification:
    from gisw.saved import refutations

    try:
        return Verification(True, refutations.verified(name, report, lang))
    except reading.Invalid as invalid:
        return Verification(False, str(invalid))
