"""Quantities along a run, as a language hands them to the reports.

An *entry* is a point of the run at which the quantities are taken. A *curve* has one quantity for
each entry. A *lap* is one pass through the loop of a divergent run.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

MOST_ENTRIES = 1000  # that are listed one by one
FIRST_LAPS = 10  # of a divergent run that never repeats
_MOST_SAMPLES = 500  # of the rest, for a plot

Band = tuple[float, float]  # its lower and upper end, often equal; NaN is drawn as a gap
GAP: Band = (math.nan, math.nan)


@dataclass(frozen=True)
class Axis:
    """An axis has numbers with ∞ set apart, or else named levels, where a height is a position."""

    title: str
    levels: Sequence[str] | None = None


@dataclass(frozen=True)
class Extra:
    """A quantity that some curves of a series show in place of its main one."""

    key: str  # its name in the JSON output
    title: str
    unit: str  # what its values are listed by
    entries: tuple[int, ...]  # where each of these units starts


@dataclass
class Curve:
    name: str
    texts: list[str]  # for each entry
    bands: list[list[Band]]  # for each axis, and then for each entry; empty on an axis it is not on
    extra: Extra | None = None


@dataclass
class Series:
    key: str  # its name in the JSON output
    unit: str  # what the horizontal axis counts
    at: list[int]  # 0, 1, 2, … for the entries that are listed; then samples of the rest
    axes: list[Axis]
    curves: list[Curve]
    ending: str  # "end" of the run, "period" seen twice, supply "dry", or "limit" of the walk
    loop: tuple[int, int] | None = None  # where the first lap starts, and its length
    steady: int | None = None  # from where all laps are alike
    dry: str | None = None  # what gives out after the last entry
    left_out: list[str] = field(default_factory=list)

    @property
    def listed(self) -> int:
        """Return how many entries are listed one by one, before the samples begin."""
        return sum(i == x for i, x in enumerate(self.at[:MOST_ENTRIES]))

    @property
    def main_curves(self) -> list[Curve]:
        return [curve for curve in self.curves if not curve.extra]

    @property
    def has_main(self) -> bool:
        """Say whether there is more to the series than its extra quantities."""
        return bool(self.main_curves or self.left_out or not self.curves)

    def extras(self) -> dict[Extra, dict[str, list[str]]]:
        """Return the values of each extra quantity, by the names of its curves."""
        found: dict[Extra, dict[str, list[str]]] = {}
        for curve in self.curves:
            if extra := curve.extra:
                found.setdefault(extra, {})[curve.name] = [curve.texts[i] for i in extra.entries]
        return found

    def extend(self, axes: Sequence[Axis], curves: Sequence[Curve]) -> None:
        """Add further axes, with curves whose bands are given for these axes alone."""
        if not self.curves:
            self.axes = []
        for curve in self.curves:
            curve.bands += [[] for _ in axes]
        for curve in curves:
            curve.bands[:0] = [[] for _ in self.axes]
        self.axes += axes
        self.curves += curves

    def lap(self, x: int) -> int | None:
        """Return the lap that an entry is in: 0 before the loop, and None if there is no loop."""
        if self.loop is None:
            return None
        start, length = self.loop
        return max(0, (x - start) // length + 1)

    def outcome(self) -> str:
        """Return how the series ends, in words."""
        if self.dry:
            return f"{self.dry} runs dry {self._when(self.at[-1])}"
        if self.ending == "period":
            return "and so on for ever"
        return "and so on" if self.ending == "limit" else ""

    def _when(self, x: int) -> str:
        if x == 0:
            return "at the start"
        lap = self.lap(x)
        return f"in lap {lap:,}" if lap else f"after {self.unit} {x:,}"


def sampled(count: int) -> list[int]:
    """Return which of so many entries are kept: the first ones, and samples up to the last."""
    stride = max(1, (count - MOST_ENTRIES) // _MOST_SAMPLES)
    listed = range(min(count, MOST_ENTRIES))
    samples = range(count - 1, MOST_ENTRIES - 1, -stride)
    return [*listed, *reversed(samples)]


def height(number: int | Fraction) -> float:
    """Return where a number is drawn. One that is too large for a float leaves a gap."""
    return float(number) if -1e300 < number < 1e300 else math.nan
