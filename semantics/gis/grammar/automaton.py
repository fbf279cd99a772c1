"""A grammar's LALR(1) table, run on rows in which a whole phrase may stand for its tokens.

Quotations and the printer use the table that reads programs, so all three agree on precedence.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from lark import Lark
from lark.grammar import Rule

from generalized.kernel.terms import Value, make_list, term
from semantics.gis.grammar.conflicts import Conflict
from semantics.gis.grammar.lark_internals import Reduce, Shift, parse_table
from semantics.gis.grammar.precedence import REDUCE, SHIFT

END = "$END"
ALIAS_START = "start alias"  # `-> start` builds a constructor, though the rule `start` need not

_MOST_REDUCTIONS = 200  # beyond those that shorten a stack


def is_list(name: str) -> bool:
    return name == "list" or name.endswith("_list")


def constructor(label: str) -> str:
    """What a rule's name or alias builds."""
    return "start" if label == ALIAS_START else str(label)


def built_by(rule: Rule) -> str:
    return constructor(rule.alias or rule.options.template_source or rule.origin.name)


def passes(rule: Rule) -> bool:
    """Whether it gives an only child as it is."""
    return not rule.alias and (rule.options.expand1 or rule.origin.name == "start")


def pieces(rule: Rule) -> list[tuple[str, bool]]:
    """Its symbols, each with whether it gives a child. A part that is left out is the empty one."""
    symbols, found = iter(rule.expansion), []
    for absent in rule.options.empty_indices or [False] * len(rule.expansion):
        symbol = None if absent else next(symbols)
        kept = rule.options.keep_all_tokens or not getattr(symbol, "filter_out", False)
        found.append((str(symbol.name) if symbol else "", kept))
    return found


def shortest(rules: Sequence[Rule]) -> dict[str, tuple[str, ...]]:
    """For each rule, the tokens of a shortest phrase, and one that is not empty if it has any."""
    least, some = dict[str, tuple[str, ...]](), dict[str, tuple[str, ...]]()
    changed = True
    while changed:
        changed = False
        for rule in rules:
            parts = [(x.name,) if x.is_term else least.get(x.name) for x in rule.expansion]
            if None not in parts:
                row = tuple(token for part in parts for token in part or ())
                longer = [row] if row else [some[x.name] for x in rule.expansion if x.name in some]
                for best, new in (least, row), *((some, other) for other in longer):
                    if len(new) < len(best.get(rule.origin.name, (*new, ""))):
                        best[str(rule.origin.name)], changed = new, True
    return least | some


class Stack(NamedTuple):
    state: int
    values: tuple[Value, ...] = ()  # of the top symbol: one, or those of a rule that is inlined
    below: Stack | None = None
    cost: int = 0  # the constructors in all of it


def _height(stacks: Sequence[Stack]) -> int:
    height, top = 0, stacks[0] if stacks else None
    while top:
        height, top = height + 1, top.below
    return height


class Automaton:
    def __init__(self, parser: Lark, settled: Iterable[tuple[Conflict, str]]) -> None:
        """The parser's own table is changed, as the conflicts are settled."""
        self.rules: list[Rule] = parser.rules
        self.actions, self.start = parse_table(parser)
        self._pieces = {rule: pieces(rule) for rule in self.rules}
        changes = [(self.after(conflict.prefix), conflict, how) for conflict, how in settled]
        for state, conflict, how in changes:
            if how == REDUCE:
                self.actions[state][conflict.lookahead] = Reduce, conflict.reductions[0]
            elif how != SHIFT:
                del self.actions[state][conflict.lookahead]
        self._open = {
            state for state, conflict, _ in changes if len(conflict.reductions[0].expansion) > 1
        }

    def after(self, symbols: Sequence[str]) -> int:
        state = self.start
        for symbol in symbols:
            state = self.actions[state][symbol][1]
        return state

    @cached_property
    def shortest(self) -> dict[str, tuple[str, ...]]:
        return shortest(self.rules)

    def first(self, symbol: str) -> str | None:
        """A token that it typically starts with."""
        return next(iter(self.shortest.get(symbol, (symbol,))), None)

    @cached_property
    def entries(self) -> dict[str, int]:
        """For each rule, a state in which a phrase of it may start, with no operator waiting."""
        order, seen, found = [self.start], {self.start}, dict[str, list[int]]()
        for state in order:
            for symbol, (action, target) in sorted(self.actions[state].items(), key=lambda a: a[0]):
                if action is Shift and target not in seen:
                    seen.add(target)
                    order.append(target)
                if symbol in self.shortest and symbol[0] != "_":
                    found.setdefault(symbol, []).append(state)
        return {
            symbol: min(states, key=lambda state: self.actions[state][symbol][1] in self._open)
            for symbol, states in found.items()
        }

    def push(self, top: Stack | None, symbol: str, first: str | None, value: Value) -> Stack | None:
        """Read a token, or a phrase that starts with the token `first`. None is a syntax error."""
        while top:
            row = self.actions[top.state]
            action, rule = row.get(first or "", (None, None))
            if action is not Reduce or (symbol in row and symbol != first and not rule.expansion):
                fits = symbol in row and (action or not first)
                return Stack(row[symbol][1], (value,), top, top.cost) if fits else None
            top = self._reduce(top, rule)
        return None

    def finish(self, top: Stack | None, following: str | None) -> Iterator[Stack]:
        """Each way to reduce it to one phrase before this token, or with None before any."""
        todo = [top] if top else []
        for top in islice(todo, _MOST_REDUCTIONS + 30 * _height(todo)):
            if top.below and not top.below.below:
                yield top
            row = self.actions[top.state]
            actions = [row.get(following, (None, None))] if following else row.values()
            rules = dict.fromkeys(rule for action, rule in actions if action is Reduce)
            todo += filter(None, (self._reduce(top, rule) for rule in rules))

    def is_phrase(self, top: Stack) -> bool:
        """Whether the one symbol on the stack is a rule with a value, and no token or helper."""
        row = self.actions[top.below.state] if top.below else {}
        return any(row.get(symbol) == (Shift, top.state) for symbol in self.entries)

    def _reduce(self, top: Stack, rule: Rule) -> Stack | None:
        """None if the rule reaches below the stack."""
        children: list[Value] = []
        cost = top.cost
        for symbol, kept in reversed(self._pieces[rule]):
            if not symbol:
                children.insert(0, None)
            elif not top.below:
                return None
            else:
                children[:0], top = top.values if kept else (), top.below
        origin, name = str(rule.origin.name), built_by(rule)
        if origin[0] != "_":
            parts = ["none" if child is None else child for child in children]
            if not passes(rule) or len(parts) != 1:
                items = [child for child in children if child is not None]
                made = make_list(items) if is_list(name) else term(name, *parts) if parts else name
                parts, cost = [made], cost + (len(items) + 1 if is_list(name) else 1)
            children = parts
        return Stack(self.actions[top.state][origin][1], tuple(children), top, cost)
