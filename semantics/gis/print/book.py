"""A rule file as a whole language on paper, for `gisw rules`."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Hashable
from dataclasses import replace
from unicodedata import normalize

from generalized.kernel.clauses import JUDGEMENT, Clause, Premise
from generalized.kernel.sorts import Sort
from generalized.kernel.terms import VARIABLE, Term, Value, is_variable, term, variable, within
from generalized.kernel.unification import substitute, variables
from generalized.results.book import Book, FunctionClause, Production
from generalized.results.display import CORULES, DERIVED, RULES, Rulebook, Schema, Style
from semantics.gis.grammar.sort_comparison import Fit
from semantics.gis.parse.dots import is_helper
from semantics.gis.parse.metavariables import stem
from semantics.gis.parse.notation_parser import NEVER_STUCK, OR_DIVERGES
from semantics.gis.parse.reader import written_name
from semantics.gis.parse.rulefile import RuleFile
from semantics.gis.print.printer import Printer
from semantics.gis.print.productions import productions
from semantics.gis.print.runs import as_meant, form_of_run
from semantics.gis.print.schemas import alternative, function_clause, property_figure

_WORDS = re.compile(r"""("(?:[^"\\]|\\.)*"|(?<![\w'])'(?:[^'\\]|\\.)*'|\w[\w']*)""")


def book_of_file(file: RuleFile, printer: Printer, style: Style, rules: Rulebook) -> Book:
    """Return the book that has these rules of the file, and all that stands around them."""
    grammar = printer.unparser.grammar if printer.unparser else None
    written = {clause.name: clause for clause in _written_rules(file)}
    shapes = {}
    for name, schema in rules.get(DERIVED, ()):
        origin, _, _ = name.rpartition("-div")
        if schema and origin in written:
            shapes[name] = _shape(file, written[origin], schema)
    style = _with_constants(file, style)
    rules, forms = _grouped(file, printer, rules)
    syntax = {**productions(file, grammar), "Contexts": _contexts(file, printer)}
    properties = {own.clause.name: property_figure(file, printer, own) for own in file.properties}
    return Book(style, rules, syntax, _functions(file, printer), shapes, forms, properties)


def _written_rules(file: RuleFile) -> list[Clause]:
    return [as_meant(file, file.written[c]) for c in file.rules if not is_helper(c.head[0])]


def _contexts(file: RuleFile, printer: Printer) -> list[Production]:
    found = []
    for kind in file.contexts.values():
        texts = (alternative(file, printer, written) for written in kind.alternatives)
        found.append(Production("", [kind.word], "::=", [[("term", text)] for text in texts]))
    return found


def _grouped(file: RuleFile, printer: Printer, rules: Rulebook) -> tuple[Rulebook, dict[str, str]]:
    """Put each judgement's rules together. If there are several, give each rule its form."""
    concluded = {clause.name: clause.head[0] for clause in file.rules}
    made = {title: own for title, own in rules.items() if title in (DERIVED, CORULES)}
    written = [rule for title, own in rules.items() if title not in made for rule in own]
    figures = dict(written)
    groups: dict[str, list[str]] = defaultdict(list)
    for name in concluded:
        if name in figures:
            groups[concluded[name]].append(name)
    forms: dict[str, str] = {}
    for judgement, names in groups.items():
        forms |= dict.fromkeys(names, _form(file, printer, judgement))
    ordered = [(name, figures[name]) for name in forms]
    return {RULES: [*ordered], **made}, forms if len(groups) > 1 else {}


