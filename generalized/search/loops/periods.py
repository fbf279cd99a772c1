"""Finding where the rules along a long path repeat."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import TypeVar

T = TypeVar("T")

SAMPLES = 3  # goals, a lap apart, that make a pattern

_WINDOW, _MARGIN = 400, 4  # the part of the path in which a period is sought, and left at its end


def earliest_lap(
    length: int, signature: Callable[[int], Hashable], attempt: Callable[[int, int], T | None]
) -> T | None:
    """Try a lap near the end of a path. If that works, an earlier one gives a smaller proof."""
    end = length - max(_MARGIN, min(length // 8, _WINDOW))
    window = [signature(i) for i in range(end - 1, max(end - 1 - _WINDOW, end // 3), -1)]
    periods = (p for p in range(1, len(window) // SAMPLES + 1) if window[p:] == window[:-p])
    if not (shortest := next(periods, 0)):
        return None
    for period in (shortest, 2 * shortest, 3 * shortest):
        for late in range(end - SAMPLES * period, -1, -1)[: min(shortest, 4)]:
            if found := attempt(late, period):
                starts = (
                    late % shortest + shortest * (2**k // 2) for k in range(late.bit_length())
                )
                return next(filter(None, (attempt(i, period) for i in starts if i < late)), found)
    return None
