"""Each rule that a derivation shows is found where it is written."""

import re

import pytest
from helpers import EXAMPLES

import gisw
from reports.graph import vertices
from reports.outline import Options
from reports.steps import listings_of

# These name steps of a proof that are no rule of a file.
UNWRITTEN = {"", "co-div", "instance", "summary", "by cases", "by summaries", "the query"}


def names_in(finding):
    names = {vertex.row.rule for vertex in vertices(finding, None, 20, [])}
    if listings := listings_of(finding, Options(), 200, 20):
        names |= {line.rule for listing in listings.shown for line in listing.lines}
    return names


def texts(result):
    """Return the text at the place of each rule that the result shows."""
    finding = result._finding
    places = finding.problem.rule_places()
    names = names_in(finding)
    assert names - set(places) <= UNWRITTEN
    found = {name: places[name] for name in names if name in places}
    return {name: place.source.text[slice(*place.span)] for name, place in found.items()}


def require_own_rules(result):
    found = texts(result)
    assert found
    for name, text in found.items():
        written = re.sub(r".*: |-div\d*$| …$", "", name)
        if written in ("run-step", "run-end"):
            assert text.startswith("run/2 by ")
        else:
            assert re.match(rf"(replace )?(co)?rule {re.escape(written)}:", text), name
            assert re.search(r"\n *(---+|===+)\n.*\S\Z", text, re.DOTALL)
    return found


def write(folder, name, text):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


@pytest.mark.parametrize(
    ("example", "options"),
    [
        ("gcd.imp", {}), ("chase.imp", {}), ("by-zero.imp", {}), ("omega.lam", {}),
        ("ones.lazy", {}), ("blink.ml", {}), ("account.ml", {}), ("peano.fj", {}),
        ("church.sysf", {}), ("twice.ctl", {}), ("again.ctl", {}),
        ("counter.thr", {"all": True}), ("deadlock.thr", {"must": True}),
        ("toss.term", {"lang": EXAMPLES / "choice.gis", "all": True}),
    ],
)  # fmt: skip
def test_the_rows_of_a_run(example, options):
    require_own_rules(gisw.derive(EXAMPLES / example, **options))


def test_a_derived_rule_has_the_place_of_its_origin():
    found = texts(gisw.derive(source="while true do { skip }", lang="imp"))
    assert found["while-true-div3"].startswith("rule while-true:")


def test_a_step_has_the_place_of_the_rule_that_rewrites(tmp_path):
    rules = "smallstep run/2 by step/2 until s(z)\nrule pred:\n ---\n step(p(s(N)), N)\n"
    rules += "rule under:\n step(M, N)\n ---\n step(s(M), s(N))\n"
    result = gisw.derive(source="s(p(s(z)))", lang=write(tmp_path, "peano.gis", rules))
    assert require_own_rules(result)["under: pred"].startswith("rule pred:")


def test_a_rule_whose_name_looks_derived_is_told_apart(tmp_path):
    rules = {
        "a-div′": "rule a:\n  eval(b, V)\n  ---\n  eval(a, V)",
        "a-div-div": "rule a-div:\n  eval(c, V)\n  ---\n  eval(b, V)",
        "co-div-div": "rule co-div:\n  eval(a, V)\n  ---\n  eval(c, V)",
    }
    file = write(tmp_path, "a.gis", "bigstep eval/2 -- 𝔸\n" + "  -- é\n\n".join(rules.values()))
    finding = gisw.derive(source="a", lang=file)._finding
    places = finding.problem.rule_places()
    assert names_in(finding) - set(places) == {"", "co-div′"}
    assert {name: places[name].source[places[name].span] for name in rules} == rules


def test_a_query_has_its_corules():
    found = require_own_rules(gisw.prove(EXAMPLES / "maxelem.gis", "L = [1, 2 | L], max(L, M)"))
    assert found["max-co"] == "corule max-co:\n  ===\n  max([X|L], X)"


def test_a_declaration_is_the_place_of_its_corule():
    result = gisw.prove(source="coinductive p/1\nrule r:\n p(X)\n ---\n p(X)", query="p(0)")
    assert texts(result) == {"r": "rule r:\n p(X)\n ---\n p(X)", "coinductive p": "p/1"}


def test_imports_and_replaced_rules(tmp_path):
    two = "rule two:\n eval(one, V)\n member(V, [5])\n ---\n eval(two, V)"
    one = "replace rule one:\n ---\n eval(one, 5)"
    base = f"import list\nbigstep eval/2\nrule one:\n ---\n eval(one, 1)\n{two}\n"
    write(tmp_path, "base.gis", base)
    top = write(tmp_path, "top.gis", f'import "base.gis"\n{one}\n')
    result = gisw.derive(source="two", lang=top)
    found = require_own_rules(result)
    assert (found["one"], found["two"]) == (one, two)
    places = result._finding.problem.rule_places()
    homes = {places[name].source.name for name in found}
    assert homes == {str(top), str(tmp_path / "base.gis"), "<list>"}
    assert places["two"].source.text == base


LOOPS = """
bigstep eval/2
rule zero:
  N <= 0
  ---
  eval(down(N), 0)
rule down:
  N > 0
  eval(all([down(N - 1)]), _)
  ---
  eval(down(N), 0)
rule up:
  eval(all([down(N), up(N + 1)]), V)
  ---
  eval(up(N), V)
rule all:
  eval(E, V) ...
  ---
  eval(all([E ...]), [V ...])
"""


def test_a_helper_that_stays_has_the_place_of_its_rule(tmp_path):
    result = gisw.derive(source="up(0)", lang=write(tmp_path, "loops.gis", LOOPS))
    assert require_own_rules(result)["all …"].startswith("rule all:")


def test_a_helper_that_two_rules_share_names_neither(tmp_path):
    twin = "rule each:\n  eval(E, V) ...\n  ---\n  eval(each([E ...]), [V ...])\n"
    finding = gisw.derive(source="up(0)", lang=write(tmp_path, "loops.gis", LOOPS + twin))._finding
    assert "…" in names_in(finding) - set(finding.problem.rule_places())


def test_the_proofs_of_a_counterexample():
    source = LOOPS + "rule small:\n ---\n small(1)\n"
    source += "property ends-in-one:\n small(N)\n ---\n eval(down(N), 1)\n"
    [refuted] = gisw.test(source=source, seed=0).properties
    assert refuted.proofs and refuted.evidence
    for result in (*refuted.proofs, *refuted.evidence):
        require_own_rules(result)


def test_the_graded_calculus_has_no_places():
    assert gisw.derive(EXAMPLES / "div.gl")._finding.problem.rule_places() == {}
