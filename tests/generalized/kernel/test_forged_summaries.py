"""The checker refuses a proof by summaries that has been edited."""

from forgeries import Forgery
from helpers import CASES, EXAMPLES, rechecked, saved

import gisw
from generalized.kernel.integers import apply, schematic
from generalized.kernel.proofs import (
    BY_CASES,
    BY_SUMMARIES,
    CASE,
    GIVEN,
    ON,
    SORTS,
    SUMMARY,
    is_summary,
)
from generalized.kernel.terms import term

GROWING = "(\\a. a a) (\\a. a (\\b. a b))"
SIGNS = (EXAMPLES / "triangle.imp").read_text(encoding="utf-8")


def test_a_split_that_misses_an_alternative_is_refused():
    forgery = Forgery(GROWING, "lambda")
    forgery.first(lambda node: node.rule == BY_CASES and node.premises[1:]).premises.pop()
    assert forgery.refusal() == "a case is missing"


def test_a_split_on_a_comparison_covers_all_integers():
    forgery = Forgery(SIGNS, "imp")
    case = forgery.first(lambda node: node.rule == BY_CASES).premises[0]
    case.choices[CASE] = apply("-", case.choices[CASE], 1)
    assert forgery.refusal() == "a case is missing"


def test_a_case_cannot_assume_what_it_likes():
    forgery = Forgery(SIGNS, "imp")
    case = forgery.first(lambda node: node.rule == BY_CASES).premises[0]
    case.choices[GIVEN] += (-1,)
    assert "assumes more" in forgery.refusal()


def test_the_variables_of_a_case_are_new():
    forgery = Forgery(GROWING, "lambda")
    case = forgery.first(lambda node: ON in (node.choices or ()) and node.choices[CASE].open)
    case.choices[CASE] = term("lam", "b", term("app", case.choices[ON], term("var", "b")))
    assert "not new" in forgery.refusal()


def test_a_summary_that_leaves_out_a_result_is_refused():
    forgery = Forgery(GROWING, "lambda")
    for node in filter(lambda node: is_summary(node.result), forgery.nodes):
        node.result = term(SUMMARY)
        calls = [i for i, premise in enumerate(node.premises) if premise.link]
        node.premises = node.premises[: calls[0] + 1] if calls else node.premises
    assert forgery.refusal() == "its summary leaves out its result"


def test_a_sort_with_no_term_is_refused():
    forgery = Forgery(GROWING, "lambda")
    sorts = forgery.first(lambda node: node.rule == BY_SUMMARIES).choices[SORTS]
    sorts["S1"] = (term("wrapped", schematic("S1", "T")),)
    assert forgery.refusal() == "a sort has no term"


def test_a_term_must_be_in_the_sort_that_is_put_for_it():
    forgery = Forgery(GROWING, "lambda")
    sorts = forgery.first(lambda node: node.rule == BY_SUMMARIES).choices[SORTS]
    sorts["S1"] = (term("num", 1),)
    assert "does not fit" in forgery.refusal()


def test_a_summary_needs_a_corule():
    document = saved(rechecked(gisw.prove(CASES / "growing/laps.gis", "piles([], [])")))
    document["proof"]["statement"]["interpretation"] = "inductive"
    document["proof"]["version"] = 2  # which is checked against the text
    assert "no corule concludes it" in gisw.verify(document).message
