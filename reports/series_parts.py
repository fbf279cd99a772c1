"""A series as the parts that are drawn, each along a horizontal axis of its own."""

from __future__ import annotations

from dataclasses import replace

from generalized.results.series import Curve, Series

_LONG = 40  # a series of no more entries is drawn whole
_AFTER_LAST_CHANGE = 3  # entries that are kept, to show that it is flat


def by_call(series: Series) -> Series:
    """Return the curves that have a value for each entry of the series."""
    curves = [
        curve for curve in series.curves if not curve.extra or curve.extra.unit == series.unit
    ]
    return replace(series, curves=curves)


def by_lap(series: Series) -> Series | None:
    """Return the curves that have one value for each lap, as a series of laps."""
    curves = []
    unit = ""
    for curve in series.curves:
        if curve.extra and curve.extra.unit != series.unit:
            unit, entries = curve.extra.unit, curve.extra.entries
            texts = [curve.texts[i] for i in entries]
            bands = [[axis[i] for i in entries] if axis else [] for axis in curve.bands]
            curves.append(Curve(curve.name, texts, bands))
    if not curves:
        return None
    laps = list(range(1, max(len(curve.texts) for curve in curves) + 1))
    return Series(series.key, unit, laps, series.axes, curves, "limit")


def without_flat_tail(series: Series) -> Series:
    """Cut an unfinished series soon after its last change, if that comes early."""
    if series.ending != "limit" or len(series.at) <= _LONG:
        return series
    changes = [
        i
        for curve in series.curves
        for i in range(1, len(curve.texts))
        if curve.texts[i] != curve.texts[i - 1]
    ]
    count = max(changes, default=0) + 1 + _AFTER_LAST_CHANGE
    if count > len(series.at) // 2:
        return series
    curves = [
        replace(curve, texts=curve.texts[:count], bands=[axis[:count] for axis in curve.bands])
        for curve in series.curves
    ]
    loop = series.loop if series.loop and series.loop[0] < count else None
    return replace(series, at=series.at[:count], curves=curves, loop=loop, steady=None)
