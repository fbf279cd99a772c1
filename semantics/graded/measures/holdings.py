"""A walk through a derivation in the order of the run: what each variable holds, and its uses.

A step is a rule for an expression. The rules for its value expressions belong to it.
"""

from __future__ import annotations

from dataclasses import dataclass, field

from algebras.base import Grade
from algebras.contexts import Context
from generalized.kernel.proofs import DIVERGES, STUCK, Node, spine
from generalized.kernel.terms import Term
from generalized.results.timeline import MOST_STEPS
from semantics.graded.rules.calculus import Calculus
from semantics.graded.rules.environments import fresh
from semantics.graded.syntax.terms import EXPRESSIONS, form

_MOST_NODES = 300_000
_LONGEST_STEM = 100  # when folded


@dataclass(eq=False, slots=True)
class Variable:
    name: str
    position: int
    scope: Term | None  # None for a resource
    made: int  # the step whose rule binds it; -1 for a resource
    held: list[tuple[int, int, Grade]] = field(default_factory=list)
    uses: list[tuple[int, Grade]] = field(default_factory=list)


Shares = dict[Variable, Grade]


class Holdings:
    """It follows the back edge once. If `folded`, only nodes on the path start a step."""

    def __init__(self, system: Calculus, root: Node, folded: bool) -> None:
        self.system, self.folded = system, folded
        self.rules: list[str] = []
        self.path: list[int] = []
        self.laps: list[int] = []
        self.variables = [
            Variable(r.name, x, None, -1) for x, r in enumerate(system.program.resources)
        ]
        self._at = dict(enumerate(self.variables))
        self._size = len(self.variables)
        self.refused: Variable | None = None  # at whose use an attempt is stuck
        self.ending = self._walk(root)

    def at(self, position: int) -> Variable | None:
        """Return the variable that has this position in the heap where the walk ends."""
        return self._at.get(position)

    def _walk(self, root: Node) -> str:
        path = spine(root)
        companion = path[-1].link.target if path[-1].link else None
        stem = path[: path.index(companion)] if companion in path else []
        skipped = set(stem[1:-_LONGEST_STEM] if self.folded else ())
        todo: list[tuple[Node, Shares, bool]] = [(root, {}, True)]
        for _ in range(_MOST_NODES):
            if not todo:
                if root.result is DIVERGES:
                    break
                if root.result is STUCK:
                    return "stuck"
                _, _, (_, left) = root.result
                self._step("result", self._plus({}, left), True)
                return "end"
            node, aside, on_path = todo.pop()
            _, e, (_, grades), r = node.goal
            if form(e) in EXPRESSIONS:
                self._bind(node)
            elif form(e) == "var" and (variable := self._at.get(e[2])):
                if node.result is STUCK:
                    self.refused = variable
                else:
                    variable.uses.append((len(self.rules) - 1, r))
            if node is companion:
                if len(self.laps) == 2:
                    return "period"
                self.laps.append(len(self.rules))
            if link := node.link:
                if node.result is not DIVERGES:
                    break
                self._at = {x: self._at[y] for x, y in link.renaming.items() if y in self._at}
                self._size = fresh(link.target.goal)
                todo.append((link.target, aside, on_path))
                continue
            if form(e) in EXPRESSIONS and (on_path or not self.folded) and node not in skipped:
                if len(self.rules) == MOST_STEPS:
                    break
                self._step(node.rule, self._plus(aside, grades), on_path)
            for i, premise in reversed(list(enumerate(node.premises))):
                # While the first premise of a `let` runs, the body's share of a split waits.
                waits = form(e) == "let" and not i and self.system.annotated
                share = (node.choices or {}).get("ρ₂", {}) if waits else {}
                last = i == len(node.premises) - 1
                wanted = not self.folded or (on_path and last)
                shares = self._plus(aside, share) if share and wanted else aside
                todo.append((premise, shares, on_path and last))
        return "limit"

    def _bind(self, node: Node) -> None:
        _, e, (heap, _), _ = node.goal
        for x in range(self._size, fresh(node.goal)):
            name = self.system.heaps.entries(heap)[x][3]
            self._at[x] = Variable(name, x, e, len(self.rules) - 1)
            self.variables.append(self._at[x])
        self._size = fresh(node.goal)

    def _plus(self, shares: Shares, grades: Context) -> Shares:
        total, add = dict(shares), self.system.algebra.add
        for x, r in grades.items():
            if variable := self._at.get(x):
                total[variable] = add(total[variable], r) if variable in total else r
        return total

    def _step(self, rule: str, shares: Shares, on_path: bool) -> None:
        step = len(self.rules)
        self.rules.append(rule)
        self.path += [step] * on_path
        for variable, r in shares.items():
            if variable.held and variable.held[-1][1:] == (step, r):
                variable.held[-1] = variable.held[-1][0], step + 1, r
            elif r != self.system.algebra.zero:
                variable.held.append((step, step + 1, r))
