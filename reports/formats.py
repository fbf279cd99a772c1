"""The formats that a result can be written in. Each is loaded only when it is asked for."""

from __future__ import annotations

from collections.abc import Collection
from importlib import import_module
from pathlib import Path
from types import ModuleType

from generalized.kernel.errors import InputError
from generalized.results.findings import Finding
from generalized.results.state_graph import StateGraph
from generalized.results.why_corule import Explained
from reports.outline import Options
from reports.panels import Choice

PICTURES = ("svg", "png", "pdf")
DRAWINGS = (*PICTURES, "dot")  # these show the state graph, where there is one
# Each format, with the module that writes it.
FORMATS = {
    "text": "text", "json": "document", **dict.fromkeys(PICTURES, "pictures.tree"),
    "tex": "latex", "html": "page", "dot": "dot", "csv": "table",
}  # fmt: skip
PLOTS = (*PICTURES, "csv")

_EXTENSIONS = {"txt": "text", "htm": "html", "gv": "dot"}


def format_of(path: str | Path, known: Collection[str] = FORMATS) -> str:
    """Return the format that the path's extension names, which must be among the `known`."""
    extension = Path(path).suffix.lower()[1:]
    name = _EXTENSIONS.get(extension, extension)
    if name not in known:
        listed = ", ".join(".txt" if name == "text" else f".{name}" for name in known)
        raise InputError(f"{path}: its extension must name a format: {listed}")
    return name


def _module(name: str) -> ModuleType:
    return import_module(f".{name}", __package__)  # a user's module may have the name `reports`


def state_graph(finding: Finding, options: Options) -> StateGraph | None:
    """Return the graph that is drawn in place of a derivation, when every run was asked about."""
    asks_all = finding.must or finding.listing == "outcomes"
    if not asks_all or options.view or isinstance(finding, Explained):
        return None
    return finding.state_graph


def render(finding: Finding, name: str, options: Options) -> str | bytes:
    if name in DRAWINGS and (graph := state_graph(finding, options)):
        if name == "dot":
            return _module("states_dot").render(finding, graph, options)
        return _module("pictures.states").render(finding, graph, options, name)
    module = _module(FORMATS[name])
    if name in PICTURES:
        return module.render(finding, options, name)
    return module.render(finding, options)


def has_plot(finding: Finding) -> bool:
    return bool(finding.timeline or (finding.series and finding.series.curves))


def plot(finding: Finding, name: str, choice: Choice | None = None) -> str | bytes:
    choice = choice or Choice()
    if name == "csv":
        return _module("table").of_plot(finding, choice)
    return _module("pictures.plot").render(finding, name, choice)
