"""Finding summaries: a tabled run on patterns, which splits a case when a rule must know more.

A *summary* gives a pattern of goals the patterns of all the results that its instances may have.
Its proof is a tree of *cases*. In each case one rule runs to its end, or to a *call*: a premise
that is answered by a summary, after which there is a case for each of that summary's results.
A case is *split* on the alternatives of a variable's sort, or on whether a form is at least 0.

A summary is worked out again whenever one that it calls gains a result, or a sort that it splits
gains an alternative. If at last the start's summary has no result, then the start diverges.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from generalized.kernel.errors import Depends, Unmet
from generalized.kernel.instances import instantiate, matched, variables_of
from generalized.kernel.integers import ANY, INTEGER, is_integer, sort_of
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
    Result,
)
from generalized.kernel.rules import Rule, Step, resume
from generalized.kernel.summaries import replaced
from generalized.kernel.terms import Polynomial, Term, Value, term
from generalized.search.loops.abstraction import Abstraction, Pattern, renamed_apart
from generalized.search.loops.evidence import evidence_for, negation

SoFar = tuple[tuple[Goal, Result], ...]  # the premises that a rule has had, with their results
Given = tuple[Polynomial, ...]  # the forms that are at least 0 in a case

ALLOCATES = "a summary cannot take a fresh location"

_MOST_SUMMARIES = 4000
_MOST_SPLITS = 40  # of one case, with no call between them
_DEEPEST = 60  # of a premise that is derived in place


class Guide(NamedTuple):
    """A guide holds what the search is told of a system."""

    candidates: Callable[[Goal], Sequence[Rule]]
    is_side: Callable[[Goal], bool]  # such a premise is always derived
    descends: Callable[[Rule], bool]  # one that has only such rules is derived if it can be
    result: Value  # of an infinite derivation: ∞, or that it holds
    alone: bool  # whether no other rule may apply, so that there is no other outcome


class Failure(Exception):
    """The patterns are too coarse, or the goal does not diverge. `goal` is where that showed."""

    def __init__(self, why: str, goal: Goal | None = None) -> None:
        super().__init__(why)
        self.why = why
        self.goal = goal


class _Split(Exception):
    """A rule cannot go on until its case is split on this variable or form."""

    def __init__(self, on: Term) -> None:
        self.on = on


class _Recursive(Exception):
    """A premise may not end, so it needs a summary."""


class Knowing(Step):
    """This step finds the evidence that is asked for, and notes what it could not decide."""

    __slots__ = ("given", "undecided")

    def __init__(self, given: Given) -> None:
        self.choices: dict[str, Any] = {}
        self.given = given
        self.undecided: list[Term] = []

    def knows(self, form: Polynomial) -> bool:
        if isinstance(form, int):
            return form >= 0
        evidence = evidence_for(form, self.given)
        if evidence:
            self.choices.setdefault(EVIDENCE, {})[form] = evidence
        else:
            self.undecided.append(form)
        return bool(evidence)

    def fresh(self, number: int, seen: Sequence[Value]) -> Term:
        raise Failure(ALLOCATES)

    def noted(self) -> dict[str, Any]:
        """Return the choices of a node that has this step's conditions and evidence."""
        return self.choices | ({GIVEN: self.given} if self.given else {})


@dataclass(eq=False)
class _Summary:
    pattern: Pattern
    node: Node
    results: dict[Pattern, None] = field(default_factory=dict)
    callers: dict[_Summary, None] = field(default_factory=dict)
    # The nodes of its proof whose result is that of a summary, which is known only at the end.
    unfinished: list[tuple[Node, _Summary]] = field(default_factory=list)


class _Case(NamedTuple):
    """A case is a goal with variables, what holds of those, and the premises that it has had."""

    goal: Goal
    given: Given
    so_far: SoFar
    used: int  # the variables are numbered, and so many are in use


class _Way(NamedTuple):
    """A way is how a rule goes on: it asks for a goal, or if that is None it has a result."""

    rule: Rule
    step: Knowing
    asked: Goal | None
    result: Result = None


