"""The series of a plugged-in language: the integers that it observes along a derivation."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping

from generalized.kernel.proofs import DIVERGES, OPEN, Goal, Node, preorder, spine
from generalized.kernel.terms import Value
from generalized.results.series import Axis, Curve, Series, height, sampled

Observation = Mapping[str, Value]

_MOST_CURVES = 100


def series_of(
    root: Node, observe: Callable[[Goal], Observation | None], final: Observation | None
) -> Series | None:
    link = spine(root)[-1].link if root.result is DIVERGES else None
    entries: list[Observation] = []
    start = None
    for node in preorder(root):
        if link and node is link.target:
            start = len(entries)
        if not node.link and (seen := observe(node.goal)) is not None:
            entries.append(seen)
    loop = None
    if start is not None and start < len(entries):
        loop = start, len(entries) - start
        entries += [*entries[start:], entries[start]]
    if final and entries[-1:] != [final]:
        entries.append(final)
    at = sampled(len(entries))
    kept = [{x: n for x, n in entries[i].items() if type(n) is int} for i in at]
    curves = []
    for name in sorted({name for entry in kept for name in entry})[:_MOST_CURVES]:
        numbers = [entry.get(name) for entry in kept]
        heights = [math.nan if n is None else height(n) for n in numbers]
        texts = ["" if n is None else str(n) for n in numbers]
        curves.append(Curve(name, texts, [[(h, h) for h in heights]]))
    ending = "period" if loop else "limit" if root.result is OPEN else "end"
    if not curves:
        return None
    return Series("variables", "step", at, [Axis("value")], curves, ending, loop, loop and loop[0])
