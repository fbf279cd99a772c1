"""Functions, imports, fresh locations and output."""

import random

import pytest
from helpers import CASES, derive, rechecked, run, saved

import gisw
from generalized.kernel.checker import Refused, check
from generalized.kernel.locations import location
from generalized.kernel.proofs import FRESH, preorder
from semantics.gis.programs.language import least_form

ML = CASES / "sorted/ml.gis"
CALLS = """
import list
bigstep run/2
function sign(N) = minus where N < 0
function sign(0) = zero
function sign(_) = plus
function inverse(N) = 12 // N where N >= 0
function inverse(_) = negative
function forever(N) = forever(N + 1)
function both(N) = (inverse(N), limit())
function limit() = 7
rule sign:
  ---
  run(sign_of(N), [sign(N), sign(N - 1)])
rule both:
  ---
  run(both_of(N), both(N))
rule forever:
  ---
  run(spin, forever(0))
rule lists:
  member(X, Xs), X > 1, length(Xs) != 0
  ---
  run(lists(Xs), (X, reverse(append(Xs, [0]))))
rule count:
  run(count(N + 1), R)
  sign(N) = plus
  ---
  run(count(N), R)
"""


@pytest.fixture
def language(tmp_path):
    def written(text, name="l.gis"):
        (file := tmp_path / name).parent.mkdir(exist_ok=True)
        file.write_text(text, encoding="utf-8")
        return file

    return written


@pytest.mark.parametrize(
    ("program", "value"),
    [
        ("sign_of(0)", "[zero, minus]"),
        ("sign_of(1)", "[plus, zero]"),
        ("both_of(4)", "(3, 7)"),
        ("both_of(-1)", "(negative, 7)"),
        ("lists([1, 2])", "(2, [0, 2, 1])"),
    ],
)
def test_the_first_clause_that_fits_gives_the_value(program, value, language):
    assert derive(program, lang=language(CALLS)).value == value
    assert rechecked(gisw.prove(language(CALLS), f"run({program}, R)")).answers == [{"R": value}]


def test_a_clause_that_fits_is_final_even_with_no_value(language):
    result = derive("both_of(0)", lang=language(CALLS))
    assert result.verdict == "stuck" and "`both(N)` has no value: it is both(0)" in str(result)


def test_a_stuck_run_names_the_call():
    assert "enter(1, 2), which no clause fits" in str(derive("1 2", lang=ML))
    assert "it is get({}, " in str(derive("x", lang=ML))


def test_a_call_that_does_not_end_spends_the_budget(language):
    assert "steps ran out" in derive("spin", lang=language(CALLS), steps=5000).notes[0]
    assert gisw.prove(language(CALLS), "run(spin, R)", steps=5000).verdict == "unknown"


def test_a_deep_call_needs_no_stack(language):
    query = f"N is length({list(range(5000))})"
    assert gisw.prove(language(CALLS), query).answers == [{"N": "5000"}]


def test_the_checker_refuses_a_wrong_value_of_a_function(language):
    document = saved(gisw.derive(source="both_of(4)", lang=language(CALLS)))
    values = document["proof"]["values"]
    values[values.index(3)], document["value"] = 5, "(5, 7)"
    assert "not the one that the rule gives" in gisw.verify(document).message


def test_no_word_is_reserved(language):
    rules = "rule a:\nfresh(sort), emit(X), function\n---\nimport(X)\n"
    rules += "rule b:\n---\nfresh(sort)\nrule c:\n---\nemit(where)\nrule d:\n---\nfunction"
    assert gisw.prove(source=rules, query="import(X)").answers == [{"X": "where"}]


def test_a_declared_constructor_hides_a_function(language):
    rules = "import list\nsort e ::= length(e) | max(e, e) | integer\nbigstep run/2\n"
    rules += "rule a:\nN is max(A, B)\n---\nrun(max(A, B), length(N))"
    assert derive("max(1, 2)", lang=language(rules)).value == "length(2)"


def test_a_users_function_hides_the_librarys_but_not_from_it(language):
    rules = "import list\nfunction reverse_onto(_, _) = mine\nrule m:\n---\nmember(a)"
    query = "A is reverse([1, 2]), B is reverse_onto(1, 2), member(C)"
    assert gisw.prove(source=rules, query=query).answers == [{"A": "[2, 1]", "B": "mine", "C": "a"}]


def test_a_saved_proof_carries_its_imports_and_opens_no_file(language):
    shared = language("function two() = 2", "shared.gis")
    inner = language('import "../shared.gis"\nfunction four() = two() * two()', "lib/inner.gis")
    rules = 'import "lib/inner.gis"\nimport "shared.gis"\nbigstep run/2\n'
    lang = language(rules + "rule a:\n---\nrun(_, four() + two())")
    document = saved(gisw.derive(source="x", lang=lang))
    assert document["value"] == "6" and gisw.verify(document, lang=lang)
    assert run("derive", language("x", "p.txt"), "--lang", lang, "-o", inner).status == 2
    shared.write_text("function two() = 3")
    assert gisw.verify(document) and not gisw.verify(document, lang=lang)
    del document["proof"]["statement"]["imports"]["shared.gis"]
    with pytest.raises(gisw.InputError, match="does not carry"):
        gisw.verify(document)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('import "gone.gis"', r"l.gis:1:8: this import fails: .*gone.gis"),
        ('import "l.gis"', "l.gis:1:8: a file cannot import itself"),
        ('import "back.gis"', "back.gis:1:8: .* l.gis imports back.gis imports l.gis"),
        ("import lists", "did you mean `list`"),
        ('import "bad.gis"', "bad.gis:2:17: `Y` is used before anything binds it"),
        ("function f(X + 1) = X", "l.gis:1:12: .* cannot compute"),
        ("function f(X) = X where p(X)", "`where` takes only"),
        ("function f(X) = X\nfunction g(X) = f(X, X)", "`f` takes 1 argument"),
        ("bigstep p/2\nrule a:\n---\np(N + 1, N)", "l.gis:4:3: .* cannot compute"),
    ],
)
def test_mistakes(text, said, language):
    language('import "l.gis"', "back.gis")
    language("\nfunction f(X) = Y", "bad.gis")
    with pytest.raises(gisw.InputError, match=said):
        gisw.lint(language(text))


