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
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from types import GeneratorType

from generalized.budget import Spent
from generalized.linear import instantiate
from generalized.proofs import DIVERGES, GIVEN, HOLDS, Link, Node
from generalized.rules import PLAIN, Step, System, Unmet, require
from generalized.terms import Value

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


def _given(node: Node) -> set[Value]:
    return set((node.choices or {}).get(GIVEN, ()))


def check(
    system: System,
    roots: Sequence[Node],
    require_claimed: Callable[[Node], None],
    pause: Callable[[], None] = lambda: None,
) -> Checked:
    """Raise `Refused` at the first bad node. `pause` is called now and then, and may give up."""
    path: set[Node] = set()
    # A node may be used twice. One inside a finite proof is held to other conditions.
    done: dict[bool, set[Node]] = {False: set(), True: set()}

    def back_edge(node: Node, link: Link, finite: bool) -> Iterator[tuple[Node, bool]]:
        companion, proof = link.target, link.finite
        require(not finite, "a finite proof has no bud")
        require(companion is not node and companion in path, "its companion is not its ancestor")
        require(companion.link is None, "its companion is not an instance of a rule")
        require_instance(node, link)
        if proof is None:
            raise Unmet("its companion has no finite proof from rules and corules")
        same = proof.goal == companion.goal and proof.result == companion.result
        require(same, "the finite proof is not of its companion")
        require(_given(proof) <= _given(companion), "the finite proof assumes more")
        yield proof, True

    def instance_step(node: Node, link: Link, finite: bool) -> Iterator[tuple[Node, bool]]:
        require(system.schematic and [*node.premises] == [link.target], "a bud has no premises")
        require(node.result in (DIVERGES, HOLDS), "an instance step concludes no value")
        require_instance(node, link)
        yield link.target, finite

    def require_instance(node: Node, link: Link) -> None:
        require(node.result == link.target.result, "its companion has another result")
        general = system.schematic and node.result in (DIVERGES, HOLDS)
        require(general or not link.substitution, "this judgement has no variables to replace")
        system.require_same(PLAIN, node.goal, link)
        for condition in _given(link.target):
            form = instantiate(condition, link.substitution)
            met = form >= 0 if type(form) is int else Step(node.choices).knows(form)
            require(met, "a condition of the pattern does not follow here")

    def rule_instance(node: Node, finite: bool) -> Iterator[tuple[Node, bool]]:
        """Replay the rule. Each premise is yielded, so checked, before its result is used."""
        rule = system.rules.get(node.rule)
        if rule is None:
            rule = system.corules.get(node.rule)
            if rule is None:
                raise Unmet("there is no such rule")
            require(finite, "a corule is used as a rule")
        result = run = rule.body(Step(node.choices) if node.choices else PLAIN, node.goal)
        unused = len(node.premises)
        if type(run) is GeneratorType:
            try:
                goal = next(run)
                for premise in node.premises:
                    if premise.goal != goal:
                        position = len(node.premises) - unused + 1
                        raise Unmet(f"premise {position} is not the one that the rule asks for")
                    if premise.choices and not _given(premise) <= _given(node):
                        raise Unmet("a premise assumes more than its conclusion")
                    yield premise, finite
                    unused -= 1
                    if premise.result is DIVERGES:  # the derived rule: it stops at this premise
                        require(system.may_diverge(node.goal), "this judgement cannot diverge")
                        result = DIVERGES
                        break
                    goal = run.send(premise.result)
                else:
                    raise Unmet("a premise is missing")
            except StopIteration as returned:
                result = returned.value
        if unused:
            raise Unmet("it has more premises than its rule")
        if result != node.result:
            raise Unmet("its result is not the one that the rule gives")

    node, count = roots[0], 0
    try:
        for node in roots:
            require_claimed(node)
            require(not _given(node), "the root has a condition")
        stack: list[tuple[Node, bool, Iterator[tuple[Node, bool]]]]
        stack = [(node, False, ((root, False) for root in roots))]
        while stack:
            node, finite, pending = stack[-1]
            for premise, inside in pending:
                if premise in path:
                    raise Unmet("it is among its own premises")
                if premise not in done[inside]:
                    if link := premise.link:
                        work = (instance_step if premise.premises else back_edge)(
                            premise, link, inside
                        )
                    else:
                        work = rule_instance(premise, inside)
                    stack.append((premise, inside, work))
                    path.add(premise)
                    count += 1
                    if not count & 255:
                        pause()
                    break
            else:
                stack.pop()
                path.discard(node)
                done[finite].add(node)
    except Unmet as failure:
        raise Refused(node, str(failure)) from None
    except (Spent, MemoryError):
        raise
    except Exception as error:  # a forged value of a shape that the rule never meets
        raise Refused(node, f"it is malformed ({type(error).__name__})") from error
    return Checked(tuple(roots), len(done[False]), _SEAL)
