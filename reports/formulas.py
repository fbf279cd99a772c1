"""A judgement as mathematics. LaTeX, the pictures and the page all set this one description.

A formula is a list of runs. As in typesetting, a run is a stretch of text in one font. A script is
what is raised or lowered after a base.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from generalized.results.display import Label, Prose, Style


class Run(NamedTuple):
    font: str  # "keyword", "name", "number", "sign", "literal", "text", "rule" or "space"
    text: str
    script: int = 0  # 1 is raised and -1 lowered; one after the other, they share their base


class Scripted(NamedTuple):
    """A base, which may be missing, has its scripts after it."""

    base: list[Run]
    raised: list[Run]
    lowered: list[Run]


SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉₊₋ₕᵢⱼₖₗₘₙₚᵣₛₜ"
SCRIPT_SIZE = 0.7

_SIGNS = {
    "->": "→", "=>": "⇒", "<=": "≤", ">=": "≥", "!=": "≠", "|-": "⊢", "|->": "↦",
    "-": "−", "'": "′", "*": "∗", "mu": "μ",
    "/\\": "∧", "\\/": "∨", "~>": "↝", "-->": "⟶", "==>": "⟹", "|=": "⊨", "...": "…",
}  # fmt: skip
_GRADE = r"\((?:[^()]|\([^()]*\))*\)|\[[^][]*\]|\{[^{}]*\}|[\w∞/′·]+(?:\.[0-9]+)?"
_PIECES = re.compile(
    rf"""(?P<literal>"(?:[^"\\]|\\.)*(?:"|…$)|(?<![\w'])'(?:[^'\\]|\\.)*(?:'|…$))
       | (?P<script>(?:\^|(?<=[>⇒])_)(?:{_GRADE}))
       | (?P<starred>(?<=[>⇒⇓→⟶⟹↦⟼↝⇝])[*+](?!\S))
       | (?P<number>[0-9]+) | (?P<lowered>[{SUBSCRIPTS}]+) | (?P<space>\s+)
       | (?P<text>\b(?:the\ result|in\ the\ pattern|(?:is\ |both\ )?honest)\b)
       | (?P<word>λ|[^\W\d{SUBSCRIPTS}][^\W{SUBSCRIPTS}]*)
       | (?P<sign>(?<![-=<>|!])(?:\|->|--?>|==?>|~>|<=|>=|!=|\|[-=])(?![-=>])
                | /\\ | \\/ | \.\.\. | .)""",
    re.VERBOSE | re.DOTALL,
)


def formula(label: Label, style: Style) -> list[Run]:
    """Return the runs that set a label."""
    runs: list[Run] = []
    for role, text in label:
        if role in ("note", "rule") or isinstance(text, Prose):
            runs.append(Run("rule" if role == "rule" else "text", text))
        elif role == "sort":
            runs += _runs(text, Style(), 0, False)  # a sort may have a keyword's name
        else:
            script = -1 if role == "index" else 0
            runs += _runs(text, style, script, role == "symbol")
    return runs


def signs_of(style: Style) -> dict[str, str]:
    """Return how each sign is set that is not set as it is written."""
    return _SIGNS | dict(style.signs)


@lru_cache(4096)
def _runs(text: str, style: Style, script: int, is_notation: bool) -> tuple[Run, ...]:
    return tuple(_read(text, style, script, is_notation))


def _read(text: str, style: Style, script: int, is_notation: bool = False) -> Iterator[Run]:
    """Split a text into runs. If it `is_notation`, each of its longer words is a keyword."""
    signs = signs_of(style)
    for found in _PIECES.finditer(text):
        kind, piece = found.lastgroup, found[0]
        if kind == "script" and style.has_grades and not script:
            yield from _read(piece[1:], style, 1 if piece[0] == "^" else -1)
        elif kind == "script":
            yield Run("sign", piece[0], script)
            yield from _read(piece[1:], style, script)
        elif kind == "starred":
            yield Run("sign", _SIGNS.get(piece, piece), script or 1)
        elif kind == "lowered" and not script:
            yield from _index(unicodedata.normalize("NFKC", piece))
        elif kind == "word" and len(piece) > 1 and (piece in style.keywords or is_notation):
            yield Run("keyword", piece, script)
        elif kind == "word" and piece not in signs:
            # Only a word with a capital takes its digits as an index: x1 and x₁ may be two names.
            stem = piece.rstrip("0123456789")
            if piece[0].isupper() and stem != piece and not script:
                yield Run("name", stem)
                yield Run("number", piece.removeprefix(stem), -1)
            else:
                yield Run("name", piece, script)
        elif kind in ("word", "sign", "lowered"):
            yield Run("sign", signs.get(piece, piece), script)
        else:
            yield Run(str(kind), " " if kind == "space" else piece, script)


def _index(text: str) -> Iterator[Run]:
    for found in re.finditer(r"(?P<number>[0-9]+)|(?P<name>[a-z])|(?P<sign>.)", text):
        yield Run(str(found.lastgroup), found[0], -1)


def scripted(runs: Sequence[Run]) -> Iterator[Scripted]:
    """Group the runs into bases with their scripts."""
    group = Scripted([], [], [])
    for run in runs:
        if run.script > 0:
            group.raised.append(run)
        elif run.script < 0:
            group.lowered.append(run)
        else:
            if any(group):
                yield group
            group = Scripted([run], [], [])
    if any(group):
        yield group


def rough_width(runs: Sequence[Run]) -> float:
    """Estimate the width of a formula in ems, whatever sets it."""
    return sum(map(_run_width, runs))


def _run_width(run: Run) -> float:
    if run.font == "rule":
        return 0.5 * len(run.text)
    width = sum(map(_character_width, run.text))
    return width * SCRIPT_SIZE if run.script else width


def _character_width(char: str) -> float:
    if char in "…⋯":
        return 1.2
    if char in " ,.;:|′!iljftr()[]⟨⟩‹›":
        return 0.3
    return 0.52 if char.isalnum() and char not in "mw" and not char.isupper() else 0.82
