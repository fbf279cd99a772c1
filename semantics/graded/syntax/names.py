"""What a name is. Trusted."""

from __future__ import annotations

import re
import unicodedata

STAND_IN = re.compile("[αβγδ][₀-₉]*")  # what `check` prints where any type would do

_ASCII_NAME = re.compile("[a-z_][A-Za-z0-9_']*")


def composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def first_misfit(word: str) -> int | None:
    """The position of the first character that cannot stand there in a name."""
    for i, char in enumerate(word):
        kind = unicodedata.category(char)
        starts = char == "_" or (kind[0] == "L" and char not in "λω")
        continues = kind in ("Mn", "Mc", "Nd") or char in "'ω₀₁₂₃₄₅₆₇₈₉"
        if not (starts or (i and continues)):
            return i
    return None


def is_capitalised(word: str) -> bool:
    return word[0].istitle()


def is_name(x: object) -> bool:
    """Of a variable or a tag, as terms hold it."""
    if type(x) is not str:
        return False
    if x.isascii():
        return bool(_ASCII_NAME.fullmatch(x))
    return first_misfit(x) is None and not is_capitalised(x) and x == composed(x)
