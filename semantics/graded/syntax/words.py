"""A pass between the lexer and the parser, for words whose kind no regular expression can tell."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from typing import Any

from lark import Token, UnexpectedInput
from lark.lark import PostLex

from semantics.graded.syntax.names import STAND_IN, composed, first_misfit, is_capitalised

_SIGNED = ("DEF", "ASSUME", "RESOURCE", "MAIN")
_DECLARATIONS = (*_SIGNED, "TYPE", "ALGEBRA")
_PRODUCTS = ("_TENSOR", "_CROSS")
_BEFORE_A_TYPE = ("COLON", "_ARROW", "_PLUS", "LPAR")


class TagAsType(Exception):
    """A signature has a name in lower case where no tag can stand."""


class Words(PostLex):
    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        return _in_signatures(_with_mu(map(_spelt, stream)))


def _spelt(token: Token) -> Token:
    """Check a name that is not ASCII, normalise it, and tell by its case if it names a type."""
    if token.type not in ("NAME", "TYPE_NAME") or token.isascii():
        return token
    misfit = first_misfit(token)
    if misfit is not None:
        error: Any = UnexpectedInput()
        error.pos_in_stream = (token.start_pos or 0) + misfit
        raise error
    word = composed(str(token))
    return token.update("TYPE_NAME" if is_capitalised(word) else "NAME", word)


def _with_mu(stream: Iterator[Token]) -> Iterator[Token]:
    """Mark `mu` as a binder only before a type's name and a dot, so that it is not reserved."""
    held: deque[Token] = deque()
    for token in stream:
        if len(held) == 1 and token.type == "TYPE_NAME":
            held.append(token)
            continue
        if len(held) == 2 and token.type == "DOT":
            held[0] = held[0].update("_MU")
        while held:
            yield held.popleft()
        if token.type == "NAME" and token in ("mu", "μ"):
            held.append(token)
        else:
            yield token
    yield from held


def _in_signatures(stream: Iterator[Token]) -> Iterator[Token]:
    """Mark `α` as a type in a signature, and refuse a tag that stands there for a type.

    Outside a signature, `α` is a name like any other.
    """
    heading = False  # whether this is before the `=` of a declaration that may have a signature
    inside = False  # whether this is in a signature
    before = ""  # the kind of the last token
    tag = None  # the last token, if it was a name where a type starts
    for token in stream:
        kind = token.type
        if tag and kind in (*_PRODUCTS, "CIRCUMFLEX"):
            raise TagAsType(tag)
        tag = None
        if kind in _DECLARATIONS or kind == "EQUAL":
            heading = kind in _SIGNED
            inside = False
        elif kind == "COLON":
            inside = heading
        elif inside and kind == "NAME":
            if STAND_IN.fullmatch(token):
                token = token.update("STAND_IN")
            elif before in _PRODUCTS:
                raise TagAsType(token)
            elif before in _BEFORE_A_TYPE:
                tag = token
        before = kind
        yield token


def no_type_variable(name: str) -> str:
    return f"`{name}` is a tag here, not a type variable; leave the signature out"
