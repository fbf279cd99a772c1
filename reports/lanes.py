"""Which bindings of a timeline are drawn, and in which row and lane."""

from __future__ import annotations

from dataclasses import dataclass

from generalized.results.timeline import Binding, Timeline, Total

_MOST_ROWS, _MOST_LANES = 24, 3


@dataclass
class Row:
    total: Total
    lanes: list[list[Binding]]  # bindings that are alive together lie in different ones
    hidden: int  # for which there was no lane


def extent(binding: Binding) -> tuple[int, int]:
    steps = [x for start, end, _ in binding.held for x in (start, end - 1)]
    steps += [step for step, _, _ in binding.uses]
    return min(steps, default=0), max(steps, default=0) + 1


def importance(total: Total) -> tuple[bool, int, int]:
    """The least comes first: what is declared, what the loop uses, and what is used most."""
    count = total.uses[-1][1] if total.uses else 0
    return not total.declared, -sum(rate.uses for rate in total.rates), -count


def rows(timeline: Timeline) -> list[Row]:
    stuck = timeline.stuck and timeline.stuck.name
    ranked = sorted(timeline.totals, key=lambda total: (total.name != stuck, importance(total)))
    kept = {total.name for total in ranked[:_MOST_ROWS]}
    found = {t.name: Row(t, [[]], 0) for t in timeline.totals if t.name in kept}
    # Bindings that are used get their lanes first.
    for binding in sorted(timeline.bindings, key=lambda b: not b.uses):
        if row := found.get(binding.name):
            _place(row, binding)
    return list(found.values())


def _place(row: Row, binding: Binding) -> None:
    start, end = extent(binding)
    for lane in row.lanes:
        if all(end <= first or last <= start for first, last in map(extent, lane)):
            lane.append(binding)
            return
    if len(row.lanes) < _MOST_LANES:
        row.lanes.append([binding])
    else:
        row.hidden += 1
