"""The places that a message points at, so that the page can mark them in its editors.

Errors, warnings and the reasons for a verdict all give a place in one way, which `Source` writes:
a line that starts with `file:line:column: `, and under it an excerpt over a row of carets.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping

from generalized.results.source import CARETS
from gisw.serve.documents import Json
from reports import text
from reports.text import Line

_PLACE = re.compile(r"(?P<name>\S.*?):(?P<line>[0-9]+):(?P<column>[0-9]+): (?P<said>.*)")


def lines_of(message: str, style: str = "") -> list[Line]:
    return [[(style, line)] for line in message.split("\n")]


def with_marks(lines: Iterable[Line], keys: Mapping[str, str], severity: str) -> list[Json]:
    """Return the lines as JSON, each with the mark for the place that it starts with, if any.

    `keys` has the documents by their names. A mark has this `severity` unless it is a warning.
    """
    shown = [[(style, text.printable(words)) for style, words in line] for line in lines]
    plain = ["".join(words for _, words in line) for line in shown]
    return [
        {"pieces": line, "marks": list(_marks(plain[at], plain[at + 1 : at + 5], keys, severity))}
        for at, line in enumerate(shown)
    ]


def failure(message: str, keys: Mapping[str, str]) -> Json:
    """Return the event that says why there is no answer."""
    return {"event": "failure", "lines": with_marks(lines_of(message), keys, "error")}


def _marks(line: str, below: list[str], keys: Mapping[str, str], severity: str) -> Iterator[Json]:
    place = _PLACE.match(line)
    if not place:
        return
    said = place["said"]
    yield {
        "key": keys.get(place["name"], place["name"]),
        "line": int(place["line"]),
        "column": int(place["column"]),
        "length": _length(below),
        "severity": "warning" if said.startswith("warning: ") else severity,
        "message": said.removeprefix("warning: "),
    }
    # A mistake in an algebra's table follows the place that names the table.
    yield from _marks(said, below, keys, severity)


def _length(below: list[str]) -> int:
    """Return the number of carets under a place's excerpt, or 0 if it has none."""
    for line in below:
        if not line.startswith(" "):
            break
        if carets := CARETS.fullmatch(line):
            return len(carets[1])
    return 0
