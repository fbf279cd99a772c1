"""Rules such as `op: "+" | "*"`, whose alternatives need not bind equally tightly.

The parser's state after `e op e` does not say which operator it read. So such a rule is split
into one rule for each precedence, and every rule that uses it is copied for each of those.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import product

from lark.grammar import NonTerminal, Rule, Symbol

from semantics.gis.grammar.lark_internals import moved
from semantics.gis.grammar.precedence import Level, Precedence

_MOST_COPIES = 1000  # of one alternative


def split_operators(
    rules: Sequence[Rule], unsettled: Iterable[Rule], precedence: Precedence
) -> list[Rule]:
    """Split the operators of the `unsettled` rules, and tell `precedence` of the new rules."""
    used = (
        str(symbol.name)
        for rule in dict.fromkeys(unsettled)
        if not precedence.of_rule(rule)
        for symbol in rule.expansion[:-1]
    )
    result = list(rules)
    for name in dict.fromkeys(used):
        if _is_operator(name, result):
            result = _split(name, result, precedence)
    return result


def _alternatives(name: str, rules: Sequence[Rule]) -> list[Rule]:
    return [rule for rule in rules if rule.origin.name == name]


def _is_operator(name: str, rules: Sequence[Rule], enclosing: tuple[str, ...] = ()) -> bool:
    """Say whether each alternative is some tokens, or is one rule of this kind."""
    own = _alternatives(name, rules)
    if not own or name in enclosing:
        return False
    for rule in own:
        if not rule.expansion:
            return False
        if all(symbol.is_term for symbol in rule.expansion):
            continue
        first, *others = rule.expansion
        if others or not _is_operator(first.name, rules, (*enclosing, name)):
            return False
    return True


def _split(name: str, rules: list[Rule], precedence: Precedence) -> list[Rule]:
    for rule in _alternatives(name, rules):
        if not rule.expansion[0].is_term:
            rules = _split(rule.expansion[0].name, rules, precedence)
    # An alternative with no precedence stands alone, so that a conflict can name its token.
    groups: dict[Level | Rule, list[Rule]] = defaultdict(list)
    for rule in _alternatives(name, rules):
        groups[precedence.of_rule(rule) or rule].append(rule)
    uses = max(rule.expansion.count(NonTerminal(name)) for rule in rules)
    if not groups or len(groups) ** uses > _MOST_COPIES:
        return rules

    parts: list[Symbol] = []
    result = []
    for number, group in enumerate(groups.values()):
        part = f"{name}{{{number}}}"
        parts.append(NonTerminal(part))
        precedence.add_operator(part, precedence.of_rule(group[0]))
        result += [moved(rule, part) for rule in group]
    copies = []
    for rule in rules:
        if rule.origin.name != name:
            choices = [parts if symbol.name == name else [symbol] for symbol in rule.expansion]
            for row in product(*choices):
                copies.append(Rule(rule.origin, list(row), rule.order, rule.alias, rule.options))
    return copies + result
