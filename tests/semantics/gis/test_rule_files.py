"""Languages that are given as rule files."""

import pytest
from helpers import EXAMPLES, derive, run, saved

import gisw

CHOICE = EXAMPLES / "choice.gis"
NUM = "bigstep eval/2\nrule num:\n  ---\n  eval(num(N), N)\n"


@pytest.fixture
def rules(tmp_path):
    def write(text):
        (tmp_path / "mine.gis").write_text(text, encoding="utf-8")
        return tmp_path / "mine.gis"

    return write


@pytest.mark.parametrize(
    ("more", "place", "words"),
    [
        ("rule a:\n  evl(A, V)\n  ---\n  eval(f(A), V)", "6:3", "did you mean `eval`?"),
        ("rule a:\n  eval(A)\n  ---\n  eval(f(A), 0)", "6:3", "takes 2 arguments, but has 1"),
        ("rule a:\n  ---\n  eval(a, b, c)", "7:3", "takes 2 arguments, but has 3"),
        (
            "rule a:\n  V is N + 1\n  eval(A, N)\n  ---\n  eval(f(A), V)",
            "6:8",
            "`N` is used before",
        ),
        ("rule a:\n  eval(B, V)\n  ---\n  eval(f(A), V)", "6:8", "`B` is used before"),
        ("rule a:\n  ---\n  eval(any, V)", "7:13", "`V` is used before"),
        ("rule num:\n  ---\n  eval(a, b)", "5:6", "already a rule `num`"),
        ("rule a:\n  eval(a, b)", "5:1", "has no bar"),
        ("rule a:\n  ---\n  eval(f(N + 1), N)", "7:8", "cannot compute"),
        ("rule a:\n  V is gett(N, 1)\n  ---\n  eval(f(N), V)", "6:8", "did you mean `get`?"),
        ("rule a:\n  V is subst(N, x, N)\n  ---\n  eval(f(N), V)", "6:3", "variable var(X)"),
        ("bigsteps a/2", "5:1", "did you mean `bigstep`?"),
        ("coinductive eval/2", "5:13", "derived corule"),
        ('grammar """\nstart: e\ne: e "+" e | "1"\n"""', "7:1", "a grammar conflict"),
        ('grammar """\nstart: a | b\na: "x"\nb: "x"\n"""', ":1", "a grammar conflict"),
        ('grammar """\nstart: thing\n"""', "6:8", "thing"),
        ('grammar """\nstart: "a" )\n"""', "6:12", "in the grammar"),
        ('grammar """\n%import .secret.X\nstart: X\n"""', "6:1", "only from lark's `common`"),
    ],
)
def test_a_mistake_is_reported_on_loading(rules, more, place, words):
    ran = run("rules", rules(NUM + more))
    assert ran.status == 2 and f"{place}: " in ran.err and words in ran.err, ran.err


def test_helper_relations_are_run_in_the_mode_of_each_call(rules):
    text = """
        rule append-nil:
          ---
          append([], L, L)
        rule append-cons:
          append(A, B, C)
          ---
          append([X|A], B, [X|C])
        rule join:
          append(A, B, C)
          ---
          eval(join(A, B), C)
        rule prefix:
          append(A, _, C)
          ---
          eval(prefix(C), A)
    """
    lang = rules(NUM + text)
    assert derive("join([1], [2, 3])", lang=lang).value == "[1, 2, 3]"
    result = derive("prefix([1, 2])", lang=lang, all=True)
    assert [o["value"] for o in result.outcomes] == ["[]", "[1]", "[1, 2]"] and result.complete


def test_a_helper_that_loops_is_stuck_and_does_not_diverge(rules):
    lang = rules(NUM + "rule p:\n  p(X)\n  ---\n  p(X)\nrule a:\n  p(a)\n  ---\n  eval(a, 1)")
    assert derive("a", lang=lang).verdict == "stuck"


