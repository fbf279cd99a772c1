"""How the rules and judgements of a system are shown. Nothing here is trusted.

A *schema* is a rule as a figure, with *lines* above and under its bar. A *label* is one judgement
of a derivation, in pieces. Each language has a subclass of `Display`, which makes both.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from generalized.kernel.bigstep import CO_DIV
from generalized.kernel.clauses import Span
from generalized.kernel.instances import is_frame
from generalized.kernel.integers import LINEAR, carried_by, coefficients, total
from generalized.kernel.proofs import (
    BY_CASES,
    BY_SUMMARIES,
    CASE,
    DIVERGES,
    GIVEN,
    HOLDS,
    ON,
    SORTS,
    Goal,
    Link,
    Node,
    Result,
    is_summary,
)
from generalized.kernel.rules import Rule, System
from generalized.kernel.sorts import narrowest
from generalized.kernel.terms import Term, Value
from generalized.results.hiding import original
from generalized.results.source import Source
from generalized.results.tail_calls import passed_by_function


@dataclass(frozen=True)
class Line:
    """A premise, side condition or conclusion, as a person reads it."""

    text: str
    diverging: str | None = None  # the same with the result ∞, if it may have that result
    before_diverging: tuple[str, ...] = ()  # of a repeated premise, the repetitions that converge


@dataclass(frozen=True)
class Schema:
    premises: tuple[Line, ...]
    conclusion: Line

    @staticmethod
    def read(doc: str | None, may_diverge: Callable[[str], bool] = bool) -> Schema | None:
        """Read a schema from a docstring with premises, dashes and a conclusion, a line each."""

        def line(text: str) -> Line:
            left = re.match(r".*?(⇒|⇓|=>)\S*", text)
            return Line(text, f"{left[0]} ∞" if left and may_diverge(text) else None)

        lines = [text.strip() for text in (doc or "").splitlines() if text.strip()]
        bars = [i for i, text in enumerate(lines[:-1]) if re.fullmatch("---+", text)]
        if not bars:
            return None
        bar = bars[0]
        return Schema(tuple(map(line, lines[:bar])), line(lines[bar + 1]))


@dataclass(frozen=True)
class RulePlace:
    """A rule is written in this file, at this span of its text."""

    source: Source
    span: Span


# Rules to be read: under each heading, their names and figures.
Rulebook = dict[str, list[tuple[str, Schema | None]]]

_MOST_SORTS = 12  # in a legend
_MOST_FORMS = 6  # of a sort in a legend
_MOST_RESULTS = 4  # of a summary

CONNECTIVES = "where", "and", "or"  # in what is said of summaries

RULES, DERIVED, CORULES = "Rules", "Derived divergence rules", "Corules"

# A judgement in pieces, each with its role: "term", "env", "symbol", or "index" of a symbol.
# Spaces are part of the symbols.
Label = list[tuple[str, str]]
REDEX = "redex"  # the role of the term that a small step rewrites


def flat(label: Label) -> str:
    """Return a label as plain text."""
    return "".join(f"_{text}" if role == "index" else text for role, text in label)


class Prose(str):
    """A text that is words, where a formula might stand."""


@dataclass(frozen=True)
class Style:
    """A style is what typesetting must know of a language's text."""

    keywords: frozenset[str] = frozenset()
    signs: tuple[tuple[str, str], ...] = ()  # how some are set, such as \\ as λ
    has_grades: bool = False  # whether ^ and _ before a grade raise and lower it


