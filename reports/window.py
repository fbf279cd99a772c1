"""The part of a long timeline that a picture has room for.

That part is the window, which is a range of steps.
"""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import replace

from generalized.results.series import Curve
from generalized.results.timeline import Binding, Timeline, Total

_WHOLE = 160  # with more steps, a bar of one step is a hairline
_PART = 120  # the steps that are drawn then
_LEAD = 10  # those of them that come before the companion
_LAST = 60  # of an attempt; so few that the grades which run out have room for their labels


def window(timeline: Timeline) -> range:
    """Return the steps where a run starts, where it is stuck, or where its loop starts."""
    count = len(timeline.rules)
    if timeline.stuck:
        return range(max(0, count - _LAST), count)
    if count <= _WHOLE:
        return range(count)
    start = 0
    if timeline.laps:
        companion, bud = [*timeline.laps, count][:2]
        # The stem gives way if it is long, or if that makes room for a whole lap.
        if companion > _PART // 3 or _PART < bud <= companion + _PART - _LEAD:
            start = companion - _LEAD
    start = min(start, count - _PART)
    return range(start, start + _PART)


def remarks(timeline: Timeline, steps: range) -> list[str]:
    """Return the sentences that say what the picture leaves out."""
    count = len(timeline.rules)
    if len(steps) == count:
        return timeline.omissions()
    whole = str(count)
    if timeline.ending == "limit":
        whole = f"over {count}"
        timeline = replace(timeline, ending="end")  # so that its omissions do not say so again
    said = f"Only steps {steps.start + 1} to {steps.stop} of {whole} are drawn"
    if timeline.ending == "period":
        said += f"; the counts are for a whole lap of {timeline.laps[1] - timeline.laps[0]}"
    return [f"{said}.", *timeline.omissions()]


def cut(timeline: Timeline, steps: range) -> Timeline:
    """Return the timeline of these steps, counted from the first of them.

    Totals keep their earlier uses, at negative steps.
    """
    if len(steps) == len(timeline.rules):
        return timeline

    def inside(listed: list[int]) -> list[int]:
        return [step - steps.start for step in listed if step in steps]

    bindings = [_cut_binding(binding, steps) for binding in timeline.bindings]
    bindings = [binding for binding in bindings if binding.held or binding.uses]
    names = {binding.name for binding in bindings}
    if timeline.stuck and timeline.stuck.name is not None:
        names.add(timeline.stuck.name)
    amounts = {amount for binding in bindings for _, _, amount in binding.held}
    # How many of each name's uses come before the end of the window.
    counts = {total.name: bisect_left(total.uses, (steps.stop, 0)) for total in timeline.totals}
    totals = [
        _cut_total(total, counts[total.name], steps.start)
        for total in timeline.totals
        if total.name in names or total.declared or any(rate.uses for rate in total.rates)
    ]
    return replace(
        timeline,
        rules=timeline.rules[steps.start : steps.stop],
        path=inside(timeline.path),
        laps=inside(timeline.laps),
        bindings=bindings,
        totals=totals,
        levels={amount: level for amount, level in timeline.levels.items() if amount in amounts},
        curves=[_cut_curve(curve, counts[curve.name] + 1) for curve in timeline.curves],
        ending="limit" if timeline.ending == "end" else timeline.ending,
    )


def _cut_binding(binding: Binding, steps: range) -> Binding:
    first = steps.start
    held = []
    for start, end, amount in binding.held:
        start, end = max(start, first), min(end, steps.stop)
        if start < end:
            held.append((start - first, end - first, amount))
    uses = [(step - first, amount, times) for step, amount, times in binding.uses if step in steps]
    return Binding(binding.name, held, uses)


def _cut_total(total: Total, count: int, first: int) -> Total:
    uses = [(step - first, so_far) for step, so_far in total.uses[:count]]
    return replace(total, uses=uses, amounts=total.amounts[:count])


def _cut_curve(curve: Curve, count: int) -> Curve:
    return Curve(curve.name, curve.texts[:count], [bands[:count] for bands in curve.bands])
