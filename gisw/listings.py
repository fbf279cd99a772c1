"""What `lint` and `interpretations` return: a list and a dictionary that a notebook can show."""

from __future__ import annotations

from reports import notebook
from reports.text import Line


class Warnings(list[str]):
    """These are the warnings about a rule file."""

    def _repr_html_(self) -> str:
        if not self:
            return notebook.prose([[("bold green", "clean")]])
        count = "1 warning" if len(self) == 1 else f"{len(self):,} warnings"
        return notebook.warnings(self) + notebook.prose([[("bold", count)]])


class Interpretations(dict[str, set[str]]):
    """These are the judgements that hold in each interpretation."""

    def _repr_html_(self) -> str:
        lines: list[Line] = []
        for name, judgements in self.items():
            lines.append([("bold", f"{name}: "), ("", f"{{{', '.join(sorted(judgements))}}}")])
        return notebook.prose(lines)
