"""A rule file's embedded lark grammar: from a program's text to a term."""

from __future__ import annotations

import json
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import lark
from lark import Lark, Token

from generalized.kernel.clauses import Span
from generalized.kernel.errors import InputError
from generalized.kernel.recursion import Call, trampoline
from generalized.kernel.terms import CONS, NIL, STRING, Value, term
from generalized.source import Source
from semantics.parsing import Tree, parse, require_short, span_of

_UNICODE_SPACES = re.compile(r"[^\S \t\n]")


def is_list(name: str) -> bool:
    return name == "list" or name.endswith("_list")


def token_value(kind: str, text: str) -> Value:
    if kind.endswith("STRING"):
        try:
            return term(STRING, str(json.loads(text, strict=False)))
        except ValueError:
            return term(STRING, text[1:-1])
    return int(text) if re.fullmatch("[-+]?[0-9]+", text) else text


class Grammar:
    def __init__(self, file: Source, span: Span) -> None:
        self._file, self._span = file, span
        self._text = text = _UNICODE_SPACES.sub(" ", file.text[slice(*span)])
        # Lark would read any file that a grammar names.
        if other := re.search(r"%import(?![ \t]*common[ \t]*[.(])", text):
            raise self._error(other.start(), "a grammar may import only from lark's `common`")
        try:
            self.parser, conflicts = _parser(text)
        except Exception as error:  # lark lets many kinds through
            raise self._mistake(str(error) or "it cannot be read") from None
        if conflicts:
            raise self._mistake("\n".join(conflicts[:2]))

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
        message = " ".join(message.replace("(resolving as shift)", "").split())[:400]
        if "/Reduce" in message:
            message = f"a grammar conflict: some text can be read in two ways. {message}"
        else:
            message = f"in the grammar: {message}"
        return self._error(min(offset, len(self._text)), message)

    def read(self, source: Source, places: dict[Value, list[Span]]) -> Value:
        def convert(tree: Tree) -> Call[Value]:
            parts = []
            for child in tree.children:
                parts.append(
                    (yield convert(child)) if isinstance(child, lark.Tree) else leaf(child)
                )
            name, result = str(tree.data), NIL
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
            if token[-1:].isdigit():
                require_short(source, token)
            return token_value(token.type, source.text[slice(*span_of(token))])

        tree = parse(self.parser, source, "start", _UNICODE_SPACES.sub(" ", source.text))
        while getattr(tree, "data", "") == "start" and len(tree.children) == 1:
            tree = tree.children[0]
        return trampoline(convert(tree)) if isinstance(tree, lark.Tree) else leaf(tree)


@lru_cache(8)
def _parser(text: str) -> tuple[Lark, list[str]]:
    with _warnings() as conflicts:
        parser = Lark(text, parser="lalr", lexer="basic", propagate_positions=True, debug=True)
    return parser, conflicts


@contextmanager
def _warnings() -> Iterator[list[str]]:
    """Lark settles a shift/reduce conflict by itself, and only logs it."""
    found: list[str] = []

    def keep(record: Any) -> bool:
        if found or "Reduce" in record.getMessage():
            found.append(record.getMessage())
        return False

    level = lark.logger.level
    lark.logger.setLevel(logging.WARNING)
    lark.logger.addFilter(keep)
    try:
        yield found
    finally:
        lark.logger.removeFilter(keep)
        lark.logger.setLevel(level)
