"""Names for the terms and environments of a figure that are long, or fairly long and recur."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import count

from generalized.display import Prose, flat
from generalized.text import subscripted
from reports.outline import Entry

_LETTERS = {"env": "ρ", "term": "ε", "remark": "θ"}
# In characters.
_WORTH_A_NAME = 8
_IF_IT_RECURS = {"env": 14, "term": 24}
_LONGEST = {"env": 28, "remark": 36}
_MOST_INNER = 40


def abbreviate(
    entries: Sequence[Entry], legend: list[tuple[str, str]], line: int
) -> list[tuple[str, str]]:
    """Put the names in the entries, and return the legend with their meanings added."""
    written = " ".join([*(flat(entry.label) for entry in entries), *(name for name, _ in legend)])
    numbers = {role: count(1) for role in _LETTERS}
    names: dict[str, str] = {}

    def name(role: str, text: str) -> str:
        if text not in names:
            fresh = (subscripted(_LETTERS[role], i) for i in numbers[role])
            names[text] = next(one for one in fresh if one not in written)
        return names[text]

    # A term in brackets of its own, such as a closure, gives way to its name inside others too.
    terms = dict.fromkeys(text for e in entries for role, text in e.label if role == "term")
    closed = [t for t in terms if len(t) > _IF_IT_RECURS["term"] and _is_closed(t)][:_MOST_INNER]
    inner = [text for text in closed if written.count(text) > 1]
    found = re.compile("|".join(map(re.escape, sorted(inner, key=len, reverse=True))))

    def shortened(text: str) -> str:
        if not inner or isinstance(text, Prose) or re.search("[\"']", text):
            return text
        return text[:1] + found.sub(lambda term: name("term", term[0]), text[1:])

    for entry in entries:
        entry.label[:] = [(role, shortened(text)) for role, text in entry.label]
    known = {shortened(meaning): names_of for names_of, meaning in legend}
    uses = Counter(piece for entry in entries for piece in entry.label)
    named = {("term", shortened(text)) for text in inner}
    for entry in entries:
        length = len(flat(entry.label))
        for role, text in sorted(entry.label, key=lambda piece: -len(piece[1])):
            if role in _IF_IT_RECURS and len(text) > _WORTH_A_NAME:
                recurs = uses[role, text] > 1 and len(text) > _IF_IT_RECURS[role]
                is_value = text in known and len(text) > _IF_IT_RECURS["env"]
                if recurs or is_value or length > line or len(text) > _LONGEST.get(role, line):
                    named.add((role, text))
                    length -= len(text) - 2

    whole = {shortened(text): text for text in inner}
    for entry in entries:
        entry.label[:] = [
            (role, name(role, whole.get(text, text)) if (role, text) in named else text)
            for role, text in entry.label
        ]
        if entry.kind != "gap":
            remark = shortened(entry.remark)
            entry.remark = name("remark", remark) if len(remark) > _LONGEST["remark"] else remark
    for text, one in sorted(names.items(), key=lambda pair: (pair[1][0], len(pair[1]), pair[1])):
        meaning = shortened(text)
        known[meaning] = f"{known[meaning]}, {one}" if meaning in known else one
    return [(one, meaning) for meaning, one in known.items()]


def _is_closed(text: str) -> bool:
    """Not by ( or [, which may also hold the arguments of what stands before them."""
    depth = 0
    for i, char in enumerate(text):
        depth += (char == "⟨") - (char == "⟩")
        if depth <= 0:
            return i == len(text) - 1
    return False
