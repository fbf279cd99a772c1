"""Terms and judgements as text: by a notation, else by the grammar, else as Prolog would."""

from __future__ import annotations

import json
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import lru_cache

from generalized.kernel.clauses import CALL, EMIT, JUDGEMENT, NEW, Clause, Premise
from generalized.kernel.integers import ANY, INTEGER, LINEAR, OPAQUE, REST, coefficients, factors
from generalized.kernel.maps import entries, is_map
from generalized.kernel.operations import ARITIES, TIGHTNESS
from generalized.kernel.rational import CYCLES
from generalized.kernel.terms import (
    CONS,
    FRAME,
    LOCATION,
    NIL,
    STRING,
    TUPLE,
    VARIABLE,
    Term,
    Value,
    is_open,
    within,
)
from generalized.kernel.unification import match
from generalized.results.display import Label, Line, Schema
from generalized.results.portable import is_recent
from generalized.results.text import LONGEST_TEXT, separated, spell, subscripted
from semantics.gis.grammar.grammar import Grammar
from semantics.gis.parse.notations import Notation
from semantics.gis.print.first_spelling import (
    IS_FIRST_SPELLING,
    in_first_order,
    without_missing_items,
)
from semantics.gis.print.joining import AFTER, START, Joiner, Word
from semantics.gis.print.unparser import Place, Plan, Unparser

INFINITY = "symbol", "∞"

_OPERAND = "operand"
_OPENING = [Word(text, close, True) for text in "([" for close in (False, True)]


def atom(name: str) -> str:
    plain = re.fullmatch(r"[^\W\d_]\w*'*", name) and not name[0].isupper()
    if name == NIL or (plain and (name.isascii() or not any(map(is_recent, name)))):
        return name
    return (
        "'"
        + json.dumps(name, ensure_ascii=False)[1:-1].replace('\\"', '"').replace("'", "\\'")
        + "'"
    )


def _summand(atom: Value, k: int) -> list[Value]:
    sign = " + " if k > 0 else " - "
    if atom == 1:
        return [sign, str(abs(k))]
    return [sign, f"{abs(k)} * " * (abs(k) != 1), (atom, None)]


@lru_cache(64)
def _in_order(m: Term) -> list[tuple[Value, Value]]:
    """Integers, then atoms, then terms by how they start."""

    def rank(key: Value) -> list[tuple[int, Value]]:
        ranks, todo = list[tuple[int, Value]](), [key]
        while todo and len(ranks) < 100:
            t = todo.pop()
            ranks.append((2, 0) if type(t) is Term else (type(t) is str, t))
            todo += reversed(t) if type(t) is Term else ()
        return ranks

    return sorted(entries(m), key=lambda entry: rank(entry[0]))


def _met_again(value: Value, limit: int) -> set[Term]:
    """The terms on cycles that printing so many characters would come back to."""
    seen, again, todo = set[Term](), set(), [value]
    while todo and len(seen) <= limit:
        if type(t := todo.pop()) is Term:
            if t not in seen:
                seen.add(t)
                todo += t[:0:-1]
            elif t in CYCLES:
                again.add(t)
    return again


def schema(printer: Printer, clause: Clause, bigstep: Collection[str]) -> Schema:
    def line(premise: Premise) -> Line:
        big = premise.kind == JUDGEMENT and premise.left[0] in bigstep
        diverging = printer.premise(premise, big, INFINITY) if big else None
        return Line(printer.premise(premise, big), diverging)

    return Schema(tuple(map(line, clause.premises)), line(clause.conclusion))


def _parts(t: Value) -> Sequence[Value]:
    return t if type(t) is Term else [t]


def _operands(noted: Sequence[str | list[Value]]) -> Iterator[Value]:
    """A notation has no precedence, so a term at its edge is bracketed unless it is closed off."""
    for i, piece in enumerate(noted):
        if isinstance(piece, str):
            yield piece
        else:
            fenced = str(noted[i - 1]).strip() and str(noted[i + 1]).strip()
            yield piece[0], None if fenced or not "".join(map(str, noted[::2])) else _OPERAND


def _is_loose(plan: Plan) -> bool:
    """Whether a phrase could run into its neighbours."""
    layout = plan.layout or ()
    return (
        bool(layout[1:])
        and (layout[0].text is None or layout[-1].text is None)
        and layout[-1].text not in (")", "]")
    )


