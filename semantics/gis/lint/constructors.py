"""Constructors that look like slips, and forms of the grammar that have no rule."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from generalized.kernel.binders import Form
from generalized.kernel.clauses import JUDGEMENT, Premise, Span, is_expression
from generalized.kernel.operations import ARITIES
from generalized.kernel.sorts import VARIADIC, Sort, base_of
from generalized.kernel.terms import NIL, Term, Value, is_variable, within
from generalized.kernel.unification import canonical, unify
from generalized.results.source import suggestion
from semantics.gis.elaborate.modes import Mode
from semantics.gis.lint.effort import Effort
from semantics.gis.parse.rulefile import RuleFile, arguments, library_advice, place_of
from semantics.gis.parse.sort_declarations import SortBuilder
from semantics.gis.print.printer import Printer

Finding = tuple[Span, str]

COMPARING = 4  # steps, for comparing two names or two terms


class Use(NamedTuple):
    span: Span
    builds: bool
    matches: bool  # both, where a judgement may be used either way
    in_conclusion: bool
    in_result: bool = False  # of a big-step premise, which gives the form no rule


class Constructors:
    def __init__(self, file: RuleFile, modes: Iterable[Mode]) -> None:
        self.file, self.uses = file, defaultdict[Form, list[Use]](list)
        self._modes = defaultdict(list)
        for name, given in modes:
            self._modes[name].append(given)
        plain = RuleFile(file.source)  # for the sorts that the grammar alone gives
        plain.grammar = file.grammar
        SortBuilder(plain).close()
        self._grammar = [sort for sort in plain.named_sorts.values() if _forms(sort)]
        self.declared = {*_forms(file.constructors), *_forms(plain.constructors)}
        self.declared |= {("true", 0), ("false", 0)}
        for clause in (file.written[clause] for clause in file.clauses()):
            if not file.is_library(clause.conclusion.span):
                self._conclusion(clause.conclusion)
                for premise in clause.premises:
                    self._premise(premise)

    def _note(self, t: Value, premise: Premise, *how: bool) -> None:
        inner = [x for x in within(t) if not is_variable(x) and not base_of(x)]
        parts = (part for x in inner for part in x[1 + is_expression(x) :])
        for x in dict.fromkeys([t, *parts]):
            form = (x[0], len(x) - 1) if type(x) is Term else (x, 0)
            if type(form[0]) is str and form[0][:1] not in "$[":
                self.uses[form].append(Use(place_of(self.file.places, x, premise.span), *how))

    def _conclusion(self, head: Premise) -> None:
        is_function = head.right is not None
        modes = self._modes[head.left[0]] if not is_function else [[True] * len(head.left)]
        for i, t in enumerate(head.left[1:]):
            given = {mode[i] for mode in modes} or {True, False}
            self._note(t, head, False in given, True in given, True)
        if is_function:
            self._note(head.right, head, True, False, True)

    def _premise(self, p: Premise) -> None:
        if p.kind == JUDGEMENT and p.left[0] in self.file.bigstep:
            for t in p.left[1:-1]:
                self._note(t, p, True, False, False)
            self._note(p.left[-1], p, False, True, False, True)
        elif p.kind in (JUDGEMENT, "="):
            for t in p.left[1:] if p.kind == JUDGEMENT else (p.left, p.right):
                self._note(t, p, True, True, False)
        else:
            self._note(p.left, p, p.kind not in ("is", "!="), p.kind in ("is", "!="), False)
            self._note(p.right, p, p.kind != "!=", p.kind == "!=", False)

    def is_declared(self, form: Form) -> bool:
        return form in self.declared or (form[0], VARIADIC) in self.declared

    def slips(self, effort: Effort) -> Iterator[Finding]:
        for form, uses in self.uses.items():
            if not self.is_declared(form) and (text := self._slip(form, uses, effort)):
                yield from ((use.span, text) for use in uses[: 20 if form[0] in ARITIES else 1])

    def _slip(self, form: Form, uses: Sequence[Use], effort: Effort) -> str | None:
        name, arity = form
        built, matched = any(u.builds for u in uses), any(u.matches for u in uses)
        if ARITIES.get(name) == arity and not any(u.matches and u.in_conclusion for u in uses):
            return f"`{name}` is a constructor here; without sorts, only `is` computes it"
        effort.spend(len(self.uses) + len(self.declared))
        others = [f for f in dict.fromkeys([*self.uses, *sorted(self.declared)]) if f != form]
        near = [f for f in others if f[1] == arity and is_near(name, f[0])]
        swapped = any(_is_garbled(name, other) for other, _ in near)
        meant = [f[0] for f in near or others if f[0] != name]
        advice = library_advice(name) if arity and not matched else ""
        for other in (f for f in others if f[0] == name and min(f[1], arity) > 0):
            near, advice = [other], f"; elsewhere it has {arguments(other[1])}"
        rarer = any(f in self.declared or len(self.uses.get(f, ())) > len(uses) for f in near)
        # A conclusion may be the one place of a form that only programs or queries have.
        likely = rarer and (swapped or not any(u.in_conclusion and u.matches for u in uses))
        if not built and (likely or (arity and self._knows_programs())):
            said = f"nothing builds `{name}`"
        elif likely and not matched:
            said = f"nothing takes `{name}` apart"
        elif likely and not uses[1:]:
            said = f"`{name}` occurs nowhere else"
        else:
            return None
        return said + (advice or suggestion(name, effort.counted(meant, COMPARING)))

    def _knows_programs(self) -> bool:
        """Whether every constructor that a program can have is declared."""
        file = self.file
        first = file.start[0] if file.start else next(iter(file.bigstep), None)
        declared = file.signatures.get(first or "")
        return bool(self._grammar or (declared and all("any" not in s.bases for s in declared)))

    def dead_premises(self, effort: Effort) -> Iterator[Finding]:
        """Those that fit no conclusion, whatever their variables are."""
        heads = defaultdict(list)
        for clause in (*self.file.rules, *self.file.corules):
            heads[clause.head[0]].append(canonical(clause.head))
        for premise in (p for clause in self.file.rules for p in clause.judgements):
            own = heads[premise.left[0]]
            if own and all(
                unify(head, premise.left) is None for head in effort.counted(own, COMPARING)
            ):
                fitting = (t[0] if type(t) is Term else t for head in own for t in head[1:])
                names = {name for name in fitting if type(name) is str and name[:1] not in "$["}
                asked = (t[0] if type(t) is Term else t for t in premise.left[1:])
                close = (
                    suggestion(x, effort.counted(names, COMPARING)) or library_advice(x)
                    for x in asked
                    if type(x) is str and x not in names
                )
                text = Printer().show(self.file.written[premise].left, 80)
                yield premise.span, f"no conclusion fits `{text}`{next(filter(None, close), '')}"

    def missing_rules(self) -> Iterator[Finding]:
        """A sort in which nothing is taken apart, such as that of annotations, is left alone."""
        file = self.file
        seen = {
            f for f, uses in self.uses.items() if any(u.matches and not u.in_result for u in uses)
        }
        seen |= {(name, VARIADIC) for name, _ in seen}
        spare = {(file.use, 1), ("none", 0)} | {(f, 0) for f, n in self.declared if n == VARIADIC}
        missing = (
            form
            for forms in map(_forms, self._grammar)
            if not seen.isdisjoint(forms)
            for form in forms
            if form not in seen and form not in spare
        )
        for name, _ in dict.fromkeys(missing):
            yield in_grammar(file, name), f"the grammar builds `{name}`, but no rule takes it apart"

    def idle_binders(self, effort: Effort) -> Iterator[Finding]:
        known = {*self.uses, *self.declared}
        for form, span in self.file.binder_spans.items():
            if form not in known:
                advice = suggestion(form[0], (name for name, _ in effort.counted(known, COMPARING)))
                for arity in (arity for name, arity in known if name == form[0]):
                    advice = f"; elsewhere it has {arguments(arity)}"
                yield span, f"there is a binder for `{form[0]}`, which does not occur{advice}"


def in_grammar(file: RuleFile, name: str) -> Span:
    """Where an alias, a rule or a terminal is defined, or else first mentioned."""
    span, word = file.grammar_span or (0, 0), re.escape(name)
    text = file.source_at(span)[span]
    for pattern in (rf"->\s*({word})\b", rf"(?m)^[ \t?!]*({word})\b", rf"(?<!\w)({word})(?!\w)"):
        if found := re.search(pattern, text):
            return span[0] + found.start(1), span[0] + found.end(1)
    return span[0], span[0] + 1


def _forms(sort: Sort) -> list[Form]:
    constants = [(c, 0) for c in sort.constants if type(c) is str and c != NIL]
    return [form for form in sort.forms if form[0][:1] not in "$["] + constants


def is_near(a: str, b: str) -> bool:
    """One slip of the fingers apart. Short names, and numbered ones, often are so by design."""
    if a[:1].isupper() != b[:1].isupper():  # one is in quotes, so it is a name and was meant
        return False
    start = next(
        (i for i, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), min(len(a), len(b))
    )
    x, y = a[start:], b[start:]
    if x[1:] and x[2:] == y[2:] and x[:2] == y[1::-1]:
        return a != b
    one_apart = x[1:] in (y, y[1:]) or x == y[1:]
    return (
        one_apart
        and a != b
        and max(len(a), len(b)) > 3
        and not any(c.isdigit() for c in x[:1] + y[:1])
    )


def _is_garbled(a: str, b: str) -> bool:
    """Of two near names: whether they differ as two that are both meant hardly ever do."""
    inside = len(a) != len(b) and max(len(a), len(b)) > 4 and (a[0], a[-1]) == (b[0], b[-1])
    return inside or sorted(a) == sorted(b)
