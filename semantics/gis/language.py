"""The language that a rule file defines."""

from __future__ import annotations

from typing import Any

from generalized.kernel.proofs import Goal
from generalized.source import Source
from semantics.gis.hints import FileHints
from semantics.gis.lint import warnings
from semantics.gis.printing.display import FileDisplay
from semantics.gis.printing.printer import Printer
from semantics.gis.printing.unparser import Unparser
from semantics.gis.reading.rulefile import RuleFile
from semantics.gis.running.system import FileSystem
from semantics.languages import Plugged


class FileLanguage(Plugged):
    system: FileSystem
    display: FileDisplay

    def __init__(self, file: RuleFile) -> None:
        self.file = file
        self.system = FileSystem(file, lambda *failure: self.display.explain(*failure))
        unparser = Unparser(self.system.grammar.parser) if self.system.grammar else None
        self.display = FileDisplay(self.system, Printer(file.notations, unparser))
        self.hints, self.warnings = FileHints(self.system), warnings(file)

    def start(self, source: Source) -> Goal:
        return self.system.start(source, self.display.places)

    def statement(self) -> dict[str, Any]:
        return {
            "kind": "rules",
            "rules_file": self.file.source.name,
            "rules": self.file.source.text,
        }

    def setting(self) -> str:
        return f"relative to the rules of {self.file.source.name}"