class Printer:
    def __init__(
        self,
        notations: Mapping[tuple[str, int], list[Notation]] | None = None,
        grammar: Grammar | None = None,
    ) -> None:
        self.notations = notations or {}
        self.unparser = (
            Unparser(grammar, lambda t: bool(self._noted(_parts(t)))) if grammar else None
        )
        self._joiner = grammar and Joiner(grammar)

    def show(self, value: Value, limit: int = LONGEST_TEXT) -> str:
        """A term that contains itself is named where it first stands: `mu T. [1, 2 | T]`."""
        if self.unparser and IS_FIRST_SPELLING.get():
            value = without_missing_items(value)
        self._limit, self._shared = limit, _met_again(value, limit) if CYCLES else set()
        self._root, self._names, self._spelt = value, dict[Term, str](), dict[str, str]()
        return spell((value, None), self._naming if self._shared else self._expand, limit)

    def _naming(self, item: Value) -> list[Value]:
        if type(item) is Word or (t := item[0]) not in self._shared:
            return self._expand(item)
        if t in self._names:
            return [self._names[t]]
        self._names[t] = f"T{len(self._names) or ''}"
        return [f"mu {self._names[t]}. ", *self._expand(item)]

    def _expand(self, item: Value) -> list[Value]:
        """An item is a token, or a term with its place: in the grammar, `_OPERAND`, or None."""
        if type(item) is Word:
            return [self._joiner.join(item)] if self._joiner else []
        t, place = item
        if self.unparser and type(place) is Place:
            return self._written(self.unparser.plan(t, place))
        pieces: list[Value]
        if noted := self._noted(_parts(t)):
            pieces = [piece for piece in _operands(noted) if piece != ""]
            is_loose = pieces[1:] and not (type(pieces[0]) is type(pieces[-1]) is str)
        elif self.unparser and (home := self.unparser.place_for(t, self._is_whole(t))):
            plan = self.unparser.plan(t, home)
            pieces, is_loose = [START, *self._written(plan)], _is_loose(plan)
        else:
            pieces, is_loose = (
                self._plain(t),
                _parts(t)[0] == LINEAR or bool(_parts(t)[:2] == [OPAQUE, "*"]),
            )
        return ["(", *pieces, ")"] if is_loose and place is _OPERAND else pieces

    def _is_whole(self, t: Value) -> bool:
        return t is self._root and self._limit == LONGEST_TEXT

    def _written(self, plan: Plan) -> list[Value]:
        assert self.unparser and plan.layout is not None
        pieces, parts = list[Value](), iter(plan.parts)
        for piece in (piece for piece in plan.layout if piece.symbol):
            if piece.text is not None:
                pieces.append(Word(piece.text, piece.close_before, piece.close_after))
                continue
            child, place = next(parts)
            if isinstance(place, Place) and self.unparser.plan(child, place).layout is not None:
                pieces.append((child, place))
                own = self.unparser.plan(child, place).layout or ()
                is_sign = len(own) == 1 and not (own[0].text or "a")[0].isalnum()
                if is_sign and len(plan.parts) == 2 and child is plan.parts[0][0]:
                    pieces.append(START)  # a prefix operator that is a rule of its own
            elif isinstance(place, Place) or is_open(child):
                enclosed = pieces and pieces[-1] in _OPENING
                pieces += [Word("", False, True), (child, None if enclosed else _OPERAND), AFTER]
            else:
                pieces.append(Word(self._token(place, child)))
        return pieces

    def _token(self, terminal: str, value: Value) -> str:
        assert self.unparser and self._joiner
        text = str(self.unparser.token(terminal, value))
        if type(value) is str and text[-1] == "'":
            if text not in self._spelt:
                taken = {x for t in within(self._root) for x in t if type(x) is str}
                self._spelt[text] = self._joiner.readable(
                    text, terminal, {*taken, *self._spelt.values()}
                )
            return self._spelt[text]
        return text

    def _noted(self, parts: Sequence[Value]) -> list[str | list[Value]] | None:
        """By the first notation that fits: text, and each term in a list of its own."""
        own = self.notations.get((parts[0], len(parts) - 1), [])
        for notation in (*own, *filter(None, map(Notation.with_whole_result, own))):
            if (found := match(notation.pattern, parts)) is not None:
                return [p if isinstance(p, str) else [found[p]] for p in notation.pieces]
        return None

    def _plain(self, t: Value) -> list[Value]:
        def each(values: Sequence[Value]) -> list[Value]:
            if not self.unparser and set(map(type, values)) == {int}:
                return [", ".join(map(str, values[: self._limit]))]
            return separated(", ", ((value, None) for value in values))

        if type(t) is not Term:
            return [atom(t) if type(t) is str else str(t)]
        name, *arguments = t
        if name == VARIABLE:
            x = arguments[0]
            if type(x) is tuple and x[0] not in (INTEGER, ANY, REST):
                return [f"{x[1]}:{x[0]}"]
            return [x.split()[0] if type(x) is str else f"_{x + 1}" if type(x) is int else x[1]]
        if name == OPAQUE:
            if arguments[0] == "*":
                return separated(" * ", ((x, None) for x in factors(t)))
            return ["(", *self._call(arguments[0], arguments[1:]), ")"]
        if name == FRAME:
            shown = self._plain(arguments[0])[:-1]
            return [*shown, " | " if shown[1:] else "| ", (arguments[1], None), "}"]
        if name == LINEAR:
            pieces = [p for x, k in coefficients(t).items() if k for p in _summand(x, k)]
            return ["-" * (pieces[0] == " - "), *pieces[1:]]
        if name == LOCATION:
            return [subscripted("ℓ", arguments[0])]
        if name == TUPLE:
            return ["(", *each(arguments), ")"]
        if name == STRING:
            return [json.dumps(arguments[0], ensure_ascii=False)]
        if name == CONS:
            items, tail = [t[1]], t[2]
            for _ in range(self._limit):
                if type(tail) is not Term or tail[0] != CONS or tail in self._shared:
                    break
                _, item, tail = tail
                items.append(item)
            return ["[", *each(items), *([] if tail == NIL else [" | ", (tail, None)]), "]"]
        if is_map(t):
            ordered = in_first_order(t) if IS_FIRST_SPELLING.get() else _in_order(t)
            pieces = [
                p for k, v in ordered[: self._limit] for p in (", ", self._key(k), ": ", (v, None))
            ]
            return ["{", *pieces[1:], "}"]
        if name == CALL:
            return self._call(arguments[0], arguments[1:])
        return [atom(name), *(["(", *each(arguments), ")"] if arguments else [])]

    def _key(self, key: Value) -> Value:
        """With a grammar, a key is a name of that language, and needs no quotes."""
        return key if self.unparser and type(key) is str else (key, None)

    def _call(self, op: str, operands: Sequence[Value]) -> list[Value]:
        if op in ARITIES or op[-1].isdigit():  # a function of the file goes by name/arity
            name = op if op in ARITIES else atom(re.sub(r"^<\w+>|/\d+$", "", op))
            return [name, "(", *separated(", ", ((t, None) for t in operands)), ")"]

        def operand(t: Value, least: int) -> list[Value]:
            loose = type(t) is Term and (
                t[0] == LINEAR or (t[0] == CALL and TIGHTNESS.get(t[1], 3) < least)
            )
            return ["(", (t, None), ")"] if loose else [(t, None)]

        tightness = TIGHTNESS.get(op, 0)
        pieces = [*operand(operands[0], tightness), f" {op} ", *operand(operands[1], tightness + 1)]
        return pieces if tightness else ["(", *pieces, ")"]

    def judgement(self, name: str, arguments: Sequence[Value], big: bool, limit: int) -> Label:
        """An argument that is already a label's piece stands as it is."""
        template = self._noted([name, *arguments])
        if template is None:
            inputs = separated(", ", ([t] for t in arguments[: len(arguments) - big]))
            template = [atom(name) + "(", *inputs, ")"] if inputs else [atom(name)]
            template += [" ⇒ ", [arguments[-1]]] if big else []

        def piece(part: str | list[Value]) -> tuple[str, str]:
            if isinstance(part, str):
                return "symbol", part
            [t] = part
            if type(t) is tuple:
                return t
            return "env" if is_map(t) or _parts(t)[0] == FRAME else "term", self.show(t, limit)

        return [piece(part) for part in template if part != ""]

    def premise(self, premise: Premise, big: bool, result: Value = None, limit: int = 500) -> str:
        if premise.kind in (NEW, EMIT):
            return f"{premise.kind} {self.show(premise.left, limit)}"
        if premise.kind != JUDGEMENT:
            return (
                f"{self.show(premise.left, limit)} {premise.kind} {self.show(premise.right, limit)}"
            )
        name, *arguments = premise.left
        arguments[-1:] = [result] if result else arguments[-1:]
        return "".join(text for _, text in self.judgement(name, arguments, big, limit))
