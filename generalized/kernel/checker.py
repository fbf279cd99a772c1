"""The checker. Search is untrusted, and only `check` makes a `Checked`.

It has no search, no solver and no recursion. It trusts the system's rules, and checks that

1. premise edges have no cycle;
2. each node but a bud is an instance of a rule, or of a divergence rule derived from one;
3. each companion is a proper ancestor of its bud, no bud itself, and the same judgement;
4. each companion has a finite proof from rules and corules;
5. the root is the statement that was claimed, with no condition.

By 1 to 3 the graph unfolds to a proof tree. By 4 every node of that tree has a finite proof from
rules and corules: follow the premises, and at a bud take its companion's.

A schematic node has variables and perhaps conditions on them, and stands for all its instances that
meet the conditions. For it, "the same judgement" in 3 is "an instance, whose conditions follow".
A node may instead be concluded by summaries, which `summaries.py` checks.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from generalized.kernel.errors import Spent, Unmet, require
from generalized.kernel.integers import sort_of
from generalized.kernel.proofs import BY_SUMMARIES, DIVERGES, GIVEN, HOLDS, Link, Node, given
from generalized.kernel.rules import PLAIN, Step, System, resume
from generalized.kernel.summaries import Summaries

_SEAL = object()


class Refused(Exception):
    def __init__(self, node: Node, condition: str) -> None:
        super().__init__(condition)
        self.node = node


@dataclass(frozen=True, repr=False)
class Checked:
    roots: Sequence[Node]
    size: int
    _seal: object

    def __post_init__(self) -> None:
        if self._seal is not _SEAL:
            raise TypeError("only the checker makes a checked proof")


def check(
    system: System,
    roots: Sequence[Node],
    require_claimed: Callable[[Node], None],
    pause: Callable[[], None] = lambda: None,
) -> Checked:
    """Raise `Refused` at the first bad node. `pause` is called now and then, and may give up."""
    finite_proofs: list[Node] = []
    node, size, count, replay = roots[0], 0, 0, system.replay
    try:
        for node in roots:
            require_claimed(node)
            require(not given(node), "the root has a condition")
        for finite, tops in (False, roots), (True, finite_proofs):
            # Depth first. A node may be a premise twice, and is checked where it is first met.
            # Nothing else has these marks, so no node bears one before it is met here.
            on_path, left = object(), object()
            todo: list[Any] = list(reversed(tops))
            while todo:
                if (node := todo.pop()) is None:
                    todo.pop().mark = left
                    continue
                if node.mark is on_path:
                    raise Unmet("it is among its own premises")
                if node.mark is left:
                    continue
                above = node.premises
                if node.link is None:
                    if node.rule != BY_SUMMARIES or not system.summarises:
                        if node.choices or not ((quick := replay(node.rule)) and quick(node)):
                            _rule_instance(system, node, finite)
                    else:
                        require(not finite, "a finite proof has no summary")
                        above, cases = _summaries(system, node, pause)
                        count += cases
                elif above:
                    _instance_step(system, node, node.link)
                else:
                    require(not finite, "a finite proof has no bud")
                    require(node.link.target.mark is on_path, "its companion is not its ancestor")
                    finite_proofs.append(_back_edge(system, node, node.link))
                if node.premises:
                    node.mark = on_path
                    todo += node, None
                    todo += above[::-1]
                count += 1
                if not count & 255:
                    pause()
            size = size or count
    except Unmet as failure:
        raise Refused(node, str(failure)) from None
    except (Refused, Spent, MemoryError):
        raise
    except Exception as error:  # a forged value of a shape that the rule never meets
        raise Refused(node, f"it is malformed ({type(error).__name__})") from error
    return Checked(tuple(roots), size, _SEAL)


def _rule_instance(system: System, node: Node, finite: bool) -> None:
    """Replay the rule, with the node's choices and its premises' results."""
    rule = (finite and system.corules.get(node.rule)) or system.rules.get(node.rule)
    if rule is None:
        require(node.rule in system.corules, "there is no such rule")
        raise Unmet("a corule is used as a rule")
    premises, assumed = [], None
    for premise in node.premises:
        if premise.choices and GIVEN in premise.choices:
            assumed = given(node) if assumed is None else assumed
            require(given(premise) <= assumed, "a premise assumes more than its conclusion")
        if premise.result is DIVERGES:  # the derived rule stops at this premise
            break
        premises.append((premise.goal, premise.result))
    step = Step(node.choices) if node.choices else PLAIN
    used, asked, result = resume(rule, step, node.goal, premises)
    if asked is not None:
        require(used < len(node.premises), "a premise is missing")
        if node.premises[used].goal != asked:
            raise Unmet(f"premise {used + 1} is not the one that the rule asks for")
        require(system.may_diverge(node.goal), "this judgement cannot diverge")
        used, result = used + 1, DIVERGES
    if used < len(node.premises):
        raise Unmet("it has more premises than its rule")
    if result is not node.result and result != node.result:
        raise Unmet("its result is not the one that the rule gives")


def _summaries(system: System, node: Node, pause: Callable[[], None]) -> tuple[list[Node], int]:
    """Return the premises that are derived in its cases, and the number of those cases."""
    summaries, derived, count = Summaries(system, node), list[Node](), 0
    try:
        for count, more in enumerate(summaries.check(), 1):
            derived += more
            if not count & 63:
                pause()
    except Unmet as failure:
        raise Refused(summaries.at, str(failure)) from None
    return derived, count + len(node.premises)


def _back_edge(system: System, node: Node, link: Link) -> Node:
    """Return the companion's finite proof, which is still to be checked."""
    companion, proof = link.target, link.finite
    is_summary = companion.rule == BY_SUMMARIES and system.summarises
    require(companion.link is None and not is_summary, "its companion is not an instance of a rule")
    require_instance(system, node, link)
    if proof is None:
        raise Unmet("its companion has no finite proof from rules and corules")
    same = proof.goal == companion.goal and proof.result == companion.result
    require(same and given(proof) <= given(companion), "the finite proof is not of its companion")
    return proof


def _instance_step(system: System, node: Node, link: Link) -> None:
    require(system.schematic and [*node.premises] == [link.target], "a bud has no premises")
    require_instance(system, node, link)


def require_instance(system: System, node: Node, link: Link) -> None:
    """The link's target turns into the node, and the target's conditions follow at the node."""
    require(node.result == link.target.result, "its companion has another result")
    require(node.result in (DIVERGES, HOLDS), "a link concludes no value")
    require(system.schematic or not link.substitution, "this judgement has no variables to replace")
    for x, t in link.substitution.items():
        require(sort_of(x), "only a schematic variable can be replaced")
        require(system.admits(t), "a variable stands for a term that is not closed, or not finite")
    system.require_same(PLAIN, node.goal, link)
    for form in link.conditions():
        met = form >= 0 if type(form) is int else Step(node.choices).knows(form)
        require(met, "a condition of the pattern does not follow here")
