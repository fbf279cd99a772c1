"""Who holds each declared resource along a run, as a language hands it to the reports."""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Hold:
    """A stretch of the run in which one variable holds a resource, or a part of it."""

    entry: int  # the stretch goes from this entry of the series to the next; 0 is the start
    variable: str
    uses: int  # how often a part of the resource is matched, applied or projected in the stretch


@dataclass
class Holding:
    """A declared resource, followed through the variables that hold it."""

    name: str
    grade: str  # as it was declared
    is_held_for_ever: bool
    # These are in order. An entry has none if nothing that the run still works on has the resource.
    holds: list[Hold] = field(default_factory=list)


@dataclass
class Holdings:
    entries: int  # how many stretches were followed, from the start
    resources: list[Holding]
