"""Terminals that hide others. The lexer tries them in one order, whatever the parser expects."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from lark.lexer import Pattern, PatternStr

from semantics.gis.grammar.grammar import Grammar
from semantics.gis.grammar.samples import samples
from semantics.gis.lint.constructors import Finding, in_grammar
from semantics.gis.parse.rulefile import RuleFile
from semantics.parsing import literals


class _Clash(NamedTuple):
    hider: str
    hidden: str
    text: str  # which the hidden terminal matches


def hidden_terminals(file: RuleFile) -> Iterator[Finding]:
    """Find the first clash of each terminal that is not ignored."""
    grammar = file.grammar
    if not grammar:
        return
    patterns = {t.name: t.pattern for t in grammar.parser.terminals}

    def called(name: str) -> str:
        pattern = patterns[name]
        is_unnamed = isinstance(pattern, PatternStr) or name.startswith("__")
        return pattern.raw if is_unnamed and pattern.raw else name

    advice = "write keywords in the rules, each in its own quotes, or tell the patterns apart"
    for name in patterns:
        if name in grammar.parser.ignore_tokens:
            continue
        if clash := next(_clashes(grammar, name, patterns), None):
            said = f"the terminal {called(clash.hider)} hides {called(clash.hidden)}"
            yield in_grammar(file, called(name)), f"{said}, and takes `{clash.text}`; {advice}"


def _clashes(grammar: Grammar, name: str, patterns: dict[str, Pattern]) -> Iterator[_Clash]:
    """Yield the clashes in which this terminal is hidden, and then those in which it hides."""
    words = literals(patterns[name])
    texts = words or samples(patterns[name].to_regexp())
    lost = []
    for text in texts:
        taker, _ = grammar.token_at(text) or (name, text)
        if taker != name:
            lost.append(_Clash(taker, name, text))
    if words or len(lost) == len(texts):  # a pattern may well lose some texts, to keywords
        yield from lost
    for word in filter(str.isalpha, words):  # one that is tried first cuts longer names short
        longer = word + word[-1]
        if grammar.token_at(longer) == (name, word):
            for other, pattern in patterns.items():
                if re.fullmatch(pattern.to_regexp(), longer):
                    yield _Clash(name, other, longer)
