"""The big-step construction: divergence from the rules for convergence alone.

After Dagnino, "A meta-theory for big-step semantics" (2022). A rule gives one divergence rule for
each premise that may diverge: the premises and side conditions before it, and then that premise
with the result ∞. The corule (co-div) lets an infinite derivation conclude ∞, and nothing else.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator, Sequence

from generalized.binders import Binders
from generalized.proofs import DIVERGES, Goal, Link, Node
from generalized.rules import CORULES, DERIVED, RULES, Line, Rule, Rulebook, Schema, Step, System
from generalized.schematic.patterns import generalise, substitution_for
from generalized.terms import Value

CO_DIV = "co-div"


class BigStep(System):
    """A language. It gives its converging rules, and says how to spot a loop."""

    binders = Binders(None, {})
    descending: Collection[str] = ()  # rules at which no loop need be sought

    def __init__(self, rules: Sequence[Rule]) -> None:
        self.rules = {rule.name: rule for rule in rules}
        self.corules = {CO_DIV: Rule(CO_DIV, self._co_div)}

    def _co_div(self, step: Step, goal: Goal) -> Value:
        step.require(self.may_diverge(goal), "this judgement cannot diverge")
        return DIVERGES

    def may_diverge(self, goal: Goal) -> bool:
        return True

    def candidates(self, goal: Goal) -> Sequence[Rule]:
        """At least the rules that may conclude the goal."""
        return list(self.rules.values())

    def key(self, goal: Goal) -> Hashable | None:
        """Equal for goals that may be linked. None for a goal at which no loop need be sought."""
        return goal

    def link(self, goal: Goal, target: Node) -> Link | None:
        """A link that `require_same` accepts, if there is one."""
        return Link(target) if goal == target.goal else None

    def patterns(self, goals: Sequence[Goal]) -> Iterator[Goal]:
        """Goals with variables, of which all these are instances. The likeliest comes first."""
        yield (plain := generalise(goals, True, False, self.binders))
        if (strided := generalise(goals, True, True, self.binders)) != plain:
            yield strided

    def instance(self, goal: Goal, pattern: Node) -> Link | None:
        substitution = substitution_for(pattern.goal, goal)
        return None if substitution is None else Link(pattern, substitution=substitution)

    def rulebook(self) -> Rulebook:
        # A rule that is compiled for several ways of calling it has those after a space.
        rules = {name.split(" ")[0]: rule for name, rule in self.rules.items()}
        return {
            RULES: [(name, rule.schema) for name, rule in rules.items()],
            DERIVED: [derived for rule in rules.values() for derived in divergence_rules(rule)],
            CORULES: [(CO_DIV, Schema((), Line(text))) for text in self.diverging_forms()],
        }

    def diverging_forms(self) -> list[str]:
        """Each judgement with any configuration and the result ∞."""
        return ["c ⇒ ∞"]


def close(path: Sequence[Node], link: Link) -> None:
    """Make the last node of the path a bud, and conclude ∞ all along it."""
    for node in path:
        node.result = DIVERGES
    link.finite = Node(link.target.goal, DIVERGES, CO_DIV)
    bud = path[-1]
    bud.rule, bud.premises, bud.choices, bud.link = "", (), None, link


def divergence_rules(rule: Rule) -> Iterator[tuple[str, Schema]]:
    """The derived rules, to be read. The checker takes them from the rule's own text."""
    if rule.schema and rule.schema.conclusion.diverging:
        premises, conclusion = rule.schema.premises, Line(rule.schema.conclusion.diverging)
        diverging = [(i, line.diverging) for i, line in enumerate(premises) if line.diverging]
        for position, (i, text) in enumerate(diverging, 1):
            yield rule.divergence_name(position), Schema((*premises[:i], Line(text)), conclusion)
