"""Holding rules against the sorts. Overlap is enough: only what can never fit is an error."""

from __future__ import annotations

import difflib
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

from generalized.kernel.clauses import EMIT, JUDGEMENT, NEW, Clause, Premise, Span, is_expression
from generalized.kernel.errors import InputError
from generalized.kernel.maps import entries, is_map
from generalized.kernel.operations import ARITHMETIC, ARITIES, ORDER
from generalized.kernel.rational import CYCLES
from generalized.kernel.recursion import Call, trampoline
from generalized.kernel.sorts import ANY, Sort, base_of
from generalized.kernel.terms import CONS, MAP, NIL, TUPLE, Term, Value, is_variable
from generalized.kernel.unification import variables
from generalized.results.source import suggestion
from generalized.search.logic.inhabiting import Inhabitants, Meet, meet
from semantics.gis.lint.effort import TooMuchWork
from semantics.gis.parse.reader import Places
from semantics.gis.parse.rulefile import RuleFile, arguments, library_advice, place_of
from semantics.gis.parse.sort_declarations import WORD
from semantics.gis.print.printer import Printer

INTEGER, STRING, LOCATION = (Sort(base, {base}) for base in ("integer", "string", "location"))
TRUTH = Sort("true | false", constants={"true": None, "false": None})
ANY_MAP = Sort("{any: any}", forms={(MAP, 2): [(ANY, ANY)]})

Signature = tuple[Sequence[Sort], Sort]  # what a function may take, and what it may give