NAMES = """
sort e ::= new | same(e, e) | either(e, e) | spin(any) | churn({location: integer}, location) | go
bigstep run/2
rule new:
  fresh L
  ---
  run(new, L)
rule same:
  run(A, L), run(B, K)
  ---
  run(same(A, B), (L = K))
rule left:
  run(A, V)
  ---
  run(either(A, _), V)
rule right:
  run(B, V)
  ---
  run(either(_, B), V)
rule spin:
  fresh K
  emit K
  run(spin(K), V)
  ---
  run(spin(_), V)
rule go:
  fresh L
  run(churn(put({}, L, 1), L), V)
  ---
  run(go, V)
rule churn:
  fresh K
  get(H, L) > 0
  emit get(H, L) mod 1
  run(churn(put(remove(H, L), K, get(H, L) + 1), K), V)
  ---
  run(churn(H, L), V)
"""


@pytest.mark.parametrize("program", ["same(new, new)", "same(either(new, new), either(new, new))"])
def test_a_location_is_new_to_the_whole_run(program, language):
    result = derive(program, lang=language(NAMES), all=True)
    assert [outcome["value"] for outcome in result.outcomes] == ["false"]


def test_the_checker_refuses_a_location_that_is_not_fresh():
    finding = gisw.derive(source="ref 1; ref 2; 0", lang=ML)._finding
    [_, second] = [node for node in preorder(finding.proofs[0]) if node.rule == "ref"]
    second.choices = {FRESH: (location(1),)}
    with pytest.raises(Refused, match="not fresh"):
        check(finding.problem.system, [second], lambda root: None)


def test_a_loop_is_seen_up_to_a_renaming_of_locations(language):
    result = derive("spin(0)", lang=language(NAMES))
    assert result.verdict == "diverges"
    assert result.output["period"] is None and len(set(result.output["prefix"])) > 10
    churning = derive("go", lang=language(NAMES))
    assert churning.output == {"prefix": [], "period": ["0"]} and "ℓ₁ ↦ ℓ₂" in str(churning)


def test_a_renaming_cannot_merge_locations(language):
    rules = "bigstep run/2\nrule go:\nfresh A\nfresh B\nrun(p(A, B), V)\n---\nrun(go, V)\n"
    rules += "rule p:\nA != B\nfresh C\nrun(p(B, C), V)\n---\nrun(p(A, B), V)"
    finding = gisw.derive(source="go", lang=language(rules))._finding
    [link] = [node.link for node in preorder(finding.proofs[0]) if node.link]
    link.renaming = dict.fromkeys(link.renaming, location(3))
    with pytest.raises(Refused, match="two locations one name"):
        check(finding.problem.system, finding.proofs, lambda root: None)


def test_a_query_may_allocate():
    program = "deref(ref(num(4)))"
    assert rechecked(gisw.prove(ML, f"main({program}, V)")).answers == [{"V": "4"}]
    assert gisw.prove(ML, f"main({program}, 5)").verdict == "unknown"
    assert gisw.prove(ML, "main(num(4), 5)").verdict == "fails"


@pytest.mark.parametrize(
    ("program", "prefix", "period"),
    [
        ("let rec f n = print 1; print 2; print 1; f (n + 1) in print 1; f 0", "", "112"),
        ("let rec f n = print 1; print 1; f n in print 1; f 0", "", "1"),
        ("let rec f a = fun b -> fun n -> print a; f b a (n + 1) in f 1 2 0", "", "12"),
        ("print 3; 1 1", "3", ""),
    ],
)
def test_output(program, prefix, period):
    assert derive(program, lang=ML).output == {"prefix": [*prefix], "period": [*period]}


def test_a_counter_has_no_period():
    result = derive("let rec f n = print n; f (n + 1) in f 0", lang=ML)
    assert result.output["period"] is None and "no period" in str(result)
    assert result.output["prefix"][:15] == list(map(str, range(15)))


def test_the_least_form_is_the_same_stream():
    rng = random.Random(1)
    for _ in range(300):
        prefix, period = (rng.choices("ab", k=rng.randint(k, 6)) for k in (0, 1))
        start, lap = least_form(prefix, period)
        stream = (prefix + period * 40)[:40]
        forms = ((n, k) for n in range(1, 7) for k in range(7) if stream[k + n :] == stream[k:-n])
        assert (start + lap * 40)[:40] == stream and (len(lap), len(start)) == next(forms)


def test_verify_holds_the_output_against_the_proof():
    document = saved(gisw.derive(source="print 7; let rec f n = print 1; f n in f 0", lang=ML))
    document["output"]["period"] = ["2"]
    assert "states the output" in gisw.verify(document).message
