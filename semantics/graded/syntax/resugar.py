"""Back from the fine-grained syntax to what the user wrote, one layer at a time.

What comes out is only for printing: an expression may stand where a value expression must, and a
binder may hold the text of a pattern in place of a name.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from generalized.kernel.recursion import fold
from generalized.kernel.terms import Term, Value, term
from generalized.results.text import separated, spell
from semantics.graded.syntax.made_up import MadeUp
from semantics.graded.syntax.terms import UNUSED, form, parts, with_parts

_ENDS = r"(?![^\Wλ]|')"
_RETURN, _LET = re.compile(f"return{_ENDS}"), re.compile(f"let{_ENDS}")
_FUNCTION = re.compile(rf"\\|λ|rec{_ENDS}")

Rows = dict[str, Sequence[str]]  # for each made-up variable of a pattern, the names of its parts


class Resugarer:
    def __init__(self, made_up: MadeUp) -> None:
        self.made_up, self.program = made_up, made_up.program
        self._inlined: dict[Term, Term] = {}
        self._unnested: dict[tuple[Sequence[str], Term], tuple[Rows, Term]] = {}
        self._calls: dict[int, dict[Term, tuple[int, Term]]] = {}

    def layer(self, e: Term, limit: int) -> Term:
        """e with the sugar of its outermost construct. Only `limit` characters will be read."""
        match e := self.inlined(e):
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
        return form(e) == "ret" and not self._starts(e, _RETURN)

    def _starts(self, e: Term, word: re.Pattern[str]) -> bool:
        """Terms do not record which sugar made them, but their spans do."""
        return bool(e[1] and word.match(self.program.source.text, e[1][0]))

    def inlined(self, e: Term) -> Term:
        """`let v = e1 in …v…` as `…e1…`, for each of the operands of one construct."""
        if not self._names_operand(e):
            return e
        if e not in self._inlined:
            operands, core = {}, e
            while self._names_operand(core):
                _, _, x, operands[x], core = core
            self._inlined[e] = self._filled(core, operands)
        return self._inlined[e]

    def _names_operand(self, e: Term) -> bool:
        if form(e) != "let" or e[2] not in self.made_up:
            return False
        _, _, x, first, body = e
        # The variable of `let unit = first in …` has the pattern's span, and not that of `first`.
        return _taken_apart(body) != x or body[3][1] == first[1]

    def _filled(self, core: Term, operands: dict[str, Term]) -> Term:
        free, done = self.program.variables.free, dict[Term, Term]()

        def inner(e: Term) -> list[Term]:
            return [] if operands.keys().isdisjoint(free(e)) else parts(e)

        def fill(e: Term) -> Term:
            if form(e) == "var":
                return operands.get(e[2], e)
            return with_parts(e, [done[part] for part in parts(e)]) if inner(e) else e

        return fold(core, inner, fill, done)

    def _first_calls(self, root: Term, limit: int) -> Term:
        """`f a b c …` prints nothing until f is reached, so calls past the limit are left off."""
        calls = self._calls.setdefault(limit, {})

        def earlier(e: Term) -> list[Term]:
            return [f] if form(f := self.inlined(e[3])) == "app" else []

        def kept(e: Term) -> tuple[int, Term]:
            count, first = next((calls[f] for f in earlier(e)), (0, e))
            return (count, first) if count > limit else (count + 1, e)

        return fold(root, earlier, kept, calls)[1]

    def _parameters(self, x: str, body: Term, limit: int) -> tuple[str, Term]:
        texts, length = [], 0
        while True:
            [pattern], body = self._patterns((x,), body, limit)
            texts.append(pattern)
            length += len(pattern)
            if length > limit or not self._is_later_parameter(body):
                return " ".join(texts), body
            _, _, (_, x), body = body[3]

    def _is_later_parameter(self, e: Term) -> bool:
        curried = form(e) == "ret" and form(e[3]) == "fun" and e[3][1] == e[1]
        return curried and e[3][2][0] == UNUSED and not self._starts(e, _FUNCTION)

    def _patterns(self, xs: Sequence[str], body: Term, limit: int) -> tuple[list[str], Term]:
        """What the user wrote for each of xs, and the body after the matches that this made."""
        rows, body = self._unnest(xs, body)

        def expand(item: tuple[str]) -> list[Value]:
            if (row := rows.get(item[0])) is None:
                return [item[0]]
            return ["<", *separated(", ", [(x,) for x in row]), ">"] if row else ["unit"]

        return [spell((x,), expand, limit) if x in rows else x for x in xs], body

    def _unnest(self, xs: Sequence[str], body: Term) -> tuple[Rows, Term]:
        if (key := (xs, body)) not in self._unnested:
            rows: Rows = {}
            own = set(xs)
            while (x := _taken_apart(body)) and x in own and x in self.made_up:
                _, _, rows[x], _, body = body
                own.update(rows[x])
            self._unnested[key] = rows, body
        return self._unnested[key]


def _taken_apart(e: Term) -> str | None:
    """The bound variable that e matches against a tuple or `unit`."""
    match e:
        case "match-p" | "match-u", _, _, ("var", _, str(x)), _:
            return x
    return None
