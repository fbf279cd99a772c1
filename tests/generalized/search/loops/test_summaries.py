"""The search for summaries says no more than it knows."""

import pytest
from helpers import CASES, EXAMPLES, derive

import gisw

ML = CASES / "sorted/ml.gis"
GROWING = "(\\a. a a) (\\a. a (\\b. a b))"


def test_summaries_do_not_hide_a_value(tmp_path):
    rules = (EXAMPLES.parent / "semantics/languages/imp.gis").read_text(encoding="utf-8")
    rules += "\nrule escape:\n  get(S, x) = 40\n  ---\n  exec(while(true, _), S, S)\n"
    (lang := tmp_path / "escape.gis").write_text(rules, encoding="utf-8")
    assert derive((EXAMPLES / "triangle.imp").read_text(), lang=lang).verdict == "converges"


def test_a_summary_gives_no_period_of_its_output():
    loop = "let rec g n = if0 n then 0 else g (n - 1) in let rec f n = g n; {} f (n + 1) in f 0"
    assert derive(loop.format(""), lang=ML).output == {"prefix": [], "period": []}
    assert derive(loop.format("print 1;"), lang=ML).output["period"] is None


def test_a_second_rule_that_is_not_for_integers():
    assert derive("0", lang=CASES / "ports/overload.gis").complete


def test_an_unknown_says_what_was_seen():
    inner = "z := 0; while z < x do { z := z + 1 }"
    text = f"x := 1; y := 2; while x < y do {{ {inner}; x := x + 1; y := y + 1 }}"
    said = "\n".join(gisw.derive(source=text, lang="imp", steps=30_000).notes)
    assert all(part in said for part in ("keeps growing: ", "No lap was found", "allow a value"))


@pytest.mark.parametrize("format", ["text", "tex", "html", "dot", "svg"])
def test_reports_show_sorts_and_summaries(format):
    shown = derive(GROWING, lang="lambda").render(format)
    assert "summary" in (shown if type(shown) is str else shown.decode())
