"""The formats that a result can be written in. Each is loaded only when it is asked for."""

from __future__ import annotations

from collections.abc import Collection
from importlib import import_module
from pathlib import Path

from generalized.findings import Finding
from generalized.source import InputError
from reports.outline import Options

FORMATS = {"text": "text", "json": "document"}  # each with its module

_EXTENSIONS = {"txt": "text"}


def format_of(path: str | Path, known: Collection[str] = FORMATS) -> str:
    extension = Path(path).suffix.lower()[1:]
    name = _EXTENSIONS.get(extension, extension)
    if name not in known:
        listed = ", ".join(".txt" if name == "text" else f".{name}" for name in known)
        raise InputError(f"{path}: its extension must name a format: {listed}")
    return name


def render(finding: Finding, name: str, options: Options) -> str | bytes:
    return import_module(f"reports.{FORMATS[name]}").render(finding, options)
