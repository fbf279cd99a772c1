"""Reading the terms and premises of rule files, queries, and programs that have no grammar.

A line end closes a premise unless a bracket is open, which is why this is not a lark grammar.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from generalized.kernel.clauses import CALL, EMIT, JUDGEMENT, NEW, Premise, Span, is_expression
from generalized.kernel.errors import InputError
from generalized.kernel.maps import EMPTY, make_map
from generalized.kernel.operations import ORDER, TIGHTNESS
from generalized.kernel.recursion import Call, trampoline
from generalized.kernel.terms import (
    NIL,
    STRING,
    TUPLE,
    VARIABLE,
    Term,
    Value,
    is_open,
    make_list,
    term,
    variable,
)
from generalized.kernel.unification import rewrite
from generalized.source import Source
from semantics.parsing import LONGEST_NUMBER

_TOKENS = re.compile(
    r"""(?P<bar>^[^\S\n]*(?:-{3,}|={3,})[^\S\n]*$)
      | (?P<header>^[^\S\n]*(?:co)?rule[^\S\n]+[^\s:(),]+[^\S\n]*:)
      | [^\S\n]*(?: (?P<int>[0-9]+) | (?P<word>[^\W\d]\w*'*) | --[^\n]* | (?P<newline>\n)
      | (?P<block>\"\"\"(?s:.*?)\"\"\") | (?P<string>"(?:[^"\\\n]|\\.)*")
      | (?P<quoted>'(?:[^'\\\n]|\\.)*')
      | (?P<sign>!=|<=|>=|//|[-+*/=<>()\[\]{}|,:.≠≤≥]) | (?P<stray>\S) | $ )""",
    re.VERBOSE | re.MULTILINE,
)
_SYNONYMS = {"≠": "!=", "≤": "<=", "≥": ">="}
_BRACKETS = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}
_COMPARISONS = ("=", "!=", *ORDER)

# `emit` is a keyword only before these, where an atom of that name could not stand.
_OPENERS, _INFIXES = ("int", "word", "string", "quoted", "[", "{", "-"), ("is", "mod")


Places = dict[Value, list[Span]]  # where each term is written


class Token(NamedTuple):
    kind: str  # a sign is its own kind
    text: str
    start: int
    end: int


def _tokens(source: Source) -> list[Token]:
    tokens, depth = [], 0
    for found in _TOKENS.finditer(source.text):
        kind = found.lastgroup
        if kind and not (depth > 0 and kind == "newline"):
            text, start, end = (
                found[kind],
                source.base + found.start(kind),
                source.base + found.end(kind),
            )
            if kind == "sign":
                kind = _SYNONYMS.get(text, text)
                depth += _BRACKETS.get(text, 0)
            elif kind in ("bar", "header"):
                start, text = start + len(text) - len(text.lstrip()), text.strip()
            tokens.append(Token(kind, text, start, end))
    end = source.base + len(source.text.rstrip())
    return [*tokens, Token("end", "", end, end)]


class Reader:
    def __init__(self, source: Source, places: Places | None = None, cyclic: bool = False) -> None:
        """`cyclic` allows `mu T. t`, which makes T a name for t until the end of the premise."""
        self._cyclic, self._named, self._equations = cyclic, dict[str, Term](), dict[Term, Value]()
        self.source, self._tokens, self._at = source, _tokens(source), 0
        self.token = self._tokens[0]
        self.places = {} if places is None else places
        self._anonymous = count()

    def take(self) -> Token:
        taken = self.token
        if taken.kind != "end":
            self._at += 1
            self.token = self._tokens[self._at]
        return taken

    def peek(self, ahead: int = 1) -> Token:
        return self._tokens[min(self._at + ahead, len(self._tokens) - 1)]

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
        return start, self._tokens[self._at - 1].end

    def unexpected(self, wanted: str) -> InputError:
        kind, text, start, end = self.token
        found = {"end": "the end", "newline": "the end of the line"}.get(kind, f"`{text[:40]}`")
        if kind == "stray" and text in "\"'":
            found = "a quote that is not closed"
        return self.source.error((start, end), f"expected {wanted}, but found {found}")

    def text(self, token: Token) -> str:
        """What stands between the quotes."""
        inner = re.sub(
            r"""\\.|["]""", lambda m: {"\\'": "'", '"': '\\"'}.get(m[0], m[0]), token.text[1:-1]
        )
        try:
            return json.loads(f'"{inner}"', strict=False)
        except ValueError:
            raise self.source.error(token[2:], "a backslash must be written \\\\ here") from None

    def premise(self) -> Premise:
        self._named, self._equations = {}, {}
        found = self._premise()
        if not self._equations:
            return found
        left, right = rewrite([found.left, found.right], self._equations, True)
        return Premise(found.kind, left, right, found.span)

    def _mu(self) -> Call[Value]:
        start, name = self.take().start, self.take().text
        self.take()
        x = self._named[name] = variable(f"_ {next(self._anonymous)}")
        body = yield self._expression()
        if type(body) is not Term or body[0] in (VARIABLE, CALL) or not self._cyclic:
            complaint = (
                "`mu` names a compound term" if self._cyclic else "only a query may use `mu`"
            )
            raise self.source.error(self.since(start), complaint)
        self._equations[x] = body
        return body

    def _premise(self) -> Premise:
        start, word, following = self.token.start, self.token.text, self.peek()
        if word in (NEW, EMIT) and following.kind in _OPENERS and following.text not in _INFIXES:
            self.take()
            return Premise(word, self.expression(), None, self.since(start))
        left = self.expression()
        kind = "is" if self.token[:2] == ("word", "is") else self.token.kind
        if kind != "is" and kind not in _COMPARISONS:
            return self._as_judgement(left, self.since(start))
        self.take()
        self.skip_lines()
        return Premise(kind, left, self.expression(), self.since(start))

    def _as_judgement(self, t: Value, span: Span) -> Premise:
        t = term(t) if type(t) is str else t
        if type(t) is not Term or t[0][:1] in ("$", "[", "?"):
            raise self.source.error(span, "expected a judgement, such as p(X)")
        return Premise(JUDGEMENT, t, None, span)

    def expression(self) -> Value:
        """The names of functions are still constructors in it."""
        return trampoline(self._expression())

    def term(self) -> Value:
        start, t = self.token.start, self.expression()
        for inner in within(t):
            if is_expression(inner) or not (inner[1:] or inner is EMPTY):
                complaint = "this must be a plain term, which computes nothing"
                raise self.source.error(self.places.get(inner, [self.since(start)])[-1], complaint)
        return t

    def _expression(self, loosest: int = 1) -> Call[Value]:
        start, left = self.token.start, self._simple()
        if left is None:
            left = yield self._compound()
        self._place(left, start)
        while TIGHTNESS.get(self.token.text, 0) >= loosest:
            op = self.take().text
            self.skip_lines()
            left = term(CALL, op, left, (yield self._expression(TIGHTNESS[op] + 1)))
            self._place(left, start)
        return left

    def _place(self, t: Value, start: int) -> None:
        self.places.setdefault(t, []).append(self.since(start))

    def _simple(self) -> Value:
        kind, text, start, end = self.token
        if kind == "int":
            if len(text) > LONGEST_NUMBER:
                raise self.source.error(
                    (start, end), f"a number may have at most {LONGEST_NUMBER} digits"
                )
            return int(self.take().text)
        if kind == "string":
            return term(STRING, self.text(self.take()))
        if kind == "word" and (text[0].isupper() or text[0] == "_"):
            self.take()
            if text in self._named:
                return self._named[text]
            return variable(f"_ {next(self._anonymous)}" if text == "_" else text)
        return None

    def _compound(self) -> Call[Value]:
        if self.accept("-"):
            operand = yield self._expression(3)
            return -operand if type(operand) is int else term(CALL, "-", 0, operand)
        if self.accept("("):
            inner = yield self._expression()
            if self.token.kind in _COMPARISONS:
                inner = term(CALL, self.take().kind, inner, (yield self._expression()))
            if self.accept(","):
                inner = term(TUPLE, inner, *(yield self._arguments()))
            self.expect(")")
            return inner
        if self.accept("["):
            return (yield self._list())
        if self.accept("{"):
            return (yield self._map())
        if self.token.text == "mu" and (self.peek().kind, self.peek(2).kind) == ("word", "."):
            return (yield self._mu())
        if self.token.kind not in ("word", "quoted"):
            raise self.unexpected("a term")
        if self.peek().kind != "(":
            return self.text(self.take()) if self.token.kind == "quoted" else self.take().text
        name, _ = self.constructor(), self.take()
        arguments = [] if self.token.kind == ")" else (yield self._arguments())
        self.expect(")", "`,` or `)`")
        return term(name, *arguments)

    def constructor(self) -> str:
        token = self.take()
        name = self.text(token) if token.kind == "quoted" else token.text
        if name[:1] in ("$", "["):
            raise self.source.error(token[2:], "a constructor's name cannot start with $ or [")
        return name

    def _arguments(self) -> Call[list[Value]]:
        items: list[Value] = []
        while not items or self.accept(","):
            items.append((yield self._expression()))
        return items

    def _list(self) -> Call[Value]:
        items, tail = [], NIL
        if self.token.kind != "]":
            items = yield self._arguments()
            if self.accept("|"):
                tail = yield self._expression()
        self.expect("]", "`,`, `|` or `]`")
        return make_list(items, tail)

    def _map(self) -> Call[Value]:
        entries: dict[Value, Value] = {}
        while self.token.kind != "}" and (not entries or self.accept(",")):
            start = self.token.start
            key = yield self._expression()
            if is_open(key) or computes(key) or key in entries:
                complaint = (
                    "this key stands twice"
                    if key in entries
                    else "a key that is written out has no variables or calls; use `put`"
                )
                raise self.source.error(self.since(start), complaint)
            self.expect(":")
            entries[key] = yield self._expression()
        self.expect("}", "`,` or `}`")
        return make_map(entries.items())


def within(*roots: Value) -> Iterator[Term]:
    """Each compound term in them once, from left to right."""
    todo, seen = list(reversed(roots)), set()
    while todo:
        if type(t := todo.pop()) is Term and t not in seen:
            seen.add(t)
            todo += t[:0:-1]
            yield t


def computes(t: Value) -> bool:
    return any(map(is_expression, within(t)))
