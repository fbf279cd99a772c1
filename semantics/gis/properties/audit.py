"""Whether some checked certificates add up to a counterexample.

Each certificate has passed the checker alone. This reads them along the property's lines, with no
search, for `gisw test` before it says `refuted`, and for `gisw verify` afterwards.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence

from generalized.kernel.clauses import JUDGEMENT, Premise
from generalized.kernel.core_system import CoreSystem
from generalized.kernel.errors import InputError, require
from generalized.kernel.proofs import DIVERGES, Goal
from generalized.kernel.tables import floor_of
from generalized.kernel.terms import Value
from generalized.kernel.unification import Bindings, match, substitute
from generalized.results.findings import Finding
from semantics.gis.lint.loading import sorted_file
from semantics.gis.parse.rulefile import Property, RuleFile
from semantics.gis.properties.excerpts import Excerpt, ExcerptQuery, ExcerptRun, is_run
from semantics.gis.properties.lines import Lines
from semantics.gis.properties.renaming import choices
from semantics.gis.properties.side_conditions import SideCondition


class _Beyond(Exception):
    """No certificate covers a step of the refutation. The text says which."""


def unchecked_step(
    file: RuleFile, case: Excerpt, proofs: Sequence[Finding], evidence: Sequence[Finding]
) -> str | None:
    """Return what the refutation leaves to the search, if anything. Raise `Unmet` if it is wrong.

    `proofs` are of the premises. `evidence` has a proof for each big-step line that was passed,
    and then what is known of the line that fails.
    """
    audit = _Audit(file, case.property)
    try:
        audit.require_case(case.values)
        audit.require_premises(case.values, deque(proofs))
        audit.require_failure(case.values, deque(evidence))
    except _Beyond as beyond:
        return str(beyond)
    return None


class _Audit:
    def __init__(self, file: RuleFile, own: Property) -> None:
        self._file, self._property, self._lines = file, own, Lines(file, own)

    def require_case(self, case: Bindings) -> None:
        file = self._file
        require(set(case) == set(self._lines.variables), "it has other variables than its property")
        due = sorted_file(file).checks[self._property.clause].due if file.named_sorts else {}
        for x, value in case.items():
            fits = all(file.sorts.has(sort, value) for sort in due.get(x, ()))
            require(fits, "a value is not of its variable's sort")

    def require_premises(self, case: Bindings, proofs: deque[Finding]) -> None:
        for excerpt in self._lines.premises_of(case):
            if _are_built_in(excerpt.lines):
                require(
                    self._computed(excerpt.lines, excerpt.values) is not None, "a premise fails"
                )
                continue
            require(bool(proofs), "a premise has no proof")
            finding, line = proofs.popleft(), excerpt.filled(excerpt.lines[0])
            if is_run(self._file, line):
                is_proved = any((*n.goal, n.result) == tuple(line.left) for n in finding.proofs)
                is_proved = is_proved and isinstance(finding.problem, ExcerptRun)
            else:
                asked = finding.problem
                is_proved = isinstance(asked, ExcerptQuery) and _is_same(asked.excerpt, excerpt)
            require(is_proved and bool(finding.proofs), "a proof is not of its premise")

    def require_failure(self, env: Bindings, evidence: deque[Finding]) -> None:
        self._follow(env, evidence)
        others, is_complete = self._lines.renumbered(env)
        if others or not is_complete:
            raise _Beyond("that the line fails for every choice of fresh locations")

    def _follow(self, env: Bindings, evidence: deque[Finding]) -> None:
        """Go through the lines under the bar, up to the one that fails."""
        for i, group in enumerate(self._lines.groups):
            require(bool(evidence), "nothing is said of the line that fails")
            if is_run(self._file, group[0]):
                finding = evidence.popleft()
                if not evidence:
                    self._require_no_fit(i, env, finding)
                    return
                env = self._after_run(i, env, finding)
            elif self._has_table(group, env, evidence[0]):
                return
            elif not _are_built_in(group):
                raise _Beyond("that the line fails")
            elif (answer := self._computed(group, env)) is None:
                return
            else:
                env = env | answer
        require(False, "every line holds")

    def _has_table(self, group: Sequence[Premise], env: Bindings, finding: Finding) -> bool:
        """Tell whether this shows that the first few lines of the group fail."""
        if not (isinstance(finding.problem, SideCondition) and finding.closed) or finding.proofs:
            return False
        excerpt = finding.problem.excerpt
        return _is_same(excerpt, Excerpt.of(self._property, group[: len(excerpt.lines)], env))

    def _goal(self, i: int, env: Bindings, finding: Finding) -> Goal:
        [line] = self._lines.groups[i]
        goal = tuple(substitute(line.left, env)[:-1])
        is_its_run = isinstance(finding.problem, ExcerptRun) and finding.problem.goal == goal
        require(is_its_run, "a run is not that of its line")
        return goal

    def _after_run(self, i: int, env: Bindings, finding: Finding) -> Bindings:
        """Later lines must hold of each result that fits, so one such result is enough."""
        goal = self._goal(i, env, finding)
        require(bool(finding.proofs), "a run has no proof")
        variants = self._variants(i, env, goal, finding.proofs[0].result)
        if len(variants) > 1:
            raise _Beyond("that the line fails for every choice of fresh locations")
        fitted = self._fitted(i, env, variants[0])
        require(fitted is not None, "the result of a run does not fit its line")
        return fitted or {}

    def _require_no_fit(self, i: int, env: Bindings, finding: Finding) -> None:
        goal, [line] = self._goal(i, env, finding), self._lines.groups[i]
        outcomes = [root.result for root in finding.proofs]
        if finding.closed:  # it may also list results that differ from these in their bound names
            rows = finding.closed.tables[0].rows
            assert isinstance(finding.problem.system, CoreSystem)
            outcomes += rows[goal, floor_of(finding.problem.system, goal)]
        for outcome in outcomes:
            if outcome is DIVERGES:
                require(line.span not in self._property.may_diverge, "its line may diverge")
                continue
            for result in self._variants(i, env, goal, outcome):
                require(self._fitted(i, env, result) is None, "a result fits the line that fails")
        if not finding.closed:
            raise _Beyond("that the run has no other outcome")

    def _variants(self, i: int, env: Bindings, goal: Goal, result: Value) -> list[Value]:
        """Return the result under each choice of fresh locations that the later lines can tell."""
        variants, complete = choices(goal, [result], self._lines.still_needed(i, env))
        if not complete:
            raise _Beyond("that the line fails for every choice of fresh locations")
        return [variant for [variant] in variants]

    def _fitted(self, i: int, env: Bindings, result: Value) -> Bindings | None:
        """Return the bindings after a big-step line, or None if the result does not fit it."""
        [line], *later = self._lines.groups[i:]
        new = None if result is DIVERGES else match([substitute(line.left[-1], env)], [result])
        if new is None:
            return None
        following = later[0] if later else []
        is_tested = any(p.span == line.span for p in following)  # the result has an expression
        if is_tested and self._computed(following, env | new) is None:
            return None
        return env | new

    def _computed(self, lines: Sequence[Premise], env: Bindings) -> Bindings | None:
        try:
            condition = SideCondition(self._file, Excerpt.of(self._property, lines, env))
        except InputError:
            raise _Beyond("what a built-in line gives, since an input is not known") from None
        return condition.computed()


def _are_built_in(lines: Sequence[Premise]) -> bool:
    return all(line.kind != JUDGEMENT for line in lines)


def _is_same(one: Excerpt, other: Excerpt) -> bool:
    """Each certificate has its own reading of the rules, so lines are compared by their numbers."""
    return one.to_json() == other.to_json()
