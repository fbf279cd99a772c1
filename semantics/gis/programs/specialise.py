"""Deriving a phrase that recurs by one function, with no stack of waiting rules. It is not trusted.

That serves where the rules leave no choice and ask only about smaller parts of the phrase, as with
most expressions. Then there is no loop to look for. The last premise of the whole may be any other.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import count

from generalized.kernel.clauses import JUDGEMENT, NEW, Clause, Premise, is_expression
from generalized.kernel.proofs import Goal, Node
from generalized.kernel.rules import PLAIN
from generalized.kernel.terms import Term, Value, is_open, is_variable
from generalized.kernel.unification import match
from generalized.search.bigstep.hints import Unfolded
from semantics.gis.elaborate.compiler import Body, Compiler, as_tuple

Fitting = Callable[[str, Value], Sequence[Clause]]  # the rules that may fit a judgement's phrase

_SIGHTINGS = 64  # of a phrase, before it is worth compiling
_LONGEST, _DEEPEST, _WIDEST = 2000, 40, 16  # in lines, nodes and rules; Python limits nesting


class _Unfit(Exception):
    """The phrase cannot be derived so."""


class _Case:
    """A rule that fits a phrase, with the parts of the phrase that its variables stand for."""

    def __init__(self, clause: Clause, parts: dict[Term, Value]) -> None:
        self.clause, self.parts, self.bound = clause, parts, dict[Term, str]()


class _Unfolding(Body):
    """The rules for each part of a phrase, written out in the order in which they run."""

    def __init__(self, compiler: Compiler, positions: dict[str, int], fitting: Fitting) -> None:
        super().__init__(compiler, compiler.file.rules[0], "")
        self._positions, self._fitting = positions, fitting
        self.table |= {"Node": Node, "step": PLAIN}
        self._numbers, self._depth, self._size = count(), 0, 0

    def of(self, goal: Goal) -> Unfolded:
        name, *inputs = goal
        if name not in self.file.bigstep or not inputs:
            raise _Unfit
        codes = [self.let(f"goal[{i + 1}]") for i in range(len(inputs))]
        self.lines.append("size = 0")
        self._derive(name, goal[self._positions[name]], codes)
        return self._compiled("root, goal")

    def _require(self, test: str, culprit: str = "None") -> None:
        self.lines.append(f"if not ({test}): return None")

    def _derive(self, name: str, phrase: Value, inputs: list[str]) -> str:
        """The variable for the node. That for its result is the same, with `r` after it."""
        if self._depth > _DEEPEST or len(self.lines) > _LONGEST:
            raise _Unfit
        node, cases = f"n{next(self._numbers)}", self._cases(name, phrase, inputs)
        goal = as_tuple([self.constant(name), *inputs])
        if len(cases) > _WIDEST:
            raise _Unfit
        if len(cases) == 1:
            self._apply(cases[0], node, goal, [])
            return node
        first = self._deciding(cases)
        for i, case in enumerate(cases):
            wanted = self.constant(case.clause.premises[0].left[-1])
            self.lines.append(f"{'el' * (i > 0)}if {first}r == {wanted}:")
            start, size, self._size = len(self.lines), self._size, 0
            self._apply(case, node, goal, [first], size)
            self.lines.append(f"size += {self._size}")
            self.lines[start:], self._size = [f" {line}" for line in self.lines[start:]], size
        self.lines.append("else: return None")
        return node

    def _cases(self, name: str, phrase: Value, inputs: list[str]) -> list[_Case]:
        cases, position = [], self._positions[name]
        for clause in self._fitting(name, phrase):
            if (parts := match([clause.head[position]], [phrase])) is not None:
                cases.append(_Case(clause, parts))
        for case in cases:
            start = len(self.lines)
            self.bound = case.bound = {x: self.constant(t) for x, t in case.parts.items()}
            self.bound[case.clause.head[position]] = inputs[position - 1]
            for i, code in enumerate(inputs, 1):
                if i != position:
                    self._match(case.clause.head[i], code)
            if cases[1:] and self.lines[start:]:  # what fails for one may hold for another
                raise _Unfit
        return cases

    def _deciding(self, cases: list[_Case]) -> str:
        """The first premise, if they all share it and each wants another constant of it."""
        asked, wanted = set(), set()
        for case in cases:
            first = next(iter(case.clause.premises), None)
            if not first or first.kind != JUDGEMENT or first.left[0] not in self.file.bigstep:
                raise _Unfit
            name, *inputs, result = first.left
            if is_open(result) or is_expression(result) or not all(x in case.bound for x in inputs):
                raise _Unfit
            asked.add(
                (name, *[(case.parts[x],) if x in case.parts else case.bound[x] for x in inputs])
            )
            wanted.add(result)
        if len(asked) != 1 or len(wanted) < len(cases):
            raise _Unfit
        return self._premise(cases[0], cases[0].clause.premises[0])

    def _premise(self, case: _Case, premise: Premise) -> str:
        name, inputs = premise.left[0], premise.left[1:-1]
        if (
            name not in self.file.bigstep
            or (x := premise.left[self._positions[name]]) not in case.parts
        ):
            raise _Unfit
        self.bound, self._depth = case.bound, self._depth + 1
        node = self._derive(name, case.parts[x], [*map(self._build, inputs)])
        self.bound, self._depth, self._size = case.bound, self._depth - 1, self._size + 1
        return node

    def _apply(self, case: _Case, node: str, goal: str, nodes: list[str], before: int = 0) -> None:
        clause, self.bound, tail = case.clause, case.bound, None
        for premise in clause.premises[len(nodes) :]:
            if premise.kind == NEW:
                raise _Unfit
            if premise.kind != JUDGEMENT:
                self._built_in(premise)
            elif self._is_tail(case, premise):
                name, *inputs, _ = premise.left
                tail = as_tuple([self.constant(name), *map(self._build, inputs)])
            else:
                nodes.append(self._premise(case, premise))
                self._match(premise.left[-1], f"{nodes[-1]}r")
        rule, premises = self.constant(clause.name), "".join(f"{node}, " for node in nodes)
        size = f"size + {before + self._size}"
        if tail:
            self.lines.append(f"root.rule = {rule}; root.premises = [{premises}]")
            self.lines.append(f"return {size}, {tail}")
            return
        self.lines.append(f"{node}r = {self._build(clause.head[-1])}")
        if self._depth:
            self.lines.append(f"{node} = Node({goal}, {node}r, {rule}, ({premises}))")
        else:
            self.lines.append(f"root.rule = {rule}; root.premises = ({premises})")
            self.lines.append(f"root.result = {node}r; return {size}, None")

    def _is_tail(self, case: _Case, premise: Premise) -> bool:
        """Whether it is the last of the whole, and its result is the conclusion's."""
        name, result = premise.left[0], premise.left[-1]
        is_last = not self._depth and premise is case.clause.premises[-1]
        is_passed = result is case.clause.head[-1] and is_variable(result)
        return is_last and name in self.file.bigstep and is_passed and result not in case.bound


class Direct:
    """It learns which phrases recur."""

    def __init__(self, compiler: Compiler, positions: dict[str, int], fitting: Fitting) -> None:
        """`positions` are those of the phrases in goals."""
        self._compiler, self._positions, self._fitting = compiler, positions, fitting
        self._known: dict[tuple[str, Value], Unfolded | None] = {}
        self._seen: dict[tuple[str, Value], int] = {}

    def unfolded(self, goal: Goal) -> Unfolded | None:
        key = goal[0], goal[self._positions[goal[0]]]
        if key not in self._known:
            self._seen[key] = seen = self._seen.get(key, 0) + 1
            if seen <= _SIGHTINGS:
                return None
            try:
                unfolding = _Unfolding(self._compiler, self._positions, self._fitting)
                self._known[key] = unfolding.of(goal)
            except _Unfit:
                self._known[key] = None
        return self._known[key]
