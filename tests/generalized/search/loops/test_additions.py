"""Frames, polynomials and summaries: what the checker refuses, and what the search says."""

import random

import pytest
from helpers import CASES, EXAMPLES, derive, rechecked, saved

import gisw
from generalized.kernel import maps
from generalized.kernel.checker import Refused, check
from generalized.kernel.errors import Depends
from generalized.kernel.instances import instantiate
from generalized.kernel.integers import INTEGER, REST, apply, follows, schematic, total
from generalized.kernel.locations import location
from generalized.kernel.operations import FUNCTIONS, same
from generalized.kernel.proofs import (
    BY_CASES,
    BY_SUMMARIES,
    CASE,
    FRESH,
    GIVEN,
    ON,
    SORTS,
    SUMMARY,
    is_summary,
    preorder,
)
from generalized.kernel.rules import PLAIN
from generalized.kernel.terms import FRAME, term
from generalized.search.loops.evidence import evidence_for

X, Y, R = schematic(INTEGER, "X"), schematic(INTEGER, "Y"), schematic(REST, "R")
ML = CASES / "sorted/ml.gis"
GROWING = "(\\a. a a) (\\a. a (\\b. a b))"
SIGNS = (EXAMPLES / "triangle.imp").read_text(encoding="utf-8")


class Forgery:
    def __init__(self, source, lang):
        self.finding = gisw.derive(source=source, lang=lang)._finding
        self.nodes = list(preorder(self.finding.proofs[0]))

    def first(self, test):
        return next(node for node in self.nodes if test(node))

    def refusal(self):
        with pytest.raises(Refused) as refused:
            check(self.finding.problem.system, self.finding.proofs, lambda root: None)
        return str(refused.value)


def test_a_rule_cannot_read_the_rest_of_a_frame():
    frame = term(FRAME, maps.make_map([(location(1), 5), ("x", 6)]), R)
    get, size = FUNCTIONS["get"][1], FUNCTIONS["size"][1]
    assert (get(frame, location(1)), get(frame, "x"), get(frame, location(2))) == (5, 6, None)
    for read in (
        lambda: get(frame, "y"),
        lambda: size(frame),
        lambda: same(PLAIN, frame, frame[1]),
    ):
        with pytest.raises(Depends):
            read()


def test_the_checker_refuses_a_rule_that_reads_the_rest_of_a_frame():
    document = saved(gisw.derive(source="let rec f n = ref 0; f n in f 0", lang=ML))
    statement = document["proof"]["statement"]
    statement["rules"] = statement["rules"].replace("  fresh L\n", "  fresh L\n  size(H1) < 99\n")
    assert "its core is not what" in gisw.verify(document).message
    document["proof"]["version"] = 2  # which is checked against the text
    assert "depends on what a variable stands for" in gisw.verify(document).message


def test_a_rest_has_no_location_that_its_pattern_names():
    frame, cells = term(FRAME, maps.EMPTY, R), {R: maps.make_map([(location(1), 0)])}
    assert instantiate(frame, cells, [location(2)]) is cells[R]
    for pattern, named in ((frame, [location(1)]), (frame, None), (term(FRAME, cells[R], R), [])):
        with pytest.raises(TypeError):
            instantiate(pattern, cells, named)


def test_a_location_of_the_pattern_is_not_taken_as_fresh():
    forgery = Forgery("let rec f c = f (ref (!c)) in f (ref 3)", ML)
    [named] = forgery.first(lambda node: node.link and node.link.renaming).link.renaming
    forgery.nodes[-2].choices = {FRESH: (named,)}
    assert "taken as fresh" in forgery.refusal()


def test_polynomials_have_one_normal_form():
    successor = apply("+", X, 1)
    assert apply("*", successor, successor) is total((1, apply("*", X, X)), (2, X), (1, 1))
    assert apply("*", apply("*", X, Y), X) is apply("*", Y, apply("*", X, X))


def test_a_product_of_evidence_with_a_wrong_sign_is_refused():
    xy, negative = apply("*", X, Y), total((-1, Y))
    assert follows(xy, [X, Y], (1, 1, (X, Y)))
    assert not follows(xy, [X, negative], (1, 1, (X, Y)))
    assert not follows(xy, [X, negative], (1, -1, (X, negative)))
    assert not follows(apply("*", X, apply("+", X, 2)), [], (1, 1, (X, apply("+", X, 2))))
    assert not follows(apply("*", xy, X), [], (1, 1, (X, X, Y)))
    assert not follows(apply("//", X, Y), [X], (1, 1, apply("//", X, Y)))


def test_evidence_for_polynomials_is_sound_and_found():
    rng, found = random.Random(5), 0

    def line():
        return total((rng.randint(-1, 2), X), (rng.randint(-1, 1), Y), (rng.randint(-1, 2), 1))

    for _ in range(150):
        given = [line(), line()]
        factors = (rng.choice([*given, line()]) for _ in range(2))
        wanted = apply("+", apply("*", *factors), rng.choice([0, 1, -1, line()]))
        if evidence := evidence_for(wanted, given):
            found += 1
            assert follows(wanted, given, evidence)
            for at in ({X: x, Y: y} for x in range(-4, 5) for y in range(-4, 5)):
                assert instantiate(wanted, at) >= 0 or min(instantiate(g, at) for g in given) < 0
    assert found > 30


def test_a_square_of_a_sum_is_known():
    text = "x := 0; y := 5; while (x - y + 1) * (x - y + 1) >= 0 do { x := x + 2; y := y + x }"
    assert "(instance)" in str(derive(text, lang="imp"))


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


@pytest.mark.parametrize(
    ("name", "why"),
    [
        ("rename", "concludes no value"),
        ("valuebud", "concludes no value"),
        ("fresh", "taken as fresh"),
        ("witness", "only a schematic variable"),
        ("cyclic", "not finite"),
        ("hang", "a pattern has more than"),
    ],
)
def test_a_forged_link_is_refused(name, why):
    verification = gisw.verify(CASES / f"forged/{name}.json")
    assert not verification and why in verification.message
