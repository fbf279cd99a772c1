"""The types of a definition or a configuration, by unification. Grades come afterwards.

Nothing here is a guess: two types that are unified are equal in every typing derivation.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from generalized.kernel.recursion import Call, trampoline
from generalized.kernel.terms import Term, term
from generalized.results.budget import Budget
from generalized.results.findings import Note
from generalized.results.text import subscripted
from semantics.graded.display import is_written
from semantics.graded.syntax.printer import Printer
from semantics.graded.syntax.program import Declaration
from semantics.graded.syntax.terms import NO_GRADE, Name, parts
from semantics.graded.typing.shapes import GRADE, Shape, Unifier, freeze, shape, sum_of
from semantics.graded.typing.signatures import Types
from semantics.graded.typing.types import UNIT, Type

_FORMS = {"fun": "a function", "pair": "a tuple", "apair": "a Cartesian pair"}
_ORDINALS = ["first", "second", "third", "fourth", "fifth"]


class Mismatch(Exception):
    def __init__(self, note: Note, insertion: tuple[int, str] | None = None) -> None:
        self.note, self.insertion = note, insertion  # the text that mends it, and where


class Inference:
    def __init__(self, types: Types, budget: Budget) -> None:
        self.types, self.program, self.budget = types, types.program, budget
        self.choices: list[dict[str, Shape]] = []  # for each goal, in the order of the rules
        self.results: list[Shape] = []  # the grades of functions' results
        self._sums: list[Shape] = []
        self._unifier = Unifier()
        self._scope: dict[Name, list[Shape]] = defaultdict(list)
        self._variables: dict[Shape, Type] = {}

    def _declared(self, declaration: Declaration) -> Shape:
        signature = self.types.signature(declaration)
        return self._unifier.thaw(signature) if signature else Shape()

    def definition(self, definition: Declaration) -> Shape:
        trampoline(self._check(definition.body, found := self._declared(definition)))
        return found

    def configuration(self) -> None:
        main, resources = self.program.main, self.program.resources
        self.choices.append(chosen := {})
        for x, resource in enumerate(resources):
            chosen[f"τ{x}"] = self._declared(resource)
            self._scope[x].append(chosen[f"τ{x}"])
        # The values are looked at first, so that a mistake is found where a resource is used.
        first, self.choices = self.choices, [{}] * bool(resources)
        for x, resource in enumerate(resources):
            self.choices.append({})
            trampoline(self._check(resource.body, chosen[f"τ{x}"]))
        environment, self.choices = self.choices, first
        if main:
            chosen["τ"] = self._declared(main)
            trampoline(self._check(main.body, chosen["τ"]))
        self.choices += environment

    def name_sums(self) -> None:
        """Once grades are known, make each sum the first declared type that it can be."""
        by_tag = defaultdict(list)
        for tau in self.types.declared.values() if self._sums else ():
            for tag in tau[1] if tau[0] == "sum" else ():
                by_tag[tag].append(tau)
        for found in self._sums:
            if not found.root().known:
                self.budget.spend(1)
                [(tag, _), *_] = found.parts
                any(self._unifier.unify(found, self._unifier.thaw(tau)) for tau in by_tag[tag])

    def variable(self, unknown: Shape) -> Type:
        """Any type would do for it, so an abstract one does."""
        count, letter = divmod(len(self._variables), 4)
        return self._variables.setdefault(
            unknown, term("abstract", subscripted("αβγδ"[letter], count))
        )

    def _show(self, s: Shape) -> str:
        text = self.types.show(freeze([s], lambda _: NO_GRADE, self.variable)[s], 200)
        return f"{text} + …" if s.root().open else text

    def _text(self, e: Term) -> str:
        names = (x for x in self.program.variables.free(e) if isinstance(x, str))
        # A variable may stand for an expression that the sugar has named.
        if e[1] and (e[0] == "var" or not all(is_written(self.program, x) for x in names)):
            return self.program.source.quotation(e[1])
        return Printer(self.program).source_text(e)

    def _require_grades(self, e: Term, found: Shape, wanted: Shape) -> None:
        """A tuple or a tag may have the right form, and only the wrong grade on a part."""
        A, theirs = self.program.algebra, wanted.parts
        if e[0] == "tag" and e[3][1] != e[1]:  # a bare tag or a numeral has no place for a grade
            keys: list[Any] = [(e[2][0], 0)] if e[2][0] in self.program.tags.loaded else []
        elif e[0] == wanted.kind != "fun" and found.parts.keys() == theirs.keys():
            keys = list(theirs)[::2]
        else:
            return
        for i, (key, part) in enumerate(zip(keys, parts(e), strict=False)):
            needed, has = theirs.get(key, Shape()).root(), found.parts[key].root().label
            if needed.kind != GRADE or needed.label == has:
                continue
            r = A.show(needed.label)
            if e[0] == "tag":
                what, fix = f"the payload of `{e[2][0]}`", f"write `{e[2][0]}^{r}`"
                at, insertion = e[1], (e[1][0] + len(e[2][0]), f"^{r}")
            else:
                which = f"the {_ORDINALS[i]} component" if _ORDINALS[i:] else f"component {i + 1}"
                what, fix = f"{which} of `{self._text(e)}`", f"write `^{r}` before it"
                start = part[1][0] if part[1] else e[1][0]
                start = len(self.program.source.text[:start].rstrip("( \n"))
                at, insertion = part[1] or e[1], (start, f"^{r} ")
            text = f"{what} needs the grade `{r}`, not `{A.show(has)}`; {fix}"
            raise Mismatch(Note(text, at), insertion if has == A.one else None)

    def _equate(self, e: Term, found: Shape, wanted: Shape) -> None:
        if not self._unifier.unify(found, wanted):
            self._require_grades(e, found, wanted.root())
            has = f"has the type {self._show(found)}"
            if e[0] in _FORMS:
                has = f"is {_FORMS[e[0]]}" + f" of the type {self._show(found)}" * (
                    e[0] == wanted.root().kind
                )
            raise Mismatch(
                Note(f"`{self._text(e)}` {has}, but {self._show(wanted)} is expected", e[1])
            )

    def _taken_apart(self, e: Term, chosen: dict[str, Shape], form: Shape, what: str) -> Call[None]:
        chosen["σ"] = found = Shape()
        yield self._check(e[3], found)
        if not self._unifier.unify(found, form):
            raise Mismatch(
                Note(f"`{self._text(e[3])}` has the type {self._show(found)}, but {what}", e[3][1])
            )

    def _under(
        self, e: Term, wanted: Shape, names: Sequence[str], types: Sequence[Shape]
    ) -> Call[None]:
        for name, tau in zip(names, types, strict=True):
            self._scope[name].append(tau)
        yield self._check(e, wanted)
        for name in names:
            self._scope[name].pop()

    def _check(self, e: Term, wanted: Shape) -> Call[None]:
        self.budget.spend(1)
        self.choices.append(chosen := dict[str, Shape]())
        kind, _, detail = e[:3]
        if kind == "var":
            self._equate(e, self._scope[detail][-1], wanted)
        elif kind in ("def", "assumed"):
            definition = self.program.definitions[detail]
            found = self._declared(definition)
            if definition.signature is None:
                yield self._check(definition.body, found)
            self._equate(e, found, wanted)
        elif kind == "unit":
            self._equate(e, self._unifier.thaw(UNIT), wanted)
        elif kind == "fun":
            _, argument, r2, result, _ = inner = [Shape() for _ in range(5)]
            self._equate(e, shape("fun", *inner), wanted)
            self.results.append(r2)
            yield self._under(e[3], result, detail, [wanted, argument])
        elif kind in ("pair", "apair"):
            inner = [s for r in detail for s in (Shape(GRADE, r), Shape())]
            self._equate(e, shape(kind, *inner), wanted)
            for part, tau in zip(parts(e), inner[1::2], strict=True):
                yield self._check(part, tau)
        elif kind == "tag":
            bare = e[3][0] == "unit" and detail[1] == self.program.algebra.zero
            payload = self._unifier.thaw(UNIT) if bare else Shape()
            self._sums.append(sum_of({detail[0]: (Shape(GRADE, detail[1]), payload)}, open=True))
            self._equate(e, self._sums[-1], wanted)
            yield self._check(e[3], payload)
        else:
            yield self._expression(e, wanted, chosen)

    def _expression(self, e: Term, wanted: Shape, chosen: dict[str, Shape]) -> Call[None]:
        kind, _, detail = e[:3]
        inner = [Shape() for _ in range(2 * len(detail) if kind == "match-p" else 5)]
        if kind == "ret":
            yield self._check(e[3], wanted)
        elif kind == "let":
            chosen["σ"] = inner[0]
            yield self._check(e[3], inner[0])
            yield self._under(e[4], wanted, [detail], inner[:1])
        elif kind == "app":
            yield self._taken_apart(e, chosen, shape("fun", *inner), "it is applied as a function")
            yield self._check(e[4], inner[1])
            self._equate(e, inner[3], wanted)
        elif kind == "proj":
            yield self._taken_apart(
                e, chosen, shape("apair", *inner[:4]), "it is no Cartesian pair"
            )
            self._equate(e, inner[2 * detail + 1], wanted)
        elif kind == "match-u":
            yield self._check(e[3], self._unifier.thaw(UNIT))
            yield self._check(e[4], wanted)
        elif kind == "match-p":
            what = f"it is matched as a tuple of {len(detail)}"
            yield self._taken_apart(e, chosen, shape("pair", *inner), what)
            yield self._under(e[4], wanted, detail, inner[1::2])
        else:
            arms = {tag: (Shape(), Shape()) for tag, _ in detail}
            self._sums.append(sum_of(arms, open=False))
            yield self._taken_apart(
                e, chosen, self._sums[-1], f"the arms are for {', '.join(arms)}"
            )
            for (tag, x), body in zip(detail, e[4:], strict=True):
                yield self._under(body, wanted, [x], [arms[tag][1]])