class Display:
    system: System
    has_one_run = False  # whether it is known that the rules leave the program no other run
    is_translated = False  # whether derivations differ from the author's rules; see hiding.py
    has_runs = False  # whether some judgement is a run of small steps; see steps.py

    def is_run(self, goal: Goal) -> bool:
        """Tell whether the goal asks for a run of small steps, from its one input."""
        return False

    def configuration(self, run: Node, step: Node | None, limit: int) -> Label:
        """Return where a run starts, in about `limit` characters, with the step's redex marked."""
        raise NotImplementedError

    def rewriting_rule(self, step: Node) -> str | None:
        """Return the rule that rewrites the redex, if the step's own only leads to that one."""
        return None

    def first_steps(self, goal: Goal) -> Node | None:
        """Run a goal for a little while, and return that attempt if the rules left no choice."""
        return None

    def is_helper(self, goal: Goal) -> bool:
        return False

    def premises_of(self, node: Node) -> Sequence[Node]:
        """Return a node's premises, with a leaf for each that is shown and that has no node."""
        return node.premises

    @cached_property
    def style(self) -> Style:
        return Style(frozenset(CONNECTIVES))

    def schema(self, rule: Rule) -> Schema | None:
        """Return the rule as a figure."""
        return rule.figure

    def label(self, goal: Goal, result: Result, limit: int) -> Label:
        """Return the judgement, with each piece cut to about `limit` characters."""
        raise NotImplementedError

    def node_label(self, node: Node, limit: int) -> Label:
        """Return the judgement that a derivation shows at the node."""
        return self.label(node.goal, node.result, limit)

    def letters(self, node: Node, limit: int) -> dict[str, str]:
        """Return the letters that the author uses for some pieces of a label, by their texts."""
        return {}

    def named_result(self, name: str) -> Label:
        """Return a result that is not known, and whose value has this name."""
        return [("term", name)]

    def reading(self) -> str | None:
        """Return one line that tells how a judgement is read, if that needs telling."""
        return None

    def passed_result(self, node: Node) -> Value | None:
        """Return the pattern of the results that the node's rule passes on unchanged."""
        return passed_by_function(self.system.rules[node.rule], node)

    def text(self, goal: Goal, result: Result, limit: int) -> str:
        return flat(self.label(goal, result, limit))

    def span(self, goal: Goal, within: Span | None = None) -> Span | None:
        """Return where the goal stands in the source. A place inside `within` is preferred."""
        return None

    def details(self, node: Node) -> list[str]:
        """Return what the node's rule guessed."""
        return []

    def show(self, value: Value, limit: int) -> str:
        return repr(value)

    def describe(self, node: Node, link: Link) -> list[str]:
        """Say how the link's target turns into the node, and an instance step's conditions."""
        pairs = sorted(link.substitution.items(), key=lambda pair: repr(pair[0]))
        said = [f"{self.show(x, 60)} ↦ {self.show(t, 60)}" for x, t in pairs if x is not t]
        given = (link.target.choices or {}).get(GIVEN, ()) if node.premises else ()
        claims = [self.conditions(given)] if given else []
        if node.premises:
            claims += [claim for x, _ in pairs for claim in self._carried(x)]
        if claims:
            said.append("where " + " and ".join(claims))
        return said

    def _carried(self, x: Term) -> list[str]:
        """Say of which sorts a pattern's variable is, without those that follow from the others."""
        sorts = [sort for name in carried_by(x) for sort in self.system.sorts.carried[name]]
        return [f"{self.show(x, 60)} : {sort.name}" for sort in narrowest(sorts)]

    def conditions(self, forms: Iterable[Value]) -> str:
        """Return the conditions in words. Two opposite inequalities are shown as an equation."""
        forms = list(forms)
        said = []
        for i, form in enumerate(forms):
            opposite = total((-1, form))
            if opposite not in forms[:i]:
                text = self._condition(form)
                said.append(re.sub("[≤≥]", "=", text) if opposite in forms else text)
        return " and ".join(said)

    def remark(self, node: Node) -> str:
        """Return the conditions of a summary, or what a case assumes."""
        choices = node.choices or {}
        case = choices.get(CASE)
        if case is None:
            is_top = is_summary(node.result) and not node.rule and not node.link
            return self.conditions(choices.get(GIVEN, ())) if is_top else ""
        if ON in choices:
            return f"{self.show(choices[ON], 60)} = {self.show(case, 60)}"
        is_open = type(case) is Term and case.open
        if is_open and (case[0] == LINEAR or case in choices.get(GIVEN, ())):
            return self._condition(case)
        return "" if case is HOLDS else f"the result {self.show(case, 60)}"

    def results(self, summary: Term, limit: int) -> str:
        """Return the results that a summary allows, besides ∞."""
        allowed = summary[1:]
        said = []
        for _, pattern, *forms in allowed[:_MOST_RESULTS]:
            text = self.show(pattern, limit)
            said.append(f"{text} where {self.conditions(forms)}" if forms else text)
        if len(allowed) > _MOST_RESULTS:
            said.append(f"{len(allowed) - _MOST_RESULTS} more")
        return " or ".join(said)

    def _condition(self, form: Value) -> str:
        """Return `form ≥ 0` as an inequality in which no variable has a negative factor."""
        factors = coefficients(form)
        constant = factors.pop(1, 0)
        greater = total(*((k, x) for x, k in factors.items() if k > 0))
        lesser = total(*((-k, x) for x, k in factors.items() if k < 0))
        if greater == 0:
            return f"{self.show(lesser, 60)} ≤ {constant}"
        bound = total((1, lesser), (-constant, 1))
        return f"{self.show(greater, 60)} ≥ {self.show(bound, 60)}"

    def legend(self, nodes: Iterable[Node], limit: int) -> list[tuple[str, str]]:
        """Return the names in these nodes' labels, each with what it stands for."""
        nodes = list(nodes)
        said: list[tuple[str, str]] = []
        for node in nodes:
            for name, forms in (node.choices or {}).get(SORTS, {}).items():
                texts = [self.show(form, limit) for form in forms[:_MOST_FORMS]]
                if len(forms) > _MOST_FORMS:
                    texts.append(f"{len(forms) - _MOST_FORMS} more")
                said.append((name, " | ".join(texts)))
        if len(said) > _MOST_SORTS and limit < 200:
            said[_MOST_SORTS:] = [("…", Prose(f"{len(said) - _MOST_SORTS} more sorts"))]
        if any(is_frame(t) for node in nodes if node.link for t in node.link.target.goal):
            said.append(("{… | R}", Prose("a map whose other cells, R, the lap never looks at")))
        if any(node.rule == BY_SUMMARIES for node in nodes):
            meaning = "each instance of its goal diverges, or ends in one of its results"
            said.append((Prose("a summary"), Prose(meaning)))
        return said

    def rulebook(self) -> Rulebook:
        both = {RULES: self.system.rules, CORULES: self.system.corules}
        return {
            title: [(r.name, self.schema(r)) for r in rules.values()]
            for title, rules in both.items()
        }

    def rule_places(self) -> Mapping[str, RulePlace]:
        """Return where the rules are written, by their names in rows and in listings of steps."""
        return {}

    def corule_figure(self, node: Node) -> Schema | None:
        """Return the figure of the node's corule, if its name does not tell which that is."""
        return None

    def is_corule(self, node: Node) -> bool:
        """Tell whether a node is concluded by a corule.

        A rule may have the derived corule's name, but only that concludes ∞ from nothing.
        """
        if node.rule in self.system.rules and (node.premises or node.result is not DIVERGES):
            return False
        return node.rule in self.system.corules

    def written_name(self, name: str) -> str:
        """Return a rule's name as its author wrote it.

        A rule that is compiled for several ways of calling it has those after a space.
        """
        return name if name in (BY_CASES, BY_SUMMARIES) else name.split(" ")[0]

    @cached_property
    def _written_names(self) -> set[str]:
        return set(map(self.written_name, self.system.rules))

    def _unused(self, name: str, *also_used: str) -> str:
        """Prime a name that we made up, until it is none of the language's own rules."""
        while name in self._written_names or name in also_used:
            name += "′"
        return name

    def _derived_name(self, name: str) -> str:
        return self._unused(name, self._unused(CO_DIV))

    def rule_name(self, node: Node) -> str:
        """Return the name that stands beside the node's bar."""
        if is_summary(node.result) and not node.rule and not node.link:
            return self._unused("summary")
        if node.link and node.premises:
            return self._unused("instance")
        if node.rule == CO_DIV and self.is_corule(node):
            return self._unused(CO_DIV)
        if node.result is not DIVERGES or not node.premises or node.rule not in self.system.rules:
            return node.rule
        # All the repetitions of a premise count as one, as they do in the rule's figure.
        position = sum(self.system.may_diverge(p.goal) for p in original(node).premises)
        schema = self.schema(self.system.rules[node.rule])
        return self._derived_name(divergence_name(node.rule, schema, position))


