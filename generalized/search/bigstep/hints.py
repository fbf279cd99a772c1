"""What a language tells the search. A wrong hint can lose a proof, but not forge one."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from itertools import product

from generalized.kernel.bigstep import CO_DIV, BigStep
from generalized.kernel.binders import Binders
from generalized.kernel.errors import Unmet
from generalized.kernel.locations import locations, renamed
from generalized.kernel.proofs import DIVERGES, Goal, Link, Node
from generalized.kernel.rules import Rule
from generalized.search.loops.aligning import corresponding
from generalized.search.loops.patterns import generalise, substitution_for

# It fills in the node, and gives the number of nodes that it put above it. It may leave a last
# premise, whose result is the node's, and give its goal too. Where it fails, it changes nothing.
Unfolded = Callable[[Node, Goal], tuple[int, Goal | None] | None]
Shortcut = Callable[[Goal], Unfolded | None]

_DEEPEST_CELL = 3  # pointers from the goal


class Hints:
    """`stuck` rests on `candidates`, which must leave out no rule that applies."""

    system: BigStep
    binders = Binders(None, {})
    allocates = False  # whether a rule takes a fresh location
    descending: Collection[str] = ()  # rules at which no loop need be sought

    def __init__(self, system: BigStep) -> None:
        self.system = system

    def candidates(self, goal: Goal) -> Sequence[Rule]:
        """At least the rules that may conclude the goal."""
        return list(self.system.rules.values())

    def shortcut(self) -> Shortcut | None:
        """For one run: a quicker way for some goals, at which the rules leave no choice."""
        return None

    def key(self, goal: Goal) -> Hashable | None:
        """Equal for goals that may be linked. None for a goal at which no loop need be sought."""
        return goal

    def link(self, goal: Goal, target: Node) -> Link | None:
        """A link that `require_same` accepts, if there is one."""
        return Link(target) if goal == target.goal else None

    def patterns(self, goals: Sequence[Goal]) -> Iterator[Goal]:
        """Goals with variables, of which all these are instances. The likeliest comes first."""
        found: list[Goal] = []
        depths = range(_DEEPEST_CELL + 1) if self.allocates else ()
        ways = dict.fromkeys(tuple(corresponding(goals, depth)) for depth in depths)
        for strides, named in product((False, True), ways or [None]):
            try:
                pattern = generalise(goals, True, strides, self.binders, named=named)
            except Unmet:
                if not ways:
                    raise
            else:
                yield from [pattern] * (pattern not in found)
                found.append(pattern)

    def instance(self, goal: Goal, pattern: Node) -> Link | None:
        pairs = (
            corresponding([pattern.goal, goal], len(locations(pattern.goal)))
            if self.allocates
            else ()
        )
        renaming = {column[0]: column[1] for column in pairs}
        if any(x not in renaming for x in locations(pattern.goal)):
            return None
        renaming = {ours: theirs for ours, theirs in renaming.items() if ours is not theirs}
        substitution = substitution_for(tuple(renamed(t, renaming) for t in pattern.goal), goal)
        return None if substitution is None else Link(pattern, renaming, None, substitution)


def close(path: Sequence[Node], link: Link) -> None:
    """Make the last node of the path a bud, and conclude ∞ all along it."""
    for node in path:
        node.result = DIVERGES
    link.finite = Node(link.target.goal, DIVERGES, CO_DIV)
    bud = path[-1]
    bud.rule, bud.premises, bud.choices, bud.link = "", (), None, link
