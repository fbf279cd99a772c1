"""Reading a statement from JSON, and posing it."""

import pytest

from generalized.kernel.decoding import Malformed
from generalized.results.source import Source
from semantics import statements

UNIT = Source("unit.gl", "main = unit")
RULES = statements.Rules(Source("p.gis", "rule r:\n  ---\n  p(a)\n"))


@pytest.mark.parametrize(
    "statement",
    [
        statements.GradedRun(UNIT, algebra="affine", semantics="erased"),
        statements.GradedTyping(UNIT, grade="1"),
        statements.run_in("imp", Source("one.imp", "x := 1"), None),
        statements.Query(Source("<query>", "p(X)"), RULES, "inductive"),
        statements.Unread(UNIT),
    ],
)
def test_a_problem_is_posed_again_from_its_json(statement):
    json = statement.pose().statement()
    again = statements.read(json)
    assert type(again) is type(statement)
    assert again.pose().statement() == json


@pytest.mark.parametrize(
    "change", [{"kind": "other"}, {"source": None}, {"grade": 1}, {"tables": {"t.toml": 1}}]
)
def test_a_bad_field_is_named(change):
    (key,) = change
    with pytest.raises(Malformed, match=f"`{key}`"):
        statements.read({"kind": "graded", "file": "f.gl", "source": ""} | change)
