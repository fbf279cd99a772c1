"""A timeline as a picture: a bar for each binding, and below it what has been used so far.

What has been used of a name is drawn as stairs. A chart has the stairs for one measure: the count
of uses, or an axis of their grades.
"""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import ScaledTranslation

from generalized.results.series import Axis, Band
from generalized.results.timeline import Binding, Timeline, Total
from reports.lanes import Track, importance, tracks, use_count
from reports.pictures.canvas import INK, PURPLE, RED, drawable
from reports.pictures.labels import Tag, write_beside
from reports.pictures.scales import COLOURS, Scale, fill
from reports.pictures.sheet import SPAN, Block, Place, fitted, width_of
from reports.window import cut, remarks, window

# Lengths are in inches, so that whether a label fits is known before it is drawn.
_WIDEST = 5.6  # of the axes
_STEP = 0.13  # the width that a step would like
_TOP = 0.58  # the room for the key and the captions
_LANE = 0.21
_CHART = 1.15  # its least height
_GAP = 0.16  # between charts
_LEVEL = 0.16  # the height of a named level
_NAME = 1.7  # at most
_RATE = 2.1  # at most
_SIZE, _SMALL = 8.5, 7.0  # of text, in points
_MOST_CURVES = 6


class _Stairs(NamedTuple):
    name: str
    label: str
    steps: list[int]
    bands: list[Band]  # before the first step, and after each


class _Chart(NamedTuple):
    axis: Axis
    curves: list[_Stairs]


def _width(text: str, size: float = _SIZE) -> float:
    return width_of(text, size)


def _fitted(text: str, room: float) -> str:
    return fitted(text, room, _SIZE)


def _span(timeline: Timeline) -> float:
    """Return the width of the axes, which is that of the other panels if the steps are few."""
    return min(_WIDEST, max(SPAN, _STEP * len(timeline.rules)))


def block(whole: Timeline, with_totals: bool) -> Block:
    """Measure the bars, and with `with_totals` the curves of what has been used."""
    steps = window(whole)
    timeline = cut(whole, steps)
    span = _span(timeline)
    shown = tracks(timeline)
    names = [_fitted(track.total.name, _NAME) for track in shown]
    totals = [track.total for track in shown]
    charts = _charts(timeline, totals) if with_totals else []
    beside = [stairs.label for chart in charts for stairs in chart.curves]
    levels = [fitted(level, 1.3) for chart in charts for level in chart.axis.levels or ()]
    left = max([0.3, *map(_width, names + levels)]) + 0.5
    right = max(1.0 if timeline.laps else 0, *(_width(label) + 0.14 for label in [*beside, ""]))
    ticks = _ticks(timeline)
    longest = max((_width(rule, _SMALL) for rule in ticks.values()), default=0)
    upright = longest + 0.06 > span / len(timeline.rules)
    bottom = 0.36 + (longest if upright else 0.12)
    heights = [max(0.9, _LANE * sum(len(track.lanes) + 0.25 for track in shown))]
    heights += [max(_CHART, _LEVEL * len(chart.axis.levels or ())) for chart in charts]

    def draw(place: Place) -> None:
        below = _TOP
        stack = []
        for tall in heights:
            stack.append(place.axes(below, tall))
            _frame(stack[-1], timeline, list(ticks))
            below += tall + _GAP
        _bars(stack[0], timeline, shown, names)
        _key(place, timeline)
        _captions(stack[0], timeline)
        _spot(stack[0], timeline, shown)
        palette = dict(zip(_curved(totals), COLOURS, strict=False))
        for axes, chart in zip(stack[1:], charts, strict=True):
            _draw_chart(axes, chart, palette, len(timeline.rules))
        for axes in stack:
            axes.yaxis.label.set_fontsize(_SIZE)
            axes.yaxis.set_label_coords((0.32 - left) / span, 0.5)
        stack[-1].set_xticklabels(list(ticks.values()), rotation=90 if upright else 0, size=_SMALL)
        order = " on the divergent path" if _sparse(timeline) else ", in the order of the run"
        stack[-1].set_xlabel(f"rules{order}", size=_SIZE)

    height = _TOP + sum(heights) + _GAP * len(charts) + bottom
    notes = [*remarks(whole, steps), *_notes(timeline, shown)]
    return Block(left, right, height, draw, notes, span)


