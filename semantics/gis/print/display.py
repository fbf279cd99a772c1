"""The judgements and rules of a big-step rule file, as they are shown."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import islice

from generalized.kernel.alpha import nameless
from generalized.kernel.clauses import Span
from generalized.kernel.core import Not
from generalized.kernel.errors import Spent
from generalized.kernel.maps import entries, is_map
from generalized.kernel.proofs import (
    DIVERGES,
    OPEN,
    STUCK,
    Goal,
    Link,
    Node,
    Result,
    fresh_locations,
    is_summary,
)
from generalized.kernel.rules import Rule
from generalized.kernel.terms import Value
from generalized.results.budget import Budget
from generalized.results.display import (
    Label,
    Rulebook,
    RulePlace,
    Schema,
    Style,
    divergence_rules,
    flat,
    step_name,
)
from generalized.results.hiding import original, without_helpers
from generalized.results.tail_calls import passed_by_clause
from generalized.results.text import LONGEST_TEXT
from generalized.search.bigstep.core_hints import CoreHints
from generalized.search.bigstep.evaluator import Fork, evaluate
from semantics.gis.elaborate.system import FileSystem
from semantics.gis.parse.contexts import HOLE
from semantics.gis.parse.dots import is_helper
from semantics.gis.print import negations, plots
from semantics.gis.print.configurations import Configurations, redexes_of, rewriter_of
from semantics.gis.print.helpers import HelperLabels
from semantics.gis.print.letters import letters_of
from semantics.gis.print.places import places_of
from semantics.gis.print.printer import INFINITY, LabelPiece, Printer
from semantics.gis.print.runs import configuration
from semantics.gis.print.schemas import schema
from semantics.gis.print.style import style_of
from semantics.observations import Observation
from semantics.programs import LanguageDisplay

_UNKNOWN = "symbol", "?"
_FIRST_STEPS = 5000  # of the search, for the start of a run
_MOST_OBSERVED = 1000  # entries of one map


class FileDisplay(LanguageDisplay):
    system: FileSystem

    def __init__(self, system: FileSystem, printer: Printer) -> None:
        self.system = system
        self.file = system.file
        self.printer = printer
        self.places: dict[Value, list[Span]] = {}  # of the program's terms
        self._negating = {rule.name for rule in system.core.rules if rule.has(Not)}
        self.is_translated = bool(self._negating) or any(map(is_helper, system.modes))
        self.has_runs = bool(self.file.smallsteps)

    def is_run(self, goal: Goal) -> bool:
        return goal[0] in self.file.smallsteps

    def configuration(self, run: Node, step: Node | None, limit: int) -> Label:
        name, now = run.goal
        labels = Configurations(self.printer, self.file.smallsteps[name].step)
        if step is None:
            return labels.label(now, HOLE, [], limit)
        return labels.label(now, run.premises[-1].goal[1], redexes_of(step), limit)

    def rewriting_rule(self, step: Node) -> str | None:
        rewriter = rewriter_of(step)
        return None if rewriter is original(step) else self.rule_name(rewriter)

    def first_steps(self, goal: Goal) -> Node | None:
        budget = Budget(math.inf, _FIRST_STEPS)
        with suppress(Fork, Spent), self.system.functions.spending(budget.spend):
            attempt = evaluate(CoreHints(self.system), goal, budget, loops=False).root
            return without_helpers([attempt], self.is_helper, self.premises_of)[0]
        return None

    def is_helper(self, goal: Goal) -> bool:
        return is_helper(goal[0])

    def premises_of(self, node: Node) -> Sequence[Node]:
        if node.rule not in self._negating or node.link:
            return node.premises
        return self._negating_rules[node.rule].premises(node)

    @cached_property
    def _negating_rules(self) -> dict[str, negations.NegatingRule]:
        rules = (self.system.rules[name].figure for name in self._negating)
        return {rule.name: negations.NegatingRule(self.system.operators, rule) for rule in rules}

    @cached_property
    def style(self) -> Style:
        return style_of(self.file, self.printer)

    def schema(self, rule: Rule) -> Schema:
        return schema(
            self.file, self.printer, self.file.written[rule.figure.origin], self.file.bigstep
        )

    def written_rules(self) -> list[Rule]:
        rules = self.system.rules.values()
        return [rule for rule in rules if not is_helper(rule.figure.origin.head[0])]

    def rulebook(self) -> Rulebook:
        """Return the rules, and apart from them those that no run asks for, such as for types."""
        file = self.file
        run = {rule.origin for rule in self.system.core.rules}
        own = (c for c in file.rules if not is_helper(c.head[0]))
        rest = [c for c in own if c not in run and not file.is_library(c.conclusion.span)]
        others = [
            (c.name, schema(self.file, self.printer, file.written[c], file.bigstep)) for c in rest
        ]
        return {**super().rulebook(), "Other rules": [*others]}

    def show(self, value: Value, limit: int = LONGEST_TEXT) -> str:
        return self.printer.show(value, limit)

    def identity(self, value: Value) -> Hashable:
        return nameless(self.system.binders, value)

    def label(self, goal: Goal, result: Result, limit: int) -> Label:
        called, *inputs = goal
        if called == negations.NEGATION:
            return negations.label(self.printer, goal, limit)
        mode = self.system.modes[called]
        big = self.system.may_diverge(goal)
        outputs: list[Value | LabelPiece]
        if result is DIVERGES:
            outputs = [INFINITY] * len(mode.is_input)
        elif result is STUCK or result is OPEN:
            outputs = [_UNKNOWN] * len(mode.is_input)
        elif is_summary(result):
            may_end = len(result) > 1
            outputs = [("term", f"∞ or {self.results(result, limit)}") if may_end else INFINITY]
        else:
            outputs = [result] if big else list(result)
        arguments = [inputs.pop(0) if is_input else outputs.pop(0) for is_input in mode.is_input]
        if is_helper(called):
            return self._helpers.label(mode.judgement, arguments, limit)
        return self.printer.judgement(mode.judgement, arguments, big, limit)

    @cached_property
    def _helpers(self) -> HelperLabels:
        return HelperLabels(self.file, self.printer)

    def reading(self) -> str:
        form = self._form(self.file.bigstep[0], ("term", "V"))
        return f"Read {form} as: the run from there ends in V. With ∞ for V, it never ends."

    def passed_result(self, node: Node) -> Value | None:
        whole = original(node)
        if is_helper(whole.premises[-1].goal[0]):  # the rule gathers the repetitions' results
            return None
        return passed_by_clause(self.system.rules[node.rule].figure.origin, whole)

    def observe(self, goal: Goal) -> Observation | None:
        """Return the values of the plotted variables, by the first `plot` that fits the goal."""
        for plot in self.file.plots:
            found = plots.fit(plot, goal)
            if found is None:
                continue
            seen: dict[str, Value] = {}
            for x in plot.shown:
                seen |= self.observe_result(found[x]) or {x[1]: found[x]}
            return seen
        return None

    def observed_test(self) -> Callable[[Goal], bool]:
        return plots.fitting_test(self.file.plots)

    def unobserved(self) -> set[str]:
        return plots.unplotted(self.file.plots, self.system.core)

    def observe_result(self, value: Value) -> Observation | None:
        if not self.file.plots or not is_map(value):
            return None
        shown = islice(entries(value), _MOST_OBSERVED)
        return {key if type(key) is str else self.show(key, 40): v for key, v in shown}

    def letters(self, node: Node, limit: int) -> dict[str, str]:
        return letters_of(self.file, self.printer, node, limit)

    def details(self, node: Node) -> list[str]:
        return [f"fresh {self.show(x)}" for x in fresh_locations(node)]

    def describe(self, node: Node, link: Link) -> list[str]:
        moved = []
        for old in sorted(link.renaming, key=lambda location: location[1]):
            new = link.renaming[old]
            if old is not new:
                moved.append(f"{self.show(old)} ↦ {self.show(new)}")
        return moved + super().describe(node, link)

    def diverging_forms(self) -> list[str]:
        return [self._form(name, INFINITY) for name in self.file.bigstep if not is_helper(name)]

    def _form(self, name: str, result: LabelPiece) -> str:
        """Return the big-step judgement with any configuration, and this piece as its result."""
        count = self.file.arities[name] - 1
        inputs: list[Value | LabelPiece]
        if name in self.file.smallsteps:
            inputs = [configuration(self.file, self.file.smallsteps[name])]
        else:
            inputs = [("term", f"C{i + 1}" if count > 1 else "C") for i in range(count)]
        return flat(self.printer.judgement(name, [*inputs, result], True, 80))

    def rule_name(self, node: Node) -> str:
        if is_helper(node.goal[0]) and is_helper(node.rule):
            return self._helpers.rule_name(self.system.modes[node.goal[0]].judgement)
        return self.written_name(super().rule_name(node))

    def rule_places(self) -> dict[str, RulePlace]:
        rules = {self.written_name(rule.name): rule for rule in self.written_rules()}
        places = places_of(self.file, self._helpers, rules)
        written = {name: places[name] for name in rules if name in places}
        steps = {declared.step for declared in self.file.smallsteps.values()}
        for name, place in written.items():
            origin = rules[name].figure.origin
            if origin.head[0] in self.file.bigstep:
                for derived, _ in divergence_rules(name, self.schema(rules[name])):
                    places[self._derived_name(derived)] = place
            elif origin.head[0] in steps and origin.judgements:
                places |= {step_name(name, inner): own for inner, own in written.items()}
        return places

    def span(self, goal: Goal, within: Span | None = None) -> Span | None:
        """Return where the goal's part of the program is written, inside `within` if possible."""
        spans = next((self.places[t] for t in goal[1:] if t in self.places), [])
        if within:
            least, most = within
            for start, end in spans:
                if least <= start and end <= most:
                    return start, end
        return spans[0] if spans else None
