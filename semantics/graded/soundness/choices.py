"""Grades from types: the choices that the paper's proof of soundness makes, step by step.

A typing node is followed with a multiplier m, the number of copies of its judgement that the run
asks for. Each grade is m times the typing's. Each premise is given just what its typing needs,
times G*, as in `theo:adjustV` and `theo:adjustE`. The real rules then check every choice.

A *walk* is a generator that follows a typing node, and returns the value that the run gives it. Its
argument `kept` is what the environment must still hold afterwards.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence
from typing import Any, NamedTuple

from algebras.base import Grade
from algebras.contexts import Context, closure, scale, total
from generalized.kernel.proofs import Node
from generalized.kernel.rules import Step
from generalized.kernel.terms import Term
from semantics.graded.grading.demand import Choices
from semantics.graded.rules.kinds import numbered
from semantics.graded.syntax.terms import detail_of, tag_of
from semantics.graded.typing.rules import Typing
from semantics.graded.typing.types import size

Places = tuple[int, ...]  # in the heap, of the variables in a typing's scope
Walk = Generator[Any, Any, "Typed"]  # it yields the choices for a goal, or a walk to make first


class Typed(NamedTuple):
    """This is a value of the run, as its typing sees it."""

    node: Node
    places: Places
    uses: Context  # its annotation
    parts: Sequence[tuple[Grade, Typed]] = ()  # its components, each after its grade


class TypedRun:
    """A typed run gives the choices of the no-waste rules, or else the resource-aware ones."""

    def __init__(self, typing: Typing, root: Node, annotated: bool) -> None:
        self._typing = typing
        self._annotated = annotated
        self.algebra = typing.algebra
        *definitions, configuration = root.premises
        self._definitions = {_typed_term(node): node for node in definitions}
        self._main, *environment = configuration.premises
        self._heap: list[Typed] = []
        self._per_copy: dict[Node, Context] = {}
        resources = environment[0].premises if environment else ()
        for x, node in enumerate(resources):
            [body] = node.premises
            value = _result(self._value(body, tuple(range(x)), self.algebra.zero, {}))
            declared = typing.program.resources[x].uses
            if declared is not None:
                value = value._replace(
                    uses=typing.above(Step(node.choices), [value.uses, declared])
                )
            self._heap.append(value)
        self.annotations = [value.uses for value in self._heap]

    def choices(self) -> Iterator[Choices]:
        """Yield the choices for each goal of the run, in the order of evaluation."""
        places = tuple(range(len(self._heap)))
        return _flattened(self._expression(self._main, places, self.algebra.one, {}))

    def _own(self, node: Node) -> Node:
        """Return the typing of the value itself, where the node only names a definition."""
        while node.rule == "t-def":
            _, _, name = _typed_term(node)
            body = self._typing.program.definitions[name].body
            node = node.premises[0] if node.premises else self._definitions[body]
        return node

    def _usage(self, node: Node) -> Context:
        """Return the usage of one copy of a variable or a suspended value, by places in scope."""
        if node not in self._per_copy:
            self._per_copy[node] = self._find_usage(node)
        return self._per_copy[node]

    def _find_usage(self, node: Node) -> Context:
        _, e, scope, _, _ = node.goal
        if node.rule == "t-var":
            _, _, name = e
            return {size(self._typing.lookup(scope, name)) - 1: self.algebra.one}
        if node.rule == "t-fun":
            return _outer(node.premises[0], size(scope))
        if node.rule == "t-apair":
            return self._typing.above(Step(node.choices), [p.result for p in node.premises])
        return {}

    def _closure(self, gamma: Context) -> Context:
        return closure(self.algebra, gamma, lambda x: self._heap[x].uses.items())

    def _share(self, gamma: Context, places: Places, m: Grade) -> Context:
        """Return m·γ·G*, with the variables of γ's scope moved to their places in the heap."""
        return self._closure(scale(self.algebra, m, {places[x]: r for x, r in gamma.items()}))

    def _split(self, shares: Sequence[Context]) -> Choices:
        if not self._annotated:
            return {}
        return {numbered("ρ", i): share for i, share in enumerate(shares, 1) if share}

    def _with(self, kept: Context, *later: Context) -> Context:
        """Return what a premise must leave: `kept`, and with no splits, what later ones need."""
        return kept if self._annotated else total(self.algebra, [kept, *later])

    def _bind(self, places: Places, *values: Typed) -> Places:
        """Put the values on the heap, and return the places of the scope that has them."""
        self._heap += values
        return (*places, *range(len(self._heap) - len(values), len(self._heap)))

    def _value(self, node: Node, places: Places, r: Grade, kept: Context) -> Walk:
        """Walk r copies of a value expression."""
        A = self.algebra
        node = self._own(node)
        _, _, scope, _, _ = node.goal
        if size(scope) == 0:  # the value of a definition is closed
            places = ()
        if node.rule == "t-var":
            [x] = self._usage(node)
            yield {"s′": kept.get(places[x], A.zero)}
            return self._heap[places[x]]
        if node.rule not in ("t-pair", "t-tag"):
            uses = {places[x]: s for x, s in self._usage(node).items()}
            yield {"γ": uses} if uses and self._annotated else {}
            return Typed(node, places, uses)
        shares = [self._share(premise.result, places, r) for premise in node.premises]
        yield self._split(shares) if node.rule == "t-pair" else {}
        parts = []
        held: list[Context] = []
        for i, premise in enumerate(node.premises):
            ri = _typed_grade(premise)
            copies = A.mul(r, ri)
            part = yield self._value(
                premise, places, copies, self._with(kept, *held, *shares[i + 1 :])
            )
            parts.append((ri, part))
            held.append(self._held(part, copies))
        uses = total(A, [scale(A, ri, part.uses) for ri, part in parts])
        return Typed(node, places, uses, parts)

    def _held(self, value: Typed, r: Grade) -> Context:
        """Return what r copies of a value that has been computed still need."""
        if self._annotated or not value.uses:
            return {}
        return self._closure(scale(self.algebra, r, value.uses))

    def _expression(self, node: Node, places: Places, m: Grade, kept: Context) -> Walk:
        """Walk m copies of the typing of an expression."""
        A = self.algebra
        first, *others = node.premises
        t = A.mul(m, Step(node.choices).choose("t"))
        s = A.mul(m, _typed_grade(first))
        if node.rule in ("t-ret", "t-proj"):
            yield {"s": s}
            value = yield self._value(first, places, s, kept)
            if node.rule == "t-ret":
                return value
            side = value.node.premises[detail_of(_typed_term(node))]
            return (yield self._value(side, value.places, A.mul(s, _typed_grade(side)), kept))

        # The other rules split the environment between their first premise and the rest.
        later = self._typing.above(Step(node.choices), [_outer(p, len(places)) for p in others])
        first_share = self._share(first.result, places, m)
        later_share = self._share(later, places, m)
        choices = {"s": s, **self._split([first_share, later_share])}
        kept_by_first = self._with(kept, later_share)
        if node.rule == "t-let":
            [body] = others
            yield choices
            value = yield self._expression(first, places, m, kept_by_first)
            return (yield self._expression(body, self._bind(places, value), m, kept))
        if node.rule == "t-app":
            [argument] = others
            _, _, _, (*_, recursion), _ = first.goal  # the last part of the function's type
            copies = A.mul(m, _typed_grade(argument))
            yield choices | {"s₁": t, "s₂": A.mul(t, recursion), "t": copies}
            function = yield self._value(first, places, s, kept_by_first)
            kept_by_argument = self._with(kept, self._held(function, s))
            value = yield self._value(argument, places, copies, kept_by_argument)
            inside = self._bind(function.places, function, value)
            return (yield self._expression(function.node.premises[0], inside, t, kept))

        # A match chooses the annotations of the components before the value is computed.
        value = _result(self._value(first, places, s, {}))
        if self._annotated:
            for i, (_, part) in enumerate(value.parts, 1):
                if part.uses:
                    choices[numbered("γ", i)] = part.uses
        yield choices
        yield self._value(first, places, s, kept_by_first)
        arm = 0
        if node.rule == "t-match-tag":
            tags = [tag for tag, _ in detail_of(_typed_term(node))]
            arm = tags.index(tag_of(_typed_term(value.node)))
        inside = self._bind(places, *(part for _, part in value.parts))
        return (yield self._expression(others[arm], inside, m, kept))


def _typed_term(node: Node) -> Term:
    e: Term = node.goal[1]
    return e


def _typed_grade(node: Node) -> Grade:
    _, _, _, _, r = node.goal
    return r


def _outer(node: Node, count: int) -> Context:
    """Return a typing's context, without the variables that were bound for it."""
    return {x: r for x, r in node.result.items() if x < count}


def _flattened(walk: Walk) -> Generator[Choices, None, Typed]:
    """Yield the choices of a walk and of those that it asks for, with no recursion."""
    stack = [walk]
    sent: Typed | None = None
    while True:
        try:
            item = stack[-1].send(sent)
        except StopIteration as returned:
            value: Typed = returned.value
            stack.pop()
            if not stack:
                return value
            sent = value
        else:
            sent = None
            if type(item) is dict:
                yield item
            else:
                stack.append(item)


def _result(walk: Walk) -> Typed:
    """Return the value of a walk, and drop its choices."""
    choices = _flattened(walk)
    while True:
        try:
            next(choices)
        except StopIteration as returned:
            value: Typed = returned.value
            return value
