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


@dataclass(frozen=True)
class Axis:
    """Numbers with ∞ set apart, or else named levels, on which a height is a position."""

    title: str
    levels: Sequence[str] | None = None


@dataclass
class Curve:
    name: str
    texts: list[str]  # for each entry
    bands: list[list[Band]]  # for each axis, and then for each entry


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
