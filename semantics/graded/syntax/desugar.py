"""Desugaring, which turns a parse tree into a term of the fine-grained syntax.

That syntax allows only a value expression as an operand. Where the user wrote a computation there,
it gets a made-up name, a temporary, and is pending until a `let` is put around the construct.
Every term keeps the span that it came from. A method that returns a `Call` recurses by `yield`, so
that a deep program does not exhaust Python's stack.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from algebras.base import Algebra
from generalized.kernel.clauses import Span
from generalized.kernel.errors import InputError
from generalized.kernel.recursion import Call, trampoline
from generalized.kernel.terms import Term, term
from generalized.results.source import Source, suggestion
from semantics.graded.syntax.literals import read_grade
from semantics.graded.syntax.patterns import Patterns
from semantics.graded.syntax.tags import Tags
from semantics.graded.syntax.terms import EXPRESSIONS, UNUSED, detail_of, form, span_in_source
from semantics.parsing import Tree, span_of

LARGEST_NUMERAL = 1_000_000  # all the numerals of a file together
MOST_COPIES = 10_000

PROJECTIONS = {"fst": 0, "snd": 1}


class Temporary(NamedTuple):
    """A made-up variable names an expression that stood where a value expression must."""

    name: str
    expression: Term


Pending = list[Temporary]  # in the order in which they are computed


class Desugarer:
    """A desugarer reads the terms of one file. `later` has all the names that the file declares."""

    def __init__(
        self, source: Source, algebra: Algebra, tags: Tags, later: set[str], for_typing: bool
    ) -> None:
        self.source = source
        self.algebra = algebra
        self.tags = tags
        self.declared: dict[str, Term] = {}  # a leaf takes the span of each use; the rest is shared
        self.widest = 2  # of the tuples so far
        self._later = later
        self._for_typing = for_typing
        self._copies = 1  # of the text being read, since `_ -> e` repeats e for each tag
        self._bound: Counter[str] = Counter()  # how many enclosing binders have each name
        self._numerals = 0  # the sum of those so far
        self._temporaries: list[str] = []
        taken = set(re.findall(r"[\w']+", source.text))
        names = (f"{letter}{n or ''}" for n in count() for letter in "vwu")
        self._unused_names = (name for name in names if name not in taken)

    def expression(self, tree: Tree) -> Term:
        return trampoline(self._expression(tree))

    def value(self, tree: Tree, what: str) -> Term:
        pending: Pending = []
        v = trampoline(self._operand(tree, pending))
        if pending:
            at = span_in_source(pending[0].expression)
            raise self.source.error(at, f"{what} must be a value, but this computes")
        return v

    def function(self, parameters: list[Tree], body: Tree) -> Term:
        """Return the value that `def f x y = e` names."""
        start, _ = span_of(parameters[0])
        _, end = span_of(body)
        return trampoline(self._function([], parameters, body, (start, end)))

    def _error(self, tree: Tree, message: str) -> InputError:
        return self.source.error(span_of(tree), message)

    def _expression(self, tree: Tree, binding: Sequence[Tree] = ()) -> Call[Term]:
        """Return the tree as an expression, in the scope of the variables `binding`."""
        pending: Pending = []
        self._bound.update(binding)
        e = yield self._form(tree, pending)
        self._bound.subtract(binding)
        return self._sequenced(pending, e, span_of(tree))

    def _sequenced(self, pending: Pending, e: Term, at: Span) -> Term:
        """Return `e` as an expression, after a `let` for each temporary."""
        if form(e) not in EXPRESSIONS:
            e = term("ret", at, (), e)
        for x, first in reversed(pending):
            e = term("let", at, x, first, e)
        return e

    def _operand(self, tree: Tree, pending: Pending) -> Call[Term]:
        """Return the tree as a value expression, and add what it must compute to `pending`."""
        before = len(pending)
        e = yield self._form(tree, pending)
        return self._named(e, pending, before)

    def _named(self, e: Term, pending: Pending, before: int) -> Term:
        """Return `e` if it is a value expression, and otherwise a temporary that names it.

        The temporaries from number `before` on are its own, so they are bound inside it.
        """
        if form(e) not in EXPRESSIONS:
            return e
        while len(self._temporaries) <= before:
            self._temporaries.append(next(self._unused_names))
        x = self._temporaries[before]
        at = span_in_source(e)
        pending[before:] = [Temporary(x, self._sequenced(pending[before:], e, at))]
        return term("var", at, x)

    def _form(self, tree: Tree, pending: Pending) -> Call[Term]:
        """Return the tree as an expression or as a value expression, whichever it is."""
        at = span_of(tree)
        match tree.data, *tree.children:
            case "application", *atoms:
                return (yield self._application(atoms, 0, pending))
            case "name", *_:
                return self._name(tree)
            case "unit", *_:
                return term("unit", at, ())
            case "numeral", digits:
                return self._numeral(digits)
            case "tuple" | "cartesian" as kind, *items:
                kind = "pair" if kind == "tuple" else "apair"
                return (yield self._tuple(kind, at, items, pending))
            case "function", *xs, body:
                return (yield self._function([], xs, body, at))
            case "recursive_function", f, *xs, body:
                return (yield self._function([f], xs, body, at))
            case "ret", inner:
                return term("ret", at, (), (yield self._operand(inner, pending)))
            case "let", pattern, first, rest if getattr(pattern, "data", "") == "tuple_pattern":
                return (yield self._match_tuple(at, first, pattern, rest, pending, sugar=True))
            case "let", pattern, first, rest:
                e1 = yield self._expression(first)
                bound = self._patterns([pattern])
                e2 = yield self._under(bound, rest)
                return term("let", at, bound.names[0], e1, e2)
            case "sequence" | "match_unit", first, rest:
                v = yield self._operand(first, pending)
                return term("match-u", at, (), v, (yield self._expression(rest)))
            case "match_tuple", first, pattern, rest:
                return (yield self._match_tuple(at, first, pattern, rest, pending))
            case "conditional", first, yes, no:
                v = yield self._operand(first, pending)
                if_true = yield self._expression(yes)
                if_false = yield self._expression(no)
                arms = ("true", UNUSED), ("false", UNUSED)
                return term("match-tag", at, arms, v, if_true, if_false)
            case _, first, arms:
                v = yield self._operand(first, pending)
                return (yield self._match_tag(at, v, arms))
        raise AssertionError(tree.data)

    def _tuple(self, kind: str, at: Span, items: list[Tree], pending: Pending) -> Call[Term]:
        self.widest = max(self.widest, len(items))
        grades, vs = [], []
        for item in items:
            *written, inner = item.children
            grades.append(read_grade(self.source, self.algebra, written[0] if written else None))
            vs.append((yield self._operand(inner, pending)))
        return term(kind, at, tuple(grades), *vs)

    def _patterns(self, trees: Sequence[Tree], nested: bool = False) -> Patterns:
        return Patterns(trees, nested, self.source, self._unused_names, self.tags.bare)

    def _under(self, bound: Patterns, body: Tree) -> Call[Term]:
        """Return the body of a binder whose patterns are `bound`."""
        e = yield self._expression(body, bound.variables)
        return bound.around(e, span_of(body))

    def _match_tuple(
        self,
        at: Span,
        first: Tree,
        pattern: Tree,
        rest: Tree,
        pending: Pending,
        sugar: bool = False,
    ) -> Call[Term]:
        v = yield self._operand(first, pending)
        flat = all(isinstance(x, str) for x in pattern.children)
        bound = self._patterns(pattern.children, nested=sugar or not flat)
        return term("match-p", at, bound.names, v, (yield self._under(bound, rest)))

    def _match_tag(self, at: Span, v: Term, arms: Tree) -> Call[Term]:
        patterns, bodies = [], []
        catch_all = None  # the arm `_ -> e`
        while arms:  # the tree holds an arm, and then the tree of the later ones
            arm, *later = arms.children
            arms = later[0] if later else None
            pattern, body = arm.children
            tag, x = getattr(pattern, "children", [pattern, None])
            if tag == UNUSED and tag not in self.tags:
                if later or x is not None:
                    raise self._error(tag, "an arm for all other tags is `_ -> …`, and comes last")
                catch_all = arm
                break
            if tag not in self.tags:
                close = suggestion(tag, self.tags.loaded | self.tags.bare)
                raise self._error(tag, f"no type declares the tag `{tag}`{close}")
            self.tags.used.add(str(tag))
            bound = self._patterns([] if x is None else [x])
            patterns.append((tag, UNUSED if x is None else bound.names[0]))
            bodies.append((yield self._under(bound, body)))
        self._require_distinct([tag for tag, _ in patterns], "has two arms")
        if catch_all:
            others = self._other_tags(catch_all, {str(tag) for tag, _ in patterns})
            self.tags.catch_alls[at] = len(patterns)
            shared = yield self._shared_body(catch_all, len(others))
            patterns += [(tag, UNUSED) for tag in others]
            bodies += [shared] * len(others)
        return term("match-tag", at, tuple((str(tag), x) for tag, x in patterns), v, *bodies)

    def _other_tags(self, catch_all: Tree, named: set[str]) -> list[str]:
        """Return the tags that `_` stands for: the rest of each sum that has the named ones."""
        sums = self.tags.sums_with(named)
        if self._for_typing and len(sums) != 1:
            pattern, _ = catch_all.children
            complaint = "no declared sum has the tags of the other arms and one more for `_`"
            if sums:
                complaint = "the other arms fit several sums, so write out the tags that `_` means"
            raise self._error(pattern, complaint)
        return sorted(set().union(*(sums or self.tags.sums)) - named)

    def _shared_body(self, catch_all: Tree, arms: int) -> Call[Term]:
        """Return the body of `_ -> e`, which stands for this many arms."""
        pattern, body = catch_all.children
        outer = self._copies
        self._copies *= max(arms, 1)
        if self._copies > MOST_COPIES:
            complaint = f"with those around it, this `_` stands for over {MOST_COPIES:,} arms"
            raise self._error(pattern, f"{complaint}; move its match into a `def`")
        e = yield self._expression(body)
        self._copies = outer
        return e

    def _require_distinct(self, names: list[Tree], complaint: str) -> None:
        seen = set()
        for name in names:
            if name in seen:
                raise self._error(name, f"`{name}` {complaint} in this match")
            seen.add(name)

    def _function(self, own: list[Tree], xs: list[Tree], tree: Tree, at: Span) -> Call[Term]:
        """Return the curried function of `xs`. `own` holds its name, if it is recursive."""
        parameters = [self._patterns([x]) for x in xs]
        variables = [x for parameter in parameters for x in parameter.variables]
        body = yield self._expression(tree, [*own, *variables])
        first, *later = parameters
        _, end = at
        for x, bound in reversed(list(zip(xs[1:], later, strict=True))):
            start, _ = span_of(x)
            inner = start, end
            curried = term("fun", inner, (UNUSED, *bound.names), bound.around(body, at))
            body = term("ret", inner, (), curried)
        f = str(own[0]) if own else UNUSED
        return term("fun", at, (f, *first.names), first.around(body, at))

    def _is_variable(self, name: str) -> bool:
        return self._bound[name] > 0 or name in self.declared

    def _application(self, atoms: list[Tree], first: int, pending: Pending) -> Call[Term]:
        """Return the application that the atoms make from number `first` on.

        A tag or a projection takes all that follows it. Anything else takes one atom at a time.
        """
        head = atoms[first]
        before = len(pending)
        start, _ = span_of(head)
        is_last = first + 1 == len(atoms)
        name, grade = head.children if head.data == "name" else ("", None)
        takes_rest = name in self.tags.loaded or name in PROJECTIONS
        if takes_rest and not is_last and not self._is_variable(name):
            _, end = span_of(atoms[-1])
            rest = yield self._application(atoms, first + 1, pending)
            v = self._named(rest, pending, before)
            if name in self.tags.loaded:
                r = read_grade(self.source, self.algebra, grade)
                return term("tag", (start, end), (str(name), r), v)
            if grade:
                raise self._error(grade, f"`{name}` takes no grade")
            return term("proj", (start, end), PROJECTIONS[name], v)
        e: Term = yield self._form(head, pending)
        for atom in atoms[first + 1 :]:
            f = self._named(e, pending, before)
            argument = yield self._operand(atom, pending)
            _, end = span_of(atom)
            e = term("app", (start, end), (), f, argument)
        return e

    def _name(self, tree: Tree) -> Term:
        name, grade = tree.children
        at = span_of(tree)
        if name == UNUSED:
            raise self._error(tree, "`_` stands for a variable that nothing mentions")
        if not self._is_variable(name) and name not in self.tags.bare:
            raise self._error(tree, self._why_unknown(str(name)))
        if grade:
            raise self._error(grade, "only a tuple's component or a tag's payload takes a grade")
        if self._bound[name] > 0:
            return term("var", at, str(name))
        if name in self.declared:
            meaning = self.declared[name]
            if span_in_source(meaning):
                return meaning
            return term(form(meaning), at, detail_of(meaning))
        self.tags.used.add(str(name))
        return self._bare_tag(str(name), at)

    def _why_unknown(self, name: str) -> str:
        if name in self.tags.loaded or name in PROJECTIONS:
            return f"`{name}` needs an argument; as an argument itself, write ({name} …)"
        if name in self._later:
            return f"`{name}` is not declared yet; move it up, or use `rec` for recursion"
        if name in ("true", "false"):
            return f"no type declares the tag `{name}`; add `type Bool = true + false`"
        in_scope = [x for x, binders in self._bound.items() if binders > 0]
        known = [*in_scope, *self.declared, *self.tags.loaded, *self.tags.bare]
        return f"`{name}` is not declared{suggestion(name, known)}"

    def _bare_tag(self, name: str, at: Span) -> Term:
        return term("tag", at, (name, self.algebra.zero), term("unit", at, ()))

    def _numeral(self, digits: Tree) -> Term:
        if not digits.isdigit():
            raise self._error(digits, "a numeral is a whole number")
        if len(digits) > 9 or self._numerals + int(digits) > LARGEST_NUMERAL:
            raise self._error(
                digits, f"a file's numerals may add up to {LARGEST_NUMERAL:,} at most"
            )
        self._numerals += int(digits)
        at = span_of(digits)
        succ = "succ", self.algebra.one
        v = self._bare_tag("zero", at)
        for _ in range(int(digits)):
            v = term("tag", at, succ, v)
        return v
