"""Resugaring, which turns a term back into what the user wrote, one construct at a time.

What comes out is only for printing: an expression may stand where a value expression must, and a
binder may hold the text of a pattern in place of a name.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from generalized.kernel.recursion import fold
from generalized.kernel.terms import Term, term
from generalized.results.text import separated, spell
from semantics.graded.syntax.made_up import MadeUp
from semantics.graded.syntax.terms import UNUSED, detail_of, form, parts, span_in_source, with_parts

_ENDS = r"(?![^\Wλ]|')"
_RETURN = re.compile(f"return{_ENDS}")
_LET = re.compile(f"let{_ENDS}")
_FUNCTION = re.compile(rf"\\|λ|rec{_ENDS}")

Rows = dict[str, Sequence[str]]  # for each made-up variable of a pattern, the names of its parts


class _Calls(NamedTuple):
    """The first calls of `f a b c …` make an application of their own."""

    number: int
    application: Term


class Resugarer:
    def __init__(self, made_up: MadeUp) -> None:
        self.made_up = made_up
        self.program = made_up.program
        self._inlined: dict[Term, Term] = {}
        self._unnested: dict[tuple[Sequence[str], Term], tuple[Rows, Term]] = {}
        self._calls: dict[int, dict[Term, _Calls]] = {}  # by the limit

    def layer(self, e: Term, limit: int) -> Term:
        """Return `e` with the sugar of its outermost construct, as far as `limit` characters."""
        e = self.inlined(e)
        match e:
            case "app", *_:
                return self._first_calls(e, limit)
            case "fun", at, (f, x), body:
                parameters, body = self._parameters(x, body, limit)
                return term("fun", at, (f, parameters), body)
            case "let", at, x, first, body:
                [pattern], body = self._patterns((x,), body, limit)
                return term("let", at, pattern, first, body)
            case "match-p", at, xs, v, body:
                patterns, body = self._patterns(xs, body, limit)
                if self._starts(e, _LET):
                    return term("let", at, f"<{', '.join(patterns)}>", v, body)
                return term("match-p", at, tuple(patterns), v, body)
            case "match-tag", at, arms, v, *bodies:
                heads, rests = [], []
                for (tag, x), body in zip(arms, bodies, strict=True):
                    [pattern], rest = self._patterns((x,), body, limit)
                    heads.append((tag, pattern))
                    rests.append(rest)
                written = self.program.tags.catch_alls.get(at, len(heads))
                if written < len(heads):
                    heads[written:] = [(UNUSED, UNUSED)]
                    del rests[written + 1 :]
                return term("match-tag", at, tuple(heads), v, *rests)
        return e

    def is_added_return(self, e: Term) -> bool:
        """Tell whether `e` is a `return` that the user did not write."""
        return form(e) == "ret" and not self._starts(e, _RETURN)

    def _starts(self, e: Term, word: re.Pattern[str]) -> bool:
        """Tell whether the source of `e` starts with the word, which shows what sugar made it."""
        span = span_in_source(e)
        if not span:
            return False
        start, _ = span
        return word.match(self.program.source.text, start) is not None

    def inlined(self, e: Term) -> Term:
        """Turn `let v = e1 in …v…` into `…e1…`, for each of the operands of one construct."""
        if not self._names_operand(e):
            return e
        if e not in self._inlined:
            operands = {}
            core = e
            while self._names_operand(core):
                _, _, x, operand, core = core
                operands[x] = operand
            self._inlined[e] = self._filled(core, operands)
        return self._inlined[e]

    def _names_operand(self, e: Term) -> bool:
        """Tell whether `e` is a `let` that the desugarer made for an operand."""
        if form(e) != "let" or detail_of(e) not in self.made_up:
            return False
        _, _, x, first, body = e
        if _taken_apart(body) != x:
            return True
        # The variable of `let unit = first in …` has the pattern's span, and not that of `first`.
        matched, _ = parts(body)
        return span_in_source(matched) == span_in_source(first)

    def _filled(self, core: Term, operands: dict[str, Term]) -> Term:
        """Return `core` with the operands in place of their made-up variables."""
        done: dict[Term, Term] = {}

        def parts_to_fill(e: Term) -> list[Term]:
            if operands.keys().isdisjoint(self.program.variables.free(e)):
                return []
            return parts(e)

        def fill(e: Term) -> Term:
            if form(e) == "var":
                return operands.get(detail_of(e), e)
            if parts_to_fill(e):
                return with_parts(e, [done[part] for part in parts(e)])
            return e

        return fold(core, parts_to_fill, fill, done)

    def _first_calls(self, root: Term, limit: int) -> Term:
        """Return `f a b c …` without the calls past the limit.

        Nothing is printed until f is reached, so the printer could not stop at the limit itself.
        """
        calls = self._calls.setdefault(limit, {})

        def earlier(e: Term) -> list[Term]:
            function, _ = parts(e)
            function = self.inlined(function)
            return [function] if form(function) == "app" else []

        def kept(e: Term) -> _Calls:
            so_far = next((calls[f] for f in earlier(e)), _Calls(0, e))
            if so_far.number > limit:
                return so_far
            return _Calls(so_far.number + 1, e)

        return fold(root, earlier, kept, calls).application

    def _parameters(self, x: str, body: Term, limit: int) -> tuple[str, Term]:
        """Return the text of a curried function's parameters, and the body after them."""
        texts = []
        length = 0
        while True:
            [pattern], body = self._patterns((x,), body, limit)
            texts.append(pattern)
            length += len(pattern)
            if length > limit or not self._is_later_parameter(body):
                return " ".join(texts), body
            [function] = parts(body)
            _, _, (_, x), body = function

    def _is_later_parameter(self, e: Term) -> bool:
        """Tell whether `e` is the `return λy. …` that the desugarer made of `λx y. …`."""
        match e:
            case "ret", span, _, ("fun", function_span, (f, _), _):
                return function_span == span and f == UNUSED and not self._starts(e, _FUNCTION)
        return False

    def _patterns(self, xs: Sequence[str], body: Term, limit: int) -> tuple[list[str], Term]:
        """Return what the user wrote for each of xs, and the body after the matches for that."""
        rows, body = self._unnest(xs, body)

        # A name is put in a tuple, because `spell` takes a string to be finished text.
        def expand(item: tuple[str]) -> list[str | tuple[str]]:
            [x] = item
            if x not in rows:
                return [x]
            if not rows[x]:
                return ["unit"]
            return ["<", *separated(", ", [(y,) for y in rows[x]]), ">"]

        return [spell((x,), expand, limit) if x in rows else x for x in xs], body

    def _unnest(self, xs: Sequence[str], body: Term) -> tuple[Rows, Term]:
        """Return the rows of the matches that take made-up xs apart, and the body after them."""
        key = xs, body
        if key not in self._unnested:
            rows: Rows = {}
            own = set(xs)
            x = _taken_apart(body)
            while x and x in own and x in self.made_up:
                _, _, row, _, body = body
                rows[x] = row
                own.update(row)
                x = _taken_apart(body)
            self._unnested[key] = rows, body
        return self._unnested[key]


def _taken_apart(e: Term) -> str | None:
    """Return the bound variable that e matches against a tuple or `unit`."""
    match e:
        case "match-p" | "match-u", _, _, ("var", _, str(x)), _:
            return x
    return None
