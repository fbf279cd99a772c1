"""A case that refutes a property, and how it is told."""

from __future__ import annotations

from dataclasses import dataclass

from generalized.kernel.unification import Bindings
from generalized.results.findings import Finding
from semantics.gis.parse.rulefile import RuleFile
from semantics.gis.print.printer import Printer
from semantics.gis.properties.bench import text_limit
from semantics.gis.properties.judging import Failure


@dataclass
class Counterexample:
    file: RuleFile
    values: Bindings
    proofs: list[Finding]  # of the premises
    failure: Failure

    def texts(self) -> tuple[dict[str, str], dict[str, str]]:
        """Of the named variables: in the grammar's syntax, and as plain terms.

        Notations are left out, since nothing reads a constructor's back.
        """
        named = {x[1]: t for x, t in self.values.items() if x[1][0] not in "_$"}
        own, plain = Printer(None, self.file.grammar), Printer()
        in_syntax = {x: own.show(t, text_limit(t)) for x, t in named.items()}
        as_terms = {x: plain.show(t, text_limit(t)) for x, t in named.items()}
        return in_syntax, as_terms

    def complaint(self) -> str:
        return str(self.file.error(self.failure.line.span, f"this line {self.failure.why}"))
