"""Premises in a file's own style: judgements in their notations, and quotations."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache

from generalized.kernel.clauses import JUDGEMENT, Premise, Span
from generalized.kernel.errors import InputError
from generalized.kernel.terms import Term, Value, is_variable, within
from generalized.kernel.unification import substitute, variables
from generalized.results.source import Source
from generalized.results.text import separated, spell
from semantics.gis.grammar import quotations
from semantics.gis.parse.notations import Notation
from semantics.gis.parse.reader import Places, Reader, computes
from semantics.gis.parse.rulefile import RuleFile
from semantics.gis.parse.scanner import BRACKETS, PASTED_SIGNS, Token, tokens

_ENDS = ("newline", "end", ".")
_NO_TERM = ("newline", "stray", ",", "|", ":", "=", "<", ">")  # outside brackets
_MOST_ATTEMPTS = 1_000_000
_MOST_TERMS = 100  # a notation with more is only printed


class _Misquoted(InputError):
    """No other reading of the line could mend it."""


@lru_cache(4096)
def _signs(text: str) -> list[tuple[str, re.Pattern[str]]]:
    """The words of a notation's text. Any spaces may stand before each."""
    return [
        (word, re.compile(r"[^\S\n]*" + re.escape(word) + r"(?![\w'])" * word[-1].isalnum()))
        for word in re.findall(r"\w+|[^\w\s]+", text)
    ]


