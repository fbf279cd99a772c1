"""Showing typing judgements as text, and a failed one as a message that a person can act on."""

from __future__ import annotations

from collections.abc import Sequence

from algebras.base import Grade
from algebras.contexts import Context
from generalized.kernel.clauses import Span
from generalized.kernel.proofs import OPEN, STUCK, Goal, Node, Result
from generalized.kernel.rules import Rule
from generalized.kernel.terms import Term
from generalized.results.budget import Budget
from generalized.results.display import RULES, Display, Label, Rulebook, Schema, flat
from generalized.results.findings import Note
from generalized.results.text import shortened
from generalized.search.bigstep.evaluator import Run
from semantics.graded.syntax.printer import Printer, style_of
from semantics.graded.typing.chain import Chain, goal_span, variable_name
from semantics.graded.typing.diagnosis import Diagnosis
from semantics.graded.typing.rules import Typing
from semantics.graded.typing.signatures import Types
from semantics.graded.typing.types import Scope, Type, size

_MOST_VARIABLES = 100  # that are looked up for one label
_TURNSTILE = "symbol", "⊢ "


class TypingDisplay(Display):
    def __init__(self, system: Typing, types: Types) -> None:
        self.system = system
        self.types = types
        self.program = types.program
        self.algebra = system.algebra
        self.printer = Printer(self.program)
        self.style = style_of(self.program)

    def schema(self, rule: Rule) -> Schema | None:
        return Schema.read(rule.figure, lambda line: False)

    def rulebook(self) -> Rulebook:
        return {RULES: super().rulebook()[RULES]}

    def _variables(self, theta: Scope, wanted: Context) -> dict[int, tuple[str, Type]]:
        """Return the name and the type of each wanted variable."""
        found: dict[int, tuple[str, Type]] = {}
        while wanted and size(theta) > min(wanted) and len(found) < _MOST_VARIABLES:
            _, theta, _, name, tau = theta
            if size(theta) in wanted:
                found[size(theta)] = variable_name(self.program, name), tau
        return found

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
        text = self.types.show(tau, limit, self.printer.grade)
        power = self._power(r)
        if " " in text and power:
            return [("term", "("), ("type", text), ("term", f"){power}")]
        return [("type", text + power)]

    def label(self, goal: Goal, result: Result, limit: int) -> Label:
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
        return goal_span(self.program, goal)

    def details(self, node: Node) -> list[str]:
        """Return the types and the grades that the node chooses. Contexts are left out."""
        lines = []
        for name, choice in (node.choices or {}).items():
            if type(choice) is Term:
                lines.append(f"{name} = {self.types.show(choice, 200)}")
            elif type(choice) is not dict:
                lines.append(f"{name} = {self.printer.grade(choice)}")
        return lines

    def blame(self, run: Run, budget: Budget | None = None) -> list[Note]:
        """Return notes on a failed run, the cause first. That may take several calls to Z3."""
        diagnosis = Diagnosis(self.types, run, budget.renewed() if budget else Budget())
        return diagnosis.notes(Chain(self.printer).notes(run))
