"""From the declarations of sorts, and the rules of the grammar, to the sorts themselves."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from generalized.kernel.clauses import Span
from generalized.kernel.recursion import Call, components, trampoline
from generalized.kernel.sorts import ANY, BASES, VARIADIC, Sort
from generalized.kernel.terms import CONS, MAP, NIL, TUPLE, Value
from generalized.results.source import suggestion
from semantics.gis.grammar.automaton import built_by, is_list, passes, pieces
from semantics.gis.grammar.grammar import Grammar
from semantics.gis.parse.reader import Reader
from semantics.gis.parse.rulefile import RuleFile

WORD, CONSTANT = "$word", "$constant"

MOST_SORTS, DEEPEST = 1000, 100

_BRACKETS = {"(": (")", ","), "[": ("]", ""), "{": ("}", ":")}  # each one's end, and its separator
_MOST_ROWS = 200


class Written(NamedTuple):
    """An alternative: a bare word, a constant, or a constructor on alternatives."""

    kind: str
    parts: Sequence[Any]
    span: Span


def read_alternative(reader: Reader, depth: int = 0) -> Call[Written]:
    start, kind = reader.token.start, reader.token.kind
    if depth > DEEPEST:
        raise reader.source.error(reader.token[2:], f"a sort may be nested at most {DEEPEST} deep")
    if kind == "word" and (reader.token.text[0].isupper() or reader.token.text[0] == "_"):
        raise reader.unexpected("a sort or a constant, which starts in lower case")
    if kind in ("word", "quoted") and reader.peek().kind != "(":
        token = reader.take()
        word = reader.text(token) if kind == "quoted" else token.text
        return Written(WORD if kind == "word" else CONSTANT, [word], reader.since(start))
    if kind in ("int", "string", "-") or (kind, reader.peek().kind) == ("[", "]"):
        return Written(CONSTANT, [reader.term()], reader.since(start))
    if kind not in ("word", "quoted", "(", "[", "{"):
        raise reader.unexpected("a sort, a constant or a constructor")
    name = {"(": TUPLE, "[": CONS, "{": MAP}.get(kind) or reader.constructor()
    closing, between = _BRACKETS[reader.take().kind]
    parts = [(yield read_alternative(reader, depth + 1))]
    while (name != MAP or not parts[1:]) and reader.accept(between):
        parts.append((yield read_alternative(reader, depth + 1)))
    if name == MAP and not parts[1:]:
        raise reader.unexpected("`:`, as in {name: integer}")
    reader.expect(closing)
    return (
        parts[0] if name == TUPLE and not parts[1:] else Written(name, parts, reader.since(start))
    )


class Sorting:
    def __init__(self, file: RuleFile) -> None:
        self.file, self.named = file, file.named_sorts
        self._includes: dict[Sort, list[Sort]] = defaultdict(list)
        self._bases = {name: Sort(name, {name}) for name in BASES} | {"any": ANY}
        self.named |= self._bases
        if file.grammar:
            self._from_grammar(file.grammar)

    def _new(self, name: str, *included: Sort) -> Sort:
        self._includes[sort := Sort(name)] += included
        return sort

    def _list(self, name: str, item: Sort) -> Sort:
        sort = self._new(name)
        sort.constants[NIL], sort.forms[CONS, 2] = None, [(item, sort)]
        return sort

    def declare(self, name: str, span: Span) -> None:
        """The user's name hides one of ours."""
        if name in self.named and self.named[name] is not self._bases.get(name):
            complaint = f"there is already a sort `{name}`; add to it with `+=`"
            raise self.file.error(span, complaint)
        if len(self.file.sort_spans) == MOST_SORTS:
            raise self.file.error(span, f"at most {MOST_SORTS:,} sorts may be declared")
        self.named[name] = self._new(name)
        self.file.sort_spans[self.named[name]] = span

    def add(self, name: str, span: Span, alternatives: Sequence[Written]) -> None:
        if name not in self.named:
            raise self.file.error(span, f"there is no sort `{name}`{suggestion(name, self.named)}")
        if self.named[name] is self._bases.get(name):
            raise self.file.error(span, f"`{name}` is built in, so nothing can be added to it")
        self._includes[self.named[name]] += map(self.sort, alternatives)

    def sort(self, written: Written) -> Sort:
        return trampoline(self._sort(written))

    def _sort(self, written: Written) -> Call[Sort]:
        kind, parts, span = written
        text = " ".join(self.file.source_at(span)[span[0], min(span[1], span[0] + 200)].split())
        if kind == WORD and parts[0] in self.named:
            return self.named[parts[0]]
        if kind in (WORD, CONSTANT):
            (sort := self._new(text)).constants[parts[0]] = None
            self.file.places.setdefault((kind, parts[0]), []).append(span)
            return sort
        row = []
        for part in parts:
            row.append((yield self._sort(part)))
        if kind == CONS:
            return self._list(text, row[0])
        (sort := self._new(text)).forms[kind, len(row)] = [tuple(row)]
        return sort

    def close(self) -> None:
        """Give each sort the alternatives of those that it includes."""
        for group in components(list(self._includes), lambda sort: self._includes.get(sort, ())):
            for sort in group:
                for other in (sort, *self._includes.get(sort, ())):
                    group[0].include(other)
            for sort in group[1:]:
                sort.include(group[0])
            self.file.constructors.include(group[0])
        self.file.constructors.bases.clear()

    def _from_grammar(self, grammar: Grammar) -> None:
        rules: dict[str, list[Any]] = defaultdict(list)
        for rule in grammar.rules:
            rules[str(rule.origin.name)].append(rule)
        sorts = {name: self._new(name) for name in rules}
        self.named |= {name: sort for name, sort in sorts.items() if name[0] != "_"}
        sorts[""] = Sort("none", constants={"none": None})
        for terminal in grammar.parser.terminals:
            sorts[terminal.name] = self._terminal(terminal, *grammar.values_of(terminal))
        for name, own in rules.items():
            for rule in own if name[0] != "_" else ():
                built = built_by(rule)
                for row, repeats in _rows(_slots(rule), rules):
                    children = [sorts[x] for x in row if x or not is_list(built)]
                    self._production(sorts[name], built, children, repeats, passes(rule))

    def _terminal(self, terminal: Any, bases: Sequence[str], constants: Sequence[Value]) -> Sort:
        if bases == ["name"] and not re.fullmatch(pattern := terminal.pattern.to_regexp(), "x"):
            # No term is of this further base. It tells `gisw test` how such names are spelt.
            self.file.spellings[mark := f"/{terminal.name}"] = pattern
            return Sort("name", {"name", mark})
        if len(bases) == 1 and not constants:
            return self._bases[bases[0]]
        name = " | ".join([*bases, *map(repr, constants)])
        return Sort(name, set(bases), dict.fromkeys(constants))

    def _production(
        self, sort: Sort, built: str, children: list[Sort], repeats: bool, passes: bool
    ) -> None:
        """With `repeats`, there may be any number of children, each like one of these."""
        if passes and (repeats or len(children) == 1):
            self._includes[sort] += children
        if repeats or is_list(built):
            item = self._new(" | ".join(dict.fromkeys(c.name for c in children)), *children)
            if is_list(built):
                self._includes[sort].append(self._list(f"[{item.name}]", item))
            else:
                sort.include(Sort("", set(), {built: None}, {(built, VARIADIC): [(item,)]}))
        elif not children:
            sort.constants[built] = None
        elif not passes or children[1:]:
            sort.include(Sort("", forms={(built, len(children)): [tuple(children)]}))


def _slots(rule: Any) -> list[str]:
    return [symbol for symbol, kept in pieces(rule) if kept]


def _rows(row: list[str], rules: dict[str, list[Any]]) -> Iterator[tuple[list[str], bool]]:
    """The children that a rule can have, once those that lark inlines are expanded."""

    def inlined(symbol: str) -> list[list[str]]:
        return [_slots(rule) for rule in rules.get(symbol, ())] if symbol[:1] == "_" else []

    done, todo = list[list[str]](), [row]
    for _ in range(_MOST_ROWS):
        if not todo:
            yield from ((row, False) for row in done)
            return
        last = todo.pop()
        i = next((i for i, symbol in enumerate(last) if inlined(symbol)), None)
        if i is None:
            done.append(last)
        else:
            todo += [last[:i] + inner + last[i + 1 :] for inner in inlined(last[i])]
    reached = components(row, lambda symbol: (x for inner in inlined(symbol) for x in inner))
    yield [symbol for group in reached for symbol in group if not inlined(symbol)], True
