"""The rows of tokens and children in which a grammar can write a constructor."""

from __future__ import annotations

import heapq
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import count
from typing import Any, NamedTuple

from generalized.kernel.terms import NIL
from semantics.gis.grammar.automaton import built_by, is_list, passes, pieces
from semantics.gis.grammar.grammar import Grammar
from semantics.gis.grammar.samples import samples
from semantics.parsing import literals

LIST = NIL  # the one name that is neither a rule nor another atom

_TRIES = 2000
_DETOURS = 3  # ways into each rule: the direct one, and through brackets


class Piece(NamedTuple):
    symbol: str  # empty for a part that is left out
    text: str | None = None  # None for a child
    close_before: bool = False  # whether it looks better with no space there
    close_after: bool = False


Layout = tuple[Piece, ...]


def children(layout: Layout) -> Layout:
    return tuple(piece for piece in layout if piece.text is None)


class Layouts:
    def __init__(self, grammar: Grammar) -> None:
        self.patterns = {terminal.name: terminal.pattern for terminal in grammar.parser.terminals}
        self._productions: dict[str, list[tuple[str, bool, Layout]]] = defaultdict(list)
        self.homes: dict[str, dict[str, None]] = defaultdict(dict)  # the rules that build a name
        for rule in grammar.parser.rules:
            origin, name = str(rule.origin.name), built_by(rule)
            name = LIST if is_list(name) else name
            row = [Piece(x, None if kept else self._spelling(x)) for x, kept in pieces(rule)]
            self._productions[origin].append((name, passes(rule), _spaced(row)))
            if origin[0] != "_":
                self.homes[name][origin] = None
        self.of = cache(self._find)

    def _spelling(self, terminal: str) -> str:
        pattern = self.patterns[terminal]
        texts = [*literals(pattern), ";", "\n", *samples(pattern.to_regexp())]
        return next((text for text in texts if re.fullmatch(pattern.to_regexp(), text)), "")

    def lead_in(self, symbol: str) -> Layout | None:
        """As in `?body: "=" expr`: what must come before a phrase that the grammar cannot write."""
        rows = [row for _, is_passed, row in self._productions[symbol] if is_passed]
        single = [row for row in rows if len(children(row)) == 1 and row[-1].text is None]
        fitting = (row for row in single if row[-1].symbol not in (symbol, *self.patterns))
        return next(fitting, None) if all(row[1:] for row in single) else None

    def _find(self, symbol: str, name: str | None, arity: int) -> list[Layout]:
        """Shortest first. With no name, the ways to write a bare token."""
        found: list[Layout] = []
        order, visits = count(), Counter[str]()
        queue: list[tuple[int, int, str, Layout, Layout]] = [(0, 0, symbol, (), ())]
        while queue:
            length, _, symbol, before, after = heapq.heappop(queue)
            visits[symbol] += 1
            if visits[symbol] > _DETOURS:
                continue
            if name is None and symbol in self.patterns:
                found.append((*before, Piece(symbol), *after))
            for built, is_passed, layout in self._productions.get(symbol, ()):
                if built == name and not (is_passed and arity == 1):
                    ways = self._expansions(layout, arity, name == LIST)
                    found += [before + way + after for way in ways]
                for way in self._expansions(layout, 1) if is_passed else ():
                    [i] = [i for i, piece in enumerate(way) if piece.text is None]
                    entry = way[i].symbol, before + way[:i], way[i + 1 :] + after
                    heapq.heappush(queue, (length + len(way) - 1, next(order), *entry))
        return sorted(dict.fromkeys(found), key=len)

    def _expansions(self, layout: Layout, arity: int, listing: bool = False) -> Iterator[Layout]:
        """The ways to get `arity` children, once the rules that lark inlines are expanded."""
        todo: list[tuple[Layout, Any, int]] = [(layout, None, arity)]
        for _ in range(_TRIES + 20 * arity):
            if not todo:
                return
            before, after, left = todo.pop()
            if not before:
                row = []
                while after and not left:
                    piece, after = after
                    row.append(piece)
                yield from [] if left else [tuple(row)]
            elif (last := before[-1]).symbol[:1] == "_" and last.symbol in self._productions:
                if len(before) < 50 + 3 * arity:
                    inner = (row for _, _, row in self._productions[last.symbol])
                    todo += [(before[:-1] + r, after, left) for r in sorted(inner, key=len)[::-1]]
            elif listing and not last.symbol:  # a missing part is no item
                todo.append((before[:-1], after, left))
            elif left >= (last.text is None):
                todo.append((before[:-1], (last, after), left - (last.text is None)))


def _spaced(row: list[Piece]) -> Layout:
    """As people write: `f(x, y)`, `a.m`, `\\x. b`, `-n` and `n!`."""
    spaced = []
    for i, piece in enumerate(row):
        text, follows_child = piece.text or "", i > 0 and row[i - 1].text is None
        is_affix = (
            len(row) == 2 and bool(text) and not text[0].isalnum() and row[1 - i].text is None
        )
        calls = text in ("(", "[") and (
            follows_child or (i == 1 and row[-1].text == ")" and len(row) > 2)
        )
        before = text in (")", "]", "⟩", ",", ";", ".") or calls or (is_affix and i == 1)
        after = text in ("(", "[", "⟨", "\\", "λ") or (text == "." and row[0].text is None)
        after |= is_affix and i == 0 and text not in (",", ";", "|", "=", "->", ":")
        spaced.append(piece._replace(close_before=before, close_after=after))
    return tuple(spaced)
