"""Which characters are printed as they stand, decided in the same way by every Python.

A saved result's claims are compared as printed, and each Python has its own version of Unicode.
But all of them also carry the tables of Unicode 3.2, which never change.
"""

from __future__ import annotations

import re
from unicodedata import ucd_3_2_0

_UNSEEN_CATEGORIES = ("Cc", "Cf", "Cs", "Co", "Zl", "Zp", "Zs")
_LATER_UNSEEN = re.compile(
    "[\u061c\u2064-\u2069\ufdd0-\ufdef\ufff0-\ufff8\ufffe\uffff\U000e0000-\U000e00ff]"
)
# These letters came later but before any Python that gisw runs on. Most are sub- or superscripts.
_LATER_LETTERS = re.compile("[\u1d00-\u1dbf\u1e9e\u2090-\u209c\u2c7c\u2c7d]")


def is_visible(char: str) -> bool:
    """A character is visible unless it is known to be blank, a control or for private use."""
    if char == " ":
        return True
    return ucd_3_2_0.category(char) not in _UNSEEN_CATEGORIES and not _LATER_UNSEEN.match(char)


def is_recent(char: str) -> bool:
    """A character is recent if two Pythons might disagree on whether it is a letter."""
    return ucd_3_2_0.category(char) == "Cn" and not _LATER_LETTERS.match(char)
