"""Checking summaries: each instance of a pattern diverges, or ends in one of some results.

docs/explanations/growing-loops.md has the argument that such a proof gives a derivation.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import takewhile
from typing import NamedTuple

from generalized.kernel.closure import least
from generalized.kernel.errors import Unmet, require
from generalized.kernel.instances import instantiate, matched, variables_of
from generalized.kernel.integers import ANY, INTEGER, is_integer, sort_of, total
from generalized.kernel.proofs import (
    BY_CASES,
    CASE,
    DIVERGES,
    FRESH,
    HOLDS,
    ON,
    SORTS,
    SUCH,
    SUMMARY,
    Goal,
    Node,
    given,
    is_summary,
    preorder,
)
from generalized.kernel.rational import CYCLES, is_finite
from generalized.kernel.recursion import Call, trampoline
from generalized.kernel.rules import PLAIN, Step, System, resume
from generalized.kernel.terms import Term, Value, is_open, is_variable, term


class Case(NamedTuple):
    node: Node
    goal: Goal
    conditions: frozenset[Value]
    used: frozenset[Value]  # the variables so far
    so_far: tuple[tuple[Goal, Value], ...] = ()  # premises with their results


class RuleCase(NamedTuple):
    """A case that uses a rule, as it was checked."""

    node: Node
    goal: Goal
    conditions: frozenset[Value]
    so_far: tuple[tuple[Goal, Value], ...]
    derived: tuple[tuple[Goal, Value], ...]  # the premises that it adds
    call: Goal | None  # the premise after those, unless the rule ends


def replaced(value: Value, substitution: Mapping[Value, Value]) -> Value:
    """In a term, or in rows of terms."""
    if type(value) is tuple:
        return tuple(replaced(part, substitution) for part in value)
    return instantiate(value, substitution)


def _terms(value: Value) -> list[Value]:
    return [t for part in value for t in _terms(part)] if type(value) is tuple else [value]


def _is_known(step: Step, form: Value) -> bool:
    return form >= 0 if type(form) is int else step.knows(form)


class Summaries:
    """`at` is the node that is being checked."""

    def __init__(self, system: System, top: Node) -> None:
        self.system, self.top, self.at = system, top, top
        self.sorts: Mapping[str | None, Sequence[Value]] = (top.choices or {}).get(SORTS, {})
        self.rule_cases: list[RuleCase] = []
        self._fitting: dict[tuple[Value, Value], bool] = {}
        self._summaries, self._met = set(top.premises[1:]), set[Node]()

    def check(self) -> Iterator[Sequence[Node]]:
        """It yields for each case the premises derived in it, which are still to be checked."""
        top, (call, *summaries) = self.top, self.top.premises
        require(self.system.summarises, "this language has no summaries")
        require(not any(map(is_open, top.goal)), "its goal has a variable")
        require(not any(FRESH in (n.choices or ()) for n in preorder(top)), "a summary allocates")
        self._require_sorts()
        results = self._called(call, top.goal, PLAIN)
        require(top.result is HOLDS or not results, "its summary has a result")
        for self.at in summaries:
            summary, [first] = self.at, self.at.premises
            require(is_summary(summary.result) and not summary.link, "it is no summary")
            require(top.result in self._by_corules(summary.goal), "no corule concludes it")
            lone = top.result is DIVERGES or summary.result is term(SUMMARY, term(SUCH, HOLDS))
            require(lone, "a judgement that holds has no other result")
            used = frozenset(variables_of(*summary.goal, *given(summary)))
            todo = [Case(first, summary.goal, frozenset(given(summary)), used)]
            while todo:
                self.at = node = (case := todo.pop()).node
                require(node not in self._met and not node.link, "a case is used twice")
                self._met.add(node)
                require(
                    (node.goal, node.result) == (case.goal, summary.result), "it is another case"
                )
                require(given(node) <= case.conditions, "it assumes more than its case")
                derived: list[Node] = []
                todo += self._split(case) if node.rule == BY_CASES else self._rule(case, derived)
                yield derived

    def _by_corules(self, goal: Goal) -> Iterator[Value]:
        """Yield what each corule with no premise concludes of the goal."""
        for corule in self.system.corules.values():
            with suppress(Unmet):
                progress = resume(corule, PLAIN, goal, ())
                if progress.asked is None:
                    yield progress.result

    def _require_sorts(self) -> None:
        require({INTEGER, ANY}.isdisjoint(self.sorts), "a sort has the name of a built-in one")
        alternatives = [(name, t) for name, own in self.sorts.items() for t in own]
        for _, t in alternatives:
            require(not is_variable(t), "an alternative is a variable")
            require(is_finite(t), "an alternative is cyclic")
        needs = [
            (name, {*map(sort_of, variables_of(t))})
            for name, t in alternatives
            if self.system.admits(t)  # no term fits one that it does not admit
        ]
        inhabited = least([(INTEGER, ()), (ANY, ()), *needs])
        require(inhabited.issuperset(self.sorts), "a sort has no term")

    def _fits(self, x: Term, t: Value) -> Call[bool]:
        sort = sort_of(x)
        if sort == INTEGER or t in CYCLES or not self.system.admits(t):
            return sort == INTEGER and is_integer(t)
        if sort == ANY or is_variable(t):
            return sort in (ANY, sort_of(t)) and sort is not None
        if (sort, t) not in self._fitting:
            found = False
            for alternative in self.sorts.get(sort, ()):
                found = found or (yield self._all_fit(matched(alternative, t)))
            self._fitting[sort, t] = found
        return self._fitting[sort, t]

    def _all_fit(self, substitution: Mapping[Value, Value] | None) -> Call[bool]:
        for x, t in (substitution or {}).items():
            if not (yield self._fits(x, t)):
                return False
        return substitution is not None

    def _is_instance(
        self, found: Mapping[Value, Value] | None, conditions: Sequence[Value], step: Step
    ) -> bool:
        """Whether a pattern's variables may stand for these terms."""
        if found is None or not found.keys() >= {*variables_of(*conditions)}:
            return False
        known = all(_is_known(step, instantiate(form, found)) for form in conditions)
        return known and trampoline(self._all_fit(found))

    def _called(self, call: Node, goal: Goal, step: Step) -> Sequence[Term]:
        """The result patterns of the summary of which the goal is an instance."""
        link = call.link
        if not link or link.target not in self._summaries or call.premises or link.renaming:
            raise Unmet("a premise is neither derived nor an instance of a summary")
        found = matched(term(*link.target.goal), term(*goal))
        require(call.goal == goal and call.result is link.target.result, "a call has another goal")
        require(found == link.substitution, "a premise is no instance of its summary")
        require(
            self._is_instance(found, [*given(link.target)], step),
            "a premise does not fit its summary",
        )
        return link.target.result[1:]

    def _apart(self, pattern: Value, node: Node, case: Case) -> tuple[dict[Value, Value], Case]:
        """The pattern's variables are new ones in the node's case."""
        found = matched(pattern, Step(node.choices).choose(CASE))
        if found is None:
            raise Unmet("a case is missing")
        new = {t for x, t in found.items() if sort_of(t) and sort_of(t) == sort_of(x)} - case.used
        require(len(new) == len(found), "the variables of a case are not new")
        return found, case._replace(node=node, used=case.used | new)

    def _split(self, case: Case) -> Iterator[Case]:
        cases = case.node.premises
        steps = [Step(node.choices) for node in cases]
        if ON not in (cases[0].choices or ()):
            forms = [step.choose(CASE) for step in steps]
            require(
                len(forms) == 2 and total((1, forms[0]), (1, forms[1])) == -1, "a case is missing"
            )
            for node, form in zip(cases, forms, strict=True):
                used = case.used.union(variables_of(form))
                yield case._replace(node=node, conditions=case.conditions | {form}, used=used)
            return
        x = steps[0].choose(ON)
        alternatives = self.sorts.get(sort_of(x), ())
        require(x in case.used and len(cases) == len(alternatives), "a case is missing")
        for node, step, alternative in zip(cases, steps, alternatives, strict=True):
            inner, known = self._apart(alternative, node, case)[1], {x: step.choose(CASE)}
            yield inner._replace(
                goal=replaced(case.goal, known), so_far=replaced(case.so_far, known)
            )

    def _rule(self, case: Case, derived: list[Node]) -> list[Case]:
        """Check a case that uses a rule. Add its derived premises, and return the further cases."""
        node, step = case.node, Step(case.node.choices)
        require(node.rule in self.system.rules, "there is no such rule")
        derived += takewhile(lambda premise: not premise.link, node.premises)
        for premise in derived:
            require(premise.result is not DIVERGES, "a derived premise has no value")
            require(given(premise) <= case.conditions, "a premise assumes more than its case")
        own = tuple((premise.goal, premise.result) for premise in derived)
        so_far, rest = case.so_far + own, node.premises[len(derived) :]
        answered, asked, result = resume(self.system.rules[node.rule], step, case.goal, so_far)
        checked = RuleCase(node, case.goal, case.conditions, case.so_far, own, asked)
        self.rule_cases.append(checked)
        if asked is None:
            require(answered == len(so_far) and not rest, "it has more premises than its rule")
            require(self.allows(checked, result, step), "its summary leaves out its result")
            return []
        require(answered == len(so_far), "a premise is not the one that the rule asks for")
        require(rest, "a premise is missing")
        call, *cases = rest
        results = self._called(call, asked, step)
        require(len(cases) == len(results), "a result has no case")
        met = variables_of(*(t for row in so_far for t in _terms(row)), *asked)
        before = case._replace(so_far=so_far, used=case.used.union(met))
        return [self._after(before, asked, *pair) for pair in zip(results, cases, strict=True)]

    def allows(self, case: RuleCase, result: Value, step: Step) -> bool:
        """Tell whether the result is an instance of a result pattern of the case's summary."""
        patterns = case.node.result[1:]
        return any(self._is_instance(matched(t, result), forms, step) for _, t, *forms in patterns)

    def _after(self, case: Case, asked: Goal, result: Term, node: Node) -> Case:
        _, pattern, *forms = result
        renaming, inner = self._apart(pattern, node, case)
        require(renaming.keys() >= {*variables_of(*forms)}, "a condition is about no result")
        conditions = case.conditions.union(replaced(tuple(forms), renaming))
        so_far = (*case.so_far, (asked, replaced(pattern, renaming)))
        return inner._replace(conditions=conditions, so_far=so_far)
