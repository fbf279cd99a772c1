"""Guessing the linear condition that every lap preserves, and finding the evidence for it."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import product
from types import GeneratorType

from generalized.kernel.checker import Refused, check
from generalized.kernel.integers import axioms, coefficients, instantiate, is_integer, total
from generalized.kernel.proofs import DIVERGES, EVIDENCE, GIVEN, Link, Node, preorder
from generalized.kernel.rules import Step, System
from generalized.kernel.terms import VARIABLE, Value
from generalized.kernel.unification import Bindings

_MOST_ROWS, _MOST_CONDITIONS, _DIFFERENCES = 300, 40, 3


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


def evidence_for(form: Value, given: Collection[Value]) -> tuple[Value, ...] | None:
    """Fourier–Motzkin elimination on the conditions and the form's negation."""
    facts = list(dict.fromkeys([*given, *(fact for f in (form, *given) for fact in axioms(f))]))
    rows = [(coefficients(f), {i: 1}) for i, f in enumerate([total((-1, form), (-1, 1)), *facts])]
    while rows and len(rows) <= _MOST_ROWS:
        for ks, used in rows:
            if ks.keys() == {1} and ks[1] < 0 and 0 in used:
                return used.pop(0), *(part for i, k in used.items() for part in (k, facts[i - 1]))
        signs = Counter((atom, k > 0) for ks, _ in rows for atom, k in ks.items() if atom != 1)
        if not signs:
            break
        atom = min((atom for atom, _ in signs), key=lambda a: signs[a, True] * signs[a, False])
        above, below = ([row for row in rows if sign * row[0].get(atom, 0) > 0] for sign in (1, -1))
        rows = [row for row in rows if atom not in row[0]]
        for a, b in product(above, below):
            j, k = -b[0][atom], a[0][atom]
            rows.append((_sum(j, a[0], k, b[0]), _sum(j, a[1], k, b[1])))
    return None


def _sum(j: int, a: dict[Value, int], k: int, b: dict[Value, int]) -> dict[Value, int]:
    return {x: c for x in a | b if (c := j * a.get(x, 0) + k * b.get(x, 0))}


def _is_plain(form: Value) -> bool:
    """Whether it is a condition on variables alone."""
    return type(form) is not int and all(x == 1 or x[0] == VARIABLE for x in coefficients(form))


def _tight(form: Value) -> Value:
    ks = coefficients(form)
    divisor = math.gcd(*(k for atom, k in ks.items() if atom != 1)) or 1
    return total(*((k // divisor, atom) for atom, k in ks.items()))


def _invariant(
    needed: list[Value], laps: Sequence[Bindings], sample: Bindings
) -> list[Value] | None:
    """Guess many conditions, drop those that a lap breaks, and then those that are of no use."""

    def preserved(form: Value, given: Collection[Value]) -> bool:
        return all(evidence_for(instantiate(form, lap), given) for lap in laps)

    def suffices(given: Collection[Value]) -> bool:
        return all(evidence_for(form, given) for form in needed)

    guesses, changes = list(needed), list(filter(_is_plain, needed))
    for depth in range(_DIFFERENCES):  # x < y lasts if the gap never shrinks, and so on
        changes = [total((1, instantiate(f, lap)), (-1, f)) for f in changes for lap in laps][:20]
        if not depth and any(type(change) is int and change < 0 for change in changes):
            return None
        guesses += (changes := list(filter(_is_plain, changes)))
    for x in dict.fromkeys(atom for form in guesses for atom in coefficients(form)):
        if x in sample:
            guesses += [
                total((sign, x), (-bound, 1))
                for sign in (1, -1)
                for bound in (0, 1, sign * sample[x])
            ]
    plain = filter(_is_plain, guesses)
    given = [f for f in dict.fromkeys(map(_tight, plain)) if instantiate(f, sample) >= 0][
        :_MOST_CONDITIONS
    ]
    if not suffices(given):
        return None
    while len(kept := [form for form in given if preserved(form, given)]) < len(given):
        given = kept
    if not suffices(given):
        return None
    for form in reversed(kept):
        rest = [other for other in given if other is not form]
        if suffices(rest) and all(preserved(other, rest) for other in rest):
            given = rest
    return given


def _rerun(system: System, node: Node, step: Step) -> None:
    """Let the node's rule or link ask the step what it must."""
    if node.link:
        for form in (node.link.target.choices or {}).get(GIVEN, ()):
            step.knows(instantiate(form, node.link.substitution))
        return
    corule = node.result is DIVERGES and not node.premises and system.corules.get(node.rule)
    run = (corule or system.rules.get(node.rule) or system.corules[node.rule]).body(step, node.goal)
    if type(run) is GeneratorType:
        try:
            for result in [None, *(p.result for p in node.premises if p.result is not DIVERGES)]:
                run.send(result)
        except StopIteration:
            pass


def instance_of(
    system: System, goal: Value, link: Link, also_assumed: Collection[Value] = ()
) -> Node | None:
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
        if given is None:
            return None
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
    except Refused:
        return None
    return instance
