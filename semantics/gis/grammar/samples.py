"""A few short texts that a regular expression matches."""

from __future__ import annotations

import importlib
import re
import string
from functools import lru_cache
from itertools import islice, product
from typing import Any

_parser: Any = importlib.import_module("re._parser")  # lark reads patterns with it too

_CHARACTERS = "xyzabX" + "170" + "_ ." + string.printable
_CATEGORIES = {"DIGIT": r"\d", "SPACE": r"\s", "WORD": r"\w"}
_FEW = 12


@lru_cache(256)
def samples(pattern: str) -> list[str]:
    found = dict.fromkeys(_row(_parser.parse(pattern)))
    return sorted((text for text in found if text and re.fullmatch(pattern, text)), key=len)


def _row(items: Any) -> list[str]:
    """The first choice everywhere, and each other choice in one place."""
    each = [_item(str(kind), value) or [""] for kind, value in items]
    firsts = [texts[0] for texts in each]
    varied = (
        "".join([*firsts[:i], text, *firsts[i + 1 :]])
        for i, texts in enumerate(each)
        for text in texts[1:]
    )
    return ["".join(firsts), *islice(varied, 4 * _FEW)]


def _item(kind: str, value: Any) -> list[str]:
    if kind == "LITERAL":
        return [chr(value)]
    if kind in ("IN", "ANY", "NOT_LITERAL"):
        members = value if kind == "IN" else [("NEGATE", 0), ("LITERAL", value or 10)]
        own = [
            chr(v[0] if type(v) is tuple else v)
            for k, v in members
            if str(k) in ("LITERAL", "RANGE")
        ]
        fitting = [c for c in (*_CHARACTERS, *own) if _has(members, c)]
        kinds = {(c.isalpha(), c.isupper(), c.isdigit()): c for c in reversed(fitting)}
        return list(dict.fromkeys([*fitting[:2], *kinds.values()]))
    if kind == "BRANCH":
        return [
            text
            for texts in zip(*(_row(way) * 2 for way in value[1]), strict=False)
            for text in texts
        ]
    if kind in ("SUBPATTERN", "ATOMIC_GROUP"):
        return _row(value[3] if kind == "SUBPATTERN" else value)
    if kind.endswith("_REPEAT"):
        least, most, inner = value
        counts = range(min(least, 100), min(most, least + 1, 100) + 1)
        return [text * n for n, text in product(counts, _row(inner)[:_FEW])]
    return []


def _has(members: Any, char: str) -> bool:
    found = False
    for kind, value in members:
        if str(kind) == "CATEGORY":
            category = _CATEGORIES[str(value).rsplit("_", 1)[1]]
            found |= bool(re.match(category, char)) != ("NOT" in str(value))
        elif str(kind) != "NEGATE":
            low, high = value if type(value) is tuple else (value, value)
            found |= low <= ord(char) <= high
    return found != (str(members[0][0]) == "NEGATE")
