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
    """Return the terminals that the author named …STRING, unlike lark's TOSTRING for "tostring"."""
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
        codes, char = escape.groups()
        if codes:  # a run of them, since two may be one character
            units = bytes.fromhex(codes.replace("\\u", ""))
            return units.decode("utf-16-be", "surrogatepass")
        return char if char in "\\/\"'" + quotes else _LETTERS.get(char, escape[0])

    return _ESCAPE.sub(meaning, text)


def spellings(string: str) -> Iterator[str]:
    """Yield tokens to try for a string, the most usual first. A terminal may allow few, or none."""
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
    """Return which of the sorts `integer` and `name` this pattern's tokens may have."""
    digits = ("0", "1", "7", "9", "-1", "+1")
    numbers = (x[:-1] + x[-1] * n for x in digits for n in (1, 2, 3, 4, 8, 16, 32))
    is_integer = any(re.fullmatch(pattern, number) for number in numbers)
    only_digits = re.fullmatch(r"(?:[-+0-9\[\](){}|*?,]|\\[-+d]|(?<=\?):)+", pattern)
    if not is_integer:
        return ["name"]
    return ["integer"] if only_digits else ["integer", "name"]
