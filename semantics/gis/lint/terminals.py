"""Terminals that hide others. The lexer tries them in one order, whatever the parser expects."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice

from lark.lexer import Pattern, PatternStr

from semantics.gis.grammar.grammar import Grammar
from semantics.gis.grammar.samples import samples
from semantics.gis.lint.constructors import Finding, in_grammar
from semantics.gis.parse.rulefile import RuleFile
from semantics.parsing import literals


def hidden_terminals(file: RuleFile) -> Iterator[Finding]:
    if not (grammar := file.grammar):
        return
    patterns = {t.name: t.pattern for t in grammar.parser.terminals}

    def called(name: str) -> str:
        unnamed = isinstance(patterns[name], PatternStr) or name.startswith("__")
        return patterns[name].raw or name if unnamed else name

    for name in (name for name in patterns if name not in grammar.parser.ignore_tokens):
        for hider, hidden, text in islice(_clashes(grammar, name, patterns), 1):
            advice = (
                "write keywords in the rules, each in its own quotes, or tell the patterns apart"
            )
            said = f"the terminal {called(hider)} hides {called(hidden)}, and takes `{text}`"
            yield in_grammar(file, called(name)), f"{said}; {advice}"


def _clashes(
    grammar: Grammar, name: str, patterns: dict[str, Pattern]
) -> Iterator[tuple[str, str, str]]:
    """The terminal that hides, the hidden one, and a text of that one."""
    words = literals(patterns[name])
    texts = words or samples(patterns[name].to_regexp())
    taken = [(t[0], name, text) for text in texts if (t := grammar.token_at(text)) and t[0] != name]
    yield from taken if words or len(taken) == len(texts) else ()
    for word in filter(str.isalpha, words):  # one that is tried first cuts longer names short
        if grammar.token_at(longer := word + word[-1]) == (name, word):
            fitting = (x for x, p in patterns.items() if re.fullmatch(p.to_regexp(), longer))
            yield from ((name, other, longer) for other in fitting)
