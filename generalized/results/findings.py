"""A question put to an inference system, and what was found out about it.

A *problem* is the question, and each kind of language has its own subclass. A *finding* is the
verdict with all that supports it. A *conclusion* is what one proof says, as JSON.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from generalized.kernel.checker import Checked, check
from generalized.kernel.clauses import Span
from generalized.kernel.proofs import BY_SUMMARIES, Goal, Node, spine
from generalized.kernel.rules import System
from generalized.results.budget import Budget
from generalized.results.display import Display, RulePlace
from generalized.results.hiding import size_of, without_helpers
from generalized.results.holdings import Holdings
from generalized.results.series import Series
from generalized.results.source import Source
from generalized.results.state_graph import StateGraph
from generalized.results.text import shortened
from generalized.results.timeline import Timeline

if TYPE_CHECKING:
    from generalized.kernel.runs import EveryRun
    from generalized.kernel.tables import Closed

POSITIVE = ("converges", "diverges", "holds", "well-typed")
NEGATIVE = ("stuck", "fails", "ill-typed")

_WHICH_RUNS = {
    "converges": ", and every run gives a value",
    "diverges": " on some run, and no run gets stuck",
    "stuck": " on some run",
}


class Problem:
    """A problem knows how it is solved, what a proof of it is, and how that is told."""

    system: System
    display: Display
    source: Source
    goal: Goal = ()  # of a program
    has_resources = False  # whether its language lets a program declare any

    def statement(self) -> dict[str, Any]:
        """Return the JSON from which the same problem can be posed again."""
        raise NotImplementedError

    def warnings(self) -> Sequence[str]:
        """Return the warnings, each of which starts with `file:line:column: warning:`."""
        return ()

    def proof_warnings(self, checked: Checked) -> Sequence[str]:
        """Return the warnings about what a proof shows of the rules."""
        return ()

    def files(self) -> list[str]:
        """Return the files that were read for it without being named in the question."""
        return []

    def rule_places(self) -> Mapping[str, RulePlace]:
        """Return where the rules are written, by the names that its derivations show.

        Only a rule file has places. A rule that is derived from another has the place of that one.
        """
        return self.display.rule_places()

    def subject(self) -> str:
        """Return the words for what a verdict is about."""
        return self.source.name

    def describe(self) -> str:
        """Return the setting, in words that follow a verdict."""
        raise NotImplementedError

    def require_root(self, root: Node) -> None:
        """Require that the node is about this problem. The checker trusts this."""
        raise NotImplementedError

    def conclusion(self, root: Node) -> dict[str, Any]:
        """Return what a proof says: its `verdict`, and any `value` or `answer`."""
        raise NotImplementedError

    def caption(self, conclusion: dict[str, Any]) -> str:
        """Return a conclusion in words that start with its verdict."""
        value = f" to {conclusion['value']}" if "value" in conclusion else ""
        return f"{conclusion['verdict']}{value}"

    def listed(self, conclusion: dict[str, Any]) -> list[str]:
        """Return what else a conclusion says, a line each."""
        return []

    def solve(self, budget: Budget) -> Finding:
        raise NotImplementedError

    def series(self, finding: Finding) -> Series | None:
        """Return what there is to plot. The work is bounded, and involves no search."""
        return None

    def state_graph(self, finding: Finding) -> StateGraph | None:
        """Return the configurations that a small-step run can reach. The work is bounded."""
        return None

    def timeline(self, finding: Finding) -> Timeline | None:
        """Return what the bindings of the finding's proof or attempt hold."""
        return None

    def holdings(self, finding: Finding) -> Holdings | None:
        """Return who holds each declared resource at the entries of the series."""
        return None

    def held_for_ever(self, finding: Finding) -> dict[str, Note] | None:
        """Return the resources that an endless run owes and never uses, or None if not known."""
        return None

    def proved(self, roots: Sequence[Node], budget: Budget) -> Finding:
        """Check the proofs with these roots, and return what they show."""
        checked = check(self.system, roots, self.require_root, budget.spend)
        return Finding.of(self, checked)


@dataclass(frozen=True)
class Note:
    text: str
    span: Span | None = None


@dataclass(frozen=True)
class Saved:
    """These words go with a finding that was read from a file, which anyone may have written."""

    subject: str
    setting: str
    unchecked: Sequence[str]  # what a reader might take to be proved, and is not


