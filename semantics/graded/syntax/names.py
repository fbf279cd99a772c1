"""Which words may name a variable or a tag. This is trusted."""

from __future__ import annotations

import re
import unicodedata

STAND_IN = re.compile("[αβγδ][₀-₉]*")  # what `check` prints where any type would do

_ASCII_NAME = re.compile("[a-z_][A-Za-z0-9_']*")


def composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def first_misfit(word: str) -> int | None:
    """Return the position of the first character that cannot stand there in a name."""
    for i, char in enumerate(word):
        category = unicodedata.category(char)
        starts = char == "_" or (category.startswith("L") and char not in "λω")
        continues = category in ("Mn", "Mc", "Nd") or char in "'ω₀₁₂₃₄₅₆₇₈₉"
        if not (starts or (i > 0 and continues)):
            return i
    return None


def is_capitalised(word: str) -> bool:
    return word[0].istitle()


def is_name(x: object) -> bool:
    """Tell whether `x` is the name of a variable or a tag, spelt as terms hold it."""
    if type(x) is not str:
        return False
    if x.isascii():
        return bool(_ASCII_NAME.fullmatch(x))
    return first_misfit(x) is None and not is_capitalised(x) and x == composed(x)
