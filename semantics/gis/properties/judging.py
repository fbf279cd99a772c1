"""Whether the lines under a property's bar hold of a case.

Running the rules backwards is quick, and settles most lines. A failure that is reported has been
found again by the searches of `derive` and `prove`, which cover every derivation, and is then
given a closed table if it can have one. It does not depend on the numbers that the runs gave to
their fresh locations.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain

from generalized.kernel.checker import check
from generalized.kernel.clauses import JUDGEMENT, Clause, Premise
from generalized.kernel.errors import require
from generalized.kernel.proofs import Node
from generalized.kernel.terms import Term, Value, term
from generalized.kernel.unification import Bindings, match, substitute, variables
from generalized.results.findings import Finding
from generalized.search.generating.backwards import Backwards, Style
from generalized.search.generating.holes import Slots, finished
from generalized.search.generating.plans import Plan
from semantics.gis.parse.rulefile import Property
from semantics.gis.properties.bench import Bench, answers
from semantics.gis.properties.excerpts import Excerpt
from semantics.gis.properties.lines import Lines
from semantics.gis.properties.renaming import choices

HOLDS, DIVERGED, UNDECIDED = "holds", "diverged", "undecided"

_STYLES = Style(2, 1500), Style(5, 3000, shuffling=0.3)
_MOST_ANSWERS = 20


@dataclass
class Failure:
    line: Premise
    why: str
    excerpt: Excerpt  # the lines that fail, of which `line` is the last
    runs: list[Finding] = field(default_factory=list)  # those that led there
    query: Finding | None = None  # why the lines fail, unless they are a big step


Verdict = str | Failure


@dataclass
class Trace:
    """What judging a case went through."""

    runs: list[Node] = field(default_factory=list)
    rules: list[str] = field(default_factory=list)


class Judge:
    def __init__(self, bench: Bench, own: Property, backwards: Backwards) -> None:
        self._bench, self._property, self._backwards = bench, own, backwards
        self._lines = lines = Lines(bench.file, own)
        self.premises, self.variables, self._groups = lines.premises, lines.variables, lines.groups
        self.subjects = self._subjects()
        head, sorts = Premise(JUDGEMENT, term("?")), bench.sorts_of(own.clause)
        self._plans = [Plan(Clause("", head, tuple(group)), sorts) for group in self._groups]
        self.trace, self._in_earnest = Trace(), False

    def _subjects(self) -> list[Term]:
        """Return the variables that are run, or else all that are not results."""
        is_run, found = self._bench.is_run, self.variables
        runs = [p.left for p in self._property.clause.premises if is_run(p)]
        computed = [p.left for p in self.premises if p.kind == "is"]
        results = variables(*computed, *(goal[-1] for goal in runs))
        given = [x for x in found if x not in results]
        inputs = variables(*(t for goal in runs for t in goal[:-1]))
        is_direct = all(x in found or x in results for x in inputs) and set(inputs) <= set(given)
        return inputs if inputs and is_direct else given

    def __call__(self, env: Bindings, in_earnest: bool = False) -> Verdict:
        """Unless `in_earnest`, a failure is only a suspicion, and has no findings."""
        self.trace, self._in_earnest = Trace(), in_earnest
        verdict = self._from(0, env)
        if isinstance(verdict, Failure):
            others, _ = self._lines.renumbered(env)
            return _best([verdict], (self._from(0, other) for other in others))
        return verdict

    def _from(self, i: int, env: Bindings) -> Verdict:
        self._bench.whole.spend()
        if i == len(self._groups):
            return HOLDS
        return (self._run if self._bench.is_run(self._groups[i][0]) else self._query)(i, env)

    def _run(self, i: int, env: Bindings) -> Verdict:
        bench, [line] = self._bench, self._groups[i]
        *inputs, wanted = substitute(line.left, env)
        if variables(*inputs):  # an earlier line has left part of it open
            return UNDECIDED
        found = bench.run(goal := tuple(inputs))
        verdicts: list[Verdict] = []
        for node in found.values:
            self.trace.runs.append(node)
            if (verdict := self._after(i, env, wanted, node)) is not None:
                verdicts.append(verdict)
                if isinstance(verdict, Failure):
                    if self._in_earnest:
                        verdict.runs.insert(0, bench.shown(self._excerpt([line], env), node))
                    return verdict
        if found.diverging and not verdicts and line.span in self._property.may_diverge:
            self.trace.runs.append(found.diverging)
            check(
                bench.language.system,
                [found.diverging],
                lambda root: require(root.goal == goal, "another goal"),
            )
            return DIVERGED
        if verdicts or not found.complete:
            return _weakest([*verdicts, *[UNDECIDED] * (not found.complete)])
        if found.values:
            why = "has another result"
        else:
            why = "diverges" if found.diverging else "is stuck"
        return Failure(line, why, self._excerpt([line], env))

    def _after(self, i: int, env: Bindings, wanted: Value, node: Node) -> Verdict | None:
        """Judge the later lines by the run's best choice of locations. None if no choice fits."""
        variants, complete = choices(node.goal, [node.result], self._lines.still_needed(i, env))
        matches = (match([wanted], variant) for variant in variants)
        verdicts = (self._from(i + 1, env | new) for new in matches if new is not None)
        # An expression in the result is tested next, at the line's own place, as part of the match.
        [line] = self._groups[i]
        fitting = (v for v in verdicts if not (isinstance(v, Failure) and v.line.span == line.span))
        first = next(fitting, None)
        if first is None:
            return None if complete else UNDECIDED
        return _best([first], fitting, [] if complete else [UNDECIDED])

    def _excerpt(self, lines: Sequence[Premise], env: Bindings) -> Excerpt:
        return Excerpt.of(self._property, lines, env)

    def _query(self, i: int, env: Bindings) -> Verdict:
        plan, is_last = self._plans[i], i + 1 == len(self._groups)
        for style in _STYLES:
            slots: Slots = [env.get(x) for x in plan.slots]
            if (rules := self._backwards.derive(plan.tasks, slots, style)) is not None:
                self.trace.rules += (rule for rule, _ in rules)
                if is_last:
                    return HOLDS
                new = {x: t for x, j in plan.slots.items() if (t := finished(slots[j])) is not None}
                if (verdict := self._from(i + 1, env | new)) in (HOLDS, DIVERGED):
                    return verdict
                break
            if self._backwards.is_refuted and not (self._in_earnest or self._bench.file.corules):
                return Failure(self._groups[i][-1], "fails", self._excerpt(self._groups[i], env))
        return self._in_full(i, env, is_last)

    def _in_full(self, i: int, env: Bindings, is_last: bool) -> Verdict:
        """The lines hold if they have an answer of which the later ones hold."""
        lines = self._groups[i]
        whole = self._excerpt(lines, env)
        finding = self._bench.prove(whole, None if is_last else _MOST_ANSWERS)
        if not finding:
            return UNDECIDED
        if not finding.proofs:
            for end in range(1, len(lines)):  # the first line that fails
                if lines[end].span != lines[end - 1].span:
                    first = self._excerpt(lines[:end], env)
                    shorter = self._bench.prove(first)
                    if shorter and not shorter.proofs:
                        return Failure(lines[end - 1], "fails", first, query=shorter)
            return Failure(lines[-1], "fails", whole, query=finding)
        if is_last:
            return HOLDS
        verdicts = (
            UNDECIDED if variables(*new.values()) else self._from(i + 1, env | new)
            for new in answers(finding)
        )
        return _best(verdicts, [] if finding.complete else [UNDECIDED])

    def proofs(self, env: Bindings) -> list[Finding] | None:
        """Of each premise, checked. None if one cannot be shown to hold."""
        bench, found = self._bench, list[Finding]()
        for excerpt in self._lines.premises_of(env):
            first = excerpt.filled(excerpt.lines[0])
            if bench.is_run(first):
                *goal, result = first.left
                nodes = [n for n in bench.run(tuple(goal)).values if n.result == result]
                if not nodes:
                    return None
                found.append(bench.shown(excerpt, nodes[0]))
            elif not (finding := bench.prove(excerpt)) or not finding.proofs:
                return None
            elif any(line.kind == JUDGEMENT for line in excerpt.lines):
                found.append(finding)
        return found


def _best(*alternatives: Iterable[Verdict]) -> Verdict:
    """One alternative that holds is enough. If all of them fail, the first is the failure."""
    seen = []
    for verdict in chain(*alternatives):
        if verdict == HOLDS:
            return HOLDS
        seen.append(verdict)
    return next((verdict for verdict in (DIVERGED, UNDECIDED) if verdict in seen), seen[0])


def _weakest(verdicts: Iterable[Verdict]) -> Verdict:
    own = list(verdicts)
    return next((v for v in (UNDECIDED, DIVERGED) if v in own), HOLDS)
