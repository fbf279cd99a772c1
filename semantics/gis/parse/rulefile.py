"""What a `.gis` file and those that it imports declare.

docs/reference/rule-files.md describes them.
"""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from generalized.kernel.binders import Form
from generalized.kernel.clauses import Clause, Premise, Span, is_expression
from generalized.kernel.errors import InputError
from generalized.kernel.sorts import Sort, Sorts
from generalized.kernel.terms import Term, Value, within
from generalized.results.source import Source, suggestion
from semantics.gis.grammar.first_reading import FirstGrammar
from semantics.gis.grammar.grammar import Block, Grammar
from semantics.gis.parse.contexts import Context, SmallStep
from semantics.gis.parse.metavariables import Metavariables
from semantics.gis.parse.notations import Notation
from semantics.gis.parse.reader import Places, computes

START = "$start"
FIRST_READING = "first release"  # a statement's `reading`, if it is not today's
LIBRARIES = Path(__file__).parent.parent / "libraries"


class Plot(NamedTuple):
    shown: list[Term]  # variables of the judgement
    judgement: Term


@dataclass(frozen=True, eq=False)
class Equation:
    """An equation is a function's clause. Its conclusion has the call, and on its right the
    value.
    """

    clause: Clause
    guards: int  # once so many premises hold, no later clause is tried


@dataclass(frozen=True, eq=False)
class Property:
    """A property's clause has all its lines as premises, and a conclusion with no variable."""

    clause: Clause
    bar: int  # the offset at which the lines under the bar start
    may_diverge: frozenset[Span]  # the lines with `or diverges`
    diverging: frozenset[Span]  # those whose result is `∞`, for which they have a `_`
    never_stuck: frozenset[Span]  # those with `never stuck`