class SortCheck:
    """For one clause, in the order in which it runs."""

    def __init__(
        self,
        file: RuleFile,
        inhabitants: Inhabitants,
        functions: dict[str, Signature],
        error: Callable[[Span, str], InputError],
        places: Places,
    ) -> None:
        self.file, self._inhabitants, self._functions = file, inhabitants, functions
        self._error, self._places, self._span = error, places, (0, 0)
        self.due: dict[Term, dict[Sort, Span]] = defaultdict(dict)  # at each variable's places
        self._origins: dict[Term, Sort] = {}  # all that a variable may be, before it is tested
        self._bound: set[Term] = set()
        self._definitions: dict[Term, tuple[Value, Span]] = {}
        self._calls: dict[Term, set[Sort]] = {}  # of the file's functions, with the sorts due
        self._tested: set[Value] = set()  # terms that `!=` may turn away before they are used
        self.skipped: list[Span] = []  # where it took too long to see whether sorts overlap

    def demands(self) -> Iterator[tuple[str, Meet]]:
        """Each function that was called, with the sorts that its value must have there."""
        for call, sorts in self._calls.items():
            yield call[1], meet(() if call in self._tested else sorts)

    def _are_disjoint(self, sorts: Iterable[Sort]) -> bool:
        try:
            return self._inhabitants.example(meet(sorts)) is None
        except TooMuchWork:
            self.skipped.append(self._span)
            return False

    def rule(self, clause: Clause) -> None:
        head, big = clause.conclusion, clause.head[0] in self.file.bigstep
        self._judgement(head, slice(-1 if big else None))
        self._bound = set(variables(*clause.head[1:-1]) if big else ())
        self._premises(clause)
        self._judgement(head, slice(-1 if big else 0, None))

    def equation(self, clause: Clause) -> Signature:
        self._bound = set(variables(clause.head))
        self._premises(clause)
        self._span = clause.conclusion.span
        value = trampoline(self._infer(clause.conclusion.right))
        self._origins = {x: next(iter(self.due[x]), ANY) for x in variables(clause.head)}
        return [trampoline(self._infer(t)) for t in clause.head[1:]], value

    def term(self, t: Value, sort: Sort, span: Span) -> None:
        self._span = span
        trampoline(self._check(t, sort))

    def _judgement(self, premise: Premise, which: slice = slice(None)) -> None:
        name, *parts = premise.left
        sorts = self.file.signatures.get(name) or [ANY] * len(parts)
        for t, sort in list(zip(parts, sorts, strict=True))[which]:
            self.term(t, sort, premise.span)

    def _premises(self, clause: Clause) -> None:
        for p in clause.premises:
            self._span = p.span
            if p.kind == JUDGEMENT:
                self._judgement(p)
            elif p.kind in (NEW, EMIT):
                self.term(p.left, LOCATION if p.kind == NEW else ANY, p.span)
            elif p.kind in ("is", "="):
                self._equal(p.left, p.right)
            else:
                trampoline(self._compare(p.kind, p.left, p.right))
            self._bound.update(p.variables() if p.kind not in ("!=", *ORDER) else ())

    def _equal(self, pattern: Value, value: Value) -> None:
        is_known = pattern in self._origins or is_expression(pattern)
        if is_known and not is_expression(value) and value not in self._bound:
            pattern, value = value, pattern
        sort = trampoline(self._infer(value))
        if is_variable(pattern) and pattern not in self._bound and not is_variable(value):
            for earlier in list(self.due[pattern]):
                trampoline(self._check(value, earlier))
            trampoline(self._check(pattern, sort))
            self._definitions[pattern] = value, self._span
        else:
            trampoline(self._check(pattern, sort))

    def _compare(self, op: str, left: Value, right: Value) -> Call[None]:
        if op in ORDER:
            yield self._check(left, INTEGER)
            yield self._check(right, INTEGER)
            return
        for side in (left, right):
            if side in self._definitions:
                value, _ = self._definitions[side]
                self._tested.add(value)
        if not (is_variable(left) or is_expression(left)):
            left, right = right, left
        sort = yield self._infer(left)
        if op == "!=" and self.file.sorts.has(self.file.constructors, right):
            return  # a test that always holds is idle, but no misspelling
        yield self._check(right, sort if is_variable(left) or is_expression(left) else ANY, False)

    def _check(self, t: Value, sort: Sort, binding: bool = True) -> Call[None]:
        """Unless `binding`, the rule goes on when t is not of the sort, so nothing is learnt."""
        sorts = self.file.sorts
        if is_variable(t) and binding:
            yield self._narrow(t, sort)
        elif is_variable(t) or is_expression(t):
            if is_expression(t) and t[1] == "put" and "any" not in sort.bases and sort.rows(MAP, 2):
                for part, due in zip(t[2:], (sort, *self._keys_and_values(sort)), strict=True):
                    yield self._check(part, due, binding)
            own = yield self._infer(t)
            if binding and t in self._calls:
                self._calls[t].add(sort)
            if self._are_disjoint([own, sort]):
                raise self._complaint(t, f"is of the sort {self._named(own)}", sort)
        elif t in CYCLES:
            if sort is not ANY:
                raise self._complaint(t, "is cyclic", sort)
        elif type(t) is not Term or base_of(t):
            if not sorts.has(sort, t):
                raise self._misfit(t, sort)
        elif (parts := sorts.places(sort, t)) is None:
            raise self._misfit(t, sort)
        else:
            for part, due in parts:
                yield self._check(part, due, binding)

    def _narrow(self, x: Term, sort: Sort) -> Call[None]:
        if x not in self._bound:
            self._origins[x] = self.file.sorts.union([self._origins.get(x, sort), sort])
        if sort in (known := self.due[x]) or "any" in sort.bases:
            return
        known[sort] = place_of(self._places, x, self._span)
        if definition := self._definitions.pop(x, None):  # meanwhile, since it may mention x
            span, self._span = self._span, definition[1]
            yield self._check(definition[0], sort)
            self._span, self._definitions[x] = span, definition
        if self._are_disjoint(known):
            others = [s for s in known if self._are_disjoint([s, sort])]
            names = " and ".join(map(self._named, others[:1] or list(known)[:-1]))
            raise self._complaint(x, f"has the sort {names} elsewhere", sort)

    def _infer(self, t: Value) -> Call[Sort]:
        """A sort with all that t can be."""
        union = self.file.sorts.union
        if is_variable(t) or t in CYCLES:
            return self._origins.get(t, ANY)
        if type(t) is not Term or base_of(t):
            return Sort(_text(t), constants={t: None})
        if is_expression(t):
            if t[1] in self.file.functions:
                self._calls.setdefault(t, set())
            return (yield self._result(t[1], t[2:]))
        parts = []
        for part in [p for entry in entries(t) for p in entry] if is_map(t) else t[1:]:
            parts.append((yield self._infer(part)))
        if is_map(t):
            return (
                Sort(_text(t), forms={(MAP, 2): [(union(parts[::2]), union(parts[1::2]))]})
                if parts
                else ANY_MAP
            )
        return Sort(_text(t), forms={(t[0], len(parts)): [tuple(parts)]})

    def _result(self, op: str, operands: Sequence[Value]) -> Call[Sort]:
        signature = self._functions.get(op)
        if op in ARITHMETIC or op == "concat":
            signature = ([STRING] * 2, STRING) if op == "concat" else ([INTEGER] * 2, INTEGER)
        if op in ("=", "!=", *ORDER):
            yield self._compare(op, *operands)
            return TRUTH
        sorts = []
        for t, due in zip(
            operands, signature[0] if signature else [ANY] * len(operands), strict=True
        ):
            sorts.append((yield self._infer(t) if due is ANY else self._check(t, due)))
        if signature:
            return signature[1]
        if op not in ("get", "has", "put", "remove"):
            return {"size": INTEGER, "subst": self.file.sorts.union(sorts[::2])}.get(op, ANY)
        if not sorts[0].rows(MAP, 2):
            raise self._complaint(operands[0], f"is of the sort {self._named(sorts[0])}", ANY_MAP)
        keys, values = self._keys_and_values(sorts[0])
        if op == "put":
            row = tuple(map(self.file.sorts.union, ([keys, sorts[1]], [values, sorts[2]])))
            return Sort(sorts[0].name, forms={(MAP, 2): [row]})
        if is_variable(operands[0]):
            yield self._check(operands[1], keys, op == "get" and operands[1] in self._bound)
        return values if op == "get" else TRUTH if op == "has" else sorts[0]

    def _keys_and_values(self, sort: Sort) -> Iterable[Sort]:
        return map(self.file.sorts.union, zip(*sort.rows(MAP, 2), strict=True))

    def _named(self, sort: Sort) -> str:
        if not (
            meant := misspelt_sort(self.file, sort.name) if sort.name in sort.constants else None
        ):
            return f"`{sort.name[:80]}`"
        span = self.file.constant_places[WORD, sort.name][0]
        place = self.file.source_at(span).place(span[0])
        return f"`{sort.name}` (a constant, at {place}; did you mean `{meant}`?)"

    def _complaint(self, t: Value, what: str, sort: Sort, advice: str = "") -> InputError:
        message = f"`{_text(t)}` {what}, but the sort {self._named(sort)} is due here{advice}"
        return self._error(place_of(self._places, t, self._span), message)

    def _misfit(self, t: Value, sort: Sort) -> InputError:
        kinds = {CONS: "a list", NIL: "a list", TUPLE: "a tuple", MAP: "a map"}
        name, arity = (MAP if is_map(t) else t[0], len(t) - 1) if type(t) is Term else (t, 0)
        if name in kinds or (base_of(t) and type(t) is not str):
            what = kinds.get(name) or f"a{'n' * (type(t) is int)} {base_of(t)}"
            return self._complaint(t, f"is {what}" + f" of {arity}" * (name == TUPLE), sort)
        known = {c: 0 for c in sort.constants if type(c) is str} | dict(iter(sort.forms))
        if name in known:
            advice = f", in which `{name}` takes {arguments(known[name])}"
            return self._complaint(t, f"has {arguments(arity)}", sort, advice)
        homes = [
            s.name
            for s in self.file.named_sorts.values()
            if s is not ANY and (s.rows(name, arity) if arity else t in s.constants)
        ]
        what = (
            f"is of the sort `{homes[-1]}`" if homes else "is in no sort" if arity else "is a name"
        )
        functions = [key.split(">")[-1].split("/")[0] for key in self.file.functions]
        advice = suggestion(name, (c for c in known if c[:1] not in "$["))
        advice = advice or suggestion(name, [*functions, *ARITIES] if arity else ())
        return self._complaint(t, what, sort, library_advice(name) or advice)


def _text(t: Value) -> str:
    return Printer().show(t, 60)


def misspelt_sort(file: RuleFile, word: str) -> str | None:
    """The sort that a bare word in a declaration, which is taken for a constant, is nearly."""
    close = difflib.get_close_matches(word, file.named_sorts, 1, 0.75)
    close += [name for name in file.named_sorts if word[2:] and name.startswith(word)]
    return close[0] if close and (WORD, word) in file.constant_places else None
