"""The language that a rule file defines."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import Any

from generalized.clauses import JUDGEMENT, Clause, Premise
from generalized.linear import LINEAR, OPAQUE
from generalized.proofs import DIVERGES, OPEN, STUCK, Goal, Link, Node
from generalized.proper import Proper
from generalized.rules import Label, Rule, Step, flat
from generalized.source import Source, Span
from generalized.terms import (
    LONGEST_TEXT,
    MAP,
    VARIABLE,
    Term,
    Value,
    is_variable,
)
from generalized.unification import match, substitute, variables
from semantics.gis.compiler import Compiler
from semantics.gis.grammar import Grammar
from semantics.gis.printer import INFINITY, Printer, schema
from semantics.gis.reader import Reader
from semantics.gis.rulefile import RuleFile
from semantics.gis.unparser import Unparser
from semantics.languages import Plugged
from semantics.observations import Observation

_UNKNOWN = "symbol", "?"


class _Index:
    """The rules of one judgement, by the constructor of the input that tells most apart."""

    __slots__ = ("all", "by_name", "others", "position")

    def __init__(self, rules: Sequence[tuple[Rule, Clause, list[Value]]], arity: int) -> None:
        def names(i: int) -> list[Value]:
            heads = [inputs[i] for _, _, inputs in rules]
            return [t[0] if type(t) is Term else t for t in heads]

        best = max(range(arity), key=lambda i: len(set(names(i)) - {VARIABLE}), default=None)
        self.position = 0 if best is None else best + 1
        named = list(
            zip(rules, [VARIABLE] * len(rules) if best is None else names(best), strict=True)
        )
        self.all = [rule for rule, _, _ in rules]
        self.others = [rule for (rule, _, _), name in named if name == VARIABLE]
        self.by_name = {
            wanted: [rule for (rule, _, _), name in named if name in (wanted, VARIABLE)]
            for _, wanted in named
        }
        self.by_name |= dict.fromkeys((VARIABLE, LINEAR, OPAQUE), self.all)


class FileLanguage(Plugged):
    schematic = True

    def __init__(self, file: RuleFile) -> None:
        if not file.bigstep:
            complaint = "to run programs, declare a judgement as in `bigstep eval/2`"
            raise file.source.error((0, 0), complaint)
        self.file, self.binders = file, file.binders()
        self.grammar = Grammar(file.source, file.grammar) if file.grammar else None
        self.printer = Printer(
            file.notations, Unparser(self.grammar.parser) if self.grammar else None
        )
        self._places: dict[Value, list[Span]] = {}
        self._compiler = Compiler(file, self.binders, self._explain)
        self._indexes: dict[str, _Index] = {}
        self._diverging = frozenset(file.bigstep)
        super().__init__(self._compile())
        self.descending = self._descending_rules()

    def _compile(self) -> list[Rule]:
        file, modes, compiled = self.file, self._compiler.modes, []
        clauses = defaultdict(list)
        for clause in file.rules:
            clauses[clause.head[0]].append(clause)
        while pending := [called for called in modes if called not in self._indexes]:
            for called in pending:
                name, given = modes[called]
                rules = []
                for clause in clauses[name]:
                    body = self._compiler.compile(clause, called)
                    rule = Rule(
                        clause.name + called.removeprefix(name),
                        body,
                        schema(self.printer, clause, file.bigstep),
                    )
                    rules.append(
                        (
                            rule,
                            clause,
                            [t for t, i in zip(clause.head[1:], given, strict=True) if i],
                        )
                    )
                    compiled.append(rule)
                self._indexes[called] = _Index(rules, sum(given))
        for corule in file.corules:
            if any(name == corule.head[0] for name, _ in modes.values()):
                complaint = "programs are run with the derived corule alone, so leave this one out"
                raise file.source.error(corule.conclusion.span, complaint)
        return compiled

    def _descending_rules(self) -> set[str]:
        """The rules that ask only about parts of their first input. No loop has just these."""

        def descends(clause: Clause) -> bool:
            first = clause.head[1]
            smaller = [] if is_variable(first) else variables(first)
            return all(
                p.left[0] in self._diverging and p.left[1] in smaller for p in clause.judgements
            )

        return {c.name for c in self.file.rules if c.head[0] in self._diverging and descends(c)}

    def start(self, source: Source) -> Goal:
        file = self.file
        if self.grammar:
            inputs = [self.grammar.read(source, self._places)]
        else:
            inputs = self._read_terms(source)
        if file.start and len(inputs) == 1:
            return tuple(
                substitute(file.start, dict.fromkeys(variables(file.start), inputs[0]))[:-1]
            )
        name = file.start[0] if file.start else file.bigstep[0]
        if len(inputs) != file.arities[name] - 1:
            wanted = f"the configuration of `{name}` has {file.arities[name] - 1} parts"
            raise source.error(
                (0, 0), f"{wanted}; give them with commas between, or declare `start`"
            )
        return name, *inputs

    def _read_terms(self, source: Source) -> list[Value]:
        reader, inputs = Reader(source), list[Value]()
        while not inputs or reader.accept(","):
            reader.skip_lines()
            inputs.append(reader.term())
        reader.accept(".")
        reader.skip_lines()
        reader.expect("end", "the end of the program")
        for x in variables(*inputs):
            raise source.error(
                reader.places[x][0], "a program has no variables; atoms start in lower case"
            )
        self._places = reader.places
        return inputs

    def candidates(self, goal: Goal) -> Sequence[Rule]:
        index = self._indexes[goal[0]]
        t = goal[index.position]
        return index.by_name.get(t[0] if type(t) is Term else t, index.others)

    def may_diverge(self, goal: Goal) -> bool:
        return goal[0] in self._diverging

    def key(self, goal: Goal) -> Hashable | None:
        return self._canonical(goal)

    def _canonical(self, goal: Goal) -> Goal:
        return tuple(map(self.binders.canonical, goal)) if self.file.scopes else goal

    def identity(self, value: Value) -> Hashable:
        return self.binders.canonical(value)

    def link(self, goal: Goal, target: Node) -> Link | None:
        return Link(target)

    def require_proper(self, goal: Goal) -> None:
        Proper().require(goal)

    def require_same(self, step: Step, goal: Goal, link: Link) -> None:
        same = self._canonical(goal) == self._canonical(link.instance())
        step.require(same and not link.renaming, "the goals differ by more than bound names")
        closed = not self.file.use or not any(map(self.binders.free, link.substitution.values()))
        step.require(closed, "a variable of the pattern stands for a term that is not closed")

    def statement(self) -> dict[str, Any]:
        return {
            "kind": "rules",
            "rules_file": self.file.source.name,
            "rules": self.file.source.text,
        }

    def setting(self) -> str:
        return f"relative to the rules of {self.file.source.name}"

    # Showing things.

    def show(self, value: Value, limit: int = LONGEST_TEXT) -> str:
        return self.printer.show(value, limit)

    def label(self, goal: Goal, result: Value, limit: int) -> Label:
        (name, given), big = self._compiler.modes[goal[0]], self.may_diverge(goal)
        if result is DIVERGES or result is STUCK or result is OPEN:
            outputs = [INFINITY if result is DIVERGES else _UNKNOWN] * len(given)
        else:
            outputs = [result] if big else result
        sides = iter(outputs), iter(goal[1:])
        return self.printer.judgement(name, [next(sides[i]) for i in given], big, limit)

    def observe(self, goal: Goal) -> Observation | None:
        for shown, pattern in self.file.plots:
            if goal[0] == pattern[0] and (found := match(pattern[1:-1], goal[1:])) is not None:
                seen: dict[str, Value] = {}
                for x in shown:
                    seen |= self.observe_result(found[x]) or {x[1]: found[x]}
                return seen
        return None

    def observe_result(self, value: Value) -> Observation | None:
        if not self.file.plots or type(value) is not Term or value[0] != MAP:
            return None
        names = (key if type(key) is str else self.show(key, 40) for key in value[1::2])
        return dict(zip(names, value[2::2], strict=True))

    def diverging_forms(self) -> list[str]:
        def form(name: str) -> str:
            count = self.file.arities[name] - 1
            inputs = [("term", f"C{i + 1}" if count > 1 else "C") for i in range(count)]
            return flat(self.printer.judgement(name, [*inputs, INFINITY], True, 80))

        return list(map(form, self.file.bigstep))

    def rule_name(self, node: Node) -> str:
        return super().rule_name(node).split(" ")[0]

    def describe(self, node: Node, link: Link) -> list[str]:
        renamed = node.goal != link.instance()
        return super().describe(node, link) + ["bound variables renamed"] * renamed

    def span(self, goal: Goal, within: Span | None = None) -> Span | None:
        spans = next((self._places[t] for t in goal[1:] if t in self._places), [])
        inside = (s for s in spans if within and within[0] <= s[0] and s[1] <= within[1])
        return next(inside, spans[0] if spans else None)

    def _explain(self, premise: Premise, values: dict[Term, Value], found: Value) -> str:
        big = premise.kind == JUDGEMENT and premise.left[0] in self._diverging
        text = self.printer.premise(premise, big)
        known = ", ".join(f"{self.show(x)} = {self.show(v, 80)}" for x, v in values.items())
        known = f", with {known}" if known else ""
        if premise.kind != JUDGEMENT:
            return f"`{text}` fails{known}"
        if found is None:
            return f"its conclusion `{text}` does not match"
        results = ", ".join(self.show(v, 80) for v in ([found] if big else found))
        return f"`{text}` gives {results} instead{known}"
