"""Finding summaries: a tabled run on patterns, which splits a case when a rule must know more."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from generalized.kernel.errors import Depends, Unmet
from generalized.kernel.instances import instantiate, matched, variables_of
from generalized.kernel.integers import ANY, INTEGER, is_integer, sort_of, total
from generalized.kernel.proofs import (
    BY_CASES,
    BY_SUMMARIES,
    CASE,
    EVIDENCE,
    GIVEN,
    HOLDS,
    ON,
    SORTS,
    SUCH,
    SUMMARY,
    Goal,
    Link,
    Node,
)
from generalized.kernel.rules import Rule, Step, resume
from generalized.kernel.summaries import replaced
from generalized.kernel.terms import Value, term
from generalized.search.loops.abstraction import Abstraction, Pattern, as_result, renamed_apart
from generalized.search.loops.evidence import evidence_for

SoFar = tuple[tuple[Goal, Value], ...]

ALLOCATES = "a summary cannot take a fresh location"

_MOST_SUMMARIES, _MOST_SPLITS, _DEEPEST = 4000, 40, 60


class Guide(NamedTuple):
    """What the search is told of a system."""

    candidates: Callable[[Goal], Sequence[Rule]]
    is_side: Callable[[Goal], bool]  # such a premise is always derived
    descends: Callable[[Rule], bool]  # one that has only such rules is derived if it can be
    result: Value  # of an infinite derivation: ∞, or that it holds
    alone: bool  # whether no other rule may apply, so that there is no other outcome


class Failure(Exception):
    """These patterns are too coarse, or the goal does not diverge. With it may come a goal."""


class _Split(Exception):
    """On a variable, or on a form."""


class _Recursive(Exception):
    pass


class Knowing(Step):
    """It finds the evidence that is asked for, and notes what it could not decide."""

    __slots__ = ("asked", "given")

    def __init__(self, given: tuple[Value, ...]) -> None:
        self.choices: dict[str, Value] = {}
        self.given, self.asked = given, list[Value]()

    def knows(self, form: Value) -> bool:
        if type(form) is int:
            return form >= 0
        if evidence := evidence_for(form, self.given):
            self.choices.setdefault(EVIDENCE, {})[form] = evidence
        else:
            self.asked.append(form)
        return bool(evidence)

    def fresh(self, number: int, seen: Sequence[Value]) -> Value:
        raise Failure(ALLOCATES)

    def noted(self) -> dict[str, Value]:
        return self.choices | ({GIVEN: self.given} if self.given else {})


@dataclass(eq=False)
class _Summary:
    pattern: Pattern
    node: Node
    results: dict[Pattern, None] = field(default_factory=dict)
    callers: dict[_Summary, None] = field(default_factory=dict)
    marked: list[tuple[Node, _Summary]] = field(default_factory=list)  # whose result is a summary's


class _Way(NamedTuple):
    rule: Rule
    step: Knowing
    asked: Goal | None
    result: Value = None


class Summarising:
    def __init__(self, guide: Guide, abstraction: Abstraction) -> None:
        self.guide, self.abstraction = guide, abstraction
        self._summaries: dict[Pattern, _Summary] = {}
        self._pending: dict[_Summary, None] = {}
        self._splitting: dict[str, dict[_Summary, None]] = defaultdict(dict)  # by sort
        self._work = 0

    def prove(self, goal: Goal) -> Iterator[int | Node]:
        """The work that it does, piece by piece, and at last the proof. Or it raises `Failure`."""
        root, call = self._call(goal, Knowing(()))
        while self._pending:
            self._at = summary = next(iter(self._pending))
            del self._pending[summary]
            pattern, summary.marked = summary.node.goal, []
            used = len(variables_of(*pattern))
            summary.node.premises = [self._case(pattern, summary.pattern.conditions, (), used, 0)]
            if root.results and self.guide.result is not HOLDS:
                raise Failure("its patterns allow a value")
            while self.abstraction.grown:
                self._pending |= self._splitting[self.abstraction.grown.pop()]
            yield self._work + self.abstraction.work
            self._work = self.abstraction.work = 0
        for summary in self._summaries.values():
            summary.node.result = term(
                SUMMARY, *(term(SUCH, t, *forms) for t, forms in summary.results)
            )
        for node, summary in (pair for s in self._summaries.values() for pair in s.marked):
            node.result = summary.node.result
        call.result, sorts = (
            root.node.result,
            {name: tuple(own) for name, own in self.abstraction.sorts.items()},
        )
        nodes = [summary.node for summary in self._summaries.values()]
        yield Node(
            goal, self.guide.result, BY_SUMMARIES, [call, *nodes], {SORTS: sorts} if sorts else None
        )

    def _call(self, goal: Goal, step: Knowing) -> tuple[_Summary, Node]:
        pattern = self.abstraction.pattern(whole := term(*goal), step.knows)
        if pattern not in self._summaries:
            if len(self._summaries) == _MOST_SUMMARIES:
                raise Failure(f"it needs more than {_MOST_SUMMARIES:,} patterns")
            choices = {GIVEN: pattern.conditions} if pattern.conditions else None
            new = _Summary(pattern, Node(tuple(pattern.term), None, "", choices=choices))
            if self.guide.result is HOLDS:
                new.results[Pattern(HOLDS, ())] = None
            self._summaries[pattern], self._pending[new] = new, None
        summary = self._summaries[pattern]
        return summary, Node(
            goal, None, "", link=Link(summary.node, substitution=matched(pattern.term, whole) or {})
        )

    def _case(
        self, goal: Goal, given: tuple[Value, ...], so_far: SoFar, used: int, splits: int
    ) -> Node:
        self._at.marked.append((node := Node(goal, None, BY_CASES), self._at))
        try:
            self._apply(node, given, so_far, used)
            return node
        except _Split as split:
            [x] = split.args
        if splits == _MOST_SPLITS:
            raise Failure("it splits into ever more cases", goal)
        cases: list[Node] = []
        if (sort := sort_of(x) or "") in self.abstraction.sorts:
            self._splitting[sort][self._at] = None
            for alternative in list(self.abstraction.sorts[sort]):
                new = renamed_apart(alternative, used)
                known = {x: instantiate(alternative, new)}
                inner = replaced(goal, known), given, replaced(so_far, known)
                cases.append(
                    _labelled(self._case(*inner, used + len(new), splits + 1), known[x], x)
                )
        else:
            for form in (x, total((-1, x), (-1, 1))):
                cases.append(
                    _labelled(self._case(goal, (*given, form), so_far, used, splits + 1), form)
                )
        node.rule, node.premises = BY_CASES, cases
        return node

    def _apply(self, node: Node, given: tuple[Value, ...], so_far: SoFar, used: int) -> None:
        """Go on with a rule, up to its end or its next call."""
        premises, candidates = list[Node](), self.guide.candidates(node.goal)
        while (way := self._way(node.goal, given, so_far, candidates)).asked:
            try:
                premises.append(self._derive(way.asked, given, 0))
            except _Recursive:
                summary, call = self._call(way.asked, way.step)
                summary.callers[self._at] = None
                self._at.marked.append((call, summary))
                premises.append(call)
                for t, forms in list(summary.results):
                    new = renamed_apart(t, used)
                    result, more = instantiate(t, new), replaced(forms, new)
                    after = (*given, *more), (*so_far, (way.asked, result)), used + len(new)
                    premises.append(_labelled(self._case(node.goal, *after, 0), result))
                break
            so_far += ((way.asked, premises[-1].result),)
        else:
            if way.result is not HOLDS:
                found = as_result(
                    self.abstraction.pattern(term("result", way.result), way.step.knows)
                )
                if found not in self._at.results:
                    self._at.results[found] = None
                    self._pending |= self._at.callers
        node.rule, node.premises, node.choices = way.rule.name, premises, way.step.noted()

    def _derive(self, goal: Goal, given: tuple[Value, ...], depth: int) -> Node:
        """A premise, if it ends whatever the variables are. Otherwise it needs a summary."""
        candidates, is_side = self.guide.candidates(goal), self.guide.is_side(goal)
        if is_side and depth > _DEEPEST:
            raise Failure("a side condition goes too deep", goal)
        if not is_side and (depth > _DEEPEST or not all(map(self.guide.descends, candidates))):
            raise _Recursive
        premises, so_far = list[Node](), tuple[tuple[Goal, Value], ...]()
        try:
            while (way := self._way(goal, given, so_far, candidates)).asked:
                premises.append(self._derive(way.asked, given, depth + 1))
                so_far += ((way.asked, premises[-1].result),)
        except _Split as split:
            if not is_side and split.args[0] in goal and not is_integer(split.args[0]):
                raise _Recursive from None
            raise
        except _Recursive:
            if is_side:
                raise Failure("a side condition has a premise that may not end", goal) from None
            raise
        return Node(goal, way.result, way.rule.name, premises, way.step.noted() or None)

    def _way(
        self, goal: Goal, given: tuple[Value, ...], so_far: SoFar, candidates: Sequence[Rule]
    ) -> _Way:
        """How a rule goes on from the premises so far."""
        ways = []
        for rule in candidates:
            step = Knowing(given)
            self._work += 1
            try:
                if way := _replayed(rule, step, goal, so_far):
                    ways.append(way)
            except Depends as depends:
                raise _Split(self._wanted(depends, step, goal)) from None
            except Unmet:
                continue
            if ways and not self.guide.alone:
                break
        if not ways:
            raise Failure("a pattern may be stuck", goal)
        if any(way[2:] != ways[0][2:] for way in ways):
            raise Failure("two rules apply", goal)
        return ways[0]

    def _wanted(self, depends: Depends, step: Knowing, goal: Goal) -> Value:
        culprit = depends.args[1] if depends.args[1:] else None
        if sort_of(culprit) not in (None, ANY, INTEGER):
            return culprit
        for form in step.asked if culprit is None else ():
            if not evidence_for(total((-1, form), (-1, 1)), step.given):
                return form
        raise Failure("a rule needs the value of a variable", goal)


def _replayed(rule: Rule, step: Knowing, goal: Goal, so_far: SoFar) -> _Way | None:
    """Return how the rule goes on, or None if it has other premises."""
    answered, asked, result = resume(rule, step, goal, so_far)
    return _Way(rule, step, asked, result) if answered == len(so_far) else None


def _labelled(node: Node, case: Value, on: Value = None) -> Node:
    node.choices = {**(node.choices or {}), CASE: case, **({ON: on} if on else {})}
    return node
