"""A timeline as a picture: a bar for each binding, and below it what has been used so far."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import ScaledTranslation

from generalized.results.series import Axis, Band
from generalized.results.timeline import Binding, Timeline, Total
from reports.lanes import Row, importance, rows
from reports.pictures.canvas import INK, PURPLE, RED, drawable
from reports.pictures.labels import Label, write_beside
from reports.pictures.scales import COLOURS, Scale, fill
from reports.pictures.sheet import SPAN, Block, Place, fitted, width_of
from reports.window import cut, remarks, window

# Lengths are in inches, so that whether a label fits is known before it is drawn.
_WIDEST, _STEP, _TOP = 5.6, 0.13, 0.58
_LANE, _PANEL, _GAP, _LINE = 0.21, 1.15, 0.16, 0.16
_NAME, _RATE = 1.7, 2.1  # at most
_SIZE, _SMALL = 8.5, 7.0
_MOST_CURVES = 6

Stairs = tuple[str, str, list[int], list[Band]]  # name, label, steps, and a band more than steps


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
    shown = rows(timeline)
    names = [_fitted(row.total.name, _NAME) for row in shown]
    panels = _panels(timeline, [row.total for row in shown]) if with_totals else []
    beside = [label for _, curves in panels for _, label, _, _ in curves]
    levels = [fitted(level, 1.3) for axis, _ in panels for level in axis.levels or ()]
    left = max(0.3, *map(_width, names + levels), 0) + 0.5
    right = max(1.0 if timeline.laps else 0, *(_width(x) + 0.14 for x in [*beside, ""]))
    ticks = _ticks(timeline)
    longest = max((_width(rule, _SMALL) for rule in ticks.values()), default=0)
    upright = longest + 0.06 > span / len(timeline.rules)
    bottom = 0.36 + (longest if upright else 0.12)
    heights = [max(0.9, _LANE * sum(len(row.lanes) + 0.25 for row in shown))]
    heights += [max(_PANEL, _LINE * len(axis.levels or ())) for axis, _ in panels]

    def draw(place: Place) -> None:
        below, stack = _TOP, []
        for tall in heights:
            stack.append(place.axes(below, tall))
            _frame(stack[-1], timeline, list(ticks))
            below += tall + _GAP
        _bars(stack[0], timeline, shown, names)
        _key(place, timeline)
        _captions(stack[0], timeline)
        _spot(stack[0], timeline, shown)
        palette = dict(zip(_curved([row.total for row in shown]), COLOURS, strict=False))
        for axes, (axis, curves) in zip(stack[1:], panels, strict=True):
            _stairs(axes, axis, curves, palette, len(timeline.rules))
        for axes in stack:
            axes.yaxis.label.set_fontsize(_SIZE)
            axes.yaxis.set_label_coords((0.32 - left) / span, 0.5)
        stack[-1].set_xticklabels(list(ticks.values()), rotation=90 if upright else 0, size=_SMALL)
        order = " on the divergent path" if _sparse(timeline) else ", in the order of the run"
        stack[-1].set_xlabel(f"rules{order}", size=_SIZE)

    height = _TOP + sum(heights) + _GAP * len(panels) + bottom
    notes = [*remarks(whole, steps), *_notes(timeline, shown)]
    return Block(left, right, height, draw, notes, span)


def _notes(timeline: Timeline, shown: Sequence[Row]) -> list[str]:
    notes = []
    if len(shown) < len(timeline.totals):
        notes.append(f"Of {len(timeline.totals):,} names, {len(shown)} are drawn.")
    if hidden := sum(row.hidden for row in shown):
        notes.append(f"{hidden:,} bindings lie under others of their name and are not drawn.")
    if any(row.total.name.startswith("‹") for row in shown):
        notes.append("‹e› is the value of e, which the source does not name.")
    return notes


def _sparse(timeline: Timeline) -> bool:
    """Whether only the steps on the path are named."""
    return timeline.folded or (_span(timeline) / len(timeline.rules) < 0.12 and bool(timeline.laps))


def _ticks(timeline: Timeline) -> dict[int, str]:
    count = len(timeline.rules)
    apart, steps = 0.115 * count / _span(timeline), list[int]()
    for step in [*timeline.laps, *timeline.path, *(() if _sparse(timeline) else range(count))]:
        if step < count and all(abs(step - other) >= apart for other in steps):
            steps.append(step)
    return {step: drawable(timeline.rules[step]) for step in sorted(steps)}


def _frame(axes: Axes, timeline: Timeline, ticks: Sequence[int]) -> None:
    count = len(timeline.rules)
    axes.set_xlim(0, count)
    axes.set_xticks([step + 0.5 for step in ticks], [""] * len(ticks))
    axes.tick_params(labelsize=_SIZE, length=2.5)
    for start, end, alpha in zip(
        timeline.laps, [*timeline.laps[1:], count], (0.13, 0.05), strict=False
    ):
        axes.axvspan(start, end, color=PURPLE, alpha=alpha, linewidth=0, zorder=0)
    if timeline.stuck:
        axes.axvspan(count - 1, count, color=RED, alpha=0.08, linewidth=0, zorder=0)
        axes.axvline(count, color=RED, linestyle="--", linewidth=1, clip_on=False)


def _captions(axes: Axes, timeline: Timeline) -> None:
    if not timeline.laps:
        return
    scale = _span(timeline) / len(timeline.rules)
    starts = [step * scale for step in timeline.laps]
    texts = ["a lap", "and so on"]
    if len(starts) == 1:
        texts = ["a lap begins"]
    limit = _span(timeline)
    for start, end, text in reversed(
        list(zip(starts, [*starts[1:], _span(timeline)], texts, strict=False))
    ):
        x = max(0, min((start + end - _width(text)) / 2, limit - _width(text)))
        _text(axes, x, text, PURPLE)
        limit = x - 0.15


def _spot(axes: Axes, timeline: Timeline, shown: Sequence[Row]) -> None:
    if not (stuck := timeline.stuck):
        return
    where = f" at ({stuck.rule})" * bool(stuck.rule) + f" {stuck.name}" * bool(stuck.name)
    _text(axes, _span(timeline), f"an unchecked attempt, stuck{_fitted(where, 1.4)}", RED, "right")
    for row, middle in zip(shown, axes.get_yticks(), strict=True):
        if row.total.name == stuck.name:
            x = len(timeline.rules) - 0.5
            axes.plot(x, middle, "X", ms=9, c=RED, mec="white", mew=0.8, clip_on=False, zorder=4)


def _text(axes: Axes, inches: float, text: str, colour: str, align: str = "left") -> None:
    """Just above the panel."""
    span = axes.get_position().width * axes.figure.bbox.width / axes.figure.dpi
    place = (inches / span, 1)
    axes.annotate(
        text, place, (0, 4), "axes fraction", "offset points", c=colour, size=_SIZE, ha=align
    )


def _key(place: Place, timeline: Timeline) -> None:
    alike: dict[str, list[str]] = {}
    for level in timeline.levels.values():
        alike.setdefault(fill(level.hue), []).append(level.label)
    labels = [", ".join([xs[0], "…", xs[-1]] if xs[2:] else xs) for xs in alike.values()]
    room = _NAME
    while room > 0.2 and sum(min(room, _width(drawable(x))) + 0.29 for x in labels) > place.span:
        room -= 0.1
    entries: list[tuple[Artist, str]] = [
        (Patch(color=colour), _fitted(label, room))
        for colour, label in zip(alike, labels, strict=True)
    ]
    amounts = {amount == timeline.zero for b in timeline.bindings for _, amount, _ in b.uses}
    for free in sorted(amounts):
        mark = Line2D([], [], ls="", marker="v", ms=4, c=INK, mfc="white" if free else INK, mew=0.6)
        entries.append((mark, f"a use at {timeline.unit} 0" if free else "a use"))
    if entries:
        width, height = place.figure.get_size_inches()
        _legend(
            place.figure,
            entries,
            loc="upper center",
            bbox_to_anchor=((place.left + place.span / 2) / width, (place.top - 0.04) / height),
            ncols=len(entries),
            handlelength=1,
            columnspacing=1,
            handletextpad=0.4,
        )


def _legend(owner: Figure, entries: Sequence[tuple[Artist, str]], **style: Any) -> None:
    handles, blank = [handle for handle, _ in entries], ["x"] * len(entries)
    legend = owner.legend(
        handles, blank, frameon=False, fontsize=_SIZE, borderaxespad=0, borderpad=0, **style
    )
    for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
        text.set_text(label)  # given at once, a name that starts with _ would be dropped


def _each_lap(values: Iterable[object]) -> str:
    return ", then ".join(dict.fromkeys(map(str, values)))


def _bars(axes: Axes, timeline: Timeline, shown: Sequence[Row], names: Sequence[str]) -> None:
    y, middles = 0.0, []
    for row in shown:
        middles.append(y + len(row.lanes) / 2 + 0.25)
        for lane in row.lanes:
            _lane(axes, timeline, lane, y + 0.1)
            y += 1
        y += 0.25
        axes.axhline(y, color="#dddddd", linewidth=0.4, zorder=0.5)
    axes.set_ylim(y, 0)
    axes.set_yticks(middles, names)
    axes.set_ylabel(f"{timeline.unit} held")
    if timeline.ending != "period":
        return
    for inches, title, column in (0.33, "made", "made"), (0.83, "uses", "uses"):
        _text(axes, _span(timeline) + inches, title, PURPLE, "center")
        for row, middle in zip(shown, middles, strict=True):
            counts = dict.fromkeys(getattr(rate, column) for rate in row.total.rates)
            text = "→".join(map(str, counts)) if any(counts) else "·"
            place, size = axes.get_yaxis_transform(), _SIZE if len(text) < 6 else 5.5
            axes.text(
                1 + inches / _span(timeline),
                middle,
                text,
                transform=place,
                size=size,
                ha="center",
                va="center",
            )
    axes.annotate(
        "in a lap",
        (1 + 0.58 / _span(timeline), 1),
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
    colours = [fill(timeline.levels[r].hue) for _, _, r in held]
    axes.broken_barh(spans, (y + 0.35, 0.62), facecolors=colours, lw=0)
    for start, end, amount in held:
        label, room = drawable(timeline.levels[amount].label), (end - start) * scale
        if room > 0.08 and (spare := room - _width(label, _SMALL)) > 0.03:
            x = start + min(spare / 2, 0.06) / scale
            axes.text(x, y + 0.69, label, color="white", size=_SMALL, va="center")
    for free in True, False:
        steps = [s + 0.5 for b in lane for s, r, _ in b.uses if (r == timeline.zero) == free]
        face = "white" if free else INK
        axes.plot(
            steps, [y + 0.16] * len(steps), "v", ms=3.4, c=INK, mfc=face, mew=0.5, clip_on=False
        )


def _curved(totals: Sequence[Total]) -> list[str]:
    """The names that get a curve."""
    used = (t for t in totals if t.uses)
    ranked = sorted(used, key=lambda t: (not t.declared, t.name.startswith("‹"), importance(t)))
    return [total.name for total in ranked[:_MOST_CURVES]]


def _panels(timeline: Timeline, totals: Sequence[Total]) -> list[tuple[Axis, list[Stairs]]]:
    named = {total.name: total for total in totals}
    chosen = [named[name] for name in _curved(totals)]

    def stairs(total: Total, rates: Iterable[object], last: object, bands: list[Band]) -> Stairs:
        rate = f"{_each_lap(rates)} a lap" if total.rates else f"{last} in all"
        if timeline.ending in ("limit", "stuck"):
            rate = f"{last} by then"
        label = f"{_fitted(total.name, 1.1)}: {_fitted(rate, _RATE)}"
        return total.name, label, [step for step, _ in total.uses], bands

    counts = [
        stairs(t, (r.uses for r in t.rates), t.uses[-1][1], [(0, 0), *((n, n) for _, n in t.uses)])
        for t in chosen
    ]
    found = [(Axis("uses so far"), counts)]
    for i, axis in enumerate(timeline.axes):
        curves = [
            stairs(t, (r.label for r in t.rates), curve.texts[-1], curve.bands[i])
            for t in chosen
            for curve in timeline.curves
            if curve.name == t.name
        ]
        found.append((axis, curves))
    return [(axis, curves) for axis, curves in found if curves]


def _stairs(
    axes: Axes, axis: Axis, curves: Sequence[Stairs], palette: dict[str, str], end: int
) -> None:
    scale = Scale.of(axis, [h for *_, bands in curves for band in bands for h in band])
    scale.mark(axes)
    axes.set_ylabel(textwrap.fill(drawable(axis.title), 18, max_lines=2, placeholder="…"))
    labels = []
    for i, (name, label, steps, bands) in enumerate(curves):
        xs = [min([0, *steps]), *(step + 0.5 for step in steps), end]
        lows, highs = ([scale.height(b[k]) for b in [*bands, bands[-1]]] for k in (0, 1))
        # Each curve is a hair lower than the last, so that none hides another.
        shift = ((len(curves) - 1) / 2 - i) * 0.9 / 72
        place = axes.transData + ScaledTranslation(0, shift, axes.figure.dpi_scale_trans)
        if lows != highs:
            axes.fill_between(xs, lows, highs, step="post", color=palette[name], alpha=0.2, lw=0)
        axes.step(xs, highs, where="post", c=palette[name], lw=1.1, transform=place)
        last = scale.bottom if math.isnan(highs[-1]) else highs[-1]
        labels.append(Label([label], last, palette[name]))
    write_beside(axes, labels, _SIZE)
