"""Any text or formula as LaTeX that sets it as it is, in ASCII."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

from pylatexenc.latexencode import get_builtin_uni2latex_dict

from reports.formulas import SUBSCRIPTS, Run, scripted
from reports.text import printable

# These are sure to exist. The library has hundreds more, of which some need other packages.
_SIGNS = {
    "⇒": "Rightarrow", "⇓": "Downarrow", "→": "to", "←": "leftarrow", "↦": "mapsto", "∞": "infty",
    "∅": "varnothing", "⪯": "preceq", "⋠": "npreceq", "≠": "neq", "≤": "leq", "≥": "geq",
    "·": "cdot", "…": "ldots", "⋯": "cdots", "⋮": "vdots", "†": "dagger", "✗": "times",
    "×": "times", "⊗": "otimes", "⟨": "langle", "⟩": "rangle", "⊢": "vdash", "◁": "lhd",
    "▷": "rhd", "¬": "neg", "↓": "downarrow", "↑": "uparrow", "∗": "ast", "λ": "lambda",
    "ρ": "rho", "θ": "theta", "ε": "varepsilon", "μ": "mu", "ℓ": "ell", "γ": "gamma",
}  # fmt: skip
_COMPOSED = {
    "′": "{}'", "−": "-", "⟦": r"[\![", "⟧": r"]\!]",
    "‹": r"\giswquote{<}", "›": r"\giswquote{>}",
}  # fmt: skip
_ASCII = {"{": r"\{", "}": r"\}", "\\": r"\backslash", "~": r"\sim"}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u0327", "`'^~\"c", strict=True))
_FONTS = {"keyword": "giswkeyword", "name": "giswword", "literal": "giswliteral"}


def escaped(text: str, breakable: bool = False) -> str:
    """Return a text in LaTeX. A breakable one may be broken within a long word too."""
    out: list[str] = []
    word_length = 0
    for piece in re.findall(f"[{SUBSCRIPTS}]+|.", printable(text).replace("\n", " ")):
        word_length = 0 if piece == " " else word_length + 1
        if piece[0] in SUBSCRIPTS:
            out.append(f"$_{{{unicodedata.normalize('NFKC', piece)}}}$")
        elif out and piece == out[-1] and piece in "-,'":  # these would form a ligature
            out.append("{}" + piece)
        else:
            out.append(_character(piece))
        if breakable and word_length > 0 and word_length % 20 == 0:
            out.append("\\allowbreak{}")
    return "".join(out)


def _character(char: str) -> str:
    if char in '\\{}$&#^_%~<>|"`':
        return f"\\giswchar{{{ord(char)}}}"
    if char.isascii():
        return char
    if sign := _sign(char):
        return f"${sign}$"
    base, *marks = list(unicodedata.normalize("NFD", char))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return f"[U+{ord(char):04X}]"


def _sign(char: str) -> str | None:
    """Return the command that sets a character in mathematics, if there is one."""
    if char in _SIGNS:
        return f"\\{_SIGNS[char]}"
    known = get_builtin_uni2latex_dict().get(ord(char), "")
    found = re.fullmatch(r"\\ensuremath\{(\\[A-Za-z]+)\}", known)
    return f"\\giswsign{{{found[1]}}}{{{ord(char):04X}}}" if found else _COMPOSED.get(char)


def mathematics(runs: Sequence[Run], breakable: bool = False) -> str:
    """Return a formula with its dollars. A line may end between two of its stretches.

    Signs are braced, so that only the formula's own spaces count.
    """
    stretches = [""]
    for base, raised, lowered in scripted(runs):
        font = base[0].font if base else None
        if breakable and font == "space" and not (raised or lowered):
            stretches.append("")
        elif breakable and font in ("text", "literal"):
            # Words step out of the mathematics, in which they could not be broken.
            stretches[-1] += f"${{{_word(base[0], breakable=True)}}}${{}}"
        else:
            stretches[-1] += "".join(map(_math, base)) or "{}"
            if breakable and base and base[0].text in ")]":
                stretches[-1] += "\\allowbreak{}"
        for sign, script in ("^", raised), ("_", lowered):
            if script:
                stretches[-1] += sign + "{" + "".join(map(_math, script)) + "}"
    return " ".join(_in_dollars(stretch) for stretch in stretches if stretch)


def _in_dollars(stretch: str) -> str:
    if stretch.startswith("$"):  # two dollars together would start a display
        stretch = "{}" + stretch
    return f"${stretch}$"


def _word(run: Run, breakable: bool = False) -> str:
    return f"\\{_FONTS.get(run.font, 'textnormal')}{{{escaped(run.text, breakable)}}}"


def _math(run: Run) -> str:
    font, text, script = run
    if font == "space":
        return "\\;"
    if font == "number":
        return text
    if font in ("name", "sign") and len(text) == 1:
        if text.isascii() and (text.isalpha() or text in "()[]/|.!?@"):
            return text
        if text in "+=<>,;:":
            return f"{{{text}}}"
        if sign := _ASCII.get(text) or _sign(text):
            return f"{{{sign}}}"
    return f"\\mbox{{\\scriptsize{_word(run)}}}" if script else _word(run)