class Summarising:
    """A search for the summaries of one goal, under one abstraction."""

    _current: _Summary  # the one that is being worked out

    def __init__(self, guide: Guide, abstraction: Abstraction) -> None:
        self.guide = guide
        self.abstraction = abstraction
        self._summaries: dict[Pattern, _Summary] = {}
        self._pending: dict[_Summary, None] = {}
        self._splitting: dict[str, dict[_Summary, None]] = defaultdict(dict)  # by sort
        self._work = 0

    def prove(self, goal: Goal) -> Iterator[int | Node]:
        """Yield the cost of each piece of work and at last the proof, or raise `Failure`."""
        root, call = self._call(goal, Knowing(()))
        while self._pending:
            summary = next(iter(self._pending))
            del self._pending[summary]
            self._work_out(summary)
            if root.results and self.guide.result is not HOLDS:
                raise Failure("its patterns allow a value")
            while self.abstraction.grown:
                self._pending |= self._splitting[self.abstraction.grown.pop()]
            yield self._work + self.abstraction.work
            self._work = self.abstraction.work = 0
        self._fill_in_results()
        call.result = root.node.result
        sorts = {name: tuple(own) for name, own in self.abstraction.sorts.items()}
        premises = [call, *(summary.node for summary in self._summaries.values())]
        choices = {SORTS: sorts} if sorts else None
        yield Node(goal, self.guide.result, BY_SUMMARIES, premises, choices)

    def _work_out(self, summary: _Summary) -> None:
        """Prove a summary afresh, from the results and alternatives that are known by now."""
        self._current = summary
        summary.unfinished = []
        goal = summary.node.goal
        whole = _Case(goal, summary.pattern.conditions, (), len(variables_of(*goal)))
        summary.node.premises = [self._prove_case(whole, 0)]

    def _fill_in_results(self) -> None:
        for summary in self._summaries.values():
            results = (term(SUCH, t, *conditions) for t, conditions in summary.results)
            summary.node.result = term(SUMMARY, *results)
        for summary in self._summaries.values():
            for node, source in summary.unfinished:
                node.result = source.node.result

    def _call(self, goal: Goal, step: Knowing) -> tuple[_Summary, Node]:
        """Return the summary of the goal's pattern, and a node that links the goal to it."""
        whole = term(*goal)
        pattern = self.abstraction.goal_pattern(whole, step.knows)
        summary = self._summaries.get(pattern) or self._new_summary(pattern)
        link = Link(summary.node, substitution=matched(pattern.term, whole) or {})
        return summary, Node(goal, None, "", link=link)

    def _new_summary(self, pattern: Pattern) -> _Summary:
        if len(self._summaries) == _MOST_SUMMARIES:
            raise Failure(f"it needs more than {_MOST_SUMMARIES:,} patterns")
        assert isinstance(pattern.term, Term)
        choices = {GIVEN: pattern.conditions} if pattern.conditions else None
        summary = _Summary(pattern, Node(tuple(pattern.term), None, "", choices=choices))
        if self.guide.result is HOLDS:
            summary.results[Pattern(HOLDS, ())] = None
        self._summaries[pattern] = summary
        self._pending[summary] = None
        return summary

    def _prove_case(self, case: _Case, splits: int) -> Node:
        """Return the node of a case that has been split so many times since its last call."""
        node = Node(case.goal, None, BY_CASES)
        self._current.unfinished.append((node, self._current))
        try:
            self._apply(node, case)
            return node
        except _Split as split:
            on = split.on
        if splits == _MOST_SPLITS:
            raise Failure("it splits into ever more cases", case.goal)
        sort = sort_of(on)
        if sort is not None and sort in self.abstraction.sorts:
            node.premises = self._split_on_variable(case, on, sort, splits + 1)
        else:
            node.premises = self._split_on_form(case, on, splits + 1)
        return node

    def _split_on_variable(self, case: _Case, x: Term, sort: str, splits: int) -> list[Node]:
        """Return a node for each alternative of the variable's sort."""
        self._splitting[sort][self._current] = None
        nodes = []
        for alternative in list(self.abstraction.sorts[sort]):  # the sort may grow meanwhile
            renaming = renamed_apart(alternative, case.used)
            known = {x: instantiate(alternative, renaming)}
            goal, so_far = replaced(case.goal, known), replaced(case.so_far, known)
            inner = _Case(goal, case.given, so_far, case.used + len(renaming))
            nodes.append(_labelled(self._prove_case(inner, splits), known[x], on=x))
        return nodes

    def _split_on_form(self, case: _Case, form: Polynomial, splits: int) -> list[Node]:
        """Return a node for when the form is at least 0, and one for when it is not."""
        nodes = []
        for condition in (form, negation(form)):
            inner = case._replace(given=(*case.given, condition))
            nodes.append(_labelled(self._prove_case(inner, splits), condition))
        return nodes

    def _apply(self, node: Node, case: _Case) -> None:
        """Go on with the case's rule, up to its end or its next call, and fill in the node."""
        candidates = self.guide.candidates(case.goal)
        premises: list[Node] = []
        while True:
            way = self._way(case.goal, case.given, case.so_far, candidates)
            if not way.asked:
                self._add_result(way)
                break
            try:
                premise = self._derive(way.asked, case.given, 0)
            except _Recursive:
                premises += self._call_and_go_on(case, way.asked, way.step)
                break
            premises.append(premise)
            case = case._replace(so_far=(*case.so_far, (way.asked, premise.result)))
        node.rule = way.rule.name
        node.premises = premises
        node.choices = way.step.noted()

    def _add_result(self, way: _Way) -> None:
        """Give the current summary the pattern of a rule's result, and wake its callers if new."""
        if way.result is HOLDS:
            return
        found = self.abstraction.result_pattern(way.result, way.step.knows)
        if found not in self._current.results:
            self._current.results[found] = None
            self._pending |= self._current.callers

    def _call_and_go_on(self, case: _Case, asked: Goal, step: Knowing) -> list[Node]:
        """Return the node of a call, and then a case for each result that the call may have."""
        summary, call = self._call(asked, step)
        summary.callers[self._current] = None
        self._current.unfinished.append((call, summary))
        nodes = [call]
        for pattern in list(summary.results):  # the summary may gain results meanwhile
            renaming = renamed_apart(pattern.term, case.used)
            result = instantiate(pattern.term, renaming)
            given = (*case.given, *replaced(pattern.conditions, renaming))
            so_far = (*case.so_far, (asked, result))
            after = _Case(case.goal, given, so_far, case.used + len(renaming))
            nodes.append(_labelled(self._prove_case(after, 0), result))
        return nodes

    def _derive(self, goal: Goal, given: Given, depth: int) -> Node:
        """Derive a premise that ends whatever the variables are, or raise `_Recursive`."""
        candidates = self.guide.candidates(goal)
        is_side = self.guide.is_side(goal)
        if is_side and depth > _DEEPEST:
            raise Failure("a side condition goes too deep", goal)
        if not is_side and (depth > _DEEPEST or not all(map(self.guide.descends, candidates))):
            raise _Recursive
        premises: list[Node] = []
        so_far: SoFar = ()
        try:
            way = self._way(goal, given, so_far, candidates)
            while way.asked:
                premise = self._derive(way.asked, given, depth + 1)
                premises.append(premise)
                so_far = (*so_far, (way.asked, premise.result))
                way = self._way(goal, given, so_far, candidates)
        except _Split as split:
            # Splitting a whole input would only lead to the same goal for its parts, for ever.
            if not is_side and split.on in goal and not is_integer(split.on):
                raise _Recursive from None
            raise
        except _Recursive:
            if is_side:
                raise Failure("a side condition has a premise that may not end", goal) from None
            raise
        return Node(goal, way.result, way.rule.name, premises, way.step.noted() or None)

    def _way(self, goal: Goal, given: Given, so_far: SoFar, candidates: Sequence[Rule]) -> _Way:
        """Return how a rule goes on from the premises so far, or raise `_Split` or `Failure`."""
        ways = []
        for rule in candidates:
            step = Knowing(given)
            self._work += 1
            try:
                progress = resume(rule, step, goal, so_far)
            except Depends as depends:
                raise _Split(_wanted(depends, step, goal)) from None
            except Unmet:
                continue
            if progress.answered == len(so_far):  # otherwise the rule has other premises
                ways.append(_Way(rule, step, progress.asked, progress.result))
                if not self.guide.alone:
                    break
        if not ways:
            raise Failure("a pattern may be stuck", goal)
        first, *others = ways
        if any((way.asked, way.result) != (first.asked, first.result) for way in others):
            raise Failure("two rules apply", goal)
        return first


def _wanted(depends: Depends, step: Knowing, goal: Goal) -> Term:
    """Return the variable or form on which a split would let the rule go on."""
    culprit: Term | None = depends.args[1] if len(depends.args) > 1 else None
    if culprit is None:
        for form in step.undecided:
            if not evidence_for(negation(form), step.given):
                return form
    elif sort_of(culprit) not in (None, ANY, INTEGER):
        return culprit
    raise Failure("a rule needs the value of a variable", goal)


def _labelled(node: Node, case: Value, on: Term | None = None) -> Node:
    """Note in a node which case it is, and on which variable if its parent splits on one."""
    choices = {**(node.choices or {}), CASE: case}
    if on:
        choices[ON] = on
    node.choices = choices
    return node
