"""What is said beside a verdict: sorts of answers, output, completeness and stray terms."""

import itertools
import json

import pytest
from helpers import CASES, derive, rechecked

import gisw
from semantics import catalogue
from semantics.gis.sorted_proofs import straying

CLAIMS = CASES / "claims"
NARROW = (CLAIMS / "narrow.gis").read_text()
PAIRS = """
sort bit ::= o | i
sort odd ::= pair(o, i) | pair(i, o)
judgement is_odd(odd), differ(bit, bit), same(any, any)
rule same:\n ---\n same(X, X)
rule odd:\n ---\n is_odd(_)
rule differ:\n is_odd(P)\n same(P, pair(A, B))\n ---\n differ(A, B)
"""


def prove(rules, query, **options):
    return rechecked(gisw.prove(source=rules, query=query, steps=50_000, **options))


def language(tmp_path, rules):
    (file := tmp_path / "rules.gis").write_text(rules)
    return file


def test_an_answer_has_the_sort_that_its_proof_gives_it_and_hides_no_other():
    result = prove(NARROW, "normal(E)", all=True)
    listed = dict(zip(map(str, result.answers), result.to_json()["answer_sorts"], strict=True))
    assert listed == {"{'E': 'other'}": [], "{'E': '_1'}": [{"_1": ["value"]}]}
    assert result.complete and "E = _1, where _1 : value" in str(result)


@pytest.mark.parametrize("rules", [NARROW, NARROW + "coinductive normal/1\n"])
def test_a_narrow_answer_hides_none_from_a_later_premise(rules):
    assert prove(rules, "normal(E), E != zero", all=True).answers == [{"E": "other"}]
    assert prove(rules, "normal(E), same(E, oops)").verdict == "fails"


def test_a_sort_that_ties_two_unknowns_is_given_by_cases():
    result = prove(PAIRS, "differ(A, B)", all=True)
    assert "where _1 : o and _2 : i, or _1 : i and _2 : o" in str(result)
    assert prove(PAIRS, "differ(A, B), same(A, B)").verdict == "fails"


def test_the_sort_that_the_query_asks_for_is_not_repeated():
    assert "answer_sorts" not in prove(NARROW, "same(E, F)").to_json()


def test_a_sort_that_comes_from_a_variable_left_out_of_the_answer_is_given():
    result = prove(NARROW, "is_value(_V), same(E, _V)")
    assert "E = _1, where _1 : value" in str(result)
    result = prove(PAIRS, "is_odd(_P), same(_P, pair(A, B))")
    assert "where _1 : o and _2 : i, or _1 : i and _2 : o" in str(result)


@pytest.mark.parametrize("corule", ["", "coinductive both/0\n"])
@pytest.mark.parametrize("query", ["normal(E), wrong(E)", "both"])
def test_two_premises_that_narrow_an_unknown_to_disjoint_sorts_fail(query, corule):
    rules = NARROW + corule + "sort error ::= oops\njudgement wrong(term), is_error(error)\n"
    rules += "rule error:\n ---\n is_error(_)\n"
    rules += "rule wrong:\n is_error(V)\n same(E, V)\n ---\n wrong(E)\n"
    rules += "rule both:\n normal(E)\n wrong(E)\n ---\n both\n"
    assert prove(rules, query).verdict == "fails"


def test_a_saved_answer_cannot_widen_its_sorts_and_only_version_2_may_omit_them(tmp_path):
    saved, file = prove(NARROW, "normal(E)", all=True).to_json(), tmp_path / "proof.json"
    saved["answer_sorts"] = [[{"_1": ["term"]}] if ways else [] for ways in saved["answer_sorts"]]
    file.write_text(json.dumps(saved))
    assert "states the answer_sorts" in gisw.verify(file).message
    del saved["answer_sorts"]
    file.write_text(json.dumps(saved))
    assert not gisw.verify(file).valid
    saved["proof"]["version"] = 2
    assert gisw.verify(saved).valid