def _notes(timeline: Timeline, shown: Sequence[Track]) -> list[str]:
    notes = []
    if len(shown) < len(timeline.totals):
        notes.append(f"Of {len(timeline.totals):,} names, {len(shown)} are drawn.")
    if hidden := sum(track.hidden for track in shown):
        notes.append(f"{hidden:,} bindings lie under others of their name and are not drawn.")
    if any(track.total.name.startswith("‹") for track in shown):
        notes.append("‹e› is the value of e, which the source does not name.")
    return notes


def _sparse(timeline: Timeline) -> bool:
    """Tell whether only the steps on the path are named."""
    return timeline.folded or (_span(timeline) / len(timeline.rules) < 0.12 and bool(timeline.laps))


def _ticks(timeline: Timeline) -> dict[int, str]:
    """Return the steps that have room for their rules' names. The laps and the path come first."""
    count = len(timeline.rules)
    apart = 0.115 * count / _span(timeline)
    wanted = [*timeline.laps, *timeline.path]
    if not _sparse(timeline):
        wanted += range(count)
    steps: list[int] = []
    for step in wanted:
        if step < count and all(abs(step - other) >= apart for other in steps):
            steps.append(step)
    return {step: drawable(timeline.rules[step]) for step in sorted(steps)}


def _frame(axes: Axes, timeline: Timeline, ticks: Sequence[int]) -> None:
    """Set up the horizontal axis, and shade the laps and the step that is stuck."""
    count = len(timeline.rules)
    axes.set_xlim(0, count)
    axes.set_xticks([step + 0.5 for step in ticks], [""] * len(ticks))
    axes.tick_params(labelsize=_SIZE, length=2.5)
    ends = [*timeline.laps[1:], count]
    for start, end, alpha in zip(timeline.laps, ends, (0.13, 0.05), strict=False):
        axes.axvspan(start, end, color=PURPLE, alpha=alpha, linewidth=0, zorder=0)
    if timeline.stuck:
        axes.axvspan(count - 1, count, color=RED, alpha=0.08, linewidth=0, zorder=0)
        axes.axvline(count, color=RED, linestyle="--", linewidth=1, clip_on=False)


def _captions(axes: Axes, timeline: Timeline) -> None:
    """Name the laps, from right to left, so that each caption can give way to the next."""
    if not timeline.laps:
        return
    scale = _span(timeline) / len(timeline.rules)
    starts = [step * scale for step in timeline.laps]
    texts = ["a lap", "and so on"]
    if len(starts) == 1:
        texts = ["a lap begins"]
    limit = _span(timeline)
    ends = [*starts[1:], limit]
    for start, end, text in reversed(list(zip(starts, ends, texts, strict=False))):
        x = max(0, min((start + end - _width(text)) / 2, limit - _width(text)))
        _text(axes, x, text, PURPLE)
        limit = x - 0.15


def _spot(axes: Axes, timeline: Timeline, shown: Sequence[Track]) -> None:
    """Mark where an attempt is stuck."""
    stuck = timeline.stuck
    if not stuck:
        return
    where = f" at ({stuck.rule})" if stuck.rule else ""
    if stuck.name:
        where += f" {stuck.name}"
    _text(axes, _span(timeline), f"an unchecked attempt, stuck{_fitted(where, 1.4)}", RED, "right")
    for track, middle in zip(shown, axes.get_yticks(), strict=True):
        if track.total.name == stuck.name:
            x = len(timeline.rules) - 0.5
            axes.plot(x, middle, "X", ms=9, c=RED, mec="white", mew=0.8, clip_on=False, zorder=4)


def _text(axes: Axes, inches: float, text: str, colour: str, align: str = "left") -> None:
    """Write a text just above the axes, so many inches from their left end."""
    span = axes.get_position().width * axes.figure.bbox.width / axes.figure.dpi
    place = (inches / span, 1)
    axes.annotate(
        text, place, (0, 4), "axes fraction", "offset points", c=colour, size=_SIZE, ha=align
    )


