"""What the API returns."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from generalized.findings import Finding
from generalized.source import InputError
from gisw import files
from gisw.runtime import working
from reports import formats, text
from reports.document import document
from reports.outline import Options


class Result:
    """A verdict. A positive one has a proof that has passed the checker."""

    def __init__(self, finding: Finding) -> None:
        self._finding = finding

    @property
    def verdict(self) -> str:
        return self._finding.verdict

    @property
    def value(self) -> str | None:
        """What the program converges to, in its language's syntax."""
        return self._claim("value")

    @property
    def reason(self) -> str | None:
        """For a stuck graded program: `type-error`, `exhausted` or `wasted`."""
        return self._finding.reason

    @property
    def outcomes(self) -> list[dict[str, str]]:
        """Each outcome that was found: its `verdict`, and its `value` if it has one."""
        with working():
            return [dict(outcome) for outcome in self._finding.conclusions]

    @property
    def complete(self) -> bool:
        """Whether it is known that there is nothing more to find."""
        return self._finding.complete

    @property
    def notes(self) -> list[str]:
        """Why the verdict is negative or unknown, and any warnings."""
        return [note.text for note in self._finding.notes]

    def _claim(self, key: str) -> Any:
        with working():
            return self._finding.claims().get(key)

    def to_json(self) -> dict[str, Any]:
        """The object that `--format json` prints and `verify` reads."""
        with working():
            return document(self._finding)

    def render(
        self, format: str = "text", *, nodes: int | None = None, full: bool = False
    ) -> str | bytes:
        """The result in a format of `--format`. `nodes` and `full` are as on the command line."""
        if format not in formats.FORMATS:
            raise InputError(
                f"there is no format `{format}`; there are {', '.join(formats.FORMATS)}"
            )
        with working():
            return formats.render(self._finding, format, Options(nodes, full))

    def save(self, path: str | Path, *, nodes: int | None = None, full: bool = False) -> None:
        """Write the result in the format that the extension names."""
        files.require_writable(path, [self._finding.problem.source.name])
        files.write(path, self.render(formats.format_of(path), nodes=nodes, full=full))

    def __str__(self) -> str:
        return str(self.render()).rstrip("\n")

    def __repr__(self) -> str:
        with working():
            return f"<gisw.Result: {text.headline(self._finding, 200)}>"
