"""Which words of a rule file are set as keywords."""

from __future__ import annotations

from generalized.kernel.clauses import EMIT, NEW
from generalized.kernel.operations import ARITIES
from generalized.kernel.terms import within
from generalized.results.display import CONNECTIVES, Style
from semantics.gis.parse.rulefile import RuleFile
from semantics.gis.print.printer import Printer
from semantics.parsing import literals


def style_of(file: RuleFile, printer: Printer) -> Style:
    """Return the file's style. Its keywords are the grammar's words and the names that rules
    use.

    Those are the names of judgements, functions and constructors.
    """
    terminals = printer.unparser.grammar.parser.terminals if printer.unparser else []
    texts = {text for terminal in terminals for text in literals(terminal.pattern)}
    called = {equations[0].clause.head[0] for equations in file.functions.values()}
    lines = (line for clause in file.clauses() for line in (clause.conclusion, *clause.premises))
    built = {t[0] for line in lines for t in within(line.left)}
    words = texts | called | built | {*file.constructors.constants, *ARITIES, *CONNECTIVES}
    words |= {"is", "mod", "true", "false", NEW, EMIT}
    signs = (("\\", "λ"),) if "\\" in texts else ()
    return Style(frozenset(word for word in words if type(word) is str), signs)
