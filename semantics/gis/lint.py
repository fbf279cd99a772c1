"""What looks like a slip in a rule file, though it has a meaning."""

from __future__ import annotations

from collections.abc import Iterator

from generalized.kernel.operations import ARITIES
from generalized.kernel.terms import Term
from semantics.gis.reading.rulefile import RuleFile


def warnings(file: RuleFile) -> list[str]:
    return [file.source.warning(span, text) for span, text in sorted(_uncomputed(file))]


def _uncomputed(file: RuleFile) -> Iterator[tuple[tuple[int, int], str]]:
    for clause in (*file.rules, *file.corules):
        for premise in clause.premises:
            for t in (premise.left, premise.right) if premise.kind in ("=", "!=") else ():
                if type(t) is Term and ARITIES.get(t[0]) == len(t) - 1:
                    yield premise.span, f"`{t[0]}` is a constructor here; only `is` computes it"