def _form(file: RuleFile, printer: Printer, judgement: str) -> str:
    """Return a judgement in its notation, with the variables that the rules use most for it."""
    if judgement in file.smallsteps:
        return printer.premise(form_of_run(file, file.smallsteps[judgement]), True)
    arity = file.arities[judgement]
    notations = file.notations.get((judgement, arity))
    blanks = [variable(f"_ {i}") for i in range(arity)]
    pattern = notations[0].pattern if notations else term(judgement, *blanks)
    kept = [x for x in variables(pattern) if file.metavariables.is_variable(x[1], file.source)]
    usual = _usual_words(file, pattern)
    renaming: dict[Term, Value] = {}
    for x in variables(pattern):
        if x not in kept:
            name = max(usual[x], key=usual[x].__getitem__, default=written_name(x))
            while name != "_" and variable(name) in (*kept, *renaming.values()):
                name += "'"
            renaming[x] = variable(name)
    form = Premise(JUDGEMENT, substitute(pattern, renaming))
    return printer.premise(form, judgement in file.bigstep)


def _usual_words(file: RuleFile, pattern: Term) -> dict[Term, Counter[str]]:
    """Count the stems of the variables that the rules have in each place of a judgement."""
    written = _written_rules(file)
    lines = (line for clause in written for line in (clause.conclusion, *clause.judgements))
    todo = [(pattern, line.left) for line in lines if line.left[0] == pattern[0]]
    counts: dict[Term, Counter[str]] = defaultdict(Counter)
    while todo:
        place, t = todo.pop()
        if is_variable(place) and is_variable(t) and not t[1].startswith("_"):
            counts[place][stem(written_name(t))] += 1
        elif type(place) is type(t) is Term and not is_variable(place) and place[0] == t[0]:
            todo += zip(place[1:], t[1:], strict=False)
    return counts


def _functions(file: RuleFile, printer: Printer) -> dict[str, list[FunctionClause]]:
    """Return the clauses of the user's functions, in the order in which they are tried."""
    found = defaultdict(list)
    for key, equations in file.functions.items():
        for equation in equations:
            clause = equation.clause
            if not is_helper(key) and not file.is_library(clause.conclusion.span):
                written = file.written[clause]
                found[clause.head[0]].append(function_clause(file, printer, key, written))
    return dict(found)


def _with_constants(file: RuleFile, style: Style) -> Style:
    """Return the style in which every word of a clause is a keyword, unless it is a variable."""
    words = {*style.keywords, *OR_DIVERGES.split(), *NEVER_STUCK.split()}
    names = set()
    for clause in (*file.clauses(), *(own.clause for own in file.properties)):
        for line in (clause.conclusion, *clause.premises):
            for t in within(line.left, line.right):
                if is_variable(t):
                    names.add(written_name(t))
                else:
                    words.update(part for part in t if type(part) is str)
    return replace(style, keywords=frozenset(words - names))


def _shape(file: RuleFile, origin: Clause, derived: Schema) -> Hashable:
    """Return a derived rule's words, with numbers in the place of its variables' names."""
    source = file.source_at(origin.conclusion.span)
    tested: dict[str, Sort | None] = {}
    for x in origin.variables:
        sort = file.metavariables.sort_of(x, source)
        is_needless = sort is None or _is_sure(file, origin, x, sort)
        tested[normalize("NFKC", written_name(x))] = None if is_needless else sort

    numbers: dict[Hashable, int] = {}
    shape: list[Hashable] = []
    for line in (derived.conclusion, *derived.premises):
        for word in _WORDS.split(line.text):
            name = normalize("NFKC", word)
            if name in tested:
                number = numbers.setdefault(len(shape) if word == "_" else word, len(numbers))
                shape.append((VARIABLE, number, tested[name]))
            else:
                shape.append(word)
    return tuple(shape)


def _is_sure(file: RuleFile, rule: Clause, x: Term, sort: Sort) -> bool:
    """Tell whether a metavariable's place in the configuration has only terms of its sort."""
    _, *configuration, _ = rule.head
    fit = file.metavariables.comparison.fit
    for constructor, *parts in within(*configuration):
        rows = file.constructors.rows(constructor, len(parts)) if x in parts else []
        if rows and all(fit(row[parts.index(x)], sort) is Fit.WITHIN for row in rows):
            return True
    return False
