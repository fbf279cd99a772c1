"""Without sorts, a binder takes a compound term for one name."""

import pytest

import gisw
from semantics import catalogue

RULES = """variable var(X)
binder lam(X, B): X in B
bigstep eval/2
rule replace:
  R is subst(T, X, V)
  ---
  eval(sub(T, X, V), R)
"""
TYPED = "lam(p(y, int), app(var(x), var(y)))"


@pytest.fixture
def rules(tmp_path):
    (path := tmp_path / "typed.gis").write_text(RULES)
    return path


def test_it_runs_where_a_pattern_would_give_the_same(rules):
    result = gisw.derive(source=f"sub({TYPED}, x, 1)", lang=rules)
    assert result.value == "lam(p(y, int), app(1, var(y)))"
    (warning,) = result._finding.problem.language.file.binder_warnings()
    assert "typed.gis:2:" in warning and "`lam` binds a compound term" in warning
    assert catalogue.load(rules).file.binder_warnings() == []


@pytest.mark.parametrize("replaced", ["y, 1", "x, var(y)"])
def test_it_is_refused_where_a_pattern_would_hide_or_capture(rules, replaced):
    with pytest.raises(gisw.InputError, match="`lam` binds a pattern"):
        gisw.derive(source=f"sub({TYPED}, {replaced})", lang=rules)


def test_a_name_that_is_only_used_whole_is_renamed(rules):
    result = gisw.derive(source="sub(lam(id(1), var(x)), x, var(id(1)))", lang=rules)
    assert result.value == "lam(id(2), var(id(1)))"
    assert result._finding.problem.language.file.binder_warnings() == []
