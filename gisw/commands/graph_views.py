"""What `gisw graph` shows to people, made from the object that it prints as JSON."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from algebras.base import pretty
from reports.grid import grid
from reports.network import Arrow, Box, Network
from reports.text import Line, one_line

BALANCE = ("available", "added", "used", "dropped", "left", "held")

_MOST_ADDED = 20  # entries of the balance, besides those of the declared resources
_MOST_EXCEPTIONS = 5
_ANNOTATIONS = {"declared": "declared", "proof": "the checked proof", "text": "counted in the text"}
_DIRECT = {
    "proof": "Direct uses are fitted to what the checked proof uses and its result holds.",
    "remainder": "The run never ends, so direct uses are fitted to what is available.",
    "text": "There is no graded proof, so direct uses are estimates that count mentions in main.",
}
_ALL_ACCOUNTED_FOR = "total + added ⪯ held + used + dropped"
_CONDITIONS = (
    "held ⪯ left",
    "total ⪯ available",
    "left + used + dropped ⪯ available + added",
    _ALL_ACCOUNTED_FOR,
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
    resources = data["resources"]
    annotations = []
    totals = []
    for resource in resources:
        name = resource["name"]
        origin = _ANNOTATIONS[resource["uses_from"]]
        annotations.append(
            [name, _context(resource["uses"]), _context(resource["closure"]), origin]
        )
        grades = [pretty(resource[key]) for key in ("direct", "through", "total", "available")]
        totals.append([name, *grades, _no_waste(data, resource)])
    yield from grid(["resource", "G", "G*", "annotation"], annotations)
    yield []
    yield from grid(
        ["resource", "direct", "through others", "total", "available", "no waste"], totals
    )
    for resource in resources:
        for path in resource["paths"]:
            yield [("", f"  {' → '.join(['main', *path['path']])}: {pretty(path['grade'])}")]
        if resource["more_paths"]:
            yield [("dim", f"  … further paths to {resource['name']} are counted, but not listed")]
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


def _no_waste(data: dict[str, Any], resource: dict[str, Any]) -> str:
    if resource["name"] in (data["held_for_ever"] or ()):
        return "no: held for ever"
    return "yes" if resource["no_waste"] else "no"


def _balance(data: dict[str, Any]) -> Iterator[Line]:
    entries = data["balance"]
    shown = entries[: len(data["resources"]) + _MOST_ADDED]
    yield from grid(
        ["balance", *BALANCE],
        [[entry["name"], *(pretty(entry[key]) for key in BALANCE)] for entry in shown],
    )
    if len(entries) > len(shown):
        yield [("dim", f"… and {len(entries) - len(shown):,} more; --format json has them all")]
    for i, condition in enumerate(_CONDITIONS):
        failing = [entry for entry in entries if not entry["conditions"][i]]
        said = f"  {condition}: holds"
        if failing:
            names = [entry["name"] for entry in failing[:_MOST_EXCEPTIONS]]
            if len(failing) > _MOST_EXCEPTIONS:
                names.append("…")
            said += f", except for {', '.join(names)}"
            is_surplus = all(entry["left"] != entry["held"] for entry in failing)
            if condition == _ALL_ACCOUNTED_FOR and is_surplus:
                said += " (a discardable surplus is left)"
        yield [("", said)]


def network(data: dict[str, Any], zero: str) -> Network:
    """Return the grade graph, with a box for `main` and one for each resource."""
    resources = data["resources"]
    number = {resource["name"]: i for i, resource in enumerate(resources, 1)}
    boxes = [Box(["main"])]
    arrows = []
    for i, resource in enumerate(resources, 1):
        sign = "⪯" if resource["no_waste"] else "⋠"
        verdict = pretty(f"{resource['total']} {sign} {resource['available']}")
        if resource["name"] in (data["held_for_ever"] or ()):
            verdict = "held for ever"
        boxes.append(Box([resource["name"], verdict], not resource["no_waste"]))
        if resource["direct"] != zero:
            arrows.append(Arrow(0, i, pretty(resource["direct"]), data["direct_from"] == "text"))
        for y, r in resource["uses"].items():
            arrows.append(Arrow(i, number[y], pretty(r), resource["uses_from"] == "text"))
    caption = [data["headline"], "A box compares total use with what is available."]
    if any(resource["uses_from"] == "proof" and resource["uses"] for resource in resources):
        caption.append("Annotations that are not declared come from the checked proof.")
    if data["direct_from"] == "text":
        caption.append("There is no proof: dashed arrows count mentions in the text.")
    return Network(caption, boxes, arrows)
