"""A grammar read backwards: from a term to its text, with no more brackets than it needs."""

from __future__ import annotations

import heapq
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import count
from typing import Any, NamedTuple

from lark import Lark

from generalized.kernel.terms import CONS, NIL, STRING, Term, Value, is_open, listed
from semantics.gis.reading.grammar import constructor, is_list
from semantics.gis.reading.tokens import spellings, string_terminals, token_value
from semantics.parsing import literals


class Slot(NamedTuple):
    symbol: str  # the terminal or rule that a child is written as; empty for one that is left out


Layout = tuple[str | Slot, ...]

_LIST = NIL  # the one name that is neither a rule nor another atom
_TRIES = 2000


class Unparser:
    def __init__(self, parser: Lark) -> None:
        self._patterns = {terminal.name: terminal.pattern for terminal in parser.terminals}
        self._strings = string_terminals(parser)
        self._productions: dict[str, list[tuple[str | None, bool, Layout]]] = defaultdict(list)
        self._homes: dict[str, list[str]] = defaultdict(list)  # the rules that build a constructor
        for rule in parser.rules:
            origin = str(rule.origin.name)
            name = constructor(rule.alias or rule.options.template_source or origin)
            name = _LIST if is_list(name) else name
            passes = not rule.alias and (rule.options.expand1 or origin == "start")
            self._productions[origin].append((name, passes, tuple(self._pieces(rule))))
            self._homes[name].append(origin)
        self._layouts = cache(self._find_layouts)

    def _pieces(self, rule: Any) -> Iterator[str | Slot]:
        symbols = iter(rule.expansion)
        for absent in rule.options.empty_indices or [False] * len(rule.expansion):
            if absent:
                yield Slot("")
            elif (
                getattr(symbol := next(symbols), "filter_out", False)
                and not rule.options.keep_all_tokens
            ):
                yield self._spelling(symbol.name)
            else:
                yield Slot(str(symbol.name))

    def _spelling(self, terminal: str) -> str:
        pattern = self._patterns[terminal]
        samples = [*literals(pattern), ";", "\n"]
        return next((s for s in samples if re.fullmatch(pattern.to_regexp(), s)), "")

    def _expansions(self, layout: Layout, arity: int, listing: bool = False) -> Iterator[Layout]:
        """The ways to get `arity` children, once the rules that lark inlines are expanded."""
        todo: list[tuple[Layout, Any, int]] = [(layout, None, arity)]
        for _ in range(_TRIES + 20 * arity):
            if not todo:
                return
            before, after, left = todo.pop()
            last = before[-1] if before else None
            if last is None:
                pieces = []
                while after and not left:
                    piece, after = after
                    pieces.append(piece)
                yield from [] if left else [tuple(pieces)]
            elif (
                isinstance(last, Slot)
                and last.symbol[:1] == "_"
                and last.symbol in self._productions
            ):
                if len(before) < 50 + 3 * arity:
                    inner = sorted(
                        (p for _, _, p in self._productions[last.symbol]), key=len, reverse=True
                    )
                    todo += [(before[:-1] + p, after, left) for p in inner]
            elif listing and last == Slot(""):  # a missing part is no item
                todo.append((before[:-1], after, left))
            elif left >= isinstance(last, Slot):
                todo.append((before[:-1], (last, after), left - isinstance(last, Slot)))

    def _find_layouts(self, symbol: str, name: str | None, arity: int) -> list[Layout]:
        """Shortest first. With no name, the ways to write a bare token."""
        found: list[Layout] = []
        order, seen = count(), set()
        queue: list[tuple[int, int, str, Layout, Layout]] = [(0, 0, symbol, (), ())]
        while queue:
            length, _, symbol, before, after = heapq.heappop(queue)
            if symbol in seen:
                continue
            seen.add(symbol)
            if name is None and symbol in self._patterns:
                found.append((*before, Slot(symbol), *after))
            for built, passes, layout in self._productions.get(symbol, ()):
                if built == name and not (passes and arity == 1):
                    ways = self._expansions(layout, arity, name == _LIST)
                    found += [before + way + after for way in ways]
                for way in self._expansions(layout, 1) if passes else ():
                    [(i, slot)] = [(i, p) for i, p in enumerate(way) if isinstance(p, Slot)]
                    entry = slot.symbol, before + way[:i], way[i + 1 :] + after
                    heapq.heappush(queue, (length + len(way) - 1, next(order), *entry))
        return sorted(found, key=len)

    def token(self, terminal: str, value: Value) -> str | None:
        """The value as this terminal, if it reads back."""
        pattern = self._patterns[terminal].to_regexp()
        if terminal in self._strings:
            for text in spellings(value[1]) if type(value) is Term and value[0] == STRING else ():
                # As the lexer does: a lazy pattern ends at the first quote that it can.
                found = re.match(pattern, text)
                if found and found[0] == text and token_value(text, True) == value:
                    return text
            return None
        if type(value) is Term:
            return None
        text = str(value)
        fits = re.fullmatch(pattern, text) or re.fullmatch(pattern, text.rstrip("'"))  # if renamed
        return text if fits and token_value(text, False) == value else None

    def _fits(self, slot: Slot, child: Value) -> bool:
        if slot.symbol in self._patterns:
            return is_open(child) or self.token(slot.symbol, child) is not None
        return bool(slot.symbol) or child == "none"

    def write(self, t: Value, symbol: str | None) -> list[str | tuple[Value, str]] | None:
        """Text, and children each with its symbol. None if the grammar has no way to write it."""
        ways: list[tuple[str | None, Sequence[Value]]] = [(t, ())] if type(t) is str else []
        if t == NIL or (type(t) is Term and t[0] == CONS):
            items, tail = listed(t)
            ways = [(_LIST, items)] if tail == NIL and symbol else []
        elif type(t) is Term and t[0] != STRING:
            ways = [(t[0], t[1:])]
        elif symbol:
            ways.append((None, [t]))
        for name, children in ways:
            for start in [symbol] if symbol else self._homes.get(str(name), ()):
                for layout in self._layouts(start, name, len(children)):
                    if all(map(self._fits, (p for p in layout if isinstance(p, Slot)), children)):
                        return self._filled(layout, iter(children))
        return None

    def _filled(self, layout: Layout, children: Iterator[Value]) -> list[str | tuple[Value, str]]:
        out: list[str | tuple[Value, str]] = []
        for piece in layout:
            item: str | tuple[Value, str] = piece  # type: ignore[assignment]
            if isinstance(piece, Slot):
                child = next(children)
                if not piece.symbol:
                    continue
                is_token = piece.symbol in self._patterns and not is_open(child)
                item = str(self.token(piece.symbol, child)) if is_token else (child, piece.symbol)
            tight = (
                not out
                or out[-1] in ("(", "[", "\\", "λ", "⟨")
                or item in (")", "]", "⟩", ",", ";", ".")
            )
            out += [item] if tight else [" ", item]
        return out
