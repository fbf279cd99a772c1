"""Which bindings of a timeline are drawn, and where.

A track is the strip of the picture that has all the bindings of one name. It is divided into lanes.
"""

from __future__ import annotations

from dataclasses import dataclass

from generalized.results.timeline import Binding, Timeline, Total

_MOST_TRACKS = 24
_MOST_LANES = 3  # of a track


@dataclass
class Track:
    total: Total
    lanes: list[list[Binding]]  # bindings that are alive together lie in different ones
    hidden: int  # how many bindings there are for which there was no lane


def extent(binding: Binding) -> tuple[int, int]:
    """Return the first step at which a binding is held or used, and the step after the last."""
    steps = [step for start, end, _ in binding.held for step in (start, end - 1)]
    steps += [step for step, _, _ in binding.uses]
    return min(steps, default=0), max(steps, default=0) + 1


def use_count(total: Total) -> int:
    if not total.uses:
        return 0
    _, count = total.uses[-1]
    return count


def importance(total: Total) -> tuple[bool, int, int]:
    """Return a key that sorts first what is declared, what the loop uses, and what is used most."""
    return not total.declared, -sum(rate.uses for rate in total.rates), -use_count(total)


def tracks(timeline: Timeline) -> list[Track]:
    """Return a track for each of the most important names, in the timeline's order."""
    stuck = timeline.stuck and timeline.stuck.name
    ranked = sorted(timeline.totals, key=lambda total: (total.name != stuck, importance(total)))
    kept = {total.name for total in ranked[:_MOST_TRACKS]}
    by_name = {
        total.name: Track(total, lanes=[[]], hidden=0)
        for total in timeline.totals
        if total.name in kept
    }
    # Bindings that are used get their lanes first.
    for binding in sorted(timeline.bindings, key=lambda binding: not binding.uses):
        if binding.name in by_name:
            _place(by_name[binding.name], binding)
    return list(by_name.values())


def _place(track: Track, binding: Binding) -> None:
    """Put a binding in the first lane that has room for it."""
    start, end = extent(binding)
    for lane in track.lanes:
        if all(end <= first or last <= start for first, last in map(extent, lane)):
            lane.append(binding)
            return
    if len(track.lanes) < _MOST_LANES:
        track.lanes.append([binding])
    else:
        track.hidden += 1
