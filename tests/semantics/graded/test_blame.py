"""The attempt under a stuck run stops at the variable that the first line names."""

import pytest

import gisw
from generalized.kernel.proofs import spine

PAIR = "algebra linear\nresource p = <unit, unit>\n"


@pytest.mark.parametrize(
    ("text", "name", "rule"),
    [
        (PAIR + "main = match p with <x, y> -> <x, unit>", "y", "ret"),
        (PAIR + "main = match p with <x, y> -> y; unit", "x", "match-u"),
        (PAIR + "resource z = unit\nmain = match p with <x, y> -> x; y", "z", "match-p"),
        (PAIR + "main = match p with <x, y> -> match inl unit with inl u -> u; x or inr u -> u; y",
         "y", "match-u"),
        ("algebra exact\nresource c^3 = unit\nmain = (\\<a, b>. <b, a>) <c, c>", "c", "var"),
    ],
)  # fmt: skip
def test_the_cross_is_at_the_cause(text, name, rule):
    finding = gisw.derive(source=text)._finding
    assert f"`{name}`" in finding.notes[0].text
    assert spine(finding.partial)[-1].rule == rule
    assert finding.problem.timeline(finding).stuck.name == name
