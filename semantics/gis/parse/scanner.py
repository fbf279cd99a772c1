"""The tokens of rule files and queries. They are read on demand, so that a reader can go back."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from generalized.kernel.clauses import Span
from generalized.kernel.errors import InputError
from generalized.results.characters import named
from generalized.results.source import Source

PASTED_SIGNS = frozenset("─━—―−“”‘’")  # a paper has them where a keyboard has - " and '


def _token_pattern(
    bar: str = "", string: str = "", quoted: str = "", sign: str = ""
) -> re.Pattern[str]:
    """Build the pattern of a token. Each argument has further alternatives for one kind."""
    return re.compile(
        rf"""(?P<bar>^[^\S\n]*(?:-{{3,}}|={{3,}}{bar})[^\S\n]*$)
          | (?P<header>^[^\S\n]*(?:co)?rule[^\S\n]+[^\s:(),]+[^\S\n]*:)
          | [^\S\n]*(?: (?P<int>[0-9]+) | (?P<word>[^\W\d]\w*'*) | --[^\n]* | (?P<newline>\n)
          | (?P<block>\"\"\"(?s:.*?)\"\"\") | (?P<string>"(?:[^"\\\n]|\\.)*"{string})
          | (?P<quotation>`(?:[^`\n]|\n(?![^\S\n]*(?:\n|---|===)))*`)
          | (?P<quoted>'(?:[^'\\\n]|\\.)*'{quoted})
          | (?P<sign>!=|<=|>=|//|[-+*/=<>()\[\]{{}}|,:.≠≤≥]{sign}) | (?P<stray>\S) | $ )""",
        re.VERBOSE | re.MULTILINE,
    )


_TYPED = _token_pattern()
_TYPED_OR_PASTED = _token_pattern(
    bar="|[─━—―−][-─━—―−]*",
    string=r"|“(?:[^“”\\\n]|\\.)*”",
    quoted=r"|‘(?:[^‘’\\\n]|\\.)*’",
    sign="|−",
)
_SYNONYMS = {"≠": "!=", "≤": "<=", "≥": ">="}
BRACKETS = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}


class Token(NamedTuple):
    kind: str  # a sign is its own kind
    text: str
    start: int
    end: int


def tokens(source: Source, start: int, end: int, pasted: bool) -> Iterator[Token]:
    """A line end inside brackets is no token. Without `pasted`, the pasted signs are strays."""
    pattern = _TYPED_OR_PASTED if pasted else _TYPED
    depth, base = 0, source.base
    for found in pattern.finditer(source.text, start - base, end - base):
        kind = found.lastgroup
        if kind and not (depth > 0 and kind == "newline"):
            text, last = found[kind], base + found.end()
            first = last - len(text)
            if kind == "sign":
                text = "-" if text == "−" else text
                kind = _SYNONYMS.get(text, text)
                depth += BRACKETS.get(text, 0)
            elif kind in ("bar", "header"):
                first, text, depth = first + len(text) - len(text.lstrip()), text.strip(), 0
            yield tuple.__new__(Token, (kind, text, first, last))  # in half the time


class Scanner:
    def __init__(self, source: Source) -> None:
        self.source, self._end = source, source.base + len(source.text.rstrip())
        self.furthest = 0  # of the places at which something else was expected
        self.reads_pasted = True
        self.seek(source.base)

    def seek(self, start: int, end: int | None = None) -> None:
        """Read on from `start`, and take `end` for the end of the text."""
        end = self._end if end is None else end
        self._row = tokens(self.source, start, end, self.reads_pasted)
        self._last = Token("end", "", end, end)
        self._ahead: list[Token] = []
        self.taken_up_to, self.token = start, next(self._row, self._last)

    def take(self) -> Token:
        taken = self.token
        if taken.kind != "end":
            self.taken_up_to = taken.end
            self.token = self._ahead.pop(0) if self._ahead else next(self._row, self._last)
        return taken

    def peek(self, ahead: int = 1) -> Token:
        while len(self._ahead) < ahead:
            self._ahead.append(next(self._row, self._last))
        return self._ahead[ahead - 1] if ahead else self.token

    def accept(self, kind: str, text: str | None = None) -> bool:
        found = self.token.kind == kind and text in (None, self.token.text)
        if found:
            self.take()
        return found

    def expect(self, kind: str, what: str | None = None) -> Token:
        if self.token.kind != kind:
            raise self.unexpected(what or f"`{kind}`")
        return self.take()

    def skip_lines(self) -> None:
        while self.accept("newline"):
            pass

    def since(self, start: int) -> Span:
        return start, self.taken_up_to

    def unexpected(self, wanted: str) -> InputError:
        kind, text, start, end = self.token
        found = {"end": "the end", "newline": "the end of the line"}.get(kind, f"`{text[:40]}`")
        if kind == "stray":
            found = "a quote that is not closed" if text in "\"'`“‘" else named(text)
        self.furthest = max(self.furthest, start)
        return self.source.error((start, end), f"expected {wanted}, but found {found}")
