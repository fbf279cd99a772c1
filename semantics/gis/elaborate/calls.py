"""From a clause as it is written to one that the kernel takes, in which only built-ins compute.

A call inside a term becomes a new variable, and a premise `is` that gives it its value.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import count

from generalized.kernel.clauses import CALL, EMIT, JUDGEMENT, NEW, Clause, Premise, is_expression
from generalized.kernel.errors import InputError
from generalized.kernel.operations import ARITHMETIC, ARITIES, ORDER
from generalized.kernel.rational import CYCLES
from generalized.kernel.recursion import Call, trampoline
from generalized.kernel.terms import (
    CONS,
    MAP,
    STRING,
    TUPLE,
    VARIABLE,
    Term,
    Value,
    is_variable,
    term,
    variable,
    within,
)
from generalized.kernel.unification import variables
from generalized.results.source import Source, suggestion
from semantics.gis.parse.reader import Places, computes, constructors_in
from semantics.gis.parse.rulefile import Equation, RuleFile, arguments, library_advice, place_of

# Where a term stands: in data, at the top of what is computed, or where that must be a function.
_DATA, _COMPUTED, _CALLED = range(3)
_BUILT_IN = {CONS, MAP, STRING, TUPLE, VARIABLE}


class Computing:
    def __init__(self, file: RuleFile, source: Source, places: Places, is_sorted: bool) -> None:
        self.file, self.source, self.places, self._sorted = file, source, places, is_sorted
        # A user's function hides a library's, except from that library.
        in_library = source.name in file.imports and source.name[0] == "<"
        keys = sorted(file.functions, key=lambda key: (key[0] == "<") == in_library)
        heads = {key: file.functions[key][0].clause.head for key in keys}
        self._functions = {(head[0], len(head) - 1): key for key, head in heads.items()}

    def rule(self, raw: Clause) -> Clause:
        written, (name, *parts) = self._resolved(raw, _DATA), raw.head
        if name in self.file.bigstep:
            self._require_patterns(written, len(parts), "a conclusion's configuration")
        premises = self._premises(written)
        head = self._hoisted(written.head, written.conclusion, premises)
        return self._clause(written, replace(written.conclusion, left=head), premises)

    def equation(self, raw: Clause) -> Equation:
        written = self._resolved(raw, _COMPUTED)
        self._require_patterns(written, len(raw.head), "the left of a function's clause")
        guards = len(premises := self._premises(written))
        value = self._hoisted(written.conclusion.right, written.conclusion, premises)
        return Equation(
            self._clause(written, replace(written.conclusion, right=value), premises), guards
        )

    def _clause(self, written: Clause, conclusion: Premise, premises: list[Premise]) -> Clause:
        clause = Clause(written.name, conclusion, tuple(premises))
        self.file.written |= {clause: written, conclusion: written.conclusion}
        return clause

    def _require_patterns(self, clause: Clause, end: int, what: str) -> None:
        for t in filter(computes, clause.head[1:end]):
            complaint = f"{what} is matched, so it cannot compute"
            raise self._error(t, clause.conclusion, complaint)

    def _error(self, t: Value, premise: Premise, complaint: str) -> InputError:
        return self.source.error(place_of(self.places, t, premise.span), complaint)

    def _resolved(self, clause: Clause, result: int) -> Clause:
        """With the calls told from the constructors."""

        def premise(p: Premise, computed: int = _DATA) -> Premise:
            def resolve(t: Value, where: int) -> Value:
                is_data = type(t) is not Term or constructors_in(t) <= _BUILT_IN
                return t if is_data else trampoline(self._calls(t, where, p))

            if (
                p.kind == JUDGEMENT
                and p.left[0] in (NEW, EMIT)
                and p.left[0] not in self.file.arities
            ):
                parts = p.left[1:]  # a bracket came next, and there is no such judgement
                p = Premise(
                    p.left[0], parts[0] if len(parts) == 1 else term(TUPLE, *parts), None, p.span
                )
            if p.kind == NEW and not is_variable(p.left):
                raise self.source.error(p.span, "`fresh` takes a variable, as in `fresh L`")
            if p.kind == JUDGEMENT:
                left = term(p.left[0], *(resolve(t, _DATA) for t in p.left[1:]))
                return replace(p, left=left, right=resolve(p.right, computed))
            left = resolve(p.left, _CALLED if p.kind in ORDER else _DATA)
            right = resolve(p.right, _CALLED if p.kind in ("is", *ORDER) else _DATA)
            self.file.require_binders(self.source, done := replace(p, left=left, right=right))
            return done

        conclusion = premise(clause.conclusion, result)
        written = Clause(clause.name, conclusion, tuple(map(premise, clause.premises)))
        for p in (conclusion, *written.judgements):
            self.file.require_binders(self.source, p)
        return written

    def _calls(self, t: Value, where: int, premise: Premise) -> Call[Value]:
        if t in CYCLES and computes(t):
            raise self._error(t, premise, "a cyclic term cannot compute")
        if type(t) is not Term or is_variable(t) or t in CYCLES:
            return t
        op, operands = (
            (t[1], t[2:]) if is_expression(t) else (self._function(t, where, premise), t[1:])
        )
        inner = _CALLED if op in ARITHMETIC or op in ORDER else _COMPUTED if op else _DATA
        done = []
        for operand in operands:
            done.append((yield self._calls(operand, inner, premise)))
        new = term(CALL, op, *done) if op else term(t[0], *done)
        if new is not t:
            if t[0] == MAP and new[1::2] != t[1::2]:
                raise self._error(
                    t, premise, "a key that is written out computes nothing; use `put`"
                )
            self.places.setdefault(new, []).append(place_of(self.places, t, premise.span))
        return new

    def _function(self, t: Term, where: int, premise: Premise) -> str | None:
        """A constructor of the language hides a function, except where a value is computed."""
        name, arity = form = t[0], len(t) - 1
        declared = arity and self.file.constructors.rows(*form)
        if t in self.file.quoted and where != _CALLED:
            return None
        if name[:1] in ("$", "[") or (declared and where == _DATA):
            return None
        if form in self._functions:
            return self._functions[form]
        if ARITIES.get(name) == arity and (where != _DATA or self._sorted):
            return name
        others = {
            n: k for (n, k), key in self._functions.items() if key[0] != "<" or where != _DATA
        }
        others = ARITIES | others if where != _DATA else others
        if name in others and not declared:
            raise self._error(t, premise, f"`{name}` takes {arguments(others[name])}")
        if not arity or (where == _CALLED and not declared):
            close = library_advice(name) or suggestion(name, others)
            raise self._error(t, premise, f"there is no function `{name}`{close}")
        return None

    def _premises(self, clause: Clause) -> list[Premise]:
        self._numbers, self._known = count(), set(variables(clause.head))
        premises: list[Premise] = []
        for p in clause.premises:
            later: list[Premise] = []
            if p.kind == JUDGEMENT:
                parts = []
                for i, t in enumerate(p.left[1:], 2):
                    is_result = p.left[0] in self.file.bigstep and i == len(p.left)
                    waits = is_result or not self._known.issuperset(_operands(t))
                    parts.append(self._hoisted(t, p, later if waits else premises))
                new = replace(p, left=term(p.left[0], *parts))
            elif p.kind == NEW:
                new = replace(p, right=term(TUPLE, *_seen(clause, p, premises)))
            else:
                new = self._built_in(p, premises)
            self.file.written[new] = p
            premises += [new, *later]
            self._known.update(p.variables())
        return premises

    def _built_in(self, p: Premise, before: list[Premise]) -> Premise:
        kind, left, right = p.kind, p.left, p.right
        if kind == "=" and (is_expression(left) or is_expression(right)):
            kind, (left, right) = "is", (left, right) if is_expression(right) else (right, left)
        left = (self._hoisted if kind in ("is", EMIT) else self._operands)(left, p, before)
        return Premise(kind, left, self._operands(right, p, before), p.span)

    def _hoisted(self, t: Value, origin: Premise, premises: list[Premise]) -> Value:
        return trampoline(self._hoist(t, False, origin, premises)) if computes(t) else t

    def _operands(self, t: Value, origin: Premise, premises: list[Premise]) -> Value:
        """A call may stay at the top, and so may the calls that are its operands."""
        return trampoline(self._hoist(t, True, origin, premises)) if computes(t) else t

    def _hoist(
        self, t: Value, stays: bool, origin: Premise, premises: list[Premise]
    ) -> Call[Value]:
        if type(t) is not Term or t in CYCLES:
            return t
        parts = []
        for part in t:
            parts.append((yield self._hoist(part, is_expression(t), origin, premises)))
        if stays or not is_expression(t):
            return term(*parts)
        x = variable(f"${next(self._numbers)}")
        premises.append(Premise("is", x, term(*parts), origin.span))
        self.file.written[premises[-1]] = origin
        return x


def _operands(t: Value) -> list[Term]:
    return variables(*filter(is_expression, within(t)))


def _seen(clause: Clause, fresh: Premise, before: list[Premise]) -> list[Value]:
    """What a location must be new to in a query, where no argument is known to be an input."""
    after = clause.premises[clause.premises.index(fresh) :]
    made = set(variables(*(p.left for p in after if p.kind in (NEW, "is", "="))))
    inputs = [t for t in clause.head[1:-1] if not computes(t) and made.isdisjoint(variables(t))]
    return [*inputs, *variables(*(p.left for p in before if p.kind in (JUDGEMENT, NEW)))]
