"""The formats that a result can be written in. Each is loaded only when it is asked for."""

from __future__ import annotations

from collections.abc import Collection
from importlib import import_module
from pathlib import Path

from generalized.findings import Finding
from generalized.kernel.errors import InputError
from reports.outline import Options

FORMATS = {
    "text": "text", "json": "document", "svg": "tree", "png": "tree", "pdf": "tree",
    "tex": "latex", "html": "page", "dot": "dot", "csv": "table",
}  # fmt: skip
PICTURES = ("svg", "png", "pdf")
PLOTS = (*PICTURES, "csv")

_EXTENSIONS = {"txt": "text", "htm": "html", "gv": "dot"}


def format_of(path: str | Path, known: Collection[str] = FORMATS) -> str:
    extension = Path(path).suffix.lower()[1:]
    name = _EXTENSIONS.get(extension, extension)
    if name not in known:
        listed = ", ".join(".txt" if name == "text" else f".{name}" for name in known)
        raise InputError(f"{path}: its extension must name a format: {listed}")
    return name


def render(finding: Finding, name: str, options: Options) -> str | bytes:
    module = import_module(f"reports.{FORMATS[name]}")
    return module.render(finding, options, *[name] * (name in PICTURES))


def plot(finding: Finding, name: str) -> str | bytes:
    if name == "csv":
        table, timeline = import_module("reports.table"), finding.timeline
        return table.of_timeline(timeline) if timeline else table.render(finding, Options())
    return import_module("reports.plot").render(finding, name)
