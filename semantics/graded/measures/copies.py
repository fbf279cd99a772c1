"""Replaying an erased run to see where the parts of some values go, and which are used.

A *part* is a node of a value. A closure or a Cartesian pair is one part, and what it captures keeps
its own. Looking a part up, binding it or putting it in a pair *copies* it, and it stays the same
part. A part is *used* when any copy of it is matched, applied or projected.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from generalized.kernel.proofs import Node
from generalized.kernel.recursion import Call, trampoline
from semantics.graded.rules.environments import fresh
from semantics.graded.syntax.terms import detail_of, form


@dataclass(eq=False, slots=True)
class Part:
    """A part is a node of a value. All its copies are this one object."""

    # The variable in whose value it stood when the replay began. None if the run has built it.
    origin: int | None = None
    parent: Part | None = None  # in that value
    position: int = 0  # among the parent's components
    components: dict[int, Part] = field(default_factory=dict)  # those that have been reached
    origins: frozenset[int] = frozenset()  # of the part and of all its components
    is_used: bool = False

    def component(self, position: int) -> Part:
        """Return a component. It is made only now, since a value may have very many."""
        if position not in self.components:
            self.components[position] = Part(self.origin, self, position, origins=self.origins)
        return self.components[position]


class Use(NamedTuple):
    part: Part
    variable: int | None  # through which it was reached, unless the value was written out


class Replay:
    """A replay follows an erased run, and knows the value of each variable as a part."""

    def __init__(self, start: Node) -> None:
        self.start = start
        # The variables of the starting environment that have been looked at, and the later ones.
        self._values: dict[int, Part] = {}
        self.uses: list[Use] = []
        self.waiting: list[Node] = []  # each `let` whose first expression has not returned

    def value(self, x: int) -> Part:
        if x not in self._values:
            self._values[x] = Part(x, origins=frozenset([x]))
        return self._values[x]

    def steps(self) -> Iterator[Node]:
        """Yield each expression's node as it starts, up to a link or the end of the derivation."""
        node: Node | None = self.start
        while node:
            yield node
            node = None if node.link or not node.premises else self._after(node)

    def _after(self, node: Node) -> Node | None:
        """Carry out a rule, and return the node of the next expression."""
        _, e, _, _ = node.goal
        first, last = node.premises[0], node.premises[-1]
        if form(e) == "let":
            self.waiting.append(node)
            return first
        subject = self._evaluated(first)
        if form(e) == "ret":
            return self._returned(subject)
        if last is first:  # the run is stuck here
            return None
        _, ve, _, _ = first.goal
        subject.is_used = True
        self.uses.append(Use(subject, detail_of(ve) if form(ve) == "var" else None))
        if form(e) == "proj":
            return self._returned(self._evaluated(last))
        new = range(fresh(node.goal), fresh(last.goal))
        if form(e) == "app":
            bound = [subject, self._evaluated(node.premises[1])]
        else:
            bound = [subject.component(position) for position in range(len(new))]
        self._values.update(zip(new, bound, strict=True))
        return last

    def _returned(self, result: Part) -> Node | None:
        """Give a result to the innermost waiting `let`, and return the node of its body."""
        if not self.waiting:
            return None
        _, body = self.waiting.pop().premises
        self._values[fresh(body.goal) - 1] = result
        return body

    def _evaluated(self, node: Node) -> Part:
        return trampoline(self._evaluate(node))

    def _evaluate(self, node: Node) -> Call[Part]:
        _, ve, _, _ = node.goal
        if form(ve) == "var":
            _, _, x = ve
            return self.value(x)
        built = Part()
        for position, premise in enumerate(node.premises):
            component = yield self._evaluate(premise)
            built.components[position] = component
            built.origins |= component.origins
        return built