def _key(place: Place, timeline: Timeline) -> None:
    """Draw the key to the bars' colours and to the marks of uses."""
    samples = [*_colour_samples(timeline, place.span), *_use_samples(timeline)]
    if not samples:
        return
    width, height = place.figure.get_size_inches()
    legend = place.figure.legend(
        [sample for sample, _ in samples],
        ["x"] * len(samples),
        frameon=False,
        fontsize=_SIZE,
        borderaxespad=0,
        borderpad=0,
        loc="upper center",
        bbox_to_anchor=((place.left + place.span / 2) / width, (place.top - 0.04) / height),
        ncols=len(samples),
        handlelength=1,
        columnspacing=1,
        handletextpad=0.4,
    )
    for text, (_, label) in zip(legend.get_texts(), samples, strict=True):
        text.set_text(label)  # given at once, a name that starts with _ would be dropped


def _colour_samples(timeline: Timeline, span: float) -> list[tuple[Artist, str]]:
    """Return each colour with the amounts that it stands for, cut so that all fit in `span`."""
    by_colour: dict[str, list[str]] = {}
    for level in timeline.levels.values():
        by_colour.setdefault(fill(level.hue), []).append(level.label)
    labels = []
    for amounts in by_colour.values():
        listed = [amounts[0], "…", amounts[-1]] if len(amounts) > 2 else amounts
        labels.append(", ".join(listed))
    widths = [_width(drawable(label)) for label in labels]
    room = _NAME
    while room > 0.2 and sum(min(room, width) + 0.29 for width in widths) > span:
        room -= 0.1
    return [
        (Patch(color=colour), _fitted(label, room))
        for colour, label in zip(by_colour, labels, strict=True)
    ]


def _use_samples(timeline: Timeline) -> list[tuple[Artist, str]]:
    """Return the marks of uses that occur. A use at grade 0 is free, and has a hollow mark."""
    amounts = {amount for binding in timeline.bindings for _, amount, _ in binding.uses}
    samples: list[tuple[Artist, str]] = []
    for is_free in sorted({amount == timeline.zero for amount in amounts}):
        face = "white" if is_free else INK
        mark = Line2D([], [], ls="", marker="v", ms=4, c=INK, mfc=face, mew=0.6)
        samples.append((mark, f"a use at {timeline.unit} 0" if is_free else "a use"))
    return samples


def _each_lap(values: Iterable[object]) -> str:
    return ", then ".join(dict.fromkeys(map(str, values)))


def _bars(axes: Axes, timeline: Timeline, shown: Sequence[Track], names: Sequence[str]) -> None:
    y = 0.0
    middles = []
    for track in shown:
        middles.append(y + len(track.lanes) / 2 + 0.25)
        for lane in track.lanes:
            _lane(axes, timeline, lane, y + 0.1)
            y += 1
        y += 0.25
        axes.axhline(y, color="#dddddd", linewidth=0.4, zorder=0.5)
    axes.set_ylim(y, 0)
    axes.set_yticks(middles, names)
    axes.set_ylabel(f"{timeline.unit} held")
    if timeline.ending == "period":
        _rates(axes, timeline, shown, middles)


def _rates(
    axes: Axes, timeline: Timeline, shown: Sequence[Track], middles: Sequence[float]
) -> None:
    """Write beside each track how many bindings a lap makes, and how many uses it has."""
    span = _span(timeline)
    for inches, column in (0.33, "made"), (0.83, "uses"):
        _text(axes, span + inches, column, PURPLE, "center")
        for track, middle in zip(shown, middles, strict=True):
            counts = dict.fromkeys(getattr(rate, column) for rate in track.total.rates)
            text = "→".join(map(str, counts)) if any(counts) else "·"
            axes.text(
                1 + inches / span,
                middle,
                text,
                transform=axes.get_yaxis_transform(),
                size=_SIZE if len(text) < 6 else 5.5,
                ha="center",
                va="center",
            )
    axes.annotate(
        "in a lap",
        (1 + 0.58 / span, 1),
        (0, 14),
        "axes fraction",
        "offset points",
        c=PURPLE,
        size=_SIZE,
        ha="center",
    )


