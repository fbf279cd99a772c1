"""A saved value of the wrong kind is refused, wherever it stands."""

import copy
import json
import random

import pytest
from helpers import FIXTURES

import gisw

RULE_FILES = [p for p in FIXTURES if p.stem.startswith(("rules", "query"))]


def kind(row):
    if type(row) is list:
        return row[0] if row[0][0] == "$" else "term"
    return next(iter(row)) if type(row) is dict else type(row).__name__


def others(number, rows):
    """One entry of each kind, and two that contain themselves."""
    firsts = {kind(row): row for row in reversed(rows[:number])}
    cyclic = [["$linear", number, 0], ["$string", number], ["$map", number, 0]]
    return [
        *firsts.values(),
        -77,
        "odd",
        {"tuple": []},
        {"map": []},
        ["$holds"],
        ["$open"],
        *cyclic,
    ]


@pytest.mark.parametrize("path", RULE_FILES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_value_of_another_kind_is_refused(path):
    rng, document = random.Random(1), json.loads(path.read_text(encoding="utf-8"))
    rows, said = document["proof"]["values"], gisw.verify(document).message
    for number in rng.sample(range(len(rows)), min(len(rows), 60)):
        other = rng.choice([r for r in others(number, rows) if kind(r) != kind(rows[number])])
        forged = copy.deepcopy(document)
        forged["proof"]["values"][number] = other
        try:
            verification = gisw.verify(forged)
        except gisw.InputError:
            continue
        # Any integer or text may name a variable, so that is the same proof.
        names_a_variable = ["$var", number] in rows and kind(other) in ("int", "str")
        assert not verification or (names_a_variable and verification.message == said)
