"""The inference system of a big-step rule file, and the goal of a program in it. Trusted."""

from __future__ import annotations

from collections import defaultdict
from functools import cache

from generalized.kernel.bigstep import BigStep
from generalized.kernel.clauses import Span
from generalized.kernel.forms import (
    CONDITIONS,
    LOCATIONS,
    RENAMING,
    SUBSTITUTION,
    SUMMARIES,
    SUMMARY_RESULT,
    TERM,
    TERMS,
    goals,
)
from generalized.kernel.instances import instantiate
from generalized.kernel.kinds import Kinds
from generalized.kernel.locations import locations, renamed
from generalized.kernel.proofs import FRESH, Goal, Link, preorder
from generalized.kernel.rules import PLAIN, Rule, Step
from generalized.kernel.terms import Value, is_open
from generalized.kernel.unification import variables
from generalized.results.source import Source
from semantics.gis.elaborate.binding import FileBinders
from semantics.gis.elaborate.compiler import Compiler, Explain
from semantics.gis.elaborate.replay import Replay
from semantics.gis.parse.reader import Reader
from semantics.gis.parse.rulefile import START, RuleFile


class FileSystem(BigStep):
    schematic = summarises = True

    def __init__(self, file: RuleFile, explain: Explain = lambda *_: "") -> None:
        if not file.bigstep:
            complaint = "to run programs, declare a judgement as in `bigstep eval/2`"
            raise file.source.error((0, 0), complaint)
        self.file, self.binders = file, FileBinders(file)
        self.grammar = file.grammar
        self._diverging = frozenset(file.bigstep)
        compiler, clauses = Compiler(file, self.binders.substitute, explain), defaultdict(list)
        self.compiler, self.functions = compiler, compiler.functions
        for clause in file.rules:
            clauses[clause.head[0]].append(clause)
        self.modes, self.compiled = compiler.modes, dict[str, list[Rule]]()
        while pending := [called for called in self.modes if called not in self.compiled]:
            for called in pending:
                name = self.modes[called][0]
                self.compiled[called] = [
                    Rule(c.name + called.removeprefix(name), compiler.compile(c, called), c)
                    for c in clauses[name]
                ]
        for corule in file.corules:
            if any(name == corule.head[0] for name, _ in self.modes.values()):
                complaint = "programs are run with the derived corule alone, so leave this one out"
                raise file.error(corule.conclusion.span, complaint)
        super().__init__([rule for rules in self.compiled.values() for rule in rules])
        modes = {rule.name: called for called, rules in self.compiled.items() for rule in rules}
        self.replay = cache(
            lambda name: (
                name in modes and Replay(compiler, self.rules[name].figure, modes[name]).function()
            )
        )
        inputs = {called: sum(given) for called, (_, given) in self.modes.items()}
        self.kinds = Kinds(
            goal=goals(inputs),
            result=lambda goal: TERM if self.may_diverge(goal) else TERMS,
            choices={**CONDITIONS, **SUMMARIES, FRESH: LOCATIONS},
            renaming=RENAMING,
            summary=SUMMARY_RESULT,
            substitution=SUBSTITUTION,
        )

    def start(self, source: Source, places: dict[Value, list[Span]]) -> Goal:
        file = self.file
        if self.grammar:
            inputs = [self.grammar.read(source, places)]
        else:
            inputs = self._read_terms(source, places)
        if file.start and len(inputs) == 1:
            if (goal := self.functions.call(PLAIN, (START, *inputs))) is None:
                raise source.error((0, 0), "for this program, what `start` computes has no value")
            return tuple(goal[1:])
        name = file.start[0] if file.start else file.bigstep[0]
        if len(inputs) != file.arities[name] - 1:
            wanted = f"the configuration of `{name}` has {file.arities[name] - 1} parts"
            raise source.error(
                (0, 0), f"{wanted}; give them with commas between, or declare `start`"
            )
        return name, *inputs

    def _read_terms(self, source: Source, places: dict[Value, list[Span]]) -> list[Value]:
        reader, inputs = Reader(source, places), list[Value]()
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
        return inputs

    def may_diverge(self, goal: Goal) -> bool:
        return goal[0] in self._diverging

    def admits(self, t: Value) -> bool:
        """`subst` takes a variable for a closed term."""
        return not self.file.substitutes or not self.binders.free(t)

    def require_same(self, step: Step, goal: Goal, link: Link) -> None:
        """The same but for locations. Bound names must agree, since a rule may look at one."""
        pattern, renaming = link.target.goal, link.renaming
        has_variables = any(map(is_open, pattern))
        held = locations(pattern) if renaming or has_variables else []
        named = {renaming.get(location, location) for location in held}
        step.require(len(named) == len(held), "the renaming gives two locations one name")
        instance = (instantiate(renamed(t, renaming), link.substitution, named) for t in pattern)
        step.require(goal == tuple(instance), "the goals differ")
        if held and has_variables:  # a variable may hold them wherever it stands
            taken = {
                x for node in preorder(link.target) for x in (node.choices or {}).get(FRESH, ())
            }
            step.require(taken.isdisjoint(held), "a location of the pattern is taken as fresh")