def _lane(axes: Axes, timeline: Timeline, lane: Sequence[Binding], y: float) -> None:
    scale = _span(timeline) / len(timeline.rules)
    gap = min(0.12, 0.012 / scale)
    held = [stretch for binding in lane for stretch in binding.held]
    spans = [(start + gap, end - start - 2 * gap) for start, end, _ in held]
    colours = [fill(timeline.levels[amount].hue) for _, _, amount in held]
    axes.broken_barh(spans, (y + 0.35, 0.62), facecolors=colours, lw=0)
    for start, end, amount in held:
        label = drawable(timeline.levels[amount].label)
        room = (end - start) * scale
        if room <= 0.08:  # no label fits, and measuring one is slow
            continue
        spare = room - _width(label, _SMALL)
        if spare > 0.03:
            x = start + min(spare / 2, 0.06) / scale
            axes.text(x, y + 0.69, label, color="white", size=_SMALL, va="center")
    uses = [use for binding in lane for use in binding.uses]
    for is_free in True, False:
        steps = [step + 0.5 for step, amount, _ in uses if (amount == timeline.zero) == is_free]
        face = "white" if is_free else INK
        axes.plot(
            steps, [y + 0.16] * len(steps), "v", ms=3.4, c=INK, mfc=face, mew=0.5, clip_on=False
        )


def _curved(totals: Sequence[Total]) -> list[str]:
    """Return the names that get a curve."""

    def rank(total: Total) -> tuple[bool, bool, tuple[bool, int, int]]:
        is_nameless = total.name.startswith("‹")
        return not total.declared, is_nameless, importance(total)

    ranked = sorted((total for total in totals if total.uses), key=rank)
    return [total.name for total in ranked[:_MOST_CURVES]]


def _charts(timeline: Timeline, totals: Sequence[Total]) -> list[_Chart]:
    by_name = {total.name: total for total in totals}
    chosen = [by_name[name] for name in _curved(totals)]

    def stairs(total: Total, rates: Iterable[object], last: object, bands: list[Band]) -> _Stairs:
        if timeline.ending in ("limit", "stuck"):
            rate = f"{last} by then"
        elif total.rates:
            rate = f"{_each_lap(rates)} a lap"
        else:
            rate = f"{last} in all"
        label = f"{_fitted(total.name, 1.1)}: {_fitted(rate, _RATE)}"
        return _Stairs(total.name, label, [step for step, _ in total.uses], bands)

    counts = []
    for total in chosen:
        bands: list[Band] = [(0, 0), *((count, count) for _, count in total.uses)]
        counts.append(stairs(total, (rate.uses for rate in total.rates), use_count(total), bands))
    charts = [_Chart(Axis("uses so far"), counts)]
    for i, axis in enumerate(timeline.axes):
        curves = [
            stairs(total, (rate.label for rate in total.rates), curve.texts[-1], curve.bands[i])
            for total in chosen
            for curve in timeline.curves
            if curve.name == total.name
        ]
        charts.append(_Chart(axis, curves))
    return [chart for chart in charts if chart.curves]


def _draw_chart(axes: Axes, chart: _Chart, palette: dict[str, str], end: int) -> None:
    axis, curves = chart
    scale = Scale.of(
        axis, [height for stairs in curves for band in stairs.bands for height in band]
    )
    scale.mark(axes)
    axes.set_ylabel(textwrap.fill(drawable(axis.title), 18, max_lines=2, placeholder="…"))
    tags = []
    for i, stairs in enumerate(curves):
        colour = palette[stairs.name]
        xs = [min([0, *stairs.steps]), *(step + 0.5 for step in stairs.steps), end]
        bands = [*stairs.bands, stairs.bands[-1]]  # the last goes on to the end
        lows = [scale.height(low) for low, _ in bands]
        highs = [scale.height(high) for _, high in bands]
        # Each curve is a hair lower than the last, so that none hides another.
        shift = ((len(curves) - 1) / 2 - i) * 0.9 / 72
        place = axes.transData + ScaledTranslation(0, shift, axes.figure.dpi_scale_trans)
        if lows != highs:
            axes.fill_between(xs, lows, highs, step="post", color=colour, alpha=0.2, lw=0)
        axes.step(xs, highs, where="post", c=colour, lw=1.1, transform=place)
        last = scale.bottom if math.isnan(highs[-1]) else highs[-1]
        tags.append(Tag([stairs.label], last, colour))
    write_beside(axes, tags, _SIZE)
