"""Typing judgements as text, and a failed one as a message that a person can act on."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

from algebras.base import Grade
from algebras.contexts import Context
from generalized.kernel.clauses import Span
from generalized.kernel.proofs import OPEN, STUCK, Goal, Node, preorder, spine
from generalized.kernel.rules import Rule
from generalized.kernel.terms import Term, Value
from generalized.results.budget import Budget
from generalized.results.display import RULES, Display, Label, Rulebook, Schema, flat
from generalized.results.findings import Note
from generalized.results.text import shortened
from generalized.search.bigstep.evaluator import Run
from semantics.graded.display import is_written
from semantics.graded.syntax.printer import Printer, style_of
from semantics.graded.syntax.terms import UNUSED
from semantics.graded.typing.diagnosis import Diagnosis
from semantics.graded.typing.rules import Shortfall, Typing
from semantics.graded.typing.signatures import Types
from semantics.graded.typing.types import Scope, Type, size

_MOST_PLACES = 8
_TURNSTILE = "symbol", "⊢ "


class TypingDisplay(Display):
    def __init__(self, system: Typing, types: Types) -> None:
        self.system, self.types = system, types
        self.program, self.algebra = types.program, system.algebra
        self.printer, self.style = Printer(self.program), style_of(self.program)

    def schema(self, rule: Rule) -> Schema | None:
        return Schema.read(rule.figure, lambda line: False)

    def rulebook(self) -> Rulebook:
        return {RULES: super().rulebook()[RULES]}

    def _variables(self, theta: Scope, wanted: Context) -> dict[int, tuple[str, Type]]:
        """Return the name and the type of each wanted variable."""
        found: dict[int, tuple[str, Type]] = {}
        while wanted and size(theta) > min(wanted) and len(found) < 100:
            _, theta, _, name, tau = theta
            if size(theta) in wanted:
                found[size(theta)] = self._name(name), tau
        return found

    def _name(self, name: str | int) -> str:
        return self.program.resources[name].name if isinstance(name, int) else name

    def _context(self, theta: Scope, gamma: Context, limit: int, e: Term | None = None) -> Label:
        """Return the variables with their grades and types. `e` tells what made-up ones are."""
        made_up = self.printer.made_up
        label: Label = []
        for x, (name, tau) in sorted(self._variables(theta, gamma).items()):
            if label:
                label.append(("symbol", ", "))
            if len(flat(label)) > limit:
                return [*label, ("symbol", "…")]
            if name in made_up:
                name = made_up.indexed(made_up.span(name, e))
            label.append(("name", name + self._power(gamma[x])))
            label.append(("symbol", ": "))
            label += self._type(tau, self.algebra.one, limit)
        return label or [("env", "∅")]

    def _resources(self, supplies: Sequence[Grade], limit: int) -> str:
        both = zip(self.program.resources, supplies, strict=True)
        entries = [resource.name + self._power(r) for resource, r in both]
        return shortened(", ".join(entries), limit) or "∅"

    def _power(self, r: Grade) -> str:
        return "" if r == self.algebra.one else f"^{self.printer.grade(r)}"

    def _type(self, tau: Type, r: Grade, limit: int) -> Label:
        """Return τ^r. A compound τ is a piece of its own, so that it has one name at any grade."""
        text, power = self.types.show(tau, limit, self.printer.grade), self._power(r)
        if " " in text and power:
            return [("term", "("), ("type", text), ("term", f"){power}")]
        return [("type", text + power)]

    def label(self, goal: Goal, result: Value, limit: int) -> Label:
        is_proved = result is not STUCK and result is not OPEN
        verdict = ("symbol", " ok" if is_proved else " ok?")
        main = self.program.main
        match goal:
            case "env", theta, supplies, delta:
                rho = ("env", self._resources(supplies, limit))
                return [_TURNSTILE, rho, ("symbol", " ▷ "), *self._context(theta, delta, limit)]
            case "conf", supplies:
                rho = ("env", self._resources(supplies, limit))
                if not main:
                    return [_TURNSTILE, rho, verdict]
                return [_TURNSTILE, ("term", "main"), ("symbol", " | "), rho, verdict]
            case ("program",):
                names = [*self.program.definitions, *(one.name for one in self.program.resources)]
                if main:
                    names.append("main")
                return [_TURNSTILE, ("term", shortened(", ".join(names), limit) or "∅"), verdict]
        judgement, e, theta, tau, r = goal
        if judgement == "val":
            e = self.program.resources[e].body
        gamma = self._context(theta, result, limit, e) if is_proved else [("env", "?")]
        return [
            *gamma, ("symbol", " ⊢ "), ("term", self.printer.source_text(e, limit)),
            ("symbol", " : "), *self._type(tau, r, limit),
        ]  # fmt: skip

    def span(self, goal: Goal, within: Span | None = None) -> Span | None:
        if goal[0] == "val":
            return self.program.resources[goal[1]].span
        return goal[1][1] or None if goal[0] == "⊢" else None

    def details(self, node: Node) -> list[str]:
        def show(c: Value) -> str:
            return self.types.show(c, 200) if type(c) is Term else self.printer.grade(c)

        return [
            f"{name} = {show(c)}" for name, c in (node.choices or {}).items() if type(c) is not dict
        ]

    def blame(self, run: Run, budget: Budget | None = None) -> list[Note]:
        """The cause comes first. Finding it may take several calls to Z3."""
        diagnosis = Diagnosis(self.types, run, budget.renewed() if budget else Budget())
        return diagnosis.notes(self._chain(run))

    def _chain(self, run: Run) -> list[Note]:
        path, failure = spine(run.root), run.failures[0][1]
        node, why = path[-1], failure.args[0]
        if not isinstance(why, Shortfall):
            return [Note(str(failure), self.span(node.goal))]
        scope = path[-2] if node.goal[0] == "env" else node
        if why.there is None:
            name, _ = self._variables(node.goal[2], {why.x: None})[why.x]
            between = "its annotation and its value" if node.goal[0] == "val" else "the branches"
            name = self._quoted(name, scope, why.x)
            text = f"{between} disagree on {name}, and no grade covers both"
        else:
            name, has = (
                self._quoted(self._name(why.name), scope, why.x),
                self.printer.grade(why.there),
            )
            text = (
                f"{name} is needed at grade {self.printer.grade(why.needed)}, but has grade {has}"
            )
            if why.needed == self.algebra.zero:
                text = f"{name} is not used, but its grade {has} is not discardable"
            if why.name == UNUSED and node.rule == "t-fun" and why.x == node.goal[2][2]:
                text = f"it is not recursive, and its recursion grade {has} is not discardable"
        span = self.program.resources[why.x].span if node.goal[0] == "env" else self.span(node.goal)
        notes, followed = [Note(text, span)], [(scope, why.x)]
        for scope, x in followed:
            notes += islice(self._causes(scope, x, followed), _MOST_PLACES)
            if len(notes) > _MOST_PLACES:
                return [*list(dict.fromkeys(notes))[:_MOST_PLACES], Note("and so on")]
        return list(dict.fromkeys(notes))

    def _quoted(self, name: str, scope: Node, x: int) -> str:
        """A variable that the sugar made is called by the text that it stands for."""
        for node in self._mentioning(scope, x):
            if node.rule == "t-var" and node.goal[1][1]:
                return f"`{self.program.source.quotation(node.goal[1][1])}`"
        return f"`{name}`" if is_written(self.program, name) else "an intermediate result"

    def _mentioning(self, scope: Node, x: int) -> Iterator[Node]:
        inner = {n for d in preorder(scope) if d.rule == "t-def" for n in d.premises}
        todo = [scope]
        while todo:
            yield (node := todo.pop())
            uses = (p for p in reversed(node.premises) if p not in inner)
            todo += [p for p in uses if type(p.result) is not dict or x in p.result]

    def _greedy(self, node: Node) -> Iterator[tuple[Node, int, str]]:
        """The variables of a `let` or a match for which one copy of its value is not enough."""
        e, first, sigma = node.goal[1], node.goal[2][2], (node.choices or {})["σ"]
        for i, body in enumerate(node.premises[1:]):
            if e[0] == "let":
                bound = [(e[2], self.algebra.one)]
            elif e[0] == "match-p":
                bound = list(zip(e[2], sigma[2::2], strict=True))
            else:
                bound = [(e[2][i][1], sigma[2 + 2 * sigma[1].index(e[2][i][0])])]
            for x, (name, r) in enumerate(bound, first):
                if not self.algebra.leq(body.result.get(x, self.algebra.zero), r):
                    yield body, x, name

    def _causes(self, scope: Node, x: int, followed: list[tuple[Node, int]]) -> Iterator[Note]:
        """Where x is used. If it only feeds other variables, these are added to `followed`."""
        for node in self._mentioning(scope, x):
            binds = node.rule in ("t-let", "t-match-p", "t-match-tag") and type(node.result) is dict
            for body, y, name in (
                self._greedy(node) if binds and x in node.premises[0].result else ()
            ):
                followed.append((body, y))
                if y not in body.result and is_written(self.program, name):
                    yield Note(
                        f"this drops `{name}`, which takes a discardable grade",
                        self.span(node.goal),
                    )
            if node.rule == "t-var":
                name = self._quoted(self._name(node.goal[1][2]), node, x)
                grade = self.printer.grade(node.goal[4])
                yield Note(f"{name} is used here at grade {grade}", self.span(node.goal))
            elif node.rule in ("t-match-tag", "t-apair") and not self.algebra.affine:
                branches = node.premises[node.rule == "t-match-tag" :]
                unused = [b for b in branches if type(b.result) is dict and x not in b.result]
                for branch in unused if len(unused) < len(branches) else ():
                    yield Note("this branch does not use it", self.span(branch.goal))
            holds = node.rule in ("t-fun", "t-pair", "t-tag", "t-apair", "t-val")
            if holds and node is not scope and (power := self._power(node.goal[4])):
                text = f"this value holds it, and is needed at grade {power[1:]}"
                yield Note(text, self.span(node.goal))
