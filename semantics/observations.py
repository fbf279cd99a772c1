"""The series of a plugged-in language: the integers that it observes along a derivation."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping

from generalized.kernel.proofs import DIVERGES, OPEN, Goal, Node, preorder, spine
from generalized.kernel.terms import Value
from generalized.results.series import Axis, Curve, Series, height, sampled

Observation = Mapping[str, Value]  # what is seen at one goal, by name; only integers are plotted

_MOST_CURVES = 100


def series_of(
    root: Node, observe: Callable[[Goal], Observation | None], final: Observation | None
) -> Series | None:
    """Return the series of a derivation. `final` is what is observed of its result."""
    link = spine(root)[-1].link if root.result is DIVERGES else None
    entries: list[Observation] = []
    start = None  # the entry at which the loop starts
    for node in preorder(root):
        if link and node is link.target:
            start = len(entries)
        seen = None if node.link else observe(node.goal)
        if seen is not None:
            entries.append(seen)
    loop = None
    if start is not None and start < len(entries):
        loop = start, len(entries) - start
        entries += [*entries[start:], entries[start]]  # a second lap shows the period
    if final and entries[-1:] != [final]:
        entries.append(final)
    at = sampled(len(entries))
    curves = _curves([entries[i] for i in at])
    if not curves:
        return None
    axes = [Axis("value")]
    if loop:
        return Series("variables", "step", at, axes, curves, "period", loop, steady=start)
    ending = "limit" if root.result is OPEN else "end"
    return Series("variables", "step", at, axes, curves, ending)


def _curves(entries: list[Observation]) -> list[Curve]:
    """Return a curve for each name that has an integer, with a gap wherever it has none."""
    integers = [{name: n for name, n in entry.items() if type(n) is int} for entry in entries]
    curves = []
    for name in sorted({name for entry in integers for name in entry})[:_MOST_CURVES]:
        numbers = [entry.get(name) for entry in integers]
        heights = [math.nan if n is None else height(n) for n in numbers]
        texts = ["" if n is None else str(n) for n in numbers]
        curves.append(Curve(name, texts, [[(h, h) for h in heights]]))
    return curves
