"""A rule file's embedded lark grammar: from a program's text to a term."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache

import lark
from lark import Lark, Token, UnexpectedInput
from lark.grammar import NonTerminal, Rule
from lark.lexer import PatternStr, TerminalDef
from lark.load_grammar import load_grammar

from generalized.kernel.clauses import Span
from generalized.kernel.errors import InputError
from generalized.kernel.recursion import Call, trampoline
from generalized.kernel.terms import CONS, NIL, Value, term
from generalized.source import Source
from semantics.gis.reading.conflicts import Conflict, conflicts
from semantics.gis.reading.tokens import INTEGER, bases_of, string_terminals, token_value
from semantics.parsing import Tree, parse, require_short, span_of

_UNICODE_SPACES = re.compile(r"[^\S \t\n]")
_ALIAS_START = "start alias"  # `-> start` builds a constructor, though the rule `start` need not


def is_list(name: str) -> bool:
    return name == "list" or name.endswith("_list")


def constructor(label: str) -> str:
    """What a rule's name or alias builds."""
    return "start" if label == _ALIAS_START else str(label)


def slots(rule: Rule) -> list[str]:
    """The symbols that give a rule its children. A part that is left out is the empty one."""
    symbols, found = iter(rule.expansion), []
    for absent in rule.options.empty_indices or [False] * len(rule.expansion):
        symbol = None if absent else next(symbols)
        if rule.options.keep_all_tokens or not getattr(symbol, "filter_out", False):
            found.append(str(symbol.name) if symbol else "")
    return found


class Grammar:
    def __init__(self, file: Source, span: Span) -> None:
        self._file, self._span = file, span
        self._text = text = _UNICODE_SPACES.sub(" ", file[span])
        # Lark would read any file that a grammar names.
        if other := re.search(r"%import(?![ \t]*common[ \t]*[.(])", text):
            raise self._error(other.start(), "a grammar may import only from lark's `common`")
        try:
            self.parser = _parser(text)
        except _Unfit as unfit:
            complaint, place = unfit.args
            found = re.search(place, text, re.MULTILINE)
            raise self._error(found.start(1) if found else 0, complaint) from None
        except Exception as error:  # lark lets many kinds through
            raise self._mistake(str(error) or "it cannot be read") from None
        self._strings = string_terminals(self.parser)

    def _error(self, offset: int, message: str) -> InputError:
        at = self._span[0] + offset
        return self._file.error((at, at + 1), message)

    def _mistake(self, message: str) -> InputError:
        """Lark's complaint, at the place that it speaks of."""
        offset = 0
        if place := re.search(r" ?at line (\d+),? col(?:umn)? (\d+)", message):
            lines = self._text.split("\n")[: int(place[1]) - 1]
            offset = sum(len(line) + 1 for line in lines) + int(place[2]) - 1
            message = message.replace(place[0], "").split("\n")[0].rstrip(":. ")
        elif names := re.findall(r"<(\w+) :", message) or re.findall(r"'(\w+)'", message):
            found = re.search(rf"^[ \t?!]*{names[0]}\b", self._text, re.MULTILINE)
            found = found or re.search(rf"\b{names[0]}\b", self._text)
            offset = max(found.start(), found.end() - len(names[0])) if found else 0
        message = f"in the grammar: {' '.join(message.split())[:400]}"
        return self._error(min(offset, len(self._text)), message)

    def values_of(self, terminal: TerminalDef) -> tuple[list[str], list[Value]]:
        """The built-in sorts, or the constants, that its tokens are among."""
        if terminal.name in self._strings:
            return ["string"], []
        if isinstance(terminal.pattern, PatternStr) and not terminal.pattern.flags:
            return [], [token_value(terminal.pattern.value, False)]
        return bases_of(terminal.pattern.to_regexp()), []

    def read(self, source: Source, places: dict[Value, list[Span]]) -> Value:
        def convert(tree: Tree) -> Call[Value]:
            name, parts, result = constructor(tree.data), [], NIL
            for child in tree.children:
                if isinstance(child, lark.Tree):
                    parts.append((yield convert(child)))
                elif child is not None or not is_list(name):  # a missing part is no item
                    parts.append(leaf(child))
            if is_list(name):
                for part in reversed(parts):
                    result = term(CONS, part, result)
                return result
            made = term(name, *parts) if parts else name
            places.setdefault(made, []).append(span_of(tree))
            return made

        def leaf(token: Token | None) -> Value:
            if token is None:
                return "none"
            is_string = token.type in self._strings
            if not is_string and INTEGER.fullmatch(token):
                require_short(source, token)
            return token_value(source.text[slice(*span_of(token))], is_string)

        tree = parse(self.parser, source, "start", _UNICODE_SPACES.sub(" ", source.text), signs={})
        while getattr(tree, "data", "") == "start" and len(tree.children) == 1:
            tree = tree.children[0]
        return trampoline(convert(tree)) if isinstance(tree, lark.Tree) else leaf(tree)


class _Unfit(Exception):
    """A complaint, and a pattern whose first group is its place in the grammar."""


@lru_cache(8)
def _parser(text: str) -> Lark:
    grammar, _ = load_grammar(text, "<string>", [], False)  # type: ignore[no-untyped-call]
    for _, _, tree, _ in grammar.rule_defs:
        for alias in tree.find_data("alias"):
            if alias.children[1] == NonTerminal("start"):
                alias.children[1] = NonTerminal(_ALIAS_START)
    terminals, rules, _ = grammar.compile(["start"], set())
    used = {symbol.name for rule in rules for symbol in rule.expansion}
    for name, (pattern, _) in grammar.term_defs:
        if pattern is None and name in used:
            complaint = f"`{name}` is only declared, so no text matches it; give it a pattern"
            raise _Unfit(f"in the grammar: {complaint}", rf"^[ \t]*%declare\b.*?\b({name})\b")
    if found := conflicts(rules):
        name = _author(found[0].reductions[0])
        raise _Unfit(_explained(found[0], terminals), rf"^[ \t?!]*({name})\b")
    parser = Lark(grammar, parser="lalr", lexer="basic", propagate_positions=True)
    # Lark joins the terminals' patterns only when it first reads, and that can fail too.
    with suppress(UnexpectedInput):
        parser.parse(" ")
    return parser


def _author(rule: Rule) -> str:
    """The rule as the author knows it, and not lark's helper for a `*`, a `+` or a template."""
    return re.sub(r"^__(.+?)_(?:star|plus|repeat|rep)_\w+$", r"\1", rule.origin.name).split("{")[0]


def _explained(conflict: Conflict, terminals: Sequence[TerminalDef]) -> str:
    spelled = {"$END": "the end"} | {
        t.name: t.pattern.raw for t in terminals if t.pattern.raw and _is_literal(t)
    }

    def shown(rule: Rule) -> str:
        names = (str(symbol.name) for symbol in rule.expansion)
        parts = ("…" if x[:2] == "__" and x.islower() else spelled.get(x, x) for x in names)
        return f"`{' '.join([f'{_author(rule)}:', *parts])[:120]}`"

    ways = [f"end {shown(rule)}" for rule in conflict.reductions[:2]]
    ways += [f"go on with {shown(rule)}" for rule, _ in conflict.shifts[:2]]
    return (
        "a grammar conflict: some text can be read in two ways. "
        f"Before {spelled.get(conflict.lookahead, conflict.lookahead)}, "
        f"the parser could {', or '.join(ways)}"
    )


def _is_literal(terminal: TerminalDef) -> bool:
    return isinstance(terminal.pattern, PatternStr) or terminal.name.startswith("__")
