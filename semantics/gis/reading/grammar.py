"""A rule file's embedded lark grammar: from a program's text to a term."""

from __future__ import annotations

import math
import re
from contextlib import suppress
from functools import lru_cache
from typing import Any

import lark
from lark import Lark, TextSlice, Token, UnexpectedInput
from lark.grammar import NonTerminal
from lark.lexer import PatternStr, TerminalDef
from lark.load_grammar import load_grammar

from generalized.kernel.clauses import Span
from generalized.kernel.errors import InputError
from generalized.kernel.recursion import Call, trampoline
from generalized.kernel.terms import CONS, NIL, Value, term
from generalized.source import Source
from semantics.gis.reading.automaton import ALIAS_START, Automaton, constructor, is_list
from semantics.gis.reading.conflicts import Conflict, reporting
from semantics.gis.reading.precedence import Mistake, Precedence
from semantics.gis.reading.tokens import INTEGER, bases_of, string_terminals, token_value
from semantics.parsing import Tree, parse, require_short, span_of

MOST_EXPANSIONS = 100_000

_UNICODE_SPACES = re.compile(r"[^\S \t\n]")


class Grammar:
    def __init__(self, file: Source, span: Span) -> None:
        self._file, self._span = file, span
        self._text = text = _UNICODE_SPACES.sub(" ", file[span])
        # Lark would read any file that a grammar names.
        if other := re.search(r"%import(?![ \t]*common[ \t]*[.(])", text):
            raise self._error(other.start(), "a grammar may import only from lark's `common`")
        try:
            self.parser, self.automaton = _parser(text)
        except Mistake as mistake:
            raise self._error(mistake.args[1], mistake.args[0]) from None
        except RecursionError:
            raise self._error(0, "in the grammar: its brackets are nested too deeply") from None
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

    def token_at(self, text: str, at: int = 0) -> tuple[str, str] | None:
        """The terminal and the text that the lexer takes there, which may be one to ignore."""
        lexer: Any = self.parser.parser.lexer
        if not (found := lexer.match(TextSlice(text, 0, len(text)), at)):
            return None
        token = Token(found[1], found[0])
        return str(lexer.callback.get(token.type, lambda same: same)(token).type), found[0]

    def value(self, terminal: str, text: str) -> Value:
        return token_value(text, terminal in self._strings)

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


def _at(text: str, pattern: str) -> int:
    return found.start(1) if (found := re.search(pattern, text, re.MULTILINE)) else 0


def _expansions(tree: Any) -> int:
    """Lark writes out each combination of the optional parts."""
    if not isinstance(tree, lark.Tree):
        return 1
    counts = [*map(_expansions, tree.children)]
    if tree.data == "expansions":
        return sum(counts)
    if tree.data == "expr" and tree.children[1] in ("*", "+"):
        return 2 if tree.children[1] == "*" else 1
    optional = tree.data == "maybe" or (tree.data == "expr" and tree.children[1] == "?")
    return math.prod(counts) + optional


@lru_cache(8)
def _parser(text: str) -> tuple[Lark, Automaton]:
    precedence = Precedence(text)
    grammar, _ = load_grammar(precedence.text, "<string>", [], False)  # type: ignore[no-untyped-call]
    for rule_name, _, tree, _ in grammar.rule_defs:
        if _expansions(tree) > MOST_EXPANSIONS:
            raise Mistake(
                f"in the grammar: `{rule_name}` stands for over {MOST_EXPANSIONS:,} alternatives; "
                "give some of its optional parts rules of their own",
                _at(text, rf"^[ \t?!]*({rule_name})\b"),
            )
        for alias in tree.find_data("alias"):
            if alias.children[1] == NonTerminal("start"):
                alias.children[1] = NonTerminal(ALIAS_START)
    terminals, rules, _ = grammar.compile(["start"], set())
    used = {symbol.name for rule in rules for symbol in rule.expansion}
    for name, (pattern, _) in grammar.term_defs:
        if pattern is None and name in used:
            complaint = f"`{name}` is only declared, so no text matches it; give it a pattern"
            raise Mistake(
                f"in the grammar: {complaint}", _at(text, rf"^[ \t]*%declare\b.*?\b({name})\b")
            )
    precedence.resolve(terminals, rules)
    settled: list[tuple[Conflict, str]] = []

    def settle(conflicts: list[Conflict]) -> None:
        settled.extend((conflict, precedence.settle(conflict) or "") for conflict in conflicts)
        if left := [conflict for conflict, how in settled if not how]:
            from semantics.gis.reading.ambiguities import Ambiguity, author

            # An operator against itself is the simplest to explain.
            conflict = min(left, key=lambda c: all(r != c.reductions[0] for r, _ in c.continued))
            rule = conflict.reductions[0]
            at = _at(text, rf"->[ \t]*({rule.alias})\b")
            at = at or _at(text, rf"^[ \t?!]*({author(rule)})\b")
            raise Mistake(str(Ambiguity(conflict, terminals, rules, precedence)), at)

    parser = Lark(
        grammar, parser="lalr", lexer="basic", propagate_positions=True, _plugins=reporting(settle)
    )
    # Lark joins the terminals' patterns only when it first reads, and that can fail too.
    with suppress(UnexpectedInput):
        parser.parse(" ")
    return parser, Automaton(parser, settled)