def test_the_search_and_the_checker_agree_on_a_variables_sort():
    rules = (CLAIMS / "two-places.gis").read_text()
    first_place = {"p": "ab", "q": "bc"}
    for (one, other), left_out in itertools.product(["pq", "qp"], "abc"):
        if left_out in first_place[one]:
            result = prove(rules, f"{one}(X), {other}(X), X != {left_out}", all=True)
            assert result.answers == [{"X": x} for x in first_place[one] if x != left_out]
            assert result.complete


def test_unknowns_of_two_premises_need_no_common_sort():
    rules = "sort l ::= a\nsort r ::= b\njudgement left(l), right(r)\n"
    rules += "rule l:\n ---\n left(_)\nrule r:\n ---\n right(_)\n"
    rules += "rule p:\n left(_X)\n ---\n p\nrule q:\n right(_X)\n ---\n q\n"
    assert prove(rules, "p, q").verdict == "holds"


@pytest.mark.parametrize("other", [False, True])
def test_each_emitted_location_is_new(tmp_path, other):
    rules = (CLAIMS / "nonce.gis").read_text()
    rules += "rule never:\n run(stuck, V)\n ---\n run(twice, V)\n" if other else ""
    result = derive("twice", lang=language(tmp_path, rules))
    assert result.output == {"prefix": ["ℓ₁", "ℓ₂"], "period": []}


def test_a_loop_that_emits_one_old_location_has_a_period():
    result = derive("let r = ref 0 in let rec f n = (print r; f n) in f 0", lang="ml")
    assert result.output == {"prefix": [], "period": ["ℓ₁"]}


def test_a_stuck_rule_keeps_what_it_emitted(tmp_path):
    rules = "bigstep run/2\nrule a:\n emit 1\n run(one, 2)\n ---\n run(go, a)\n"
    rules += "rule b:\n run(one, 3)\n ---\n run(go, b)\nrule one:\n emit 7\n ---\n run(one, 1)"
    result = derive("go", lang=language(tmp_path, rules))
    assert (result.verdict, result.output["prefix"]) == ("stuck", ["1", "7"])


def test_a_stuck_rule_that_chose_a_location_keeps_its_output_in_a_search(tmp_path):
    rules = "bigstep run/2\nrule one:\n ---\n run(coin, 1)\nrule two:\n ---\n run(coin, 2)\n"
    rules += "rule go:\n fresh L\n emit L\n run(coin, V)\n emit 0\n V > 5\n ---\n run(go, V)\n"
    result = derive("go", lang=language(tmp_path, rules))
    assert (result.verdict, result.output["prefix"]) == ("stuck", ["ℓ₁", "0"])


def test_a_stray_term_is_seen_at_the_end_of_a_long_run(tmp_path):
    rules = "sort v ::= done\njudgement run(integer, v)\nbigstep run/2\n"
    rules += "function last(N) = N where N > 0\nfunction last(_) = done\n"
    rules += "rule go:\n N < 3000\n run(N + 1, V)\n ---\n run(N, V)\n"
    rules += "rule stop:\n N >= 3000\n ---\n run(N, last(N))\n"
    warnings = derive("0", lang=language(tmp_path, rules)).warnings
    assert "the rule (stop) lets `run(3000) ⇒ 3000` through" in warnings[-1]


def test_the_rules_of_imp_are_seen_to_keep_its_sorts_and_a_value_rule_is_not():
    assert straying._suspects(catalogue.load("imp").system) == set()
    assert straying._suspects(catalogue.load(CLAIMS / "value-sort.gis").system) == {"value"}


def test_a_compound_bound_name_without_sorts_runs_with_a_warning():
    result = gisw.prove(CLAIMS / "old-subst-typed.gis", "p(X)")
    assert result.verdict == "holds" and "binds a compound term" in "".join(result.warnings)