@dataclass
class Finding:
    problem: Problem
    verdict: str
    checked: Checked | None = None
    partial: Node | None = None  # how far one attempt got; never checked
    reason: str | None = None
    notes: list[Note] = field(default_factory=list)
    listing: str | None = None  # "outcomes" or "answers", if they are listed
    complete: bool = True  # whether no other outcome is left to find
    conclusions: list[dict[str, Any]] = field(default_factory=list)  # of each proof
    shows: str = "How far it gets"  # what `partial` is
    saved: Saved | None = None
    emitted: dict[str, Any] | None = None  # the output of `partial`
    reservation: str | None = None  # what may make the verdict mislead; it goes on its line
    closed: Closed | None = None  # the checked tables which show that there is no other outcome
    must: bool = False  # whether the verdict is about every run
    runs: EveryRun | None = None  # what has been checked of whether some run gets stuck

    def __post_init__(self) -> None:
        if (self.verdict in POSITIVE) != bool(self.checked):
            raise ValueError("a verdict is positive exactly when it has a checked proof")
        if self.verdict == "unknown":
            self.complete = False
        widened = self.problem.source.whole
        self.notes = [Note(note.text, note.span and widened(note.span)) for note in self.notes]

    @staticmethod
    def of(problem: Problem, checked: Checked) -> Finding:
        conclusions = [problem.conclusion(root) for root in checked.roots]
        return Finding(problem, conclusions[0]["verdict"], checked, conclusions=conclusions)

    @property
    def proofs(self) -> Sequence[Node]:
        return self.checked.roots if self.checked else ()

    @property
    def size(self) -> int:
        """The size counts the nodes of the proofs as they are shown."""
        if not self.checked:
            return 0
        if self.problem.display.is_translated:
            return size_of(self.roots())
        # The checker counts a summary's cases in its own way, and not as the nodes that they are.
        if any(spine(root)[-1].rule == BY_SUMMARIES for root in self.proofs):
            return size_of(self.roots())
        return self.checked.size

    @property
    def may_get_stuck(self) -> bool | None:
        """Whether some run gets stuck is None unless it has been checked."""
        if self.runs:
            return self.runs.stuck is not None
        return True if self.verdict == "stuck" and self.closed else None

    def subject(self) -> str:
        return self.saved.subject if self.saved else self.problem.subject()

    def setting(self) -> str:
        return self.saved.setting if self.saved else self.problem.describe()

    def warnings(self) -> list[str]:
        """Return what looks like a slip in the rules, as their text or the proof shows it."""
        about_proof = self.problem.proof_warnings(self.checked) if self.checked else ()
        return [*self.problem.warnings(), *about_proof]

    def unchecked(self) -> list[str]:
        """Return the keys of the JSON output whose claims rest on the search alone."""
        is_settled = self.closed or (self.must and self.runs)
        claimed = {
            "verdict": self.verdict in NEGATIVE and not is_settled,
            "output": self.emitted,
            "complete": self.complete and not is_settled,
            "reason": self.reason,
            "held_for_ever": self.held_for_ever is not None,
        }
        return [key for key, is_claimed in claimed.items() if is_claimed]

    def which_runs(self) -> str:
        """Return the words that follow a verdict about every run."""
        return _WHICH_RUNS.get(self.verdict, "")

    def caveats(self) -> list[str]:
        """Return the sentences that every format made for people must show."""
        return [f"Unchecked: {claim}." for claim in self.saved.unchecked] if self.saved else []

    def remarks(self) -> list[str]:
        """Return what a figure says beside its verdict."""
        remarks = self.caveats()
        output = self.output()
        return [*remarks, shortened(output, 100)] if output else remarks

    @property
    def hearsay(self) -> bool:
        """Tell whether even the verdict is only a file's word."""
        return bool(self.saved) and not (self.checked or self.closed or self.runs)

    def derivations(self) -> Sequence[Node]:
        """Return the proofs, or else the attempt, whole. These are what is saved."""
        if self.proofs:
            return self.proofs
        return [self.partial] if self.partial else []

    def roots(self) -> Sequence[Node]:
        """Return the derivations as they are shown, which is without helpers."""
        whole = self.derivations()
        return self.shown_roots if whole and self.problem.display.is_translated else whole

    @cached_property
    def shown_roots(self) -> Sequence[Node]:
        display = self.problem.display
        return without_helpers(self.derivations(), display.is_helper, display.premises_of)

    def landmarks(self) -> Sequence[Node]:
        """Return the nodes that the remarks speak of, which a graph never cuts off."""
        return ()

    @cached_property
    def series(self) -> Series | None:
        return self.problem.series(self)

    @cached_property
    def state_graph(self) -> StateGraph | None:
        return self.problem.state_graph(self)

    @cached_property
    def timeline(self) -> Timeline | None:
        return self.problem.timeline(self)

    @cached_property
    def holdings(self) -> Holdings | None:
        return self.problem.holdings(self)

    @cached_property
    def held_for_ever(self) -> dict[str, Note] | None:
        return self.problem.held_for_ever(self)

    def claims(self) -> dict[str, Any]:
        """Return the verdict and all that goes with it, under the keys of the JSON output."""
        found = self.conclusions or [{"verdict": self.verdict}]
        if self.emitted:
            found = [{**found[0], "output": self.emitted}]
        if self.listing == "answers":
            claims = {"verdict": self.verdict, "answers": [c["answer"] for c in self.conclusions]}
            if any("sorts" in c for c in self.conclusions):
                claims["answer_sorts"] = [c.get("sorts", []) for c in self.conclusions]
            return claims
        if self.listing:
            return {**found[0], "outcomes": [] if self.verdict == "unknown" else found}
        return found[0]

    def output(self) -> str | None:
        """Return what the run emits, in a line."""
        match self.claims().get("output"):
            case {"prefix": prefix, "period": None}:
                return f"Output: {_listing([*prefix, '…'])} (the proof gives no period)"
            case {"prefix": prefix, "period": []}:
                return f"Output: {_listing(prefix)}" if prefix else None
            case {"prefix": prefix, "period": period}:
                start = f"{_listing(prefix)}, then " if prefix else ""
                return f"Output: {start}({_listing(period)}) for ever"
        return None

    def caption(self, index: int) -> str:
        """Return what one of the proofs says, starting with its verdict."""
        return self.problem.caption(self.conclusions[index])


def _listing(texts: Sequence[str]) -> str:
    """Join some texts with commas, and leave out the middle of a long list."""
    if len(texts) > 50:
        texts = [*texts[:30], f"… {len(texts) - 40:,} more …", *texts[-10:]]
    return ", ".join(shortened(text, 200) for text in texts)
