"""Rules, and the inference systems that they make up.

A rule is a function of a step and a goal. It yields each premise's goal, is sent that premise's
result, and returns its own result; an axiom just returns. Search, the divergence rules, the
explanation of a stuck run and the checker all run that one text.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Generator, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from generalized.linear import coefficients, follows, total
from generalized.proofs import DIVERGES, EVIDENCE, GIVEN, Goal, Link, Node
from generalized.source import Span
from generalized.terms import Value

Why = str | Callable[[], str]  # a function when the text is costly to make
Premises = Generator[Goal, Value, Value]


class Unmet(Exception):
    """The rule does not apply: a pattern or a side condition fails."""

    def __str__(self) -> str:
        why: Why = self.args[0]
        return why if isinstance(why, str) else why()


class Inapplicable(Unmet):
    """The rule is about something else, so it did not even nearly apply."""


class Depends(Unmet):
    """Whether the rule applies depends on what a variable stands for."""


def require(holds: object, why: Why) -> None:
    """State a side condition, and what to say when it fails."""
    if not holds:
        raise Unmet(why)


class Step:
    """What a rule may ask of whoever runs it."""

    __slots__ = ("choices",)

    def __init__(self, choices: Mapping[str, Value] | None = None) -> None:
        self.choices = choices

    def choose(self, name: str) -> Value:
        if self.choices is None or name not in self.choices:
            raise Unmet(f"no value is chosen for {name}")
        return self.choices[name]

    def require(self, holds: object, why: Why) -> None:
        if not holds:
            raise Unmet(why)

    def knows(self, form: Value) -> bool:
        """Whether there is evidence that an integer with variables in it is at least 0."""
        choices = self.choices or {}
        evidence = choices.get(EVIDENCE, {}).get(form)
        return evidence is not None and follows(form, choices.get(GIVEN, ()), evidence)


PLAIN = Step()


@dataclass(frozen=True)
class Line:
    """A premise, side condition or conclusion, as a person reads it."""

    text: str
    diverging: str | None = None  # the same with the result ∞, if it may have that result


@dataclass(frozen=True)
class Schema:
    premises: tuple[Line, ...]
    conclusion: Line

    @staticmethod
    def read(doc: str | None, may_diverge: Callable[[str], bool] = bool) -> Schema | None:
        """From a docstring that has premises, a bar of dashes and a conclusion, a line each."""

        def line(text: str) -> Line:
            left = re.match(r".*?(⇒|⇓|=>)\S*", text)
            return Line(text, f"{left[0]} ∞" if left and may_diverge(text) else None)

        lines = [text.strip() for text in (doc or "").splitlines() if text.strip()]
        bars = [i for i, text in enumerate(lines[:-1]) if re.fullmatch("---+", text)]
        return (
            Schema(tuple(map(line, lines[: bars[0]])), line(lines[bars[0] + 1])) if bars else None
        )


@dataclass(frozen=True)
class Rule:
    name: str
    body: Callable[[Step, Goal], Any]
    schema: Schema | None = None

    def divergence_name(self, position: int) -> str:
        """The rule in which the `position`-th of the premises that may diverge does so."""
        alone = self.schema and sum(bool(p.diverging) for p in self.schema.premises) == 1
        return f"{self.name}-div{'' if alone else position}"


# Rules to be read: under each heading, their names and figures.
Rulebook = dict[str, list[tuple[str, Schema | None]]]
RULES, DERIVED, CORULES = "Rules", "Derived divergence rules", "Corules"

# A judgement in pieces, each with its role: "term", "env", "symbol", or "index" of a symbol.
# Spaces are part of the symbols.
Label = list[tuple[str, str]]


def flat(label: Label) -> str:
    return "".join(f"_{text}" if role == "index" else text for role, text in label)


class System:
    """An inference system with corules."""

    # The checker trusts this half.

    rules: Mapping[str, Rule]
    corules: Mapping[str, Rule] = {}
    schematic = False  # whether a rule that accepts a goal with variables accepts its instances

    def may_diverge(self, goal: Goal) -> bool:
        """Whether the goal's judgement has divergence rules."""
        return False

    def require_same(self, step: Step, goal: Goal, link: Link) -> None:
        """The link turns its target's goal into `goal`, garbage apart."""
        step.require(not link.renaming and goal == link.instance(), "the goals differ")

    def require_proper(self, goal: Goal) -> None:
        """The goal is well formed. A pattern comes from no rule, so nothing else ensures it."""

    # This half only shows things.

    def label(self, goal: Goal, result: Value, limit: int) -> Label:
        """The judgement, each piece cut to about `limit` characters."""
        raise NotImplementedError

    def text(self, goal: Goal, result: Value, limit: int) -> str:
        return flat(self.label(goal, result, limit))

    def span(self, goal: Goal, within: Span | None = None) -> Span | None:
        """Where the goal stands in the source; if in several places, rather inside `within`."""
        return None

    def details(self, node: Node) -> list[str]:
        """What the node's rule guessed."""
        return []

    def show(self, value: Value, limit: int) -> str:
        return repr(value)

    def describe(self, node: Node, link: Link) -> list[str]:
        """How the link's target turns into the node, and at an instance step its conditions."""
        pairs = sorted(link.substitution.items(), key=lambda pair: repr(pair[0]))
        said = [f"{self.show(x, 60)} ↦ {self.show(t, 60)}" for x, t in pairs if x is not t]
        given = (link.target.choices or {}).get(GIVEN, ()) if node.premises else ()
        return said + ["where " + " and ".join(map(self._condition, given))] * bool(given)

    def _condition(self, form: Value) -> str:
        ks = coefficients(form)
        constant = ks.pop(1, 0)
        more, less = (
            total(*((sign * k, x) for x, k in ks.items() if sign * k > 0)) for sign in (1, -1)
        )
        if more == 0:
            return f"{self.show(less, 60)} ≤ {constant}"
        return f"{self.show(more, 60)} ≥ {self.show(total((1, less), (-constant, 1)), 60)}"

    def legend(self, nodes: Iterable[Node], limit: int) -> list[tuple[str, str]]:
        """What the names in these nodes' labels stand for."""
        return []

    def rulebook(self) -> Rulebook:
        both = {RULES: self.rules, CORULES: self.corules}
        return {
            title: [(r.name, r.schema) for r in rules.values()] for title, rules in both.items()
        }

    def rule_name(self, node: Node) -> str:
        if node.link and node.premises:
            return "instance"
        if node.result is not DIVERGES or node.rule not in self.rules:
            return node.rule
        position = sum(self.may_diverge(premise.goal) for premise in node.premises)
        return self.rules[node.rule].divergence_name(position)