class BigStepDisplay(Display):
    def reading(self) -> str | None:
        return "Read c ⇒ v as: the run of c ends in v. With ∞ for v, it never ends."

    def rulebook(self) -> Rulebook:
        rules = {self.written_name(r.name): self.schema(r) for r in self.written_rules()}
        derived = (found for rule in rules.items() for found in divergence_rules(*rule))
        corule = self._unused(CO_DIV)
        return {
            RULES: list(rules.items()),
            DERIVED: [(self._derived_name(name), schema) for name, schema in derived],
            CORULES: [(corule, Schema((), Line(text))) for text in self.diverging_forms()],
        }

    def written_rules(self) -> Iterable[Rule]:
        """Return the rules that are no helpers."""
        return self.system.rules.values()

    def corule_figure(self, node: Node) -> Schema | None:
        """Return the (co-div) of the node's own judgement, where several have one each."""
        if node.rule != CO_DIV or len(self.diverging_forms()) == 1:
            return None
        label = self.label(node.goal, DIVERGES, 80)
        inputs = [i for i, (role, text) in enumerate(label) if role != "symbol" and text != "∞"]
        for number, i in enumerate(inputs, 1):
            label[i] = "term", f"C{number}" if len(inputs) > 1 else "C"
        return Schema((), Line(flat(label)))

    def diverging_forms(self) -> list[str]:
        """Return each judgement with any configuration and the result ∞."""
        return ["c ⇒ ∞"]


def step_name(own: str, rewriting: str) -> str:
    """Name a small step whose own rule only leads to the rule that rewrites the redex."""
    return f"{own}: {rewriting}"


def divergence_name(name: str, schema: Schema | None, position: int) -> str:
    """Name the rule in which the `position`-th of the premises that may diverge does so."""
    alone = schema and sum(bool(p.diverging) for p in schema.premises) == 1
    return f"{name}-div{'' if alone else position}"


def divergence_rules(name: str, schema: Schema | None) -> Iterator[tuple[str, Schema]]:
    """Yield the derived rules, to be read. The checker takes them from the rule's own text."""
    if not schema or not schema.conclusion.diverging:
        return
    conclusion = Line(schema.conclusion.diverging)
    position = 0
    for i, premise in enumerate(schema.premises):
        if premise.diverging:
            position += 1
            last = map(Line, (*premise.before_diverging, premise.diverging))
            premises = (*schema.premises[:i], *last)
            yield divergence_name(name, schema, position), Schema(premises, conclusion)
