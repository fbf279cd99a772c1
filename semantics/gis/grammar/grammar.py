"""A rule file's embedded lark grammar: from a program's text to a term."""

from __future__ import annotations

import re
from contextlib import suppress

import lark
from lark import Token
from lark.lexer import PatternStr, TerminalDef

from generalized.kernel.clauses import Span
from generalized.kernel.errors import InputError
from generalized.kernel.recursion import Call, trampoline
from generalized.kernel.terms import Value, make_list, term
from generalized.results.characters import named
from generalized.results.source import Source
from semantics.gis.grammar.automaton import constructor, is_list
from semantics.gis.grammar.grammar_text import Mistake, place_of_name
from semantics.gis.grammar.lark_internals import token_at
from semantics.gis.grammar.parser_building import build_parser
from semantics.gis.grammar.tokens import INTEGER, bases_of, string_terminals, token_value
from semantics.parsing import Tree, parse, require_short, span_of

_UNICODE_SPACES = re.compile(r"[^\S \t\n]")


class Grammar:
    def __init__(self, file: Source, span: Span) -> None:
        self._file = file
        self._span = span
        self._text = _UNICODE_SPACES.sub(" ", file[span])
        try:
            self.parser, self.automaton, self.rules = build_parser(self._text)
        except Mistake as mistake:
            complaint, offset = mistake.args
            raise self._error(offset, complaint) from None
        except RecursionError:
            raise self._error(0, "in the grammar: its brackets are nested too deeply") from None
        except Exception as error:  # lark lets many kinds through
            raise self._mistake(str(error) or "it cannot be read") from None
        self._strings = string_terminals(self.parser)

    def _error(self, offset: int, message: str) -> InputError:
        at = self._span[0] + offset
        return self._file.error((at, at + 1), message)

    def _mistake(self, message: str) -> InputError:
        """Turn lark's complaint into an error at the place that it speaks of."""
        offset = 0
        if place := re.search(r" ?at line (\d+),? col(?:umn)? (\d+)", message):
            lines = self._text.split("\n")[: int(place[1]) - 1]
            offset = sum(len(line) + 1 for line in lines) + int(place[2]) - 1
            message = message.replace(place[0], "").split("\n")[0].rstrip(":. ")
            if message.startswith("Unexpected input") and offset < len(self._text):
                message = f"unexpected character {named(self._text[offset])}"
        elif names := re.findall(r"<(\w+) :", message) or re.findall(r"'(\w+)'", message):
            offset = place_of_name(self._text, names[0])
        message = f"in the grammar: {' '.join(message.split())[:400]}"
        return self._error(min(offset, len(self._text)), message)

    def values_of(self, terminal: TerminalDef) -> tuple[list[str], list[Value]]:
        """Return the built-in sorts, and the constants, that the terminal's tokens are among."""
        if terminal.name in self._strings:
            return ["string"], []
        if isinstance(terminal.pattern, PatternStr) and not terminal.pattern.flags:
            return [], [token_value(terminal.pattern.value, False)]
        return bases_of(terminal.pattern.to_regexp()), []

    def token_at(self, text: str, at: int = 0) -> tuple[str, str] | None:
        """Return the terminal and the text that the lexer takes there, even one to ignore."""
        return token_at(self.parser, text, at)

    def value(self, terminal: str, text: str) -> Value | None:
        """Return a token's value. Only the first release's grammar may give it none."""
        return token_value(text, terminal in self._strings)

    def read(self, source: Source, places: dict[Value, list[Span]]) -> Value:
        """Read a program, and note in `places` where each of its terms stands."""

        def convert(tree: Tree) -> Call[Value]:
            name = constructor(tree.data)
            parts = []
            for child in tree.children:
                if isinstance(child, lark.Tree):
                    parts.append((yield convert(child)))
                elif child is not None or not is_list(name):  # a missing part is no item
                    parts.append(leaf(child))
            if is_list(name):
                return make_list(parts)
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

        tree = self._parse(source)
        while getattr(tree, "data", "") == "start" and len(tree.children) == 1:
            tree = tree.children[0]
        return trampoline(convert(tree)) if isinstance(tree, lark.Tree) else leaf(tree)

    def _parse(self, source: Source) -> Tree:
        """Read each unusual space, such as a form feed, as a plain one unless a token has it."""
        ignored = self.parser.ignore_tokens
        patterns = "".join(t.pattern.value for t in self.parser.terminals if t.name not in ignored)
        plain = _UNICODE_SPACES.sub(" ", source.text)
        kept = _UNICODE_SPACES.sub(lambda s: s[0] if s[0] in patterns else " ", source.text)
        if kept != plain:
            with suppress(InputError):  # a pattern may name the space only to exclude it
                return parse(self.parser, source, "start", kept, signs={})
        return parse(self.parser, source, "start", plain, signs={})
