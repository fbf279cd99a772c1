"""A refuted property is certified, and `verify` accepts its report but no edited one."""

import copy
import json
import pickle

import pytest
from helpers import run

import gisw
from generalized.kernel.locations import location
from generalized.kernel.proofs import Node
from generalized.kernel.tables import Table
from generalized.kernel.terms import term, variable
from generalized.results.budget import Budget
from generalized.results.source import Source
from generalized.search.bigstep import outcomes
from semantics.gis.lint.loading import load_rules
from semantics.gis.properties import side_conditions
from semantics.gis.properties.audit import unchecked_step
from semantics.gis.properties.bench import Bench
from semantics.gis.properties.excerpts import Excerpt

RULES = """
sort e ::= n(integer) | either(e, e) | loop | bad | new
judgement eval(e, any), small(e), guessed(e), endless(e), part(e, e), placed(any)
bigstep eval/2
rule n:
  ---
  eval(n(N), N)
rule left:
  eval(A, N)
  ---
  eval(either(A, _), N)
rule right:
  eval(B, N)
  ---
  eval(either(_, B), N)
rule loop:
  eval(loop, N)
  ---
  eval(loop, N)
rule new:
  fresh L
  ---
  eval(new, L)
rule small:
  ---
  small(n(0))
rule small-left:
  small(A)
  ---
  small(either(A, _))
rule part:
  ---
  part(either(A, _), A)
rule guessed:
  part(E, X)
  small(E)
  ---
  guessed(either(X, bad))
rule endless:
  endless(E)
  ---
  endless(E)
corule endless-loop:
  ---
  endless(loop)
rule placed:
  ---
  placed(_)
"""


def tried(lines):
    source = RULES + "property p:\n" + lines.replace(" / ", "\n") + "\n"
    return gisw.test(source=source, seed=1, cases=30, timeout=200)


def saved(report):
    return json.loads(json.dumps(report.to_json()))


@pytest.mark.parametrize(
    "lines",
    [
        "--- / eval(E, _) or diverges",
        "E = loop / --- / eval(E, _)",
        "E = either(n(1), loop) / --- / eval(E, 0)",
        "E = n(N) / --- / eval(E, N + 1)",
        "eval(E, M) / eval(E, N) / --- / M = N",
        "E = either(n(0), n(1)) / --- / eval(E, N) / N = 0",
        "eval(E, 1) / --- / small(E)",
        "small(E) / --- / part(E, X) / X = bad",
        "small(E) / --- / part(E, _) / eval(E, _)",
        "E = n(N) / --- / eval(n(N + 1), M) / small(n(M))",
        "--- / eval(new, L) / L = 0",
        "eval(new, L) / placed(L) / --- / L = 0",
    ],
)
def test_the_failing_line_is_checked_saved_and_verified(lines):
    report = tried(lines)
    [found] = report.properties
    assert (report.verdict, report.unchecked, found.unchecked) == ("refuted", [], [])
    assert "Checked: the premises hold" in str(report) and "Unchecked" not in str(report)
    verification = gisw.verify(saved(report))
    assert verification.valid and verification.message.startswith('refuted: the property "p"')
    assert found.evidence[-1].unchecked == []
    for result in (*found.proofs, *found.evidence):
        assert gisw.verify(result.to_json()).valid
        assert str(result) and result.render("html")
    assert saved(pickle.loads(pickle.dumps(report))) == saved(report)


@pytest.mark.parametrize(
    "lines",
    [
        "E = either(bad, bad) / --- / guessed(E)",
        "E = bad / --- / endless(E)",
        "E = bad / --- / endless(E) / part(_, E) / eval(E, _)",
        "E = either(bad, loop) / --- / part(E, X) / eval(X, _)",
        "eval(new, K) / eval(new, L) / --- / K = L / K != L",
    ],
)
def test_what_no_table_covers_is_marked(lines):
    report = tried(lines)
    assert (report.verdict, report.unchecked) == ("refuted", ["verdict"])
    assert "Unchecked: the search alone shows" in str(report)
    document = saved(report)
    verification = gisw.verify(document)
    assert verification.valid and "unchecked: the verdict" in verification.message
    assert all(gisw.verify(proof.to_json()).valid for proof in report.properties[0].proofs)
    assert saved(pickle.loads(pickle.dumps(report))) == document
    document["unchecked"] = []
    assert "claims a checked verdict" in gisw.verify(document).message


