"""Backquoted text in the file's grammar, with variables in it.

A quotation may be a phrase of any rule, and so may each variable. So all readings are parsed
side by side, and those with the fewest constructors win.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from generalized.kernel.clauses import Span
from generalized.kernel.terms import Value
from generalized.results.characters import named
from generalized.results.source import Source
from semantics.gis.grammar.automaton import Automaton, Stack, pieces
from semantics.gis.grammar.grammar import Grammar
from semantics.parsing import LONGEST_NUMBER

VARIABLE = ""  # in place of a terminal
MOST_READINGS = 2000  # of a prefix, since a variable may be a phrase of any rule
_WORD = re.compile(r"[^\W\d]\w*'*")
_AS_TYPED = str.maketrans("−“”‘’", "-\"\"''")  # for what the grammar has no token for


class QuotedToken(NamedTuple):
    terminal: str
    value: Value | None
    place: Span


def tokens(
    grammar: Grammar, source: Source, span: Span, variable: Callable[[str], Value]
) -> Iterator[QuotedToken]:
    """Yield the tokens in this span. A word that starts with a capital or `_` is a variable."""
    text = source[span]
    typed = text.translate(_AS_TYPED)
    base, _ = span
    at = 0
    while at < len(text):
        word = _WORD.match(text, at)
        token = grammar.token_at(text, at) or grammar.token_at(typed, at)
        if word and (text[at].isupper() or text[at] == "_"):
            token = VARIABLE, word[0]
        if not token:
            if not text[at].isspace():
                complaint = f"the grammar has no token that starts with {named(text[at])}"
                raise source.error((base + at, base + at + 1), complaint)
            at += 1
            continue
        terminal, written = token
        place = base + at, base + at + len(written)
        at += len(written)
        if len(written) > LONGEST_NUMBER and written[-1].isdigit():
            raise source.error(place, f"a number may have at most {LONGEST_NUMBER} digits")
        if terminal == VARIABLE:
            yield QuotedToken(terminal, variable(written), place)
        elif terminal not in grammar.parser.ignore_tokens:
            yield QuotedToken(terminal, grammar.value(terminal, written), place)


def readings(
    automaton: Automaton, source: Source, row: Iterable[QuotedToken], end: int
) -> list[Value]:
    """Return at most two of the readings that have the fewest constructors."""
    phrases = {
        x: None for rule in automaton.rules for x, kept in pieces(rule) if kept and x[:1] not in "_"
    }
    stacks = [Stack(state) for state in dict.fromkeys(automaton.entries.values())]
    pruning = _Pruning()
    for kind, value, place in row:
        symbols = phrases if kind == VARIABLE else [kind]
        stacks = pruning.cheapest(
            automaton.push(stack, symbol, automaton.first(symbol), value)
            for stack in stacks
            for symbol in symbols
        )
        if not stacks:
            raise source.error(place, f"unexpected `{source[place]}` in this quotation")
        if len(stacks) > MOST_READINGS:
            complaint = f"up to here this quotation has over {MOST_READINGS:,} readings; split it"
            raise source.error(place, complaint)
    ends = [top for stack in stacks for top in automaton.finish(stack, None)]
    whole = [top for top in ends if automaton.is_phrase(top)]
    if not whole:
        raise source.error((end, end + 1), "this quotation ends too early")
    least = min(top.cost for top in whole)
    cheapest = dict.fromkeys(top.values[0] for top in whole if top.cost == least)
    return [t for t in cheapest if t is not None][:2]


class _Pruning:
    """Stacks with the same states go on alike, so two of the cheapest are enough."""

    def __init__(self) -> None:
        self._numbers: dict[object, int] = {}
        self._seen: dict[
            int, tuple[int, int, Stack]
        ] = {}  # by id; the stack is kept so its id lasts

    def cheapest(self, stacks: Iterable[Stack | None]) -> list[Stack]:
        """Keep the two cheapest stacks for each row of states, without repeats."""
        alike: dict[int, dict[int, Stack]] = defaultdict(dict)
        for stack in filter(None, stacks):
            states, values = self._numbered(stack)
            alike[states].setdefault(values, stack)
        return [s for own in alike.values() for s in sorted(own.values(), key=lambda s: s.cost)[:2]]

    def _numbered(self, top: Stack | None) -> tuple[int, int]:
        """Number the stack's row of states and its row of values. Only new frames cost time."""
        numbers = self._numbers
        new = []
        while top and id(top) not in self._seen:
            new.append(top)
            top = top.below
        states, values = self._seen[id(top)][:2] if top else (-1, -1)
        for frame in reversed(new):
            states = numbers.setdefault((states, frame.state), len(numbers))
            values = numbers.setdefault((values, frame.values), len(numbers))
            self._seen[id(frame)] = states, values, frame
        return states, values
