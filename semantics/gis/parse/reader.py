"""Reading the terms and premises of rule files, queries, and programs that have no grammar.

A line end closes a premise unless a bracket is open, which is why this is not a lark grammar.
"""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from functools import lru_cache

from generalized.kernel.clauses import CALL, EMIT, JUDGEMENT, NEW, Premise, Span, is_expression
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
from generalized.kernel.terms import within as within
from generalized.kernel.unification import rewrite
from generalized.results.source import Source
from semantics.gis.parse.scanner import Scanner, Token
from semantics.parsing import LONGEST_NUMBER

_COMPARISONS = ("=", "!=", *ORDER)

# `emit` is a keyword only before these, where an atom of that name could not stand.
_OPENERS, _INFIXES = ("int", "word", "string", "quoted", "quotation", "[", "{", "-"), ("is", "mod")


Places = dict[Value, list[Span]]  # where each term is written


class Reader(Scanner):
    def __init__(self, source: Source, places: Places | None = None, cyclic: bool = False) -> None:
        """`cyclic` allows `mu T. t`, which makes T a name for t until the end of the premise."""
        super().__init__(source)
        self._cyclic, self._named, self._equations = cyclic, dict[str, Term](), dict[Term, Value]()
        self.places = {} if places is None else places
        self.anonymous = 0  # how many there were

    def variable(self, name: str) -> Term:
        if name != "_":
            return self._named.get(name) or variable(name)
        self.anonymous += 1
        return variable(f"_ {self.anonymous - 1}")

    def quotation(self, token: Token) -> Value:
        raise self.source.error(token[2:], "only rules and queries may quote")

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
        return self.tied(self._premise)

    def tied(self, read: Callable[[], Premise]) -> Premise:
        """With each `mu` in it made a cycle."""
        self._named, self._equations = {}, {}
        found = read()
        if not self._equations:
            return found
        left, right = rewrite([found.left, found.right], self._equations, True)
        return Premise(found.kind, left, right, found.span)

    def _mu(self) -> Call[Value]:
        start, name = self.take().start, self.take().text
        self.take()
        x = self._named[name] = self.variable("_")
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
        return self._operations(self.token.start, self._simple(), loosest)

    def _operations(self, start: int, left: Value, loosest: int = 1) -> Call[Value]:
        """The rest of an expression, whose first operand has been read if it is simple."""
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
        self.places.setdefault(t, []).append((start, self.taken_up_to))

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
            return self.variable(self.take().text)
        if kind == "quotation":
            return self.quotation(self.take())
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
            start, item = self.token.start, self._simple()
            if item is None or self.token.text in TIGHTNESS:
                item = yield self._operations(start, item)
            else:  # a long list is mostly such items
                self._place(item, start)
            items.append(item)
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


@lru_cache(16)
def constructors_in(t: Value) -> set[Value]:
    """A query may have a very long term, of which this is asked again and again."""
    return {inner[0] for inner in within(t)}


def computes(t: Value) -> bool:
    return type(t) is Term and CALL in constructors_in(t)
