"""`--why-corule` draws the infinite tree that would conclude a value, marked as no proof."""

import json
import re

import pytest
from helpers import EXAMPLES, run

import gisw

CROSS = "✗ no finite proof"
ASSUMED = "does more than pass on"
OTHER_RUNS = "another run"

RULES = """
bigstep eval/2
rule loop:
  {premises}
  ---
  eval(loop(N), {result})
"""

PLUGIN = """
from gisw import Language, rule

class Loop(Language):
    def parse(self, text):
        return "loop"

    @rule("loop")
    def loop(self, configuration):
        result = yield configuration
        return {result}
"""


def shown(name, **options):
    return gisw.derive(EXAMPLES / name, **options).render(why_corule=True)


def tree_of(text):
    return re.split(r"No proof: .*:\n", text)[1]


def in_language(tmp_path, name, definition, program):
    (tmp_path / name).write_text(definition, encoding="utf-8")
    (tmp_path / "program.txt").write_text(program, encoding="utf-8")
    return gisw.derive(tmp_path / "program.txt", lang=tmp_path / name).render(why_corule=True)


def test_the_papers_example_would_conclude_any_value():
    text = shown("div.gl")
    tree = tree_of(text)
    assert "any value v." in text and ASSUMED not in text and OTHER_RUNS not in text
    assert re.match(r"\(match-u\) y; f x \| .* ⇒ v \| ρ′\n", tree)
    [crossed] = [line for line in tree.splitlines() if CROSS in line]
    assert "†1 (" in crossed and "back to †1" in tree
    assert "⇒ ∞" not in tree and "-div" not in tree and "Checked proof" not in text


@pytest.mark.parametrize(
    ("name", "lang"),
    [
        ("server.gl", None),
        ("chase.imp", None),
        ("chain.ml", None),
        ("ones.lazy", None),
        ("fj/ping-pong.fj", EXAMPLES / "fj" / "gisw_fj.py"),
    ],
)
def test_every_kind_of_cycle_has_one_cross(name, lang):
    result = gisw.derive(EXAMPLES / name, lang=lang)
    before = result.render()
    tree = tree_of(result.render(why_corule=True))
    assert tree.count(CROSS) == 1 and "back to †1" in tree and "-div" not in tree
    assert result.render() == before


@pytest.mark.parametrize(
    ("premises", "result", "said"),
    [
        ("eval(loop(N), V)", "V", "any value v."),
        ("eval(loop(N), pair(A, B))", "pair(A, B)", "any result v of the form pair(A, B)."),
        ("eval(loop(N), V)", "succ(V)", ASSUMED),
        ("eval(loop(N), N)", "N", ASSUMED),
        ("eval(loop(N), V)\n  V != 7", "V", ASSUMED),
        ("eval(loop(N), V)\n  eval(loop(N), V)", "V", ASSUMED),
    ],
)
def test_a_rule_that_looks_at_the_result_is_only_assumed(tmp_path, premises, result, said):
    text = in_language(tmp_path, "l.gis", RULES.format(premises=premises, result=result), "loop(0)")
    assert said in text
    assert ("v ↦ v₁" in tree_of(text)) == (said == ASSUMED)


@pytest.mark.parametrize(
    ("result", "is_assumed"),
    [("result", False), ("result + 1", True), ("2 if result == 0 else result", True)],
)
def test_a_python_rule_is_tried_on_stand_ins(tmp_path, result, is_assumed):
    text = in_language(tmp_path, "loop.py", PLUGIN.format(result=result), "loop")
    assert (ASSUMED in text) == is_assumed


def test_a_let_that_waits_for_the_loop_is_only_assumed():
    result = gisw.derive(source=r"main = let v = (rec f.\y. f y) unit in v", lang="graded")
    text = result.render(why_corule=True)
    assert f"In (let) the rule {ASSUMED}" in text and "each lap" not in text
    assert "⇒ w | ρ′   with w₁ → w" in text and f"⇒ w₁ | ρ′₁  {CROSS}" in text


def test_the_cross_is_only_assumed_where_another_run_may_end():
    assert OTHER_RUNS in shown("toss.term", lang=EXAMPLES / "choice.gis", all=True)
    assert OTHER_RUNS not in shown("omega.lam")


def test_summaries_have_no_loop_to_draw():
    text = shown("triangle.imp")
    assert "by summaries, with no single loop" in text and CROSS in tree_of(text)


def test_a_graph_that_is_cut_short_keeps_the_cross():
    assert CROSS in gisw.derive(EXAMPLES / "server.gl").render("dot", nodes=3, why_corule=True)


def test_a_finite_proof_is_shown_as_it_is():
    result = gisw.derive(EXAMPLES / "gcd.imp")
    said = "The corule plays no part here: the proof is finite, and has no cycle.\n"
    assert said in result.render(why_corule=True)
    assert result.render(why_corule=True).replace(said, "") == result.render()


def test_a_stuck_run_keeps_its_status():
    ran = run("derive", EXAMPLES / "waste.gl", "--why-corule")
    assert ran.status == 1 and "there is no proof, and so no cycle" in ran.out


def test_each_format_is_marked_and_the_json_is_the_real_proof(tmp_path):
    drawn = [tmp_path / f"tree.{extension}" for extension in ("txt", "tex", "dot", "html")]
    proof, program = tmp_path / "proof.json", EXAMPLES / "omega.lam"
    outputs = [word for path in (*drawn, proof) for word in ("-o", path)]
    assert run("derive", program, "--why-corule", "--fragment", *outputs).status == 0
    for path in drawn:
        text = path.read_text(encoding="utf-8")
        assert "The tree is no proof" in text and text.count("no finite proof") > 1
    assert json.loads(proof.read_text(encoding="utf-8")) == gisw.derive(program).to_json()
    assert CROSS in run("render", proof, "--why-corule").out