class StyledReader(Reader):
    def __init__(
        self, source: Source, file: RuleFile, places: Places, cyclic: bool = False
    ) -> None:
        super().__init__(source, places, cyclic)
        self.file, self._attempts = file, 0
        self._missing: tuple[int, str, Notation] | None = None  # the furthest sign that was due

    def quotation(self, token: Token) -> Value:
        if not (grammar := self.file.grammar):
            raise _Misquoted(self.source.error(token[2:], "a quotation needs a `grammar`"))
        try:
            row = list(
                quotations.tokens(
                    grammar, self.source, (token.start + 1, token.end - 1), self.variable
                )
            )
            found = quotations.readings(grammar.automaton, self.source, row, token.end - 1)
            if found[1:]:
                both = " and as ".join(f"`{_plain(t)}`" for t in found)
                raise self.source.error(token[2:], f"this quotation reads as {both}; write one")
        except InputError as error:
            raise _Misquoted(error) from None
        for _, value, place in row:
            self.places.setdefault(value, []).append(place)
        for t in within(found[0]):
            self.file.quoted.add(t)
            self.places.setdefault(t, []).append(token[2:])
        return found[0]

    @cached_property
    def _notations(self) -> list[Notation]:
        own = [notation for each in self.file.notations.values() for notation in each]
        every = [*own, *filter(None, map(Notation.with_whole_result, own))]
        short = (n for n in every if len(n.pieces[1::2]) <= _MOST_TERMS)
        return [n for n in short if any(str(piece).strip() for piece in n.pieces[::2])]

    def is_at_or_diverges(self) -> bool:
        return self.token.text == "or" and self.peek().text == "diverges"

    def _is_at_end(self) -> bool:
        return self.token.kind in _ENDS or self.is_at_or_diverges()

    @cached_property
    def _notations_have_pasted_signs(self) -> bool:
        return any(PASTED_SIGNS.intersection(str(notation)) for notation in self._notations)

    def is_at_bar(self) -> bool:
        """Say whether the token is a rule's bar. A pasted one may be a notation instead."""
        if self.token.kind != "bar":
            return False
        if self.token.text.isascii():
            return True
        return all(str(notation).strip() != self.token.text for notation in self._notations)

    def line(self, most: int | None = None) -> list[Premise]:
        """Read the premises up to the end of the line.

        A sign such as `−` is a notation's if the line can be read in that way.
        """
        if not self._notations_have_pasted_signs:
            return self._line(most)
        start, anonymous = self.token.start, self.anonymous
        try:
            self._go_on(start, reads_pasted=False)
            found = self._line(most)
        except InputError:
            self.anonymous = anonymous
            self._go_on(start, reads_pasted=True)
            return self._line(most)
        self._go_on(self.taken_up_to, reads_pasted=True)
        return found

    def _go_on(self, start: int, reads_pasted: bool) -> None:
        self.reads_pasted = reads_pasted
        self.seek(start)

    def _line(self, most: int | None) -> list[Premise]:
        """Read the premises as plain terms if that is possible, and else by the notations."""
        start, anonymous = self.token.start, self.anonymous
        self.furthest, self._missing, self._attempts = start, None, 0
        try:
            found = [self.premise()]
            while len(found) != most and self.accept(",") and not self._is_at_end():
                found.append(self.premise())
            if not self._is_at_end():
                raise self.unexpected("the end of the line")
            return found
        except _Misquoted:
            raise
        except InputError as error:
            mistake, reached = error, self.furthest
        self.anonymous = anonymous
        if self._notations and (found := self._mixed(start, most)):
            return found
        if self._missing and self._missing[0] >= reached:
            at, sign, notation = self._missing
            self.seek(at)
            raise self.unexpected(f"{sign}, as in the notation `{notation}`")
        raise mistake

    def _mixed(self, start: int, most: int | None) -> list[Premise]:
        """Depth first, since a comma may be a notation's or may end a premise."""
        found: list[Premise] = []
        ways = [self._premises(start)]
        while ways and self._attempts < _MOST_ATTEMPTS:
            if not (premise := next(ways[-1], None)):
                del ways[-1], found[-1:]
                continue
            self.seek(premise.span[1])
            more = len(found) + 1 != most and self.accept(",")
            if self._is_at_end():
                return [*found, premise]
            if more:
                found.append(premise)
                ways.append(self._premises(self.token.start))
        return []

    def _premises(self, start: int) -> Iterator[Premise]:
        """Each way to read one premise, the longest first."""
        anonymous, by_end = self.anonymous, dict[int, list[tuple[Premise, int]]]()
        for notation in self._notations:
            for spans, end in self._splits(notation, 0, start):
                self.anonymous = anonymous
                if premise := self._judgement_at(notation, spans, (start, end)):
                    by_end.setdefault(end, []).append((premise, self.anonymous))
        plain, self.anonymous = [], anonymous
        self.seek(start)
        try:
            plain.append((self.premise(), self.anonymous))
        except _Misquoted:
            raise
        except InputError:
            pass
        by_end |= {premise.span[1]: [(premise, count)] for premise, count in plain}
        for end in sorted(by_end, reverse=True):
            premise, self.anonymous = self._the_one(by_end[end])
            yield premise

    def _splits(self, notation: Notation, i: int, at: int) -> Iterator[tuple[list[Span], int]]:
        """From its i-th piece on, which is text: the places of its terms, and where it ends."""
        start, base = at, self.source.base
        for word, pattern in _signs(notation.pieces[i]):
            if not (sign := pattern.match(self.source.text, start - base)):
                if i and (not self._missing or self._missing[0] < start):
                    self._missing = start, f"`{word}`", notation
                return
            start = base + sign.end()
        if not notation.pieces[i + 1 :]:
            yield [], start
            return
        depth = 0
        for token in tokens(self.source, start, base + len(self.source.text), self.reads_pasted):
            self._attempts += 1
            if token.text == "`":
                raise _Misquoted(self.source.error(token[2:], "this quotation is not closed"))
            depth += BRACKETS.get(token.kind, 0)
            if (
                depth < 0
                or token.kind in ("bar", "header")
                or (not depth and token.kind in _NO_TERM)
            ):
                break
            if not depth and self._attempts < _MOST_ATTEMPTS:
                for spans, end in self._splits(notation, i + 2, token.end):
                    yield [(start, token.end), *spans], end

    def _judgement_at(
        self, notation: Notation, spans: Sequence[Span], whole: Span
    ) -> Premise | None:
        def read() -> Premise:
            found: dict[Value, Value] = {}
            for x, span in zip(notation.pieces[1::2], spans, strict=True):
                self.seek(*span)
                if found.setdefault(x, t := self.expression()) != t or self.token.kind != "end":
                    raise self.unexpected("the end of a term")
            # What the notation leaves out goes by its name there, so a rule passes it on unseen.
            hidden = (x for x in variables(notation.pattern) if x not in found)
            found |= {x: self.variable(x[1].split()[0]) for x in hidden}
            return Premise(JUDGEMENT, substitute(notation.pattern, found), None, whole)

        try:
            return self.tied(read)
        except _Misquoted:
            raise
        except InputError:
            return None

    def _the_one(self, readings: list[tuple[Premise, int]]) -> tuple[Premise, int]:
        """Of judgements that share a notation, the one that is declared and whose sorts fit."""
        file = self.file

        def is_declared(t: Value) -> bool:
            """If not, it may be a call."""
            return all(
                x[0][0] in "$[" or file.constructors.rows(x[0], len(x) - 1) for x in within(t)
            )

        def may_fit(p: Premise) -> bool:
            pairs = zip(file.signatures.get(p.left[0], ()), p.left[1:], strict=False)
            return all(file.sorts.has(s, t) or computes(t) or not is_declared(t) for s, t in pairs)

        readings = list(
            {premise.left: (premise, count) for premise, count in readings[::-1]}.values()
        )[::-1]
        for test in (lambda p: p.left[0] in (*file.bigstep, *file.signatures), may_fit):
            readings = [reading for reading in readings if test(reading[0])] or readings
        names = list(dict.fromkeys(premise.left[0] for premise, _ in readings))
        if names[1:]:
            complaint = f"`{names[0]}` and `{names[1]}` share this notation; write `{names[0]}(…)`"
            raise self.source.error(readings[0][0].span, complaint)
        return readings[0]


def _plain(t: Value) -> str:
    """As a rule would write it, for a message."""

    def expand(item: Value) -> list[Value]:
        if type(item) is not Term:
            return [str(item)]
        if is_variable(item):
            return [item[1].split()[0]]
        return [f"{item[0]}(", *separated(", ", item[1:]), ")"]

    return spell(t, expand, 200)
