"""What `gisw graph` shows to people, made from the object that it prints as JSON."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from algebras.base import pretty
from reports.grid import grid
from reports.network import Arrow, Box, Network
from reports.text import Line, one_line

BALANCE = ("available", "added", "used", "dropped", "left", "held")

_MOST_ADDED = 20
_ANNOTATIONS = {"declared": "declared", "proof": "the checked proof", "text": "counted in the text"}
_DIRECT = {
    "proof": "Direct uses are fitted to what the checked proof uses and its result holds.",
    "remainder": "The run never ends, so direct uses are fitted to what is available.",
    "text": "There is no graded proof, so direct uses are estimates that count mentions in main.",
}
_CONDITIONS = (
    "held ⪯ left",
    "total ⪯ available",
    "left + used + dropped ⪯ available + added",
    "total + added ⪯ held + used + dropped",
)


def _context(gamma: dict[str, str]) -> str:
    return ", ".join(f"{x}: {pretty(r)}" for x, r in gamma.items()) or "nothing"


def lines(data: dict[str, Any]) -> Iterator[Line]:
    yield [("bold", data["headline"])]
    yield [("dim", one_line(f"{data['file']}, {data['setting']}"))]
    yield []
    if data["resources"]:
        yield from _resources(data)
    else:
        yield [("", "It has no resources.")]
    if data["balance"]:
        yield []
        yield from _balance(data)


def _resources(data: dict[str, Any]) -> Iterator[Line]:
    rows = data["resources"]
    yield from grid(
        ["resource", "G", "G*", "annotation"],
        [
            [r["name"], _context(r["uses"]), _context(r["closure"]), _ANNOTATIONS[r["uses_from"]]]
            for r in rows
        ],
    )
    yield []
    keys = "direct", "through", "total", "available"
    yield from grid(
        ["resource", "direct", "through others", "total", "available", "no waste"],
        [[r["name"], *(pretty(r[k]) for k in keys), _no_waste(data, r)] for r in rows],
    )
    for row in rows:
        for path in row["paths"]:
            yield [("", f"  {' → '.join(['main', *path['path']])}: {pretty(path['grade'])}")]
        if row["more_paths"]:
            yield [("dim", f"  … further paths to {row['name']} are counted, but not listed")]
    yield [("dim", _DIRECT[data["direct_from"]])]
    if data["held_for_ever"]:
        yield [("dim", "What is held for ever is never used, and its grade is not discardable.")]
    elif data["verdict"] == "diverges" and data["held_for_ever"] is None:
        yield [("dim", "The run has no lasso, so it is not known what it holds for ever.")]
    elif data["verdict"] == "diverges" and not data["no_waste"]:
        yield [("dim", "A `let` whose first part never ends may set resources aside unchecked.")]
    elif data["verdict"] == "converges" and not data["no_waste"]:
        yield [("dim", "The proof wastes nothing: a `no` shows only that the fit is a poor one.")]
    elif data["verdict"] == "stuck" and data["no_waste"]:
        yield [("dim", "These rows do not show why it is stuck; `gisw derive` does.")]


def _no_waste(data: dict[str, Any], row: dict[str, Any]) -> str:
    if row["name"] in (data["held_for_ever"] or ()):
        return "no: held for ever"
    return "yes" if row["no_waste"] else "no"


def _balance(data: dict[str, Any]) -> Iterator[Line]:
    entries = data["balance"]
    shown = entries[: len(data["resources"]) + _MOST_ADDED]
    yield from grid(
        ["balance", *BALANCE], [[e["name"], *(pretty(e[k]) for k in BALANCE)] for e in shown]
    )
    if more := len(entries) - len(shown):
        yield [("dim", f"… and {more:,} more; --format json has them all")]
    for i, condition in enumerate(_CONDITIONS):
        names = [e["name"] for e in entries if not e["conditions"][i]]
        but = f", except for {', '.join(names[:5])}{', …' * bool(names[5:])}" if names else ""
        why = " (a discardable surplus is left)" * (i == 3 and _only_surplus(entries))
        yield [("", f"  {condition}: holds{but}{why}")]


def _only_surplus(entries: list[dict[str, Any]]) -> bool:
    failing = [e for e in entries if not e["conditions"][3]]
    return bool(failing) and all(e["left"] != e["held"] for e in failing)


def network(data: dict[str, Any], zero: str) -> Network:
    rows = data["resources"]
    number = {row["name"]: i for i, row in enumerate(rows, 1)}
    boxes, arrows = [Box(["main"])], []
    for i, row in enumerate(rows, 1):
        sign = "⪯" if row["no_waste"] else "⋠"
        verdict = pretty(f"{row['total']} {sign} {row['available']}")
        if row["name"] in (data["held_for_ever"] or ()):
            verdict = "held for ever"
        boxes.append(Box([row["name"], verdict], not row["no_waste"]))
        if row["direct"] != zero:
            arrows.append(Arrow(0, i, pretty(row["direct"]), data["direct_from"] == "text"))
        for y, r in row["uses"].items():
            arrows.append(Arrow(i, number[y], pretty(r), row["uses_from"] == "text"))
    caption = [data["headline"], "A box compares total use with what is available."]
    if any(row["uses_from"] == "proof" and row["uses"] for row in rows):
        caption.append("Annotations that are not declared come from the checked proof.")
    if data["direct_from"] == "text":
        caption.append("There is no proof: dashed arrows count mentions in the text.")
    return Network(caption, boxes, arrows)
