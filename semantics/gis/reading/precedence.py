"""`%left`, `%right`, `%nonassoc` and `%prec`, which settle a grammar's conflicts as in yacc."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from lark.grammar import Rule
from lark.lexer import PatternStr, TerminalDef

from semantics.gis.reading.conflicts import Conflict

SHIFT, REDUCE, REFUSE = "shift", "reduce", "refuse"
MOST_DECLARED = 150  # the table takes cubic time in them

_QUOTED = r'"(?:[^"\\\n]|\\.)*"i?'
_DIRECTIVES = re.compile(
    rf"""^[ \t]*%(?P<kind>left|right|nonassoc)\b(?P<items>.*)
       | (?:->[ \t]*(?P<before>\w+)[ \t]*)? (?P<prec>%prec[ \t]+(?P<like>{_QUOTED}|\w+))
         (?=(?:[ \t]*->[ \t]*(?P<after>\w+))?)
       | {_QUOTED} | //.*""",
    re.VERBOSE | re.MULTILINE,
)


class Mistake(Exception):
    """A complaint, and its offset in the grammar."""


class Level(NamedTuple):
    tightness: int
    kind: str


class Precedence:
    def __init__(self, text: str) -> None:
        """`text` becomes the grammar for lark, with the same offsets."""
        self._declared: dict[str, tuple[Level, int]] = {}
        self._likes: dict[str, tuple[str, int]] = {}  # by alias
        self.text = _DIRECTIVES.sub(self._directive, text)

    def _directive(self, found: re.Match[str]) -> str:
        if found["prec"]:
            if not (alias := found["before"] or found["after"]):
                raise Mistake("`%prec` needs an alternative with a `-> name`", found.start("prec"))
            self._likes[alias] = found["like"], found.start("like")
            return found[0].replace(found["prec"], " " * len(found["prec"]))
        if not found["kind"]:
            return found[0]
        level = Level(found.start(), found["kind"])
        items = re.finditer(rf"{_QUOTED}|//.*|#.*|\w+|\S", found["items"])
        named = [item for item in items if not item[0].startswith(("//", "#"))]
        if not named:
            raise Mistake(f'`%{level.kind}` takes operators, such as "+"', found.start("kind"))
        for item in named:
            at = found.start("items") + item.start()
            if item[0] in self._declared:
                raise Mistake(f"{item[0]} has a precedence already", at)
            if len(self._declared) == MOST_DECLARED:
                raise Mistake(f"at most {MOST_DECLARED} operators may have a precedence", at)
            self._declared[item[0]] = level, at
        return " " * len(found[0])

    def resolve(self, terminals: Iterable[TerminalDef], rules: Sequence[Rule]) -> None:
        """Find what each declared word is: a terminal, an alias, or a name for `%prec`."""
        names = {str(rule.alias): str(rule.alias) for rule in rules if rule.alias}
        for t in terminals:
            names[t.name] = t.name
            if isinstance(t.pattern, PatternStr) and t.pattern.raw:
                names[t.pattern.raw] = t.name
        self._levels: dict[str, Level] = {}
        for word, (level, at) in self._declared.items():
            if word not in names and word not in (like for like, _ in self._likes.values()):
                raise Mistake(f"{word} is no terminal or alias that the grammar uses", at)
            self._levels[names.get(word, word)] = level
        for alias, (like, at) in self._likes.items():
            if like not in self._declared:
                raise Mistake(f"{like} has no precedence; declare it, as in `%left {like}`", at)
            self._levels[alias] = self._declared[like][0]
        operators = defaultdict(set)  # a rule such as `sign: "+" | "-"` stands for its tokens
        for rule in rules:
            single = rule.expansion[0] if len(rule.expansion) == 1 else None
            level_of = self._levels.get(single.name) if single and single.is_term else None
            operators[str(rule.origin.name)].add(level_of)
        self._operators = {name: own.pop() for name, own in operators.items() if len(own) == 1}

    def of_rule(self, rule: Rule) -> Level | None:
        """That of its alias, or else of the last of its tokens that has one."""
        each = (
            (self._levels if x.is_term else self._operators).get(x.name)
            for x in rule.expansion[::-1]
        )
        return self._levels.get(str(rule.alias)) or next(filter(None, each), None)

    def settle(self, conflict: Conflict) -> str | None:
        ours, theirs = self.of_rule(conflict.reductions[0]), self._levels.get(conflict.lookahead)
        if not theirs:  # as in `f x`, where no token stands for the operator
            going_on = {self._levels.get(str(rule.alias)) for rule, _ in conflict.continued}
            theirs = going_on.pop() if len(going_on) == 1 else None
        if not (ours and theirs) or conflict.reductions[1:]:
            return None
        if ours != theirs:
            return SHIFT if theirs.tightness > ours.tightness else REDUCE
        return {"left": REDUCE, "right": SHIFT, "nonassoc": REFUSE}[ours.kind]
