"""A whole language as a paper prints it: its productions, functions, rules and properties."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from itertools import groupby
from typing import NamedTuple

from generalized.kernel.errors import InputError
from generalized.results.display import DERIVED, RULES, Label, Line, Rulebook, Schema, Style
from generalized.results.source import suggestion

GRAMMAR = "grammar"  # as a pattern, it keeps all the productions
FUNCTIONS, PROPERTIES = "Functions", "Properties"
AND_SO_ON = " ⋯ "  # stands between the first repetition of a premise and the last


class Production(NamedTuple):
    """A production says what some names range over, as `term e ::= x | e e` does."""

    sort: str  # empty unless the names are metavariables that stand for it
    names: Sequence[str]
    sign: str
    alternatives: Sequence[Label]  # in which a piece with the role "sort" is such a name


class FunctionClause(NamedTuple):
    call: str
    value: str
    conditions: Sequence[str]


class Figure(NamedTuple):
    """A figure shows one rule or property, or several derived rules that are the same."""

    names: list[str]
    schema: Schema | None
    form: str = ""  # of the judgement that it concludes, if the rules are grouped by those
    further: Sequence[Line] = ()  # a property may have more lines under its bar than one

    def conclusions(self) -> list[Line]:
        return [self.schema.conclusion, *self.further] if self.schema else []


def by_form(figures: Sequence[Figure]) -> list[tuple[str, list[Figure]]]:
    """Return each form of a judgement, with the figures that stand under it."""
    return [(form, list(own)) for form, own in groupby(figures, lambda figure: figure.form)]


@dataclass(frozen=True)
class Book:
    style: Style
    rules: Rulebook
    productions: Mapping[str, Sequence[Production]] = field(default_factory=dict)  # by heading
    functions: Mapping[str, Sequence[FunctionClause]] = field(default_factory=dict)  # by name
    # Derived rules, by name, that differ only in the names of variables have equal shapes.
    shapes: Mapping[str, Hashable] = field(default_factory=dict)
    forms: Mapping[str, str] = field(default_factory=dict)  # of the rules' judgements, by rule
    properties: Mapping[str, Figure] = field(default_factory=dict)  # by name
    language: str = ""  # its name, or the path of its file

    def only(self, patterns: Sequence[str]) -> Book:
        """Return the book of the rules, functions and properties whose names match a pattern."""
        names = {*self.functions, *(name for own in self.rules.values() for name, _ in own)}
        names |= set(self.properties)
        has_productions = any(self.productions.values())
        kept = set()
        for pattern in patterns:
            matched = {name for name in names if name == pattern or fnmatchcase(name, pattern)}
            if not matched and not (pattern == GRAMMAR and has_productions):
                complaint = f"--only: no rule, function or property matches `{pattern}`"
                raise InputError(complaint + suggestion(pattern, names))
            kept |= matched
        rules = {
            title: [(name, schema) for name, schema in own if name in kept]
            for title, own in self.rules.items()
        }
        functions = {name: own for name, own in self.functions.items() if name in kept}
        productions = self.productions if GRAMMAR in patterns else {}
        properties = {name: own for name, own in self.properties.items() if name in kept}
        return replace(
            self, rules=rules, functions=functions, productions=productions, properties=properties
        )

    def figures(self) -> Iterator[tuple[str, list[Figure]]]:
        """Yield each heading that has rules or properties, with their figures."""
        for title, rules in self.rules.items():
            figures: dict[Hashable, Figure] = {}
            for position, (name, schema) in enumerate(rules):
                key = self.shapes.get(name, schema) if title == DERIVED else position
                form = self.forms.get(name, "") if title == RULES else ""
                figures.setdefault(key, Figure([], schema, form)).names.append(name)
            if figures:
                yield title, list(figures.values())
        if self.properties:
            yield PROPERTIES, list(self.properties.values())