@pytest.mark.parametrize(
    ("module", "lines"),
    [
        (side_conditions, "E = n(1) / --- / small(E)"),
        (outcomes, "E = either(bad, bad) / --- / eval(E, _)"),
    ],
)
def test_a_refused_table_leaves_the_case_undecided(module, lines, monkeypatch):
    assert tried(lines).verdict == "refuted"
    monkeypatch.setattr(module, "table_of_search", lambda search: Table())
    monkeypatch.setattr(outcomes, "tables_of_run", lambda *_: [Table()])
    [found] = tried(lines).properties
    assert (found.verdict, found.undecided) == ("unknown", 1)


def test_an_edited_report_is_invalid():
    document = saved(tried("eval(E, 1) / --- / small(E)"))
    [found] = document["properties"]
    [other] = saved(tried("eval(E, 2) / --- / small(E)"))["properties"]
    no_rows = copy.deepcopy(found["evidence"])
    del no_rows[0]["attempt"]["tables"][0]["rows"][0]
    case = {**found["statement"], "case": other["statement"]["case"]}
    for edit, said in [
        ({"proofs": []}, "a premise has no proof"),
        ({"evidence": []}, "nothing is said of the line"),
        ({"evidence": found["proofs"]}, "claims a checked verdict"),
        ({"evidence": other["evidence"]}, "about other rules"),
        ({"evidence": no_rows}, "a table"),
        ({"statement": case}, "not of its premise"),
        ({"terms": {"E": "n(0)"}}, "`terms`"),
    ]:
        verification = gisw.verify({**document, "properties": [found | edit]})
        assert not verification.valid and said in verification.message


@pytest.mark.parametrize(
    "edit", [{"statement": 1}, {"proofs": 1}, {"evidence": [{}]}, {"verdict": "passed"}]
)
def test_a_malformed_report_gets_a_message(edit):
    document = saved(tried("eval(E, 1) / --- / small(E)"))
    document["properties"][0].update(edit)
    with pytest.raises(gisw.InputError, match="<proof>:1:1"):
        gisw.verify(document)


def test_a_pass_is_unchecked(tmp_path):
    report = tried("small(E) / --- / eval(E, 0)")
    assert (report.verdict, saved(report)["unchecked"]) == ("passed", ["verdict"])
    (file := tmp_path / "report.json").write_text(json.dumps(report.to_json()))
    ran = run("verify", file)
    assert ran.status == 2 and "only a refuted property" in ran.err


TWO_LOCATIONS = """
sort e ::= new | two(e, e)
judgement eval(e, any)
bigstep eval/2
rule new:
  fresh L
  ---
  eval(new, L)
rule two:
  eval(A, X)
  eval(B, Y)
  ---
  eval(two(A, B), p(X, Y))
property differ:
  eval(two(new, new), p(X, Y))
  ---
  X != Y
"""


@pytest.mark.parametrize("is_shared", [True, False])
def test_a_run_that_takes_one_location_twice_is_no_checked_counterexample(is_shared):
    file = load_rules(Source("two.gis", TWO_LOCATIONS))
    [differ] = file.properties
    lines, bench, one = differ.clause.premises, Bench(file, Budget(), 2000), location(1)
    [root] = bench.run(("eval", term("two", "new", "new"))).values
    first = root.premises[0]
    again = first if is_shared else Node(first.goal, one, first.rule, [], first.choices)
    root.premises, root.result = [first, again], term("p", one, one)
    case = {variable("X"): one, variable("Y"): one}
    premise = bench.shown(Excerpt.of(differ, lines[:1], case), root)
    failure = bench.certificate(Excerpt.of(differ, lines[1:], case))
    left = unchecked_step(file, Excerpt.of(differ, lines, case), [premise], [failure])
    assert left == "that each fresh location is new to the whole run"


def test_a_run_that_takes_two_locations_is_a_checked_counterexample():
    report = gisw.test(source=TWO_LOCATIONS.replace("X != Y", "X = Y"), seed=1, cases=5)
    assert (report.verdict, report.unchecked) == ("refuted", [])
