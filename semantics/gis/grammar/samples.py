"""A few short texts that a regular expression matches.

The expression is taken apart by Python's own parser, into a row of *items*. Each is a kind, such
as LITERAL or BRANCH, with a value whose shape depends on the kind.
"""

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
    """Return some texts that match the pattern, shortest first. None of them is empty."""
    found = dict.fromkeys(_row(_parser.parse(pattern)))
    return sorted((text for text in found if text and re.fullmatch(pattern, text)), key=len)


def _row(items: Any) -> list[str]:
    """Return the text with the first choice for every item, and those that differ in one item."""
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
    if kind == "IN":
        return _characters(value)
    if kind in ("ANY", "NOT_LITERAL"):
        return _characters([("NEGATE", 0), ("LITERAL", value or ord("\n"))])
    if kind == "BRANCH":
        _, ways = value
        in_turns = zip(*(_row(way) * 2 for way in ways), strict=False)
        return [text for turn in in_turns for text in turn]
    if kind == "SUBPATTERN":
        *_, inner = value
        return _row(inner)
    if kind == "ATOMIC_GROUP":
        return _row(value)
    if kind.endswith("_REPEAT"):
        least, most, inner = value
        counts = range(min(least, 100), min(most, least + 1, 100) + 1)
        return [text * n for n, text in product(counts, _row(inner)[:_FEW])]
    return []


def _characters(members: Any) -> list[str]:
    """Return two characters of a class, and one each of its letters, capitals, digits and signs."""
    mentioned = [
        chr(value[0] if type(value) is tuple else value)
        for kind, value in members
        if str(kind) in ("LITERAL", "RANGE")
    ]
    fitting = [c for c in (*_CHARACTERS, *mentioned) if _has(members, c)]
    kinds = {(c.isalpha(), c.isupper(), c.isdigit()): c for c in reversed(fitting)}
    return list(dict.fromkeys([*fitting[:2], *kinds.values()]))


def _has(members: Any, char: str) -> bool:
    """Tell whether the character class with these members has the character."""
    found = False
    for kind, value in members:
        if str(kind) == "CATEGORY":
            category = _CATEGORIES[str(value).rsplit("_", 1)[1]]
            found |= bool(re.match(category, char)) != ("NOT" in str(value))
        elif str(kind) != "NEGATE":
            low, high = value if type(value) is tuple else (value, value)
            found |= low <= ord(char) <= high
    first_kind, _ = members[0]
    is_negated = str(first_kind) == "NEGATE"
    return found != is_negated
