"""Names for the terms and environments of a figure that are long, or fairly long and recur."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import count

from generalized.results.display import Prose, flat
from generalized.results.text import subscripted
from reports.outline import Entry

_LETTERS = {"env": "ρ", "term": "ε", "remark": "θ", "type": "τ"}
# In characters.
_WORTH_A_NAME = 8
_IF_IT_RECURS = {"env": 14, "term": 24, "type": 12}
_LONGEST = {"env": 28, "remark": 36}
_MOST_INNER = 40


def abbreviate(
    entries: Sequence[Entry], legend: list[tuple[str, str]], line: int, sparingly: bool = False
) -> list[tuple[str, str]]:
    """Put the names in the entries, and return the legend with their meanings added.

    With `sparingly`, a judgement that fits in `line` characters is left as it is, but for
    a piece that fills half a line again and again.
    """
    written = " ".join([*(flat(entry.label) for entry in entries), *(name for name, _ in legend)])
    numbers = {role: count(1) for role in _LETTERS}
    names: dict[tuple[str, str], str] = {}  # by role and text

    def name(role: str, text: str) -> str:
        if (role, text) not in names:
            fresh = (subscripted(_LETTERS[role], i) for i in numbers[role])
            names[role, text] = next(one for one in fresh if one not in written)
        return names[role, text]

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
    named = {("term", shortened(text)) for text in inner}
    named |= _worth_naming(entries, known, line, sparingly)

    whole = {shortened(text): text for text in inner}
    for entry in entries:
        entry.label[:] = [
            (role, name(role, whole.get(text, text)) if (role, text) in named else text)
            for role, text in entry.label
        ]
        if entry.kind != "gap":
            remark = shortened(entry.remark)
            longest = line * 2 // 3 if sparingly else _LONGEST["remark"]
            entry.remark = name("remark", remark) if len(remark) > longest else remark
    meanings = {one: text for (_, text), one in names.items()}
    for one in sorted(meanings, key=lambda one: (one[0], len(one), one)):
        meaning = shortened(meanings[one])
        known[meaning] = f"{known[meaning]}, {one}" if meaning in known else one
    return [(one, meaning) for meaning, one in known.items()]


def _worth_naming(
    entries: Sequence[Entry], values: Collection[str], line: int, sparingly: bool
) -> set[tuple[str, str]]:
    """Return the pieces that get names. `values` are the texts that the legend has already."""

    def urgency(piece: tuple[str, str]) -> float:
        role, text = piece
        # What changes from one step of a lasso to the next is mostly in the environment.
        return len(text) / 2 if sparingly and role == "env" else len(text)

    uses = Counter(piece for entry in entries for piece in entry.label)
    named = set()
    for entry in entries:
        length = len(flat(entry.label))
        for role, text in sorted(entry.label, key=urgency, reverse=True):
            is_tedious = uses[role, text] > 2 and len(text) > line // 2
            if sparingly and length <= line and not is_tedious:
                continue
            if role in _IF_IT_RECURS and len(text) > _WORTH_A_NAME:
                recurs = uses[role, text] > 1 and len(text) > _IF_IT_RECURS[role]
                is_value = text in values and len(text) > _IF_IT_RECURS["env"]
                if recurs or is_value or length > line or len(text) > _LONGEST.get(role, line):
                    named.add((role, text))
                    length -= len(text) - 2
    return named


def _is_closed(text: str) -> bool:
    """Not by ( or [, which may also hold the arguments of what stands before them."""
    depth = 0
    for i, char in enumerate(text):
        depth += (char == "⟨") - (char == "⟩")
        if depth <= 0:
            return i == len(text) - 1
    return False
