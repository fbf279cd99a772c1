"""Parsing with lark, with its errors turned into messages that have a place."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from lark import Lark, Token, UnexpectedInput, UnexpectedToken
from lark.lexer import Pattern, PatternStr

from generalized.kernel.clauses import Span
from generalized.results.characters import named
from generalized.results.source import Source, suggestion

Tree = Any  # a lark tree or token

LONGEST_NUMBER = 4000  # digits, in a file

# These two read the text of a regular expression.
_UNESCAPED_BAR = re.compile(r"(?<!\\)\||(?<=\\\\)\|")
_PLAIN_TEXT = re.compile(r"(?:\\\W|[^\\.^$*+?()\[\]])+")

_BUNDLED_SIGNS = {
    "_LAMBDA": "`\\`",
    "_ARROW": "`->`",
    "_GRADED_ARROW": "`->_`",
    "_LANGLE": "`<`",
    "_RANGLE": "`>`",
    "_TENSOR": "`*`",
    "_CROSS": "`&`",
    "INFINITY": "`inf`",
    "INT": "an integer",
}


def span_of(tree: Tree) -> Span:
    place = tree if isinstance(tree, Token) else tree.meta
    return getattr(place, "start_pos", 0) or 0, getattr(place, "end_pos", 0) or 0


def parse(
    parser: Lark,
    source: Source,
    start: str,
    text: str | None = None,
    signs: Mapping[str, str] = _BUNDLED_SIGNS,
) -> Tree:
    """Parse a source from the symbol `start`, or raise `InputError` at the mistake.

    `text` stands in for the source's own, and must keep its offsets. `signs` says what messages
    call some terminals. A user's grammar has none.
    """
    try:
        return parser.parse(source.text if text is None else text, start)
    except UnexpectedToken as error:
        token = error.token
        state: Any = error.interactive_parser
        names = state.choices() if state else error.expected
        terminals = {"$END", *(terminal.name for terminal in parser.terminals)}.intersection(names)
        expected = sorted({signs.get(name) or _spelling(parser, name) for name in terminals})
        wanted = f"; expected {_either(expected)}" if 0 < len(expected) <= 8 else ""
        if token.type == "$END":
            end = token.end_pos or 0
            raise source.error((end, end), f"the text ends too early{wanted}") from None
        words = [text.strip("`") for text in expected if text[0] == "`" and text[1].isalpha()]
        close = suggestion(token, words)
        found = f"`{token[:40]}`" if token.strip() else "end of line"
        raise source.error(span_of(token), f"unexpected {found}{close or wanted}") from None
    except UnexpectedInput as error:
        at = max(0, error.pos_in_stream or 0)
        char = source.text[at : at + 1]
        shown = named(char) if char else "at the end"
        raise source.error((at, at + 1), f"unexpected character {shown}") from None


def _spelling(parser: Lark, name: str) -> str:
    """Return what a message calls the terminal of this name."""
    if name == "$END":
        return "the end"
    pattern = parser.get_terminal(name).pattern
    if texts := literals(pattern):
        return "a line end" if texts[0] == "\n" else f"`{texts[0]}`"
    if name.startswith("__"):  # lark's name for a pattern that stands in a rule
        return f"text that matches /{pattern.value}/"
    if name == "INT" and pattern.value in ("[0-9]+", "(?:[0-9])+", r"\d+"):
        return "an integer"
    words = name.strip("_").lower().replace("_", " ")
    return f"{'an' if words[0] in 'aeiou' else 'a'} {words}"


def literals(pattern: Pattern) -> list[str]:
    """Return those of a pattern's alternatives that are plain text."""
    if isinstance(pattern, PatternStr):
        return [pattern.value]
    options = _UNESCAPED_BAR.split(pattern.value.removeprefix("(?:").removesuffix(")"))
    plain = filter(_PLAIN_TEXT.fullmatch, options)
    texts = (re.sub(r"\\(.)", r"\1", option, flags=re.DOTALL) for option in plain)
    return [text for text in texts if re.fullmatch(pattern.to_regexp(), text)]


def _either(options: list[str]) -> str:
    return options[0] if len(options) == 1 else f"{', '.join(options[:-1])} or {options[-1]}"


def require_short(source: Source, number: Tree) -> None:
    if len(number) > LONGEST_NUMBER:
        raise source.error(span_of(number), f"a number may have at most {LONGEST_NUMBER} digits")
