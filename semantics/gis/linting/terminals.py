"""Terminals that hide others. The lexer tries them in one order, whatever the parser expects."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from lark import UnexpectedInput
from lark.lexer import PatternStr

from semantics.gis.linting.constructors import Finding, in_grammar
from semantics.gis.printing.samples import samples
from semantics.gis.reading.rulefile import RuleFile
from semantics.parsing import literals


def hidden_terminals(file: RuleFile) -> Iterator[Finding]:
    if not file.grammar:
        return
    parser = file.grammar.parser
    terminals = {t.name: t for t in parser.terminals}

    def first(text: str) -> Any:
        try:
            return next(iter(parser.lex(text, dont_ignore=True)), None)
        except UnexpectedInput:
            return None

    def called(name: str) -> str:
        pattern = terminals[name].pattern
        unnamed = isinstance(pattern, PatternStr) or name.startswith("__")
        return pattern.raw if unnamed and pattern.raw else name

    for name, terminal in terminals.items():
        if name in parser.ignore_tokens:
            continue
        words = literals(terminal.pattern)
        texts = words or samples(terminal.pattern.to_regexp())
        taken = [(text, token) for text in texts if (token := first(text)) and token.type != name]
        if taken and (words or len(taken) == len(texts)):
            hider, hidden, text = taken[0][1].type, name, taken[0][0]
        else:  # a word that is tried first also cuts the longer names that start with it
            longer = (
                (name, other, word + word[-1])
                for word in words
                for other, t in terminals.items()
                if word.isalpha() and (token := first(word + word[-1])) and token == word
                if re.fullmatch(t.pattern.to_regexp(), word + word[-1])
            )
            if not (found := next(longer, None)):
                continue
            hider, hidden, text = found
        advice = "write keywords in the rules, each in its own quotes, or tell the patterns apart"
        said = f"the terminal {called(hider)} hides {called(hidden)}, and takes `{text}`"
        yield in_grammar(file, called(name)), f"{said}; {advice}"
