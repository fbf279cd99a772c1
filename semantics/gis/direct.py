"""Deriving a small phrase by plain calls, with no stack of waiting rules. It is not trusted.

That serves where one rule fits each part of the phrase and asks only about smaller parts, as with
most expressions. Then there is no choice to make, and no loop to look for.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import Any

from generalized.kernel.clauses import NEW, Clause
from generalized.kernel.proofs import Goal, Node
from generalized.kernel.rules import Rule, Step
from generalized.kernel.terms import Value, is_open
from generalized.kernel.unification import match
from semantics.gis.running.compiler import Body, Compiler

Phrase = tuple[str, Value]  # with its judgement

_SIGHTINGS = 8  # of a phrase, before it is worth a look
_LARGEST, _DEEPEST = 500, 40  # in nodes


class _Calling(Body):
    """The rule as a function from a goal to its node."""

    def __init__(self, compiler: Compiler, clause: Clause, positions: dict[str, int]) -> None:
        super().__init__(compiler, clause, clause.head[0])
        self._positions, self._nodes = positions, list[str]()

    def ask(self, called: str, inputs: Sequence[str]) -> str:
        name, phrase = self.constant(called), inputs[self._positions[called] - 1]
        goal = f"({name}, {', '.join(inputs)})"
        self._nodes.append(self.let(f"step.known[{name}][{phrase}](step, {goal})"))
        return f"{self._nodes[-1]}.result"

    def conclude(self, result: str) -> str:
        premises = "".join(f"{node}, " for node in self._nodes)
        rule = self.constant(self.clause.name)
        return f"{self.constant(Node)}(goal, {result}, {rule}, ({premises}))"


class Calls:
    """A language's rules in that form, each compiled when it is first needed."""

    def __init__(
        self,
        compiler: Compiler,
        positions: dict[str, int],
        only_rule: Callable[[str, Value], Rule | None],
    ) -> None:
        """`positions` are those of the phrases in goals. `only_rule` gives one that descends."""
        self._compiler, self.positions, self.only_rule = compiler, positions, only_rule
        self._compiled: dict[Clause, Callable[..., Any]] = {}

    def function(self, clause: Clause) -> Callable[..., Any]:
        if clause not in self._compiled:
            self._compiled[clause] = _Calling(self._compiler, clause, self.positions).function()
        return self._compiled[clause]


class Direct(Step):
    """The step that those functions get. It serves one run, and learns which phrases recur."""

    def __init__(self, calls: Calls) -> None:
        super().__init__()
        self._calls, self._positions = calls, calls.positions
        self.known: dict[str, dict[Value, Callable[..., Any]]] = defaultdict(dict)
        self._sizes: dict[Phrase, int] = {}  # past the largest, if it cannot be derived so
        self._seen: Counter[Phrase] = Counter()

    def __call__(self, goal: Goal) -> tuple[Node, int] | None:
        """Its derivation and the number of its nodes. A rule that fails raises `Unmet`."""
        name = goal[0]
        if (size := self._sizes.get(key := (name, goal[self._positions[name]]))) is None:
            self._seen[key] += 1
            if self._seen[key] < _SIGHTINGS:
                return None
            size = self._size(key, 0)
        return (self.known[name][key[1]](self, goal), size) if size <= _LARGEST else None

    def _size(self, key: Phrase, depth: int) -> int:
        if key in self._sizes:
            return self._sizes[key]
        (name, phrase), positions, size = key, self._positions, _LARGEST + 1
        rule = None if depth > _DEEPEST or is_open(phrase) else self._calls.only_rule(*key)
        if rule and all(premise.kind != NEW for premise in rule.figure.premises):
            clause: Clause = rule.figure
            if (parts := match([clause.head[positions[name]]], [phrase])) is not None:
                asked = (
                    (p.left[0], parts[p.left[positions[p.left[0]]]]) for p in clause.judgements
                )
                size = 1 + sum(self._size(part, depth + 1) for part in asked)
        if size <= _LARGEST:
            self.known[name][phrase] = self._calls.function(clause)
        self._sizes[key] = size
        return size
