"""Guessing the condition that every lap preserves, and finding the evidence for it."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from generalized.kernel.checker import Refused, check
from generalized.kernel.errors import Unmet, require
from generalized.kernel.instances import instantiate, variables_of
from generalized.kernel.integers import coefficients, factors, is_integer, total
from generalized.kernel.proofs import DIVERGES, EVIDENCE, GIVEN, Link, Node, preorder
from generalized.kernel.rules import Step, System, resume
from generalized.kernel.terms import VARIABLE, Value
from generalized.kernel.unification import Bindings
from generalized.search.loops.evidence import degree, evidence_for, tight

_MOST_CONDITIONS, _DIFFERENCES, _LAPS_TRIED = 40, 4, 6


class Sampling(Step):
    """It answers for the values that the variables had in one lap, and notes what it assumed."""

    __slots__ = ("assumed", "sample")

    def __init__(self, sample: Bindings, assumed: dict[Value, None], choices: Value = None) -> None:
        super().__init__(choices)
        self.sample, self.assumed = sample, assumed

    def knows(self, form: Value) -> bool:
        value = instantiate(form, self.sample)
        if holds := type(value) is int and value >= 0:
            self.assumed[form] = None
        return holds


def _is_plain(form: Value) -> bool:
    """Whether it is a polynomial, of no great degree."""
    if type(form) is int or degree(form) > 8:
        return False
    return all(x[0] == VARIABLE for atom in coefficients(form) for x in factors(atom))


def _guesses(needed: list[Value], laps: Sequence[Bindings], sample: Bindings) -> list[Value]:
    guesses, changes = list(needed), list(filter(_is_plain, needed))
    for depth in range(_DIFFERENCES):  # x < y lasts if the gap never shrinks, and so on
        changes = [total((1, instantiate(f, lap)), (-1, f)) for f in changes for lap in laps][:20]
        runs_down = not depth and any(type(change) is int and change < 0 for change in changes)
        require(not runs_down, "a comparison that it needs gets nearer to failing with each lap")
        guesses += (changes := [f for f in changes if _is_plain(f) and degree(f) < 6 - depth])
    after = (instantiate(x, lap) for x in variables_of(*guesses) for lap in laps)
    for x in variables_of(*guesses, *after):
        if type(value := sample.get(x)) is int:
            guesses += [total((s, x), (-bound, 1)) for s in (1, -1) for bound in (0, 1, s * value)]
    return list(dict.fromkeys(map(tight, filter(_is_plain, guesses))))


def _valuations(laps: Sequence[Bindings], sample: Bindings) -> list[Bindings]:
    """The sample, and if there is one lap the next few, which refute most guesses cheaply."""
    found = [{x: n for x, n in sample.items() if is_integer(x)}]
    while len(laps) == 1 and len(found) < _LAPS_TRIED:
        after = {x: instantiate(laps[0].get(x, x), found[-1]) for x in found[0]}
        if any(type(n) is not int or n.bit_length() > 2000 for n in after.values()):
            break
        found.append(after)
    return found


def _invariant(needed: list[Value], laps: Sequence[Bindings], sample: Bindings) -> list[Value]:
    """Guess many conditions, drop those that a lap breaks, and then those that are of no use."""

    def preserved(form: Value, given: Collection[Value]) -> bool:
        return all(evidence_for(instantiate(form, lap), given) for lap in laps)

    def suffices(given: Collection[Value]) -> bool:
        return all(evidence_for(form, given) for form in needed)

    valuations = _valuations(laps, sample)
    guesses = _guesses(needed, laps, sample)
    given = [f for f in guesses if all(instantiate(f, v) >= 0 for v in valuations)]
    given, kept = [], given[:_MOST_CONDITIONS]
    while len(kept) != len(given) and suffices(given := kept):
        kept = [form for form in given if preserved(form, given)]
    require(suffices(given), "no condition that it guessed both lasts and decides the comparisons")
    for form in reversed(kept):
        rest = [other for other in given if other is not form]
        if suffices(rest) and all(preserved(other, rest) for other in rest):
            given = rest
    return given


def _rerun(system: System, node: Node, step: Step) -> None:
    """Let the node's rule or link ask the step what it must."""
    if node.link:
        for form in node.link.conditions():
            step.knows(form)
        return
    corule = node.result is DIVERGES and not node.premises and system.corules.get(node.rule)
    rule = corule or system.rules.get(node.rule) or system.corules[node.rule]
    resume(
        rule,
        step,
        node.goal,
        ((p.goal, p.result) for p in node.premises if p.result is not DIVERGES),
    )


def instance_of(
    system: System, goal: Value, link: Link, also_assumed: Collection[Value] = ()
) -> Node:
    """A checked proof of the goal from the link's target, whose conditions are yet to be found."""
    companion, sample = link.target, dict(link.substitution)
    instance = Node(goal, companion.result, "", [companion], link=link)
    lap = list(preorder(companion))
    buds = [node.link for node in lap if node.link and node.link.target is companion]
    finite = [node for bud in buds if bud.finite for node in preorder(bud.finite)]
    asked: dict[Node, dict[Value, None]] = {node: {} for node in (*lap, *finite, instance)}
    if any(map(is_integer, sample)):
        for node, assumed in asked.items():
            _rerun(system, node, Sampling(sample, assumed, node.choices))
    needed = list(
        dict.fromkeys([*(form for assumed in asked.values() for form in assumed), *also_assumed])
    )
    if needed:
        given = _invariant(needed, [dict(bud.substitution) for bud in buds], sample)
        for node, assumed in asked.items():
            if node.link and node.link.target is companion:
                assumed = dict.fromkeys(instantiate(f, node.link.substitution) for f in given)
            evidence = {
                form: evidence_for(form, given) for form in assumed if type(form) is not int
            }
            more = {GIVEN: tuple(given) if node is not instance else (), EVIDENCE: evidence}
            node.choices = {
                **(node.choices or {}),
                **{name: v for name, v in more.items() if v},
            } or None
    try:
        check(system, [instance], lambda root: None)
    except Refused as refused:
        raise Unmet(str(refused)) from None
    return instance
