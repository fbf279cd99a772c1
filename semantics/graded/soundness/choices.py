"""Grades from types: the choices that the paper's proof of soundness makes, step by step.

A typing node is followed with a multiplier m, the number of copies of its judgement that the run
asks for. Each grade is m times the typing's. Each premise is given just what its typing needs,
times G*, as in `theo:adjustV` and `theo:adjustE`. The real rules then check every choice.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence
from functools import partial, reduce
from typing import Any, NamedTuple

from algebras.base import Grade
from algebras.contexts import Context, add, closure, scale
from generalized.kernel.proofs import Node
from generalized.kernel.rules import Step
from generalized.kernel.terms import Value
from semantics.graded.rules.kinds import numbered
from semantics.graded.typing.rules import Typing
from semantics.graded.typing.types import size

Choices = dict[str, Value]
Places = tuple[int, ...]  # in the heap, of the variables in a typing's scope
Walk = Generator[Any, Any, "Typed"]  # it yields the choices for a goal, or a walk to make first


class Typed(NamedTuple):
    """A value of the run, as its typing sees it."""

    node: Node
    places: Places
    uses: Context  # its annotation
    parts: Sequence[tuple[Grade, Typed]] = ()


class TypedRun:
    def __init__(self, typing: Typing, root: Node, annotated: bool) -> None:
        """Without `annotated`, the choices are those of the resource-aware semantics."""
        self._typing, self._annotated, self.algebra = typing, annotated, typing.algebra
        *definitions, configuration = root.premises
        self._definitions = {node.goal[1]: node for node in definitions}
        self._main, *environment = configuration.premises
        self._heap: list[Typed] = []
        self._per_copy: dict[Node, Context] = {}
        for x, node in enumerate(environment[0].premises if environment else ()):
            [body], declared = node.premises, typing.program.resources[x].uses
            steps = _flattened(self._value(body, tuple(range(x)), self.algebra.zero, {}))
            value = _last(steps)
            if declared is not None:
                value = value._replace(
                    uses=typing.above(Step(node.choices), [value.uses, declared])
                )
            self._heap.append(value)
        self.annotations = [value.uses for value in self._heap]

    def choices(self) -> Iterator[Choices]:
        """For each goal of the run, in the order of evaluation."""
        places = tuple(range(len(self._heap)))
        return _flattened(self._expression(self._main, places, self.algebra.one, {}))

    def _own(self, node: Node) -> Node:
        """A definition's name stands for its value, which is closed."""
        while node.rule == "t-def":
            _, _, name = node.goal[1]
            body = self._typing.program.definitions[name].body
            node = node.premises[0] if node.premises else self._definitions[body]
        return node

    def _usage(self, root: Node) -> Context:
        """Of one copy of a variable or a suspended value, by the positions in its scope."""
        A = self.algebra

        def usage(node: Node) -> Context:
            _, e, theta, _, _ = node.goal
            if node.rule == "t-var":
                return {size(self._typing.lookup(theta, e[2])) - 1: A.one}
            if node.rule == "t-fun":
                return _outer(node.premises[0], size(theta))
            if node.rule == "t-apair":
                return self._typing.above(Step(node.choices), [p.result for p in node.premises])
            return {}

        if root not in self._per_copy:
            self._per_copy[root] = usage(root)
        return self._per_copy[root]

    def _total(self, contexts: Sequence[Context]) -> Context:
        return reduce(partial(add, self.algebra), contexts, {})

    def _share(self, gamma: Context, places: Places, m: Grade) -> Context:
        """m·γ·G*, on the heap."""
        placed = scale(self.algebra, m, {places[x]: r for x, r in gamma.items()})
        return closure(self.algebra, placed, lambda x: self._heap[x].uses.items())

    def _split(self, shares: Sequence[Context]) -> Choices:
        named = {numbered("ρ", i): share for i, share in enumerate(shares, 1) if share}
        return named if self._annotated else {}

    def _with(self, kept: Context, *later: Context) -> Context:
        """An environment that is passed along must keep what the later premises need."""
        return kept if self._annotated else self._total([kept, *later])

    def _bind(self, places: Places, *values: Typed) -> Places:
        self._heap += values
        return (*places, *range(len(self._heap) - len(values), len(self._heap)))

    def _value(self, node: Node, places: Places, r: Grade, kept: Context) -> Walk:
        """r copies of it."""
        A, node = self.algebra, self._own(node)
        places = places if size(node.goal[2]) else ()
        if node.rule == "t-var":
            [x] = self._usage(node)
            yield {"s′": kept.get(places[x], A.zero)}
            return self._heap[places[x]]
        if node.rule not in ("t-pair", "t-tag"):
            uses = {places[x]: s for x, s in self._usage(node).items()}
            yield {"γ": uses} if uses and self._annotated else {}
            return Typed(node, places, uses)
        shares = [self._share(p.result, places, r) for p in node.premises]
        yield self._split(shares) if node.rule == "t-pair" else {}
        parts, held = [], list[Context]()
        for i, premise in enumerate(node.premises):
            ri = premise.goal[4]
            part = yield self._value(
                premise, places, A.mul(r, ri), self._with(kept, *held, *shares[i + 1 :])
            )
            parts.append((ri, part))
            held.append(self._held(part, A.mul(r, ri)))
        uses = self._total([scale(A, ri, part.uses) for ri, part in parts])
        return Typed(node, places, uses, parts)

    def _held(self, value: Typed, r: Grade) -> Context:
        """What r copies of a value that has been computed still need."""
        if self._annotated or not value.uses:
            return {}
        return closure(
            self.algebra, scale(self.algebra, r, value.uses), lambda x: self._heap[x].uses.items()
        )

    def _expression(self, node: Node, places: Places, m: Grade, kept: Context) -> Walk:
        A, first = self.algebra, node.premises[0]
        t, s = A.mul(m, Step(node.choices).choose("t")), A.mul(m, first.goal[4])
        if node.rule in ("t-ret", "t-proj"):
            yield {"s": s}
            value = yield self._value(first, places, s, kept)
            if node.rule == "t-ret":
                return value
            part = value.node.premises[node.goal[1][2]]
            return (yield self._value(part, value.places, A.mul(s, part.goal[4]), kept))

        rest = [_outer(premise, len(places)) for premise in node.premises[1:]]
        later = self._typing.above(Step(node.choices), rest)
        shares = [self._share(gamma, places, m) for gamma in (first.result, later)]
        choices, inner = {"s": s, **self._split(shares)}, self._with(kept, shares[1])
        if node.rule == "t-let":
            yield choices
            value = yield self._expression(first, places, m, inner)
            return (yield self._expression(node.premises[1], self._bind(places, value), m, kept))
        if node.rule == "t-app":
            argument, (*_, recursion) = node.premises[1], first.goal[3]
            copies = A.mul(m, argument.goal[4])
            yield choices | {"s₁": t, "s₂": A.mul(t, recursion), "t": copies}
            function = yield self._value(first, places, s, inner)
            value = yield self._value(
                argument, places, copies, self._with(kept, self._held(function, s))
            )
            inside = self._bind(function.places, function, value)
            return (yield self._expression(function.node.premises[0], inside, t, kept))

        # The annotations of the components are chosen before the value is computed.
        value = _last(_flattened(self._value(first, places, s, {})))
        for i, (_, part) in enumerate(value.parts if self._annotated else (), 1):
            choices |= {numbered("γ", i): part.uses} if part.uses else {}
        yield choices
        yield self._value(first, places, s, inner)
        arm = 0
        if node.rule == "t-match-tag":
            arm = [tag for tag, _ in node.goal[1][2]].index(value.node.goal[1][2][0])
        inside = self._bind(places, *(part for _, part in value.parts))
        return (yield self._expression(node.premises[1 + arm], inside, m, kept))


def _outer(node: Node, count: int) -> Context:
    """Its context, without the variables that were bound for it."""
    return {x: r for x, r in node.result.items() if x < count}


def _flattened(walk: Walk) -> Generator[Choices, None, Typed]:
    stack, sent = [walk], None
    while True:
        try:
            item, sent = stack[-1].send(sent), None
        except StopIteration as returned:
            sent = returned.value
            stack.pop()
            if not stack:
                return sent
        else:
            if type(item) is dict:
                yield item
            else:
                stack.append(item)


def _last(steps: Generator[Choices, None, Typed]) -> Typed:
    while True:
        try:
            next(steps)
        except StopIteration as returned:
            return returned.value
