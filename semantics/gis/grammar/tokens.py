"""The value of a token in a user's grammar, and the tokens that have a given string as value."""

from __future__ import annotations

import re
from collections.abc import Iterator

from lark import Lark

from generalized.kernel.terms import STRING, Value, term
from generalized.results.portable import is_visible

INTEGER = re.compile("[-+]?[0-9]+")

_QUOTES = [
    ('"', '"'), ("'", "'"), ("`", "`"), ("“", "”"), ("‘", "’"), ("«", "»"),
    ('"""', '"""'), ("'''", "'''"),
]  # fmt: skip
_LETTERS = {"n": "\n", "t": "\t", "r": "\r", "b": "\b", "f": "\f"}
_WRITTEN = {char: f"\\{letter}" for letter, char in _LETTERS.items()} | {"\\": "\\\\"}
_ESCAPE = re.compile(r"((?:\\u[0-9a-fA-F]{4})+)|\\(.)", re.DOTALL)


def string_terminals(parser: Lark) -> frozenset[str]:
    """Only those that the author named: lark calls the keyword "tostring" TOSTRING."""
    return frozenset(str(name) for name, _ in parser.grammar.term_defs if name.endswith("STRING"))


def token_value(text: str, is_string: bool) -> Value:
    if is_string:
        return term(STRING, _unquoted(text))
    return int(text) if INTEGER.fullmatch(text) else text


def _unquoted(text: str) -> str:
    for left, right in reversed(_QUOTES):
        if len(text) >= len(left + right) and text.startswith(left) and text.endswith(right):
            return _unescaped(text[len(left) : -len(right)], left + right)
    return text


def _unescaped(text: str, quotes: str) -> str:
    def meaning(escape: re.Match[str]) -> str:
        if escape[1]:  # a run of them, since two may be one character
            units = bytes.fromhex(escape[1].replace("\\u", ""))
            return units.decode("utf-16-be", "surrogatepass")
        return escape[2] if escape[2] in "\\/\"'" + quotes else _LETTERS.get(escape[2], escape[0])

    return _ESCAPE.sub(meaning, text)


def spellings(string: str) -> Iterator[str]:
    """Tokens to try for it, the most usual first. A terminal may allow few of them, or none."""
    for left, right in _QUOTES:
        for quote in (f"\\{right[0]}", _coded(right[0])):
            written = _WRITTEN | {right[0]: quote}
            inner = (written.get(c) or (c if is_visible(c) else _coded(c)) for c in string)
            yield left + "".join(inner) + right
    yield from (left + string + right for left, right in _QUOTES)
    yield string


def _coded(char: str) -> str:
    return "\\u" + char.encode("utf-16-be", "surrogatepass").hex(" ", 2).replace(" ", "\\u")


def bases_of(pattern: str) -> list[str]:
    """Whether its tokens may be integers, and whether they may be names."""
    digits = ("0", "1", "7", "9", "-1", "+1")
    numbers = (x[:-1] + x[-1] * n for x in digits for n in (1, 2, 3, 4, 8, 16, 32))
    is_integer = any(re.fullmatch(pattern, number) for number in numbers)
    only_digits = re.fullmatch(r"(?:[-+0-9\[\](){}|*?,]|\\[-+d]|(?<=\?):)+", pattern)
    return ["integer"] * is_integer + ["name"] * (not is_integer or not only_digits)
