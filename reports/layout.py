"""Where each judgement of a proof tree goes. Lengths are in points.

A tier is one height at which judgements stand: a tree's conclusion is on tier 0, and its premises
are on tier 1. A companion's channel is the vertical line along which the arrows from its buds come
down.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from generalized.results.display import Label
from reports.fitting import above, beside, buds_of, conclusion, has_bar
from reports.outline import Entry

_GAP = 14.0  # between premises
_CHANNEL = 10.0  # between a subtree and its channel

Measure = Callable[[Label], float]  # it gives the width of a label


class Extent(NamedTuple):
    left: float
    right: float

    def moved(self, x: float) -> Extent:
        return Extent(self.left + x, self.right + x)


@dataclass(eq=False)
class Subtree:
    """A subtree has been measured. Each x in it counts from the middle of its conclusion."""

    entry: Entry
    half: float  # of the conclusion's width
    tiers: list[Extent]  # how far it reaches on each
    bar: Extent
    channel: float | None = None  # if it is a companion's
    premises: list[tuple[float, Subtree]] = field(default_factory=list)  # each with its x

    def placed(self, x: float = 0, tier: int = 0) -> Iterator[tuple[Subtree, float, int]]:
        """Yield this subtree and all those in it, each with its x and its tier."""
        yield self, x, tier
        for offset, premise in self.premises:
            yield from premise.placed(x + offset, tier + 1)


def lay_out(root: Entry, width: Measure) -> Subtree:
    # Subtrees may overhang one another, unless an arrow needs the room above a bud.
    marked = (entry for entry in root.walk() if entry.mark)
    may_overhang = all(bud is entry.bud for entry in marked for bud in buds_of(entry))
    return _measured(root, width, may_overhang)


def _measured(entry: Entry, width: Measure, may_overhang: bool) -> Subtree:
    half = width(conclusion(entry)) / 2
    own = Extent(-half, half)
    tree = Subtree(entry, half, tiers=[own], bar=own)
    if entry.premises:
        premises = [_measured(premise, width, may_overhang) for premise in entry.premises]
        _stack(tree, premises, may_overhang)
    elif over := above(entry):
        reach = width(over) / 2
        tree.tiers.append(Extent(-reach, reach))
    if has_bar(entry):
        _make_room_for_bar(tree, width)
    if entry.bud or (entry.kind != "bud" and entry.mark and buds_of(entry)):
        _add_channel(tree, width, may_overhang)
    return tree


def _stack(tree: Subtree, premises: list[Subtree], may_overhang: bool) -> None:
    """Put the premises side by side, and centre them over the tree's conclusion."""
    tiers: list[Extent] = []
    offsets = []
    for premise in premises:
        x = _offset(tiers, premise.tiers, may_overhang)
        offsets.append(x)
        tiers = _joined(tiers, [tier.moved(x) for tier in premise.tiers])
    left = offsets[0] - premises[0].half
    right = offsets[-1] + premises[-1].half
    middle = (left + right) / 2
    tree.premises = [(x - middle, premise) for x, premise in zip(offsets, premises, strict=True)]
    tree.tiers += [tier.moved(-middle) for tier in tiers]
    reach = max(tree.half, right - middle)
    tree.bar = Extent(-reach, reach)


def _offset(earlier: list[Extent], later: list[Extent], may_overhang: bool) -> float:
    """Return how far the `later` tiers must move right to keep clear of the `earlier` ones."""
    if may_overhang:
        pairs = zip(earlier, later, strict=False)
        return max((first.right + _GAP - second.left for first, second in pairs), default=0)
    start = max((tier.right + _GAP for tier in earlier), default=0)
    return start - min(tier.left for tier in later)


def _joined(earlier: list[Extent], later: list[Extent]) -> list[Extent]:
    """Return the tiers of two neighbours, taken together."""
    shared = [
        Extent(first.left, second.right) for first, second in zip(earlier, later, strict=False)
    ]
    taller = max(earlier, later, key=len)
    return shared + taller[len(shared) :]


def _make_room_for_bar(tree: Subtree, width: Measure) -> None:
    """Widen the two tiers between which the bar and the rule's name stand."""
    if len(tree.tiers) < 2:
        tree.tiers.append(tree.bar)
    end = tree.bar.right + 4 + width(beside(tree.entry))
    tree.tiers[:2] = [
        Extent(min(tier.left, tree.bar.left), max(tier.right, end)) for tier in tree.tiers[:2]
    ]


def _add_channel(tree: Subtree, width: Measure, may_overhang: bool) -> None:
    channel = max(tier.right for tier in tree.tiers)
    for inner, x, _ in tree.placed():
        if inner.entry is tree.entry.bud:  # the arrow carries its renaming
            renaming = width([("remark", inner.entry.remark)])
            channel = max(channel, x + inner.half + renaming + 4)
    channel += _CHANNEL
    if not may_overhang:  # the arrows run along a tier of their own, over the top
        tree.tiers.append(tree.tiers[-1])
    tree.channel = channel
    tree.tiers = [Extent(tier.left, channel) for tier in tree.tiers]
