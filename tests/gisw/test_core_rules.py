"""`gisw rules --core`."""

import pytest
from helpers import CASES, run

RULES = """
bigstep eval/2
function twice(N) = N + N
rule new:
  eval(E, V)
  same(V, W)
  fresh L
  emit twice(W)
  ---
  eval(new(E), L)
rule same:
  ---
  same(X, X)
"""


def test_each_kind_of_step(tmp_path):
    (file := tmp_path / "a.gis").write_text(RULES)
    out = run("rules", file, "--core").out
    assert "  goal eval(new(E))\n  premise eval(E) ⇒ V\n  premise same[io](V) ⇒ (W)\n" in out
    assert "  fresh L\n  let $0 = @twice(W)\n  emit $0\n  result L\n" in out
    assert "function twice/1:\n  goal twice(N)\n  result N + N\n" in out


def test_binders_are_listed():
    assert "binder lam/2: argument 1 binds in 2" in run("rules", "lambda", "--core").out


def test_a_file_with_no_big_step_has_clauses():
    ran = run("rules", CASES / "rules" / "maxelem.gis", "--core")
    assert ran.status == 0 and "\ncorule " in ran.out and "  ---\n" in ran.out


@pytest.mark.parametrize(
    ("arguments", "said"),
    [(["graded"], "only a rule file has core rules"), (["imp", "--format", "tex"], "plain text")],
)
def test_what_has_no_core(arguments, said):
    ran = run("rules", *arguments, "--core")
    assert ran.status == 2 and said in ran.err
