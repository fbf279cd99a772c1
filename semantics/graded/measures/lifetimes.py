"""The lifetimes of a derivation's variables: the grade that each has at each step, and its uses.

A *step* is a rule for an expression, and the rules for its value expressions belong to it. The
*path* goes from the root through the last premise of each rule.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from algebras.base import Grade
from algebras.contexts import Context
from generalized.kernel.proofs import DIVERGES, STUCK, Link, Node, spine
from generalized.kernel.terms import Term
from generalized.results.timeline import MOST_STEPS
from semantics.graded.rules.calculus import Calculus
from semantics.graded.rules.environments import NAME, expression_of, fresh
from semantics.graded.syntax.terms import EXPRESSIONS, form

_MOST_NODES = 300_000
_LONGEST_STEM = 100  # when folded


class Stretch(NamedTuple):
    """A stretch is a range of steps over which a variable keeps one grade."""

    start: int
    end: int
    grade: Grade


@dataclass(eq=False, slots=True)
class Lifetime:
    """A lifetime tells what becomes of one variable of the run."""

    name: str
    position: int
    scope: Term | None  # None for a resource
    made: int  # the step whose rule binds it; -1 for a resource
    held: list[Stretch] = field(default_factory=list)
    uses: list[tuple[int, Grade]] = field(default_factory=list)  # each a step and a grade


Shares = dict[Lifetime, Grade]


class _Visit(NamedTuple):
    node: Node
    aside: Shares  # what waits for the bodies of the `let`s around the node
    on_path: bool


class Lifetimes:
    """This walks a derivation in the order of its run, and follows the back edge once.

    If `folded`, only the nodes on the path start a step.
    """

    def __init__(self, system: Calculus, root: Node, folded: bool) -> None:
        self.system = system
        self.folded = folded
        self.rules: list[str] = []  # of each step
        self.path: list[int] = []  # the steps that are on the path
        self.laps: list[int] = []  # the steps with which a lap starts
        self.variables = [
            Lifetime(r.name, x, None, -1) for x, r in enumerate(system.program.resources)
        ]
        self._at = dict(enumerate(self.variables))
        self._size = len(self.variables)
        self.refused: Lifetime | None = None  # at whose use an attempt is stuck
        self.ending = self._walk(root)

    def at(self, position: int) -> Lifetime | None:
        """Return the variable that has this position in the heap where the walk ends."""
        return self._at.get(position)

    def _walk(self, root: Node) -> str:
        """Record the steps, and return how the walk ends: "end", "stuck", "period" or "limit"."""
        path = spine(root)
        companion = path[-1].link.target if path[-1].link else None
        skipped: set[Node] = set()
        if self.folded and companion in path:
            stem = path[: path.index(companion)]
            skipped = set(stem[1:-_LONGEST_STEM])
        todo = [_Visit(root, {}, True)]
        for _ in range(_MOST_NODES):
            if not todo:
                return self._finish(root)
            node, aside, on_path = visit = todo.pop()
            _, e, (_, grades), _ = node.goal
            is_expression = form(e) in EXPRESSIONS
            if is_expression:
                self._bind(node)
            elif form(e) == "var":
                self._use(node)
            if node is companion:
                if len(self.laps) == 2:
                    return "period"
                self.laps.append(len(self.rules))
            if node.link:
                if node.result is not DIVERGES:
                    break
                self._follow(node.link)
                todo.append(_Visit(node.link.target, aside, on_path))
                continue
            if is_expression and (on_path or not self.folded) and node not in skipped:
                if len(self.rules) == MOST_STEPS:
                    break
                self._step(node.rule, self._plus(aside, grades), on_path)
            todo += reversed(self._premises(visit))
        return "limit"

    def _finish(self, root: Node) -> str:
        """Return how a walk ends that has seen every node. A result counts as a last step."""
        if root.result is DIVERGES:
            return "limit"
        if root.result is STUCK:
            return "stuck"
        _, _, (_, left) = root.result
        self._step("result", self._plus({}, left), on_path=True)
        return "end"

    def _premises(self, visit: _Visit) -> list[_Visit]:
        node = visit.node
        visits = []
        for i, premise in enumerate(node.premises):
            on_path = visit.on_path and i == len(node.premises) - 1
            aside = visit.aside
            # While the first premise of a `let` runs, the body's share of a split waits.
            waits = i == 0 and self.system.annotated and form(expression_of(node.goal)) == "let"
            if waits and (on_path or not self.folded) and node.choices and node.choices.get("ρ₂"):
                aside = self._plus(aside, node.choices["ρ₂"])
            visits.append(_Visit(premise, aside, on_path))
        return visits

    def _use(self, node: Node) -> None:
        _, (_, _, x), _, r = node.goal
        variable = self._at.get(x)
        if variable is None:
            return
        if node.result is STUCK:
            self.refused = variable
        else:
            variable.uses.append((len(self.rules) - 1, r))

    def _follow(self, link: Link) -> None:
        """Go back to the link's target, whose variables now stand for those at the bud."""
        self._at = {x: self._at[y] for x, y in link.renaming.items() if y in self._at}
        self._size = fresh(link.target.goal)

    def _bind(self, node: Node) -> None:
        """Start a lifetime for each variable that is new in the node's environment."""
        _, e, (heap, _), _ = node.goal
        for x in range(self._size, fresh(node.goal)):
            name = self.system.heaps.entries(heap)[x][NAME]
            self._at[x] = Lifetime(name, x, e, len(self.rules) - 1)
            self.variables.append(self._at[x])
        self._size = fresh(node.goal)

    def _plus(self, shares: Shares, grades: Context) -> Shares:
        total = dict(shares)
        add = self.system.algebra.add
        for x, r in grades.items():
            if variable := self._at.get(x):
                total[variable] = add(total[variable], r) if variable in total else r
        return total

    def _step(self, rule: str, shares: Shares, on_path: bool) -> None:
        step = len(self.rules)
        self.rules.append(rule)
        if on_path:
            self.path.append(step)
        for variable, r in shares.items():
            last = variable.held[-1] if variable.held else None
            if last and last.end == step and last.grade == r:
                variable.held[-1] = Stretch(last.start, step + 1, r)
            elif r != self.system.algebra.zero:
                variable.held.append(Stretch(step, step + 1, r))
