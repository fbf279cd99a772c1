"""Reading the terms and premises of rule files, queries, and programs that have no grammar.

A line end closes a premise unless a bracket is open, which is why this is not a lark grammar.
"""

from __future__ import annotations

import json
import re
from itertools import count
from typing import NamedTuple

from generalized.kernel.clauses import CALL, JUDGEMENT, Premise, Span, is_expression
from generalized.kernel.errors import InputError
from generalized.kernel.maps import make_map
from generalized.kernel.operations import ARITHMETIC, ARITIES, ORDER, TIGHTNESS
from generalized.kernel.recursion import Call, trampoline
from generalized.kernel.terms import (
    NIL,
    STRING,
    VARIABLE,
    Term,
    Value,
    is_open,
    make_list,
    term,
    variable,
)
from generalized.kernel.unification import rewrite
from generalized.source import Source, suggestion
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
            text, (start, end) = found[kind], found.span(kind)
            if kind == "sign":
                kind = _SYNONYMS.get(text, text)
                depth += _BRACKETS.get(text, 0)
            elif kind in ("bar", "header"):
                start, text = start + len(text) - len(text.lstrip()), text.strip()
            tokens.append(Token(kind, text, start, end))
    end = len(source.text.rstrip())
    return [*tokens, Token("end", "", end, end)]


class Reader:
    def __init__(self, source: Source, cyclic: bool = False) -> None:
        """`cyclic` allows `mu T. t`, which makes T a name for t until the end of the premise."""
        self._cyclic, self._named, self._equations = cyclic, dict[str, Term](), dict[Term, Value]()
        self.source, self._tokens, self._at = source, _tokens(source), 0
        self.token = self._tokens[0]
        self.places: dict[Value, list[Span]] = {}  # of each variable, atom and compound term
        self._anonymous = count()

    def take(self) -> Token:
        taken = self.token
        if taken.kind != "end":
            self._at += 1
            self.token = self._tokens[self._at]
        return taken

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
        body = self._require_data((yield self._expression()), self.since(start))
        if type(body) is not Term or body[0] == VARIABLE or not self._cyclic:
            complaint = (
                "`mu` names a compound term" if self._cyclic else "only a query may use `mu`"
            )
            raise self.source.error(self.since(start), complaint)
        self._equations[x] = body
        return body

    def _premise(self) -> Premise:
        start = self.token.start
        left = trampoline(self._expression())
        kind = "is" if self.token[:2] == ("word", "is") else self.token.kind
        if kind != "is" and kind not in _COMPARISONS:
            return self._judgement(left, self.since(start))
        self.take()
        self.skip_lines()
        right = trampoline(self._expression())
        span = self.since(start)
        if kind in ORDER:
            left = self._computed(left, span)
        else:
            self._require_data(left, span)
        if kind in ("=", "!="):
            self._require_data(right, span)
        else:
            right = self._computed(right, span)
        return Premise(kind, left, right, span)

    def _judgement(self, t: Value, span: Span) -> Premise:
        self._require_data(t, span)
        t = term(t) if type(t) is str else t
        if type(t) is not Term or t[0][:1] in ("$", "[", "?"):
            raise self.source.error(span, "expected a judgement, such as p(X)")
        return Premise(JUDGEMENT, t, None, span)

    def term(self) -> Value:
        start = self.token.start
        return self._require_data(trampoline(self._expression()), self.since(start))

    def _require_data(self, t: Value, span: Span) -> Value:
        if is_expression(t):
            complaint = (
                "a term cannot compute; name the result on a line before, as in `M is N + 1`"
            )
            raise self.source.error(span, complaint)
        return t

    def _computed(self, root: Value, span: Span) -> Value:
        """Where a value is computed, the names of functions are not constructors."""

        def convert(t: Value, number: bool) -> Call[Value]:
            if type(t) is not Term or (t[0] != CALL and t[0] not in ARITIES):
                if number and type(t) is Term and t[0][:1] not in ("$", "["):
                    close = suggestion(t[0], ARITIES)
                    raise self.source.error(span, f"there is no function `{t[0]}`{close}")
                return t
            op, *operands = t[1:] if t[0] == CALL else t
            if len(operands) != ARITIES.get(op, 2):
                raise self.source.error(span, f"`{op}` takes {ARITIES[op]} arguments")
            done = []
            for operand in operands:
                done.append((yield convert(operand, op in ARITHMETIC or op in ORDER)))
            return term(CALL, op, *done)

        return trampoline(convert(root, True))

    def _expression(self, loosest: int = 1) -> Call[Value]:
        left = self._simple()
        if left is None:
            left = yield self._compound()
        while TIGHTNESS.get(self.token.text, 0) >= loosest:
            op = self.take().text
            self.skip_lines()
            left = term(CALL, op, left, (yield self._expression(TIGHTNESS[op] + 1)))
        return left

    def _placed(self, t: Value, start: int) -> Value:
        self.places.setdefault(t, []).append(self.since(start))
        return t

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
            return self._placed(
                variable(f"_ {next(self._anonymous)}" if text == "_" else text), start
            )
        return None

    def _compound(self) -> Call[Value]:
        start = self.token.start
        if self.accept("-"):
            operand = yield self._expression(3)
            return -operand if type(operand) is int else term(CALL, "-", 0, operand)
        if self.accept("("):
            inner = yield self._expression()
            if self.token.kind in _COMPARISONS:
                inner = term(CALL, self.take().kind, inner, (yield self._expression()))
            self.expect(")")
            return inner
        if self.accept("["):
            return (yield self._list())
        if self.accept("{"):
            return (yield self._map())
        if self.token.text == "mu" and [
            t.kind for t in self._tokens[self._at + 1 : self._at + 3]
        ] == ["word", "."]:
            return (yield self._mu())
        if self.token.kind not in ("word", "quoted"):
            raise self.unexpected("a term")
        token = self.take()
        name = self.text(token) if token.kind == "quoted" else token.text
        if not self.accept("("):
            return self._placed(name, start)
        if name[:1] in ("$", "["):
            raise self.source.error(token[2:], "a constructor's name cannot start with $ or [")
        arguments = yield self._arguments(name in ARITIES)
        self.expect(")", "`,` or `)`")
        if any(map(is_expression, arguments)):
            return term(CALL, name, *arguments)
        return self._placed(term(name, *arguments), start)

    def _arguments(self, computing: bool = False) -> Call[list[Value]]:
        items: list[Value] = []
        while not items or self.accept(","):
            start = self.token.start
            item = yield self._expression()
            items.append(item if computing else self._require_data(item, self.since(start)))
        return items

    def _list(self) -> Call[Value]:
        items, tail = [], NIL
        if self.token.kind != "]":
            items = yield self._arguments()
            if self.accept("|"):
                start = self.token.start
                tail = self._require_data((yield self._expression()), self.since(start))
        self.expect("]", "`,`, `|` or `]`")
        return make_list(items, tail)

    def _map(self) -> Call[Value]:
        entries: dict[Value, Value] = {}
        while self.token.kind != "}" and (not entries or self.accept(",")):
            start = self.token.start
            key = self._require_data((yield self._expression()), self.since(start))
            if is_open(key) or key in entries:
                complaint = (
                    "this key stands twice"
                    if key in entries
                    else "a key that is written out has no variables; use `put`"
                )
                raise self.source.error(self.since(start), complaint)
            self.expect(":")
            entries[key] = self._require_data((yield self._expression()), self.since(start))
        self.expect("}", "`,` or `}`")
        return make_map(entries.items())
