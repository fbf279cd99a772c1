"""A conflict of a grammar in words: a short text with two readings, and how to settle it."""

from __future__ import annotations

import re
from collections.abc import Sequence

from lark.grammar import Rule
from lark.lexer import PatternStr, TerminalDef

from semantics.gis.reading.automaton import END, shortest
from semantics.gis.reading.conflicts import Conflict
from semantics.gis.reading.precedence import Precedence
from semantics.gis.reading.samples import samples


def author(rule: Rule) -> str:
    """The rule as the author knows it, and not lark's helper for a `*`, a `+` or a template."""
    return re.sub(r"^__(.+?)_(?:star|plus|repeat|rep)_\w+$", r"\1", rule.origin.name).split("{")[0]


class Ambiguity:
    def __init__(
        self,
        conflict: Conflict,
        terminals: Sequence[TerminalDef],
        rules: Sequence[Rule],
        precedence: Precedence,
    ) -> None:
        self.conflict, self._rules, self._shortest = conflict, rules, shortest(rules)
        self._is_declared = precedence.of_rule(conflict.reductions[0])
        self._terminals = {t.name: t for t in terminals}

    def __str__(self) -> str:
        conflict, ended = self.conflict, self.conflict.reductions[0]
        said = self._nested() if conflict.shifts else self._same_text()
        if said:
            return f"a grammar conflict: {said}"
        ways = [f"end {self._rule(rule)}" for rule in conflict.reductions[:2]]
        ways += [f"go on with {self._rule(rule)}" for rule, _ in conflict.shifts[:2]]
        advice = self._declaration(conflict.shifts[0][0]) if conflict.shifts else ""
        return (
            f"a grammar conflict: after `{self._text(conflict.prefix)}` and before "
            f"{self._called(conflict.lookahead)}, the parser could {', or '.join(ways)}. It looks "
            f"only one token ahead. {advice or f'Rewrite `{author(ended)}`.'}"
        )

    def _nested(self) -> str | None:
        """The rule that could end stands last in what the other has read so far."""
        ended = self.conflict.reductions[0]
        inner = [x.name for x in ended.expansion]
        for rule, at in self.conflict.continued:
            read, rest = (
                [x.name for x in rule.expansion[:at]],
                [x.name for x in rule.expansion[at:]],
            )
            if (
                inner[-at:] == read
                and self._leads_to(read[-1], ended)
                and self._leads_to(inner[-1], rule)
            ):
                outer, first = self._text(read[:-1]), self._text(inner[:-at])
                middle, last = self._text(read), self._text(rest)
                texts = (
                    [outer, first, middle, last],
                    [outer, f"({first} {middle})".replace("( ", "("), last],
                    [outer, first, f"({middle} {last})"],
                )
                text, one, other = (" ".join(filter(None, parts)) for parts in texts)
                return f"`{text}` reads as `{one}` and as `{other}`. {self._declaration(rule)}"
        return None

    def _same_text(self) -> str | None:
        one, other = self.conflict.reductions[:2]
        if one.expansion != other.expansion:
            return None
        following = [self.conflict.lookahead] * (self.conflict.lookahead != END)
        return (
            f"in `{self._text([*self.conflict.prefix, *following])}`, the text "
            f"`{self._text([x.name for x in one.expansion])}` reads as {self._rule(one)} and as "
            f"{self._rule(other)}. Keep one, or give one a priority, as in `{author(one)}.2:`."
        )

    def _leads_to(self, symbol: str, rule: Rule) -> bool:
        """Whether a phrase of the rule is one of that symbol."""
        reached = [symbol]
        for name in reached:
            units = (r.expansion for r in self._rules if r.origin.name == name)
            reached += [
                row[0].name for row in units if len(row) == 1 and row[0].name not in reached
            ]
        return rule.origin.name in reached

    def _declaration(self, going_on: Rule) -> str:
        ended, lookahead = self.conflict.reductions[0], self.conflict.lookahead
        tokens = [x.name for x in ended.expansion if x.is_term]
        ours = self._called(tokens[-1]) if tokens else ended.alias
        is_own = any(x.name == lookahead for x in going_on.expansion)
        theirs = self._called(lookahead) if is_own or not going_on.alias else going_on.alias
        if not ours:
            return f"Give {self._rule(ended)} a `-> name`, and declare that with `%left`."
        if self._is_declared:
            return f"Declare `%left {theirs}`: after the line of {ours} it goes on, and else not."
        if ours == theirs:
            return f"`%left {ours}` ends the rule first, and `%right {ours}` goes on."
        return (
            f"`%right {ours}` and on a later line `%right {theirs}` go on; "
            "in the other order they end the rule first."
        )

    def _text(self, symbols: Sequence[str]) -> str:
        tokens = (t for x in symbols for t in self._shortest.get(x, (x,)))
        return " ".join(
            next(iter(samples(self._terminals[t].pattern.to_regexp())), t) for t in tokens
        )

    def _called(self, name: str) -> str:
        if name not in self._terminals:
            return "the end" if name == END else "…" if name[:2] == "__" else name
        pattern = self._terminals[name].pattern
        return (
            (pattern.raw or name) if isinstance(pattern, PatternStr) or name[:2] == "__" else name
        )

    def _rule(self, rule: Rule) -> str:
        parts = (self._called(str(symbol.name)) for symbol in rule.expansion)
        return f"`{' '.join([f'{author(rule)}:', *parts])[:120]}`"
