"""A conflict of a grammar in words: a short text with two readings, and how to settle it.

At a conflict the parser could *end* a rule, which is to reduce, or *go on*, which is to shift.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from lark.grammar import Rule
from lark.lexer import PatternStr, TerminalDef

from semantics.gis.grammar.automaton import END, shortest
from semantics.gis.grammar.conflicts import Conflict
from semantics.gis.grammar.precedence import Level, Precedence
from semantics.gis.grammar.samples import samples


def author(rule: Rule) -> str:
    """Return the name of the rule as written, and not of lark's helper for `*`, `+` or a
    template.
    """
    return re.sub(r"^__(.+?)_(?:star|plus|repeat|rep)_\w+$", r"\1", rule.origin.name).split("{")[0]


class _Advice(NamedTuple):
    to_end: str  # the declarations after which the parser ends the rule
    to_go_on: str
    remark: str = ""


def _beside(level: Level, word: str, to_end: str, to_go_on: str) -> _Advice:
    """Advise where to declare the word, when the other side of the conflict has this level."""
    shared = {"left": "ends the rule first", "right": "goes on", "nonassoc": "refuses the text"}
    return _Advice(
        f"`%left {word}` {to_end} `{level.line}`",
        f"`%left {word}` {to_go_on} `{level.line}`",
        f" One line for both, `{level.line} {word}`, {shared[level.kind]}.",
    )


def _spaced(*texts: str) -> str:
    return " ".join(text for text in texts if text)


class Ambiguity:
    def __init__(
        self,
        conflict: Conflict,
        terminals: Sequence[TerminalDef],
        rules: Sequence[Rule],
        precedence: Precedence,
    ) -> None:
        self.conflict = conflict
        self._rules = rules
        self._shortest = shortest(rules)
        self._precedence = precedence
        self._terminals = {t.name: t for t in terminals}

    def __str__(self) -> str:
        conflict = self.conflict
        said = self._nested() if conflict.shifts else self._same_text()
        if said:
            return f"a grammar conflict: {said}"
        ways = [f"end {self._rule(rule)}" for rule in conflict.reductions[:2]]
        ways += [f"go on with {self._rule(rule)}" for rule, _ in conflict.shifts[:2]]
        advice = self._declaration()
        return (
            f"a grammar conflict: after `{self._text(conflict.prefix)}` and before "
            f"{self._called(conflict.lookahead)}, the parser could {', or '.join(ways)}. It looks "
            f"only one token ahead. {advice}"
        )

    def _nested(self) -> str | None:
        """Show two bracketings, if the rule that could end is last in what another has read."""
        ended = self.conflict.reductions[0]
        inner = [x.name for x in ended.expansion]
        # A rule that has the token itself comes first, so that the text shows that token.
        continued = self.conflict.continued
        for rule, at in sorted(continued, key=lambda item: item not in self.conflict.shifts):
            read = [x.name for x in rule.expansion[:at]]
            unread = [x.name for x in rule.expansion[at:]]
            if inner[-at:] != read:
                continue
            if not (self._leads_to(read[-1], ended) and self._leads_to(inner[-1], rule)):
                continue
            outer, first, middle, last = map(self._text, (read[:-1], inner[:-at], read, unread))
            text = _spaced(outer, first, middle, last)
            ending = _spaced(outer, f"({first} {middle})".replace("( ", "("), last)
            going_on = _spaced(outer, first, f"({middle} {last})")
            return f"`{text}` reads as `{ending}` and as `{going_on}`. {self._declaration()}"
        return None

    def _same_text(self) -> str | None:
        """Describe the conflict, if it is between two rules that have the same symbols."""
        one, other = self.conflict.reductions[:2]
        if one.expansion != other.expansion:
            return None
        priority = (one.options.priority or 1) + 1
        following = [] if self.conflict.lookahead == END else [self.conflict.lookahead]
        return (
            f"in `{self._text([*self.conflict.prefix, *following])}`, the text "
            f"`{self._text([x.name for x in one.expansion])}` reads as {self._rule(one)} and as "
            f"{self._rule(other)}. Keep one, or give one a priority, "
            f"as in `{author(one)}.{priority}:`."
        )

    def _leads_to(self, symbol: str, rule: Rule) -> bool:
        """Tell whether a phrase of the rule is also one of that symbol."""
        reached = [symbol]
        for name in reached:
            units = (r.expansion for r in self._rules if r.origin.name == name)
            reached += [
                row[0].name for row in units if len(row) == 1 and row[0].name not in reached
            ]
        return rule.origin.name in reached

    def _declaration(self) -> str:
        """Say which declarations settle the conflict in either way, given those that there are."""
        conflict = self.conflict
        ended = conflict.reductions[0]
        rewrite = f"Rewrite `{author(ended)}`."
        if len(conflict.reductions) > 1:
            return rewrite
        our_level = self._precedence.of_rule(ended)
        their_level = self._precedence.of_lookahead(conflict)
        ours, theirs = self._word_for_ending(), self._word_for_going_on()
        if not our_level and not ours:
            if ended.origin.name.startswith("_"):  # lark allows it no alias
                return rewrite
            return f"Give {self._rule(ended)} a `-> name`, and declare that with `%left`."
        if not their_level and not theirs:
            return f"Make {self._called(conflict.lookahead)} a named terminal, and declare that."
        if not our_level and ours in (theirs, self._called(conflict.lookahead)):
            remark = " Of two such lines, the later binds tighter."
            advice = _Advice(f"`%left {ours}`", f"`%right {ours}`", remark)
        elif our_level:
            advice = _beside(our_level, theirs, to_end="before", to_go_on="after")
        elif their_level:
            advice = _beside(their_level, ours, to_end="after", to_go_on="before")
        else:
            advice = _Advice(
                f"`%left {theirs}` and then `%left {ours}`",
                f"`%left {ours}` and then `%left {theirs}`",
            )
        going_on = f"To go on, declare {advice.to_go_on}."
        if self._is_dangling():
            return going_on
        ending = f"To end the rule first, declare {advice.to_end}."
        return f"{ending} {going_on}{advice.remark}{self._shared_terminal()}"

    def _is_dangling(self) -> bool:
        """Say whether the rule starts a longer one, as with `else`, which ending would shut out."""
        ended = self.conflict.reductions[0]
        return bool(ended.expansion) and any(
            rule.expansion[:at] == ended.expansion for rule, at in self.conflict.continued
        )

    def _shared_terminal(self) -> str:
        """Warn that a terminal such as `OP: "+" | "*"` has one precedence for all its signs."""
        name = self.conflict.lookahead
        is_in_rule = any(symbol.name == name for symbol in self.conflict.reductions[0].expansion)
        if not is_in_rule or isinstance(self._terminals[name].pattern, PatternStr):
            return ""
        return (
            f" All the tokens of {name} then bind equally tightly; "
            "to tell them apart, list them in a rule instead."
        )

    def _word_for_ending(self) -> str:
        """Give what to declare so that the rule which could end has a precedence, if anything."""
        ended = self.conflict.reductions[0]
        words = [self._word_for(str(symbol.name)) for symbol in ended.expansion]
        return next(filter(None, reversed(words)), str(ended.alias or ""))

    def _word_for_going_on(self) -> str:
        """Give the token, or the alias if the token only starts an operand, as in `f x`."""
        lookahead, continued = self.conflict.lookahead, self.conflict.continued
        token = self._word_for(lookahead)
        aliases = {rule.alias for rule, _ in continued}
        is_operator = any(
            self._word_for(rule.expansion[at].name) == token for rule, at in continued
        )
        if len(aliases) == 1 and not (token and is_operator):
            return str(aliases.pop() or token)
        return token

    def _word_for(self, symbol: str) -> str:
        """Give the token that a declaration would name for a terminal or for an operator's rule."""
        if symbol in self._terminals:
            is_named = not symbol.startswith("__")
            is_text = isinstance(self._terminals[symbol].pattern, PatternStr)
            return self._called(symbol) if is_named or is_text else ""
        own = [rule for rule in self._rules if rule.origin.name == symbol]
        if len(own) == 1 and self._precedence.is_split_off(symbol):
            return self._word_for(own[0].expansion[-1].name)
        return ""

    def _text(self, symbols: Sequence[str]) -> str:
        tokens = (t for x in symbols for t in self._shortest.get(x, (x,)))
        return " ".join(
            next(iter(samples(self._terminals[t].pattern.to_regexp())), t) for t in tokens
        )

    def _called(self, name: str) -> str:
        """Return a symbol as the author knows it. Names that lark makes up start with `__`."""
        is_made_up = name.startswith("__")
        if name in self._terminals:
            pattern = self._terminals[name].pattern
            is_written_out = isinstance(pattern, PatternStr) or is_made_up
            return pattern.raw if is_written_out and pattern.raw else name
        if name == END:
            return "the end"
        return "…" if is_made_up else name.split("{")[0]

    def _rule(self, rule: Rule) -> str:
        parts = (self._called(str(symbol.name)) for symbol in rule.expansion)
        return f"`{' '.join([f'{author(rule)}:', *parts])[:120]}`"
