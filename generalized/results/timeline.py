"""What the bindings of a derivation hold, step by step, as a language hands it to reports."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Collection
from dataclasses import dataclass, replace

from generalized.results.series import Axis, Curve

MOST_STEPS = 500
MOST_BINDINGS = 1000


@dataclass
class Binding:
    name: str
    held: list[tuple[int, int, str]]  # from a step, up to another, and the amount
    uses: list[tuple[int, str, int]]  # the step, the amount, and how many times


@dataclass(frozen=True)
class Rate:
    """A rate says what one lap does with the bindings of a name."""

    made: int
    uses: int
    amount: str  # of the uses together
    label: str  # the same, for a person to read


@dataclass
class Total:
    """A total sums up all the bindings of one name."""

    name: str
    declared: bool
    uses: list[tuple[int, int]]  # a step, and the count up to its end
    amounts: list[str]  # the sum, at each of those steps
    rates: list[Rate]  # for each lap


@dataclass(frozen=True)
class Level:
    """An amount that is held."""

    label: str  # for a person to read
    hue: int  # the same in every run: 0 for a single use, 1 for any number, more for the others


@dataclass(frozen=True)
class Stuck:
    """An attempt stops here, in its last step. Nothing has checked an attempt."""

    rule: str
    name: str | None  # of the binding that the rule would use


@dataclass
class Timeline:
    unit: str  # what an amount is called
    rules: list[str]  # for each step
    path: list[int]  # the steps that are inside no premise which returns
    laps: list[int]  # the steps at which a lap starts: the companion, and then the bud
    bindings: list[Binding]
    totals: list[Total]
    levels: dict[str, Level]  # for each amount that is held; lesser ones come first
    zero: str  # the amount of a use that takes nothing
    axes: list[Axis]
    curves: list[Curve]  # the sum used of what is declared: at first, then at `Total.uses`
    ending: str  # "end" of the run, "period" seen twice, "stuck", or "limit" of the walk
    folded: bool  # whether a step also stands for those up to the next that is listed
    more_bindings: int  # that are not listed
    stuck: Stuck | None = None

    def lap(self, step: int) -> int | None:
        """Return the lap that a step is in: 0 before the loop, and None if there is no loop."""
        return bisect_right(self.laps, step) if self.laps else None

    def only(self, names: Collection[str]) -> Timeline:
        """Return the same steps, with the bindings of these names alone."""
        bindings = [binding for binding in self.bindings if binding.name in names]
        amounts = {amount for binding in bindings for _, _, amount in binding.held}
        return replace(
            self,
            bindings=bindings,
            totals=[total for total in self.totals if total.name in names],
            levels={amount: level for amount, level in self.levels.items() if amount in amounts},
            curves=[curve for curve in self.curves if curve.name in names],
        )

    def omissions(self) -> list[str]:
        """Return a sentence for each way in which the timeline shows less than a whole proof."""
        said = []
        if self.stuck:
            said.append("This is one attempt, as far as it gets, and not a checked proof.")
        if self.ending == "limit":
            said.append(f"The proof goes on after these {len(self.rules):,} steps.")
        if self.folded:
            said.append("The proof is large, so a step includes those up to the next one shown.")
        if self.more_bindings:
            said.append(f"{self.more_bindings:,} bindings are not listed.")
        return said
