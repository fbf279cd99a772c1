"""Inferring the types of a definition or a configuration, by unification. Grades come afterwards.

Nothing here is a guess: two types that are unified are equal in every typing derivation. What comes
out is the types that each goal of the derivation chooses, such as the σ of a `let`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from algebras.base import Grade
from generalized.kernel.recursion import Call, trampoline
from generalized.kernel.terms import Term, term
from generalized.results.budget import Budget
from generalized.results.findings import Note
from generalized.results.text import subscripted
from semantics.graded.display import is_written
from semantics.graded.syntax.printer import Printer
from semantics.graded.syntax.program import Declaration
from semantics.graded.syntax.terms import (
    NO_GRADE,
    Name,
    form,
    parts,
    span_in_source,
    tag_of,
)
from semantics.graded.typing.shapes import GRADE, Key, Shape, Unifier, freeze, shape, sum_of
from semantics.graded.typing.signatures import Types
from semantics.graded.typing.types import UNIT, Type, tags_of

_FORMS = {"fun": "a function", "pair": "a tuple", "apair": "a Cartesian pair"}
_ORDINALS = ["first", "second", "third", "fourth", "fifth"]


Chosen = dict[str, Shape]  # the types that one goal chooses, by their names in the rule


class Insertion(NamedTuple):
    """An insertion is text to add to the source at an offset."""

    at: int
    text: str


class Mismatch(Exception):
    """Two types cannot be equal. There is an insertion if a grade was only left out."""

    def __init__(self, note: Note, insertion: Insertion | None = None) -> None:
        self.note = note
        self.insertion = insertion


class Inference:
    def __init__(self, types: Types, budget: Budget) -> None:
        self.types = types
        self.program = types.program
        self.budget = budget
        self.choices: list[Chosen] = []  # for each goal, in the order in which the rules ask
        self.results: list[Shape] = []  # the grades of functions' results
        self._sums: list[Shape] = []
        self._unifier = Unifier()
        self._scope: dict[Name, list[Shape]] = defaultdict(list)  # the innermost binding is last
        self._variables: dict[Shape, Type] = {}

    def _declared(self, declaration: Declaration) -> Shape:
        signature = self.types.signature(declaration)
        return self._unifier.thaw(signature) if signature else Shape()

    def definition(self, definition: Declaration) -> Shape:
        """Infer the types in a definition, and return its own."""
        found = self._declared(definition)
        trampoline(self._check(definition.body, found))
        return found

    def configuration(self) -> None:
        """Infer the types in the resources and in `main`."""
        main = self.program.main
        resources = self.program.resources
        chosen: Chosen = {}  # by (t-conf)
        self.choices.append(chosen)
        for x, resource in enumerate(resources):
            chosen[f"τ{x}"] = self._declared(resource)
            self._scope[x].append(chosen[f"τ{x}"])

        # The values are looked at first, so that a mistake is found where a resource is used.
        # The rules come to them last, so their choices are set aside until then.
        earlier = self.choices
        environment: list[Chosen] = []
        self.choices = environment
        if resources:
            environment.append({})  # (t-env) chooses nothing
        for x, resource in enumerate(resources):
            environment.append({})  # nor does (t-val)
            trampoline(self._check(resource.body, chosen[f"τ{x}"]))
        self.choices = earlier

        if main:
            chosen["τ"] = self._declared(main)
            trampoline(self._check(main.body, chosen["τ"]))
        self.choices += environment

    def name_sums(self) -> None:
        """Once grades are known, make each sum the first declared type that it can be."""
        if not self._sums:
            return
        by_tag = defaultdict(list)
        for tau in self.types.declared.values():
            if form(tau) == "sum":
                for tag in tags_of(tau):
                    by_tag[tag].append(tau)
        for found in self._sums:
            if found.root().known:
                continue
            self.budget.spend(1)
            first_tag, *_ = found.tags()
            for tau in by_tag[first_tag]:
                if self._unifier.unify(found, self._unifier.thaw(tau)):
                    break

    def variable(self, unknown: Shape) -> Type:
        """Return an abstract type, such as α, for a shape of which nothing is asked."""
        count, letter = divmod(len(self._variables), 4)
        name = subscripted("αβγδ"[letter], count)
        return self._variables.setdefault(unknown, term("abstract", name))

    # One case for each construct. Each makes `e` have the type `wanted`.

    def _check(self, e: Term, wanted: Shape) -> Call[None]:
        self.budget.spend(1)
        chosen: Chosen = {}
        self.choices.append(chosen)
        match e:
            case "var", _, x:
                self._equate(e, self._scope[x][-1], wanted)
            case "def" | "assumed", _, name:
                definition = self.program.definitions[name]
                found = self._declared(definition)
                if definition.signature is None:
                    yield self._check(definition.body, found)
                self._equate(e, found, wanted)
            case "unit", _, _:
                self._equate(e, self._unifier.thaw(UNIT), wanted)
            case "fun", _, names, body:
                argument, result, result_grade = Shape(), Shape(), Shape()
                function = shape("fun", Shape(), argument, result_grade, result, Shape())
                self._equate(e, function, wanted)
                self.results.append(result_grade)
                yield self._under(body, result, names, [wanted, argument])
            case "pair" | "apair" as kind, _, grades, *ves:
                types = [Shape() for _ in ves]
                self._equate(e, _product(kind, [Shape(GRADE, r) for r in grades], types), wanted)
                for ve, tau in zip(ves, types, strict=True):
                    yield self._check(ve, tau)
            case "tag", _, (tag, r), ve:
                is_bare = form(ve) == "unit" and r == self.program.algebra.zero
                payload = self._unifier.thaw(UNIT) if is_bare else Shape()
                found = sum_of({tag: (Shape(GRADE, r), payload)}, open=True)
                self._sums.append(found)
                self._equate(e, found, wanted)
                yield self._check(ve, payload)
            case _:
                yield self._expression(e, wanted, chosen)

    def _expression(self, e: Term, wanted: Shape, chosen: Chosen) -> Call[None]:
        match e:
            case "ret", _, _, ve:
                yield self._check(ve, wanted)
            case "let", _, x, first, body:
                chosen["σ"] = Shape()
                yield self._check(first, chosen["σ"])
                yield self._under(body, wanted, [x], [chosen["σ"]])
            case "app", _, _, ve1, ve2:
                argument, result = Shape(), Shape()
                function = shape("fun", Shape(), argument, Shape(), result, Shape())
                yield self._taken_apart(ve1, chosen, function, "it is applied as a function")
                yield self._check(ve2, argument)
                self._equate(e, result, wanted)
            case "proj", _, i, ve:
                types = [Shape(), Shape()]
                pair = _product("apair", [Shape(), Shape()], types)
                yield self._taken_apart(ve, chosen, pair, "it is no Cartesian pair")
                self._equate(e, types[i], wanted)
            case "match-u", _, _, ve, body:
                yield self._check(ve, self._unifier.thaw(UNIT))
                yield self._check(body, wanted)
            case "match-p", _, xs, ve, body:
                types = [Shape() for _ in xs]
                pair = _product("pair", [Shape() for _ in xs], types)
                yield self._taken_apart(ve, chosen, pair, f"it is matched as a tuple of {len(xs)}")
                yield self._under(body, wanted, xs, types)
            case "match-tag", _, patterns, ve, *bodies:
                arms = {tag: (Shape(), Shape()) for tag, _ in patterns}
                matched = sum_of(arms, open=False)
                self._sums.append(matched)
                yield self._taken_apart(ve, chosen, matched, f"the arms are for {', '.join(arms)}")
                for (tag, x), body in zip(patterns, bodies, strict=True):
                    _, payload = arms[tag]
                    yield self._under(body, wanted, [x], [payload])

    def _taken_apart(self, ve: Term, chosen: Chosen, needed: Shape, why: str) -> Call[None]:
        """Choose the type of `ve` as σ, which must have the shape that its use needs."""
        found = Shape()
        chosen["σ"] = found
        yield self._check(ve, found)
        if not self._unifier.unify(found, needed):
            text = f"`{self._text(ve)}` has the type {self._show(found)}, but {why}"
            raise Mismatch(Note(text, span_in_source(ve)))

    def _under(
        self, e: Term, wanted: Shape, names: Sequence[str], types: Sequence[Shape]
    ) -> Call[None]:
        """Check `e` with these variables in scope."""
        for name, tau in zip(names, types, strict=True):
            self._scope[name].append(tau)
        yield self._check(e, wanted)
        for name in names:
            self._scope[name].pop()

    def _equate(self, e: Term, found: Shape, wanted: Shape) -> None:
        """Unify the type that `e` has with the one that is wanted of it, or raise a mismatch."""
        if self._unifier.unify(found, wanted):
            return
        self._require_grades(e, found, wanted.root())
        shown = self._show(found)
        if form(e) not in _FORMS:
            has = f"has the type {shown}"
        elif form(e) == wanted.root().kind:
            has = f"is {_FORMS[form(e)]} of the type {shown}"
        else:
            has = f"is {_FORMS[form(e)]}"
        text = f"`{self._text(e)}` {has}, but {self._show(wanted)} is expected"
        raise Mismatch(Note(text, span_in_source(e)))

    # The wording of a mismatch.

    def _show(self, s: Shape) -> str:
        frozen = freeze([s], lambda _: NO_GRADE, self.variable)
        text = self.types.show(frozen[s], 200)
        return f"{text} + …" if s.root().open else text

    def _text(self, e: Term) -> str:
        span = span_in_source(e)
        names = (x for x in self.program.variables.free(e) if isinstance(x, str))
        # A variable may stand for an expression that the sugar has named.
        if span and (form(e) == "var" or not all(is_written(self.program, x) for x in names)):
            return self.program.source.quotation(span)
        return Printer(self.program).source_text(e)

    def _require_grades(self, e: Term, found: Shape, wanted: Shape) -> None:
        """Raise a mismatch if a tuple or a tag has the right form, but a wrong grade on a part."""
        for i, key in enumerate(self._written_grades(e, found, wanted)):
            needed = wanted.parts.get(key, Shape()).root()
            has = found.parts[key].root().label
            if needed.kind == GRADE and needed.label != has:
                raise self._wrong_grade(e, i, needed.label, has)

    def _written_grades(self, e: Term, found: Shape, wanted: Shape) -> list[Key]:
        """Return the keys of the grades that the user can write on the parts of `e`."""
        if form(e) == "tag":
            [payload] = parts(e)
            # A bare tag or a numeral has one span throughout, and no place for a grade.
            has_place = span_in_source(payload) != span_in_source(e)
            if has_place and tag_of(e) in self.program.tags.loaded:
                return [(tag_of(e), 0)]
        elif form(e) == wanted.kind != "fun" and found.parts.keys() == wanted.parts.keys():
            return list(wanted.parts)[::2]
        return []

    def _wrong_grade(self, e: Term, i: int, needed: Grade, has: Grade) -> Mismatch:
        """Return the mismatch for a wrong grade on part `i` of a tuple or a tag."""
        A = self.program.algebra
        r = A.show(needed)
        if form(e) == "tag":
            tag = tag_of(e)
            what = f"the payload of `{tag}`"
            fix = f"write `{tag}^{r}`"
            span = span_in_source(e)
            start, _ = span
            insertion = Insertion(start + len(tag), f"^{r}")
        else:
            which = f"the {_ORDINALS[i]} component" if i < len(_ORDINALS) else f"component {i + 1}"
            what = f"{which} of `{self._text(e)}`"
            fix = f"write `^{r}` before it"
            span = span_in_source(parts(e)[i]) or span_in_source(e)
            start, _ = span
            before_parentheses = len(self.program.source.text[:start].rstrip("( \n"))
            insertion = Insertion(before_parentheses, f"^{r} ")
        text = f"{what} needs the grade `{r}`, not `{A.show(has)}`; {fix}"
        return Mismatch(Note(text, span), insertion if has == A.one else None)


def _product(kind: str, grades: Sequence[Shape], types: Sequence[Shape]) -> Shape:
    """Return the shape of a tuple or a Cartesian pair."""
    inner: list[Shape] = []
    for r, tau in zip(grades, types, strict=True):
        inner += [r, tau]
    return shape(kind, *inner)
