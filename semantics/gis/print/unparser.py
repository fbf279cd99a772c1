"""A grammar read backwards: from a term to its text, with no more brackets than it needs.

A layout may stand in a place if the parser, in the state that it has there and with the token that
comes next, would reduce it to just that term. Of those that may, the shortest is taken.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from generalized.kernel.rational import CYCLES
from generalized.kernel.recursion import Call, trampoline
from generalized.kernel.terms import (
    CONS,
    NIL,
    STRING,
    Term,
    Value,
    is_open,
    make_list,
    term,
    variable,
)
from generalized.kernel.unification import is_flexible
from semantics.gis.grammar.automaton import END, Stack
from semantics.gis.grammar.grammar import Grammar
from semantics.gis.grammar.tokens import spellings
from semantics.gis.parse.scanner import BRACKETS
from semantics.gis.print.layouts import LIST, Layout, Layouts, children

_MISFIT = 1 << 40  # the cost of a phrase where the grammar has no place for it


class Place(NamedTuple):
    symbol: str
    state: int
    following: str | None  # None if anything may


class Plan(NamedTuple):
    cost: int  # in tokens
    first: str | None  # the terminal that it starts with, if it has one
    layout: Layout | None = None  # None if the grammar cannot write it here
    parts: Sequence[tuple[Value, Place | str]] = ()  # each child, with its place or as a token


class Unparser:
    def __init__(self, grammar: Grammar, is_foreign: Callable[[Value], bool]) -> None:
        """`is_foreign` says which terms are printed in another way."""
        self.grammar, self._automaton, self._is_foreign = grammar, grammar.automaton, is_foreign
        self._layouts, self._plans = Layouts(grammar), dict[tuple[Value, Place], Plan]()
        self.token, self._states = cache(self._token), cache(self._simulate)

    def place_for(self, t: Value, whole: bool) -> Place | None:
        """Where a term that stands alone is best written. With `whole`, rather as a program."""
        name = t[0] if type(t) is Term else t
        entries = self._automaton.entries
        homes = [x for x in self._layouts.homes.get(name, ()) if x in entries and name != LIST]
        places = [Place(symbol, entries[symbol], None) for symbol in homes]
        if whole and homes:
            program = Place("start", self._automaton.start, END)
            if self.plan(t, program).cost < _MISFIT and self.plan(t, program).layout:
                return program
        writable = (place for place in places if self.plan(t, place).layout is not None)

        def rank(place: Place) -> tuple[int, int]:
            """The first rule that serves, but not as the rest of a list, such as `]`."""
            cost, _, layout, _ = self.plan(t, place)
            unpaired = sum(BRACKETS.get(piece.text or "", 0) for piece in layout or ())
            return abs(unpaired), cost - len(layout or ())

        return min(writable, key=rank, default=None)

    def plan(self, t: Value, place: Place) -> Plan:
        return self._plans.get((t, place)) or trampoline(self._plan(t, place))

    def _plan(self, t: Value, place: Place) -> Call[Plan]:
        best = None
        for name, parts in self._forms(t):
            tried = set()
            for layout in self._layouts.of(place.symbol, name, len(parts)):
                slots = children(layout)
                if slots in tried or not all(map(self._fits, (s.symbol for s in slots), parts)):
                    continue
                if plan := (yield self._placed(name, layout, parts, place)):
                    tried.add(slots)
                    best = plan if not best or plan.cost < best.cost else best
        if not self._forms(t) and (lead := self._layouts.lead_in(place.symbol)):
            best = yield self._placed(None, lead, [t], place)
        if not best:
            is_known = self._forms(t) and (type(t) is not Term or t[0] in self._layouts.homes)
            best = Plan(_MISFIT if is_known else 1, self._automaton.first(place.symbol))
        self._plans[t, place] = best
        return best

    def _placed(
        self, name: str | None, layout: Layout, parts: Sequence[Value], place: Place
    ) -> Call[Plan | None]:
        """Where phrases meet, as in `f !x`, it also matters how the later one starts."""
        patterns, holes = self._layouts.patterns, iter(parts)
        row = [(piece, next(holes) if piece.text is None else None) for piece in layout]
        meeting = [
            (i, b.symbol, child)
            for i, ((a, _), (b, child)) in enumerate(pairwise(row), 1)
            if a.symbol not in patterns and b.symbol not in patterns and b.symbol
        ]
        if (states := self._states(name, layout, place, ())) is None and meeting:
            alone = []
            for i, symbol, child in meeting:
                free = Place(symbol, self._automaton.entries[symbol], None)
                alone.append(
                    (i, (self._plans.get((child, free)) or (yield self._plan(child, free))).first)
                )
            states = self._states(name, layout, place, tuple(alone))
        if states is None:
            return None
        plan, firsts = yield self._fill(layout, parts, states, place.following)
        actual = tuple((i, firsts[i]) for i, _, _ in meeting)
        return plan if not meeting or self._states(name, layout, place, actual) else None

    def _forms(self, t: Value) -> list[tuple[str | None, Sequence[Value]]]:
        """As a constructor with its children, and with no name as a bare token."""
        if t in CYCLES or self._is_foreign(t):
            return []
        if type(t) is not Term or t[0] == STRING:
            return [*([(t, ())] if type(t) is str else []), (None, [t])]
        if t[0] == CONS:
            items, tail = _finite_list(t)
            return [(LIST, items)] if tail == NIL else []
        homes = list(self._layouts.homes.get(t[0], ()))
        if len(t) == 2 and is_flexible(t[1]):  # `X` alone would read as the variable
            homes = [x for x in homes if all(row[1:] for row in self._layouts.of(x, t[0], 1))]
        return [(t[0], t[1:])] if homes else []

    def _fits(self, symbol: str, child: Value) -> bool:
        if symbol in self._layouts.patterns:
            return is_open(child) or self.token(symbol, child) is not None
        return bool(symbol) or child == "none"

    def _token(self, terminal: str, value: Value) -> str | None:
        """The value as this terminal, if it reads back, but for the primes of a renamed name."""
        if type(value) is Term and value[0] != STRING:
            return None
        for text in spellings(value[1]) if type(value) is Term else [str(value)]:
            for read in dict.fromkeys([text, text.rstrip("'") if type(value) is str else text]):
                is_read = self.grammar.token_at(read) == (terminal, read)
                if is_read and self.grammar.value(terminal, text) == value:
                    return text
        return None

    def _simulate(
        self,
        name: str | None,
        layout: Layout,
        place: Place,
        firsts: tuple[tuple[int, str | None], ...],
    ) -> list[int] | None:
        """The parser's state before each piece, if it reads the layout as it is meant."""
        automaton, states, holes = self._automaton, list[int](), list[Value]()
        top: Stack | None = Stack(place.state)
        known = dict(firsts)
        for i, piece in enumerate(layout):
            if piece.text is None:
                holes.append(variable(len(holes)) if piece.symbol else "none")
            if piece.symbol:
                value = holes[-1] if piece.text is None else None
                top = automaton.push(
                    top, piece.symbol, known.get(i) or automaton.first(piece.symbol), value
                )
            if not top:
                return None
            states.append(top.below.state if top.below else 0)
        meant = (
            holes[0]
            if name is None
            else make_list(holes)
            if name == LIST
            else term(name, *holes)
            if holes
            else name
        )
        goal = automaton.actions[place.state].get(place.symbol, (None, None))[1]
        ends = automaton.finish(top, place.following)
        return states if any(end.state == goal and end.values == (meant,) for end in ends) else None

    def _fill(
        self, layout: Layout, parts: Sequence[Value], states: Sequence[int], following: str | None
    ) -> Call[tuple[Plan, list[str | None]]]:
        """From the right, as a child must know the token after it. With each piece's first one."""
        cost, placed, left, first = 0, list[tuple[Value, Place | str]](), list(parts), None
        firsts: list[str | None] = []
        for piece, state in zip(layout[::-1], states[::-1], strict=True):
            child = left.pop() if piece.text is None else None
            if piece.symbol in self._layouts.patterns:
                cost, first = cost + 1, piece.symbol
                placed += [(child, piece.symbol)] if piece.text is None else []
            elif piece.symbol:
                place = Place(piece.symbol, state, first or following)
                plan = self._plans.get((child, place)) or (yield self._plan(child, place))
                cost, first = min(cost + plan.cost, _MISFIT * 1000), plan.first or first
                placed.append((child, place))
            firsts.append(first or following)
        return Plan(cost, first, layout, placed[::-1]), firsts[::-1]


def _finite_list(t: Value) -> tuple[list[Value], Value]:
    items = []
    while type(t) is Term and t[0] == CONS and t not in CYCLES:
        items.append(t[1])
        t = t[2]
    return items, t
