"""A query, read as one more rule."""

from __future__ import annotations

from generalized.kernel.clauses import JUDGEMENT, Clause, Premise
from generalized.kernel.terms import term
from generalized.kernel.unification import variables
from generalized.source import Source
from semantics.gis.reading.reader import Reader
from semantics.gis.reading.rulefile import RuleFile

QUERY = "the query"  # no rule of a file has a space in its name


def read_query(file: RuleFile, source: Source) -> Clause:
    """The query as a rule, whose conclusion lists its named variables."""
    reader, premises = Reader(source, cyclic=True), list[Premise]()
    while not premises or reader.accept(","):
        reader.skip_lines()
        premises.append(premise := reader.premise())
        if premise.kind == JUDGEMENT:
            file.require_known(source, premise)
        file.require_binders(source, premise)
        reader.skip_lines()
    reader.accept(".")
    reader.skip_lines()
    reader.expect("end", "`,` or the end of the query")
    sides = [t for premise in premises for t in (premise.left, premise.right)]
    named = [x for x in variables(*sides) if not x[1].startswith("_")]
    return Clause(QUERY, Premise(JUDGEMENT, term("?", *named)), tuple(premises))
