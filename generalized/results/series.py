"""Quantities along a run, as a language hands them to the reports."""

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
    """Numbers with ∞ set apart, or else named levels, on which a height is a position."""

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
        """0 before the loop."""
        return self.loop and max(0, (x - self.loop[0]) // self.loop[1] + 1)

    def outcome(self) -> str:
        """How it ends, in words."""
        last = self.at[-1]
        if self.dry:
            when = f"in lap {self.lap(last):,}" if self.lap(last) else f"after {self.unit} {last:,}"
            return f"{self.dry} runs dry {when if last else 'at the start'}"
        if self.ending == "period":
            return "and so on for ever"
        return "and so on" if self.ending == "limit" else ""


def sampled(count: int) -> list[int]:
    """Which of so many entries are kept."""
    stride = max(1, (count - MOST_ENTRIES) // _MOST_SAMPLES)
    return sorted({*range(count)[:MOST_ENTRIES], *range(count - 1, MOST_ENTRIES - 1, -stride)})


def height(number: int | Fraction) -> float:
    return float(number) if -1e300 < number < 1e300 else math.nan
