"""A judgement as mathematics. LaTeX, the pictures and the page all set this one description."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from generalized.display import Label, Style


class Run(NamedTuple):
    font: str  # "keyword", "name", "number", "sign", "literal", "text" or "space"
    text: str
    script: int = 0  # 1 is raised and -1 lowered; one after the other, they share their base


_SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉ᵢₙ"
_SIGNS = {
    "->": "→", "=>": "⇒", "<=": "≤", ">=": "≥", "!=": "≠", "|-": "⊢", "-": "−", "'": "′", "*": "∗",
}  # fmt: skip
_GRADE = r"\((?:[^()]|\([^()]*\))*\)|\[[^][]*\]|\{[^{}]*\}|[\w∞/]+(?:\.[0-9]+)?"
_PIECES = re.compile(
    rf"""(?P<literal>"(?:[^"\\]|\\.)*(?:"|…$)|(?<![\w'])'(?:[^'\\]|\\.)*(?:'|…$))
       | (?P<script>(?:\^|(?<=[>⇒])_)(?:{_GRADE}))
       | (?P<number>[0-9]+) | (?P<lowered>[{_SUBSCRIPTS}]+) | (?P<space>\s+)
       | (?P<word>λ|[^\W\d{_SUBSCRIPTS}][^\W{_SUBSCRIPTS}]*)
       | (?P<sign>(?<![-=<>|!])(?:->|=>|<=|>=|!=|\|-)(?![-=>])|.)""",
    re.VERBOSE | re.DOTALL,
)


def formula(label: Label, style: Style) -> list[Run]:
    runs: list[Run] = []
    for role, text in label:
        if role in ("note", "title"):
            runs.append(Run("text", text))
        else:
            runs += _runs(text, style, -1 if role == "index" else 0)
    return runs


@lru_cache(4096)
def _runs(text: str, style: Style, script: int) -> tuple[Run, ...]:
    return tuple(_read(text, style, script))


def _read(text: str, style: Style, script: int) -> Iterator[Run]:
    signs = _SIGNS | dict(style.signs)
    for found in _PIECES.finditer(text):
        kind, piece = found.lastgroup, found[0]
        if kind == "script" and style.has_grades and not script:
            yield from _read(piece[1:], style, 1 if piece[0] == "^" else -1)
        elif kind == "script":
            yield Run("sign", piece[0], script)
            yield from _read(piece[1:], style, script)
        elif kind == "lowered":
            yield Run("number", unicodedata.normalize("NFKC", piece), script or -1)
        elif kind == "word" and piece in style.keywords:
            yield Run("keyword", piece, script)
        elif kind == "word" and piece not in signs:
            indexed = re.fullmatch(r"([^\W\d_])([0-9]+)", piece) if not script else None
            yield Run("name", indexed[1] if indexed else piece, script)
            yield from [Run("number", indexed[2], -1)] if indexed else ()
        elif kind in ("word", "sign"):
            yield Run("sign", signs.get(piece, piece), script)
        else:
            yield Run(str(kind), " " if kind == "space" else piece, script)


def scripted(runs: list[Run]) -> Iterator[tuple[list[Run], list[Run], list[Run]]]:
    """Each base, which may be missing, with what is raised and what is lowered after it."""
    group: tuple[list[Run], list[Run], list[Run]] = [], [], []
    for run in runs:
        if not run.script and any(group):
            yield group
            group = [], [], []
        group[run.script].append(run)
    yield from [group] * any(group)
