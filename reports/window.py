"""The part of a long timeline that a picture has room for."""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import replace

from generalized.results.series import Curve
from generalized.results.timeline import Binding, Timeline

_WHOLE = 160  # with more steps, a bar of one step is a hairline
_PART, _LEAD = 120, 10  # the steps that are drawn then, and those of them before the companion
_LAST = 60  # of an attempt; so few that the grades which run out have room for their labels


def window(timeline: Timeline) -> range:
    """Where a run starts, where it is stuck, or where its loop starts."""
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
    """What the picture leaves out."""
    count = len(timeline.rules)
    if len(steps) == count:
        return timeline.omissions()
    is_cut = timeline.ending == "limit"
    said = f"Only steps {steps.start + 1} to {steps.stop} of {'over ' * is_cut}{count} are drawn"
    if timeline.ending == "period":
        said += f"; the counts are for a whole lap of {timeline.laps[1] - timeline.laps[0]}"
    return [f"{said}.", *(replace(timeline, ending="end") if is_cut else timeline).omissions()]


def cut(timeline: Timeline, steps: range) -> Timeline:
    """Counted from the first of the steps. Totals keep earlier uses, at negative steps."""
    if len(steps) == len(timeline.rules):
        return timeline
    first, stop = steps.start, steps.stop

    def inside(listed: list[int]) -> list[int]:
        return [step - first for step in listed if step in steps]

    def part(binding: Binding) -> Binding:
        held = [(max(i, first) - first, min(j, stop) - first, r) for i, j, r in binding.held]
        uses = [(step - first, r, times) for step, r, times in binding.uses if step in steps]
        return Binding(binding.name, [(i, j, r) for i, j, r in held if i < j], uses)

    bindings = [b for b in map(part, timeline.bindings) if b.held or b.uses]
    names = {b.name for b in bindings} | {timeline.stuck and timeline.stuck.name}
    amounts = {r for b in bindings for _, _, r in b.held}
    counts = {t.name: bisect_left(t.uses, (stop, 0)) for t in timeline.totals}
    totals = [
        replace(
            t,
            uses=[(step - first, n) for step, n in t.uses[: counts[t.name]]],
            amounts=t.amounts[: counts[t.name]],
        )
        for t in timeline.totals
        if t.name in names or t.declared or any(rate.uses for rate in t.rates)
    ]
    curves = [
        Curve(c.name, c.texts[: counts[c.name] + 1], [b[: counts[c.name] + 1] for b in c.bands])
        for c in timeline.curves
    ]
    return replace(
        timeline,
        rules=timeline.rules[first:stop],
        path=inside(timeline.path),
        laps=inside(timeline.laps),
        bindings=bindings,
        totals=totals,
        levels={r: level for r, level in timeline.levels.items() if r in amounts},
        curves=curves,
        ending="limit" if timeline.ending == "end" else timeline.ending,
    )
