"""Where a grammar is not LALR(1). Lark settles most such places by itself, and only logs them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from lark.grammar import Rule

from semantics.gis.grammar.lark_internals import Analysis


@dataclass(frozen=True)
class Conflict:
    """A state and a lookahead with more than one action."""

    state: int  # numbered breadth first, so the same in every process
    prefix: tuple[str, ...]  # a shortest row of symbols that leads to the state
    lookahead: str  # a terminal's name, or $END
    shifts: tuple[tuple[Rule, int], ...]  # each with the position of the lookahead in it
    reductions: tuple[Rule, ...]
    continued: tuple[tuple[Rule, int], ...]  # the rules under way that a shift would go on with


def conflicts_in(analysis: Analysis, rules: Sequence[Rule]) -> list[Conflict]:
    """List the conflicts, those nearest to the start first."""
    order = {rule: i for i, rule in enumerate(rules)}
    states: list[Any] = [analysis.lr0_start_states["start"]]
    prefixes: dict[Any, tuple[str, ...]] = {states[0]: ()}
    found = []
    for number, state in enumerate(states):
        for symbol in _by_name(state.transitions):
            following = state.transitions[symbol]
            if following not in prefixes:
                prefixes[following] = (*prefixes[state], str(symbol.name))
                states.append(following)
        going_on = [item for item in state.kernel if item.rule in order and not item.is_satisfied]
        starting = defaultdict(list)
        for item in going_on:
            for symbol in analysis.FIRST[item.next]:
                starting[symbol].append((order[item.rule], item.index))
        for symbol in _by_name(state.lookaheads):
            if symbol not in state.transitions and len(state.lookaheads[symbol]) == 1:
                continue
            reductions = sorted(_foremost(state.lookaheads[symbol]), key=order.__getitem__)
            moved = state.transitions[symbol].kernel if symbol in state.transitions else ()
            shifts = sorted((order[item.rule], item.index - 1) for item in moved)
            if shifts or len(reductions) > 1:
                items = tuple((rules[i], position) for i, position in shifts)
                continued = tuple((rules[i], position) for i, position in sorted(starting[symbol]))
                prefix = prefixes[state]
                lookahead = str(symbol.name)
                found.append(
                    Conflict(number, prefix, lookahead, items, tuple(reductions), continued)
                )
    return found


def _by_name(symbols: Iterable[Any]) -> list[Any]:
    return sorted(symbols, key=lambda symbol: str(symbol.name))


def _foremost(rules: set[Rule]) -> list[Rule]:
    """Keep the rules of the highest priority, as in `name.2:`, which is the author's own choice."""
    best = max(rule.options.priority or 0 for rule in rules)
    return [rule for rule in rules if (rule.options.priority or 0) == best]
