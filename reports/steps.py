"""A small-step run as every format lists it: one configuration on each line.

A line has the rule of the step that led to it, and the redex of the next step marked.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

from generalized.kernel.proofs import DIVERGES, Node
from generalized.results.display import Display, Label, step_name
from generalized.results.findings import Finding
from generalized.results.steps import Ending, Steps, runs_of
from generalized.results.text import counted, shortened
from reports.listing import Item
from reports.outline import Options

_LEAST_SHARE = 8  # lines, for each run that is shown

_LAST_WORDS = {
    Ending.STUCK: "✗ no step",
    Ending.OPEN: "⋯ not followed further",
    Ending.SUMMARIES: "⋯ and so on for ever",
}


@dataclass
class StepLine:
    """A line has a configuration, or else only its note."""

    kind: str  # "configuration", "instance", "stuck", "gap", or "back" for the back edge
    label: Label
    rule: str = ""
    note: str = ""
    arrow: str = ""  # the back edge's piece in the margin: "head", "shaft", "tail" or none
    proof: Node | None = None  # of the step that led here, or else of the run from here
    at: int | None = None  # the position of its configuration among the stages of the run


@dataclass
class Listing:
    title: str
    lines: list[StepLine]
    steps: Steps


@dataclass
class Listings:
    """These are the runs of a finding that are shown."""

    shown: list[Listing]
    left_out: int  # how many more runs there are
    reasons: list[str]  # why a stuck run has no step, which a figure says under it

    @property
    def is_cut(self) -> bool:
        lines = (line for listing in self.shown for line in listing.lines)
        return bool(self.left_out) or any(line.kind == "gap" for line in lines)

    def proofs(self) -> list[Node]:
        return [line.proof for listing in self.shown for line in listing.lines if line.proof]

    @property
    def omission(self) -> str:
        return f"⋮ {counted(self.left_out, 'more run')}" if self.left_out else ""


def listings_of(
    finding: Finding, options: Options, most: int | None, width: int
) -> Listings | None:
    """Return the runs in about `most` lines of `width` characters, or None for another view."""
    if options.view not in (None, "steps"):
        return None
    display = finding.problem.display
    roots = finding.roots()
    titled: list[tuple[str, Steps]] = []
    for i, root in enumerate(roots):
        runs = runs_of(display, root)
        loops_elsewhere = root.result is DIVERGES and all(r.ending is Ending.FINAL for r in runs)
        if not runs or (loops_elsewhere and not options.view):
            return None
        outcome = shortened(finding.caption(i), 200) if len(roots) > 1 else ""
        for number, run in enumerate(runs, 1):
            which = f"run {number} of {len(runs)}" if len(runs) > 1 else ""
            titled.append((", ".join(filter(None, (outcome, which))), run))
    if not titled:
        return None
    shown = titled[: max(1, most // _LEAST_SHARE)] if most else titled
    share = most and most // len(shown)
    listings = [_listing(display, title, run, share, width) for title, run in shown]
    # The first note is in the headline, and those of a saved file are only its word.
    notes = [] if finding.proofs or finding.saved else finding.notes[1:]
    return Listings(listings, len(titled) - len(shown), [note.text.strip() for note in notes])


def _listing(display: Display, title: str, steps: Steps, most: int | None, width: int) -> Listing:
    start = steps.loop_start
    kept = _kept(len(steps.stages), start, most)
    lines = []
    for before, at in pairwise([-1, *kept]):
        if at > before + 1:
            skipped = Steps(steps.stages[before : at - 1]).count
            arrow = "shaft" if start is not None and before >= start else ""
            lines.append(StepLine("gap", [], "", f"⋮ {counted(skipped, 'more step')}", arrow))
        lines.append(_line(display, steps, at, width))
        if start is not None and at >= start:
            lines[-1].arrow = "head" if at == start else "shaft"
    length = counted(steps.count, "step")
    if steps.is_rerun:
        length = f"The first {length}, which are run again and are no part of the proof"
    last = steps.last
    if start is not None and last.link:
        how = ", ".join(display.describe(last, last.link))
        note = "back to the start of the loop" + (f", with {how}" if how else "")
        lines.append(StepLine("back", [], note=note, arrow="tail", proof=last))
        lap = Steps(steps.stages[start:]).count
        stem = f"{counted(steps.count - lap, 'step')}, then " if steps.count > lap else ""
        length = f"{stem}a loop of {counted(lap, 'step')}"
    else:
        lines[-1].note = _LAST_WORDS.get(steps.ending, lines[-1].note)
        if steps.ending is Ending.STUCK:
            lines[-1].kind = "stuck"
    return Listing(f"{title}: {length}" if title else length, lines, steps)


def _line(display: Display, steps: Steps, at: int, width: int) -> StepLine:
    node, step = steps.stages[at]
    line = StepLine("configuration", display.configuration(node, step, width), at=at)
    if not steps.is_rerun:
        line.proof = node
    if at > 0:
        before, taken = steps.stages[at - 1]
        line.proof = taken or before
        line.rule = display.rule_name(line.proof)
        if taken and (inner := display.rewriting_rule(taken)):
            line.rule = step_name(line.rule, inner)
        if before.link:
            line.kind = "instance"
            line.note = "with " + ", ".join(display.describe(before, before.link))
    return line


def _kept(count: int, loop_start: int | None, most: int | None) -> list[int]:
    """Return the positions of about `most` stages: at both ends, and where the loop starts."""
    if most is None or count <= most + 1:
        return list(range(count))
    each = max(1, most // (2 if loop_start is None else 3))
    kept = {*range(each), *range(count - each, count)}
    if loop_start is not None:  # with the stage before it, which may be its instance
        kept.update(range(max(0, loop_start - 1), min(count, loop_start + each)))
    # A gap of one step would take as much room as the step.
    return sorted(kept | {i + 1 for i in kept if i + 2 in kept})


def sign_of(line: StepLine) -> str:
    """Return what stands before a line's rule. An instance is no step, so it has no arrow."""
    if not line.rule:
        return ""
    return "=" if line.kind == "instance" else "→"


def items_of(listing: Listing) -> list[Item]:
    """Return a run as a figure sets it."""
    items = [Item("heading", [("note", listing.title)])]
    for line in listing.lines:
        note: Label = [("note", line.note)] if line.note else []
        if line.kind in ("instance", "back"):
            words, with_, how = line.note.partition("with ")
            note = [("note", words + with_), ("remark", how)] if how else note
        item = Item("step", line.label or note, arrow=line.arrow, is_stuck=line.kind == "stuck")
        if line.label:
            item.note = note
        if line.rule:
            item.rule = [("symbol", f"{sign_of(line)} "), ("rule", f"({line.rule})")]
        items.append(item)
    return items