def test_mutually_recursive_judgements_diverge_together(rules):
    text = "bigstep run/2\nrule a:\n  run(X, V)\n  ---\n  eval(a(X), V)\n"
    assert (
        derive(
            "a(1)", lang=rules(NUM + text + "rule b:\n  eval(a(X), V)\n  ---\n  run(X, V)")
        ).verdict
        == "diverges"
    )


def test_maps_strings_and_lists_in_a_grammar(rules):
    text = r'''
        grammar """
        start: "greet" name_list ["loudly" INT]  -> greet
        name_list: "(" (ESCAPED_STRING ("," ESCAPED_STRING)*)? ")"
        %import common (ESCAPED_STRING, INT, WS)
        %ignore WS
        """
        rule greet:
          S is concat(A, B)
          M is put(remove({z: 0, 1: 1}, z), S, size(S))
          ---
          eval(greet([A, B], none), M)
    '''
    result = derive('greet ("a\\"", "é")', lang=rules(NUM + text))
    assert result.value == '{1: 1, "a\\"é": 3}'
    assert 'eval(greet ("a\\"", "é"))' in str(result)


def test_all_says_when_the_list_is_not_whole():
    result = derive("nat", lang=CHOICE, all=True, limit=5)
    assert [o.get("value") for o in result.outcomes] == ["0", "1", "2", "3", "4", None]
    assert not result.complete and "--limit" in result.notes[0]


def test_divergence_with_an_unfinished_search_for_a_value():
    result = derive("guard(add(nat, num(1)), num(5))", lang=CHOICE, steps=2000)
    assert result.verdict == "diverges" and not result.complete
    assert "may also have a value" in result.notes[0]


def test_stuck_is_an_outcome_only_when_there_is_no_other():
    document = saved(derive("either(oops, guard(num(1), spin))", lang=CHOICE, all=True))
    assert document["outcomes"] == [{"verdict": "stuck"}] and document["complete"]
    assert saved(derive("either(oops, num(1))", lang=CHOICE, all=True))["outcomes"][1:] == []


def test_a_proof_carries_its_rules(rules):
    document = saved(derive("num(1)", lang=(lang := rules(NUM))))
    lang.unlink()
    assert "relative to the rules of" in gisw.verify(document).message
    assert not gisw.verify(document, lang=rules(NUM.replace("N), N", "N), 0")))


def test_an_outcome_that_is_not_proved_is_refused():
    document = saved(derive("either(num(1), num(2))", lang=CHOICE, all=True))
    document["outcomes"].append({"verdict": "diverges"})
    assert not gisw.verify(document)


def test_names_in_a_rule_file_are_never_code(rules, tmp_path):
    payload = f'\'); open("{tmp_path}/ran", "w"); (\''.replace("'", "\\'")
    lang = rules(NUM + f"rule x'\";#:\n  ---\n  eval('{payload}'(goal), 'step')")
    assert derive(f"'{payload}'(goal)", lang=lang).value == "step"
    assert not (tmp_path / "ran").exists()


def test_rules_prints_what_is_derived():
    out = run("rules", "imp").out
    assert "(while-true-div3)" in out and "═ (co-div)" in out and "⟨C, S⟩ ⇒ ∞" in out
    assert "(let-div1)" in run("rules", "graded").out


def test_a_changed_file_or_import_is_loaded_again(tmp_path):
    main, other = tmp_path / "main.gis", tmp_path / "other.gis"
    rules = 'import "other.gis"\nbigstep run/2\nrule a:\n  ---\n  run(N, f(N) + {})'
    values = []
    for added, factor in (1, 2), (1, 3), (2, 3), (2, 3):
        main.write_text(rules.format(added))
        other.write_text(f"function f(N) = {factor} * N")
        values.append(gisw.derive(source="10", lang=main).value)
    assert values == ["21", "31", "32", "32"]
    other.unlink()
    with pytest.raises(gisw.InputError, match="this import fails"):
        gisw.derive(source="10", lang=main)


def test_a_result_keeps_its_places_after_another_run():
    first = gisw.derive(source="x := 1; y := 1 / 0", lang="imp")
    said = first.render("html")
    gisw.derive(source="y := 1 / 0", lang="imp")
    assert first.render("html") == said