@dataclass(eq=False)
class RuleFile:
    """A rule file holds the declarations of one text and of all that it imports.

    The texts are laid end to end, so a span also tells which of them it is in.
    """

    source: Source
    imports: dict[str, Source] = field(default_factory=dict)  # by their paths from beside `source`
    # Each text gives those that it imports, directly or not, and last itself. Both the keys and
    # these lists are in the order of reading, in which a text comes after all that it imports.
    seen_from: dict[Source, list[Source]] = field(default_factory=dict)
    libraries: set[Source] = field(default_factory=set)  # the imports that are bundled libraries
    rules: list[Clause] = field(default_factory=list)  # those in force
    corules: list[Clause] = field(default_factory=list)
    replaced: dict[str, Clause] = field(default_factory=dict)  # each replaced rule, as it first was
    rule_spans: dict[str, Span] = field(default_factory=dict)  # from header to conclusion, by name
    properties: list[Property] = field(default_factory=list)
    property_homes: dict[str, Source] = field(default_factory=dict)  # where each first stood
    functions: dict[str, list[Equation]] = field(default_factory=dict)  # by name/arity
    # Each elaborated clause gives the clause as it was written, and each premise the premise.
    written: dict[Any, Any] = field(default_factory=dict)
    arities: dict[str, int] = field(default_factory=dict)  # of the judgements
    bigstep: list[str] = field(default_factory=list)
    grammar_blocks: dict[Source, Block] = field(default_factory=dict)
    _partial_grammars: dict[Source, Grammar | None] = field(default_factory=dict)
    notations: dict[Form, list[Notation]] = field(default_factory=dict)
    start: Term | None = None  # the function START makes its goal from a program
    plots: list[Plot] = field(default_factory=list)
    # For each binder, and each of its arguments that binds: the arguments that are its scope.
    scopes: dict[Form, dict[int, list[int]]] = field(default_factory=dict)
    # The constructors that `variable` declares, in order, each with the places where it does.
    variable_kinds: dict[str, list[Span]] = field(default_factory=dict)
    bound_kinds: dict[tuple[Form, int], str] = field(default_factory=dict)  # by binding argument
    binder_spans: dict[Form, Span] = field(default_factory=dict)
    metavariables: Metavariables = field(default_factory=Metavariables)
    contexts: dict[str, Context] = field(default_factory=dict)  # by their words
    smallsteps: dict[str, SmallStep] = field(default_factory=dict)  # by their runs
    places: Places = field(default_factory=dict)
    # Where declarations of sorts have a constant, by whether it is a bare word, and its value.
    constant_places: dict[tuple[str, Value], list[Span]] = field(default_factory=dict)
    quoted: set[Term] = field(default_factory=set)  # their constructors are the grammar's
    spellings: dict[str, str] = field(default_factory=dict)  # patterns of names, by a sort's base
    sorts: Sorts = field(default_factory=Sorts)
    named_sorts: dict[str, Sort] = field(default_factory=dict)  # empty if it has no sorts
    sort_spans: dict[Sort, Span] = field(default_factory=dict)  # of those that are declared
    # Each sort gives its `Written` alternatives, from all its declarations.
    alternatives: dict[str, list[Any]] = field(default_factory=dict)
    signatures: dict[str, tuple[Sort, ...]] = field(default_factory=dict)  # of judgements
    constructors: Sort = field(default_factory=lambda: Sort(""))  # all that any sort has
    has_first_reading: bool = False  # programs and `subst` mean what they did in the first release
    compound_binders: set[Form] = field(default_factory=set)  # those that were seen to bind a term

    @cached_property
    def grammar(self) -> Grammar | None:
        """The whole grammar, with what every file adds, reads programs and queries."""
        blocks = self._blocks_seen_from(self.source)
        if not blocks:
            return None
        return FirstGrammar(*blocks) if self.has_first_reading else Grammar(blocks)

    def grammar_of(self, source: Source) -> Grammar | None:
        """Return the grammar of a text's quotations, which no file that imports it can change.

        A text that sees no grammar borrows that of the nearest file that imports it.
        """
        if source not in self.seen_from:  # it is a query
            return self.grammar
        if source not in self._partial_grammars:
            importers = (other for other, seen in self.seen_from.items() if source in seen)
            blocks = next(filter(None, map(self._blocks_seen_from, importers)), [])
            is_whole = len(blocks) == len(self.grammar_blocks)
            self._partial_grammars[source] = self.grammar if is_whole else Grammar(blocks)
        return self._partial_grammars[source]

    def keywords_win(self, source: Source) -> bool:
        """Tell whether a text's quotations take a keyword with a capital for that keyword.

        Without metavariables it is a variable, on which files of the first releases rely.
        """
        is_query = source not in self.seen_from and source not in self.imports.values()
        return self.metavariables.has_any(self.source if is_query else source)

    def _blocks_seen_from(self, source: Source) -> list[Block]:
        seen = self.seen_from.get(source, ())
        return [self.grammar_blocks[other] for other in seen if other in self.grammar_blocks]

    def source_at(self, span: Span) -> Source:
        start, _ = span
        sources = [self.source, *self.imports.values()]
        return next(source for source in reversed(sources) if source.base <= start)

    def error(self, span: Span, message: str) -> InputError:
        return self.source_at(span).error(span, message)

    def is_library(self, span: Span) -> bool:
        """Tell whether the place is in a bundled library, and not in a file of the user's."""
        return self.source_at(span) in self.libraries

    def clauses(self) -> Iterator[Clause]:
        yield from (*self.rules, *self.corules)
        yield from (equation.clause for own in self.functions.values() for equation in own)

    def has_premise(self, kind: str) -> bool:
        return any(p.kind == kind for clause in self.rules for p in clause.premises)

    def statement(self) -> dict[str, Any]:
        """Return the part of a saved proof that carries the file's text and those of its
        imports.
        """
        texts = {path: source.text for path, source in self.imports.items()}
        found = {"rules_file": self.source.name, "rules": self.source.text, "imports": texts}
        if self.has_first_reading:
            found["reading"] = FIRST_READING
        return {key: value for key, value in found.items() if value != {}}

    def binder_warnings(self) -> list[str]:
        """Return the warnings about the terms that `subst` has met so far."""
        found = []
        for name, arity in sorted(self.compound_binders):
            span = self.binder_spans[name, arity]
            complaint = (
                f"`{name}` binds a compound term, which counts as one name, so the names inside it "
                "stay free; declare its sort to make it a pattern"
            )
            found.append(self.source_at(span).warning(span, complaint))
        return found

    def require_binders(self, source: Source, premise: Premise) -> None:
        if not self.variable_kinds and substitutes(premise):
            complaint = "`subst` needs a declaration such as `variable var(X)`"
            raise source.error(premise.span, complaint)

    def require_known(self, source: Source, judgement: Premise) -> None:
        """Raise an error unless the file has a judgement of this name and arity."""
        name, arity = judgement.left[0], len(judgement.left) - 1
        if name not in self.arities:
            close = suggestion(name, self.arities) or library_advice(name)
            if f"{name}/{arity}" in self.functions:
                close = f"; a function is used as in `X is {name}(…)`"
            raise source.error(judgement.span, f"no rule concludes the judgement `{name}`{close}")
        if arity != self.arities[name]:
            wanted = arguments(self.arities[name])
            raise source.error(judgement.span, f"`{name}` takes {wanted}, but has {arity} here")


def arguments(count: int) -> str:
    return "1 argument" if count == 1 else f"{count} arguments"


def place_of(places: Places, t: Value, around: Span) -> Span:
    """Return a place of the term that starts within `around`, or else `around` itself."""
    start, end = around
    spans = places.get(t, [])
    likely: list[Span] = []
    # A variable may be in each of thousands of rules. Its places are nearly in order.
    if len(spans) > 32:
        i = bisect_left(spans, (start,))
        likely = spans[i : i + 1]
    return next((span for span in chain(likely, spans) if start <= span[0] < end), around)


def substitutes(premise: Premise) -> bool:
    """Tell whether the premise calls `subst`."""
    sides = filter(computes, (premise.left, premise.right))
    return any(is_expression(t) and t[1] == "subst" for t in within(*sides))


def library_advice(name: str) -> str:
    """Return the end of a message that says which library defines this name, if any does."""
    for library in sorted(LIBRARIES.glob("*.gis")):
        defined = rf"^(function |  ---\n  ){re.escape(name)}\("
        if re.search(defined, library.read_text(encoding="utf-8"), re.MULTILINE):
            return f"; it comes with `import {library.stem}`"
    return ""
