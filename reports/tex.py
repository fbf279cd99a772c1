"""Any text as LaTeX that pdflatex sets as that text."""

from __future__ import annotations

import re
import unicodedata

from reports.text import printable

_MATH = {
    "⇒": "Rightarrow", "⇓": "Downarrow", "→": "to", "←": "leftarrow", "↦": "mapsto", "∞": "infty",
    "∅": "varnothing", "⪯": "preceq", "⋠": "npreceq", "≠": "neq", "≤": "leq", "≥": "geq",
    "·": "cdot", "…": "ldots", "⋯": "cdots", "⋮": "vdots", "†": "dagger", "✗": "times",
    "×": "times", "⊗": "otimes", "⟨": "langle", "⟩": "rangle", "⊢": "vdash", "⊨": "models",
    "◁": "lhd", "∈": "in", "∧": "wedge", "∨": "vee", "¬": "neg", "∀": "forall", "∃": "exists",
    "⊥": "bot", "⊤": "top", "∘": "circ", "≡": "equiv", "⊆": "subseteq", "∪": "cup", "∩": "cap",
    "⟶": "longrightarrow", "⟹": "Longrightarrow", "↓": "downarrow", "⊔": "sqcup", "λ": "lambda",
}  # fmt: skip
_MATH |= (
    {char: unicodedata.name(char).split()[-1].lower() for char in "αβγδεζηθικμνξπρστυφχψω"}
    | {char: unicodedata.name(char).split()[-1].title() for char in "ΓΔΘΞΠΣΦΨΩ"}
    | {"Λ": "Lambda"}
)
_ACCENTS = {
    "\u0300": "`",
    "\u0301": "'",
    "\u0302": "^",
    "\u0303": "~",
    "\u0308": '"',
    "\u0327": "c",
}
_SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉ᵢₙ"


def escaped(text: str, breakable: bool = False) -> str:
    """A breakable text may be broken within a long word too."""
    out, word = [], 0
    for found in re.finditer(f"[{_SUBSCRIPTS}]+|.", printable(text).replace("\n", " ")):
        piece = found[0]
        word = 0 if piece == " " else word + 1
        if piece[0] in _SUBSCRIPTS:
            out.append(f"$_{{{unicodedata.normalize('NFKC', piece)}}}$")
        elif out and piece == out[-1] and piece in "-,'":  # these would form a ligature
            out.append("{}" + piece)
        else:
            out.append(_character(piece))
        if breakable and word and not word % 20:
            out.append("\\allowbreak{}")
    return "".join(out)


def _character(char: str) -> str:
    if char in '\\{}$&#^_%~<>|"`':
        return f"\\giswchar{{{ord(char)}}}"
    if char.isascii():
        return char
    if char in _MATH or char == "′":
        return "$'$" if char == "′" else f"$\\{_MATH[char]}$"
    base, *marks = list(unicodedata.normalize("NFD", char))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return f"[U+{ord(char):04X}]"
