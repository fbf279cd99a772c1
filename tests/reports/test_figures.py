"""Which view a figure takes, and that a large proof stays on one page."""

import re
import subprocess

import pytest
from helpers import EXAMPLES, derive, needs
from matplotlib.image import imread

import gisw

CYCLE = "x := 0; while true do { x := (x + 1) % 30 }"
GROWING = r"""
algebra linear
type Item = item:Unit
type Q = nil + cons:(Item * Q)
def eat : Item -> Unit = \i. match i with item u -> u
def snoc : Q ->_inf Item -> Q = rec snoc.\p c.
  match p with nil -> cons <c, nil> or cons <h, t> -> cons <h, snoc t c>
def run : Q ->_inf Unit = rec run.\q.
  match q with nil -> unit or cons <h, t> -> eat h; run (snoc (snoc t (item unit)) (item unit))
resource first : Item = item unit
main = run (cons <first, nil>)
"""


def body(result, **options):
    text = result.render("tex", **options)
    return text[text.index(r"\begin{document}") :]


def pages(text, folder):
    (folder / "main.tex").write_text(text, encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "main.tex"]
    log = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert log.returncode == 0 and "Overfull" not in log.stdout, log.stdout[-1500:]
    return int(re.search(r"\((\d+) pages?", log.stdout)[1])


def test_size_picks_the_view_unless_a_flag_does():
    small, large = gisw.derive(EXAMPLES / "div.gl"), gisw.derive(EXAMPLES / "server.gl")
    assert r"\giswlasso" not in body(small) and r"\giswlasso" in body(small, view="lasso")
    assert r"\giswlasso" in body(large) and b"Loop, 8 steps" in large.render("svg")
    for flags in ({"view": "tree"}, {"full": True}, {"nodes": 100}):
        assert r"\giswlasso" not in body(large, **flags)
    assert b"Loop, 8 steps" not in large.render("svg", view="tree")


def test_a_small_proof_whose_path_would_be_cut_is_a_lasso():
    result = derive("x := 0; while true do { x := (x + 1) % 2 }", lang="imp")
    assert result._finding.size <= 40 and r"\giswlasso" in body(result)


@pytest.mark.parametrize("flags", [{}, {"nodes": 1}, {"full": True}])
def test_every_step_is_shown_or_counted(flags):
    text = body(derive(CYCLE, lang="imp"), view="lasso", **flags)
    said = sum(map(int, re.findall(r"(?:Stem|Loop), (\d+) step", text)))
    skipped = sum(map(int, re.findall(r"(\d+) more steps", text)))
    shown = len(re.findall(r"\\giswstep\{[\\a-z]*\}\{\\giswrule", text))
    assert shown + skipped == said == 31
    assert text.count(r"\giswhead}") == text.count(r"\giswtail}") == 1


def test_a_lasso_keeps_its_instance_and_its_corule():
    text = body(gisw.derive(EXAMPLES / "chain.ml"), view="lasso")
    assert re.search(r"\(instance\).*with.*T.*mapsto.*0", text)
    assert re.search(r"giswtail.*ell\}_\{1\}.*mapsto.*ell\}_\{2\}", text)
    assert "co-div" in text


@needs("pdflatex")
@pytest.mark.parametrize("name", ["stream.gl", "session.gl", "collatz.imp"])
def test_a_large_proof_takes_one_page(name, tmp_path):
    assert pages(gisw.derive(EXAMPLES / name).render("tex"), tmp_path) == 1


@needs("pdflatex")
def test_a_whole_lasso_runs_over_pages(tmp_path):
    text = derive(CYCLE, lang="imp").render("tex", view="lasso", full=True)
    assert pages(text, tmp_path) > 1


@needs("pdflatex", "pdftoppm")
def test_the_arrow_of_a_lasso_is_unbroken(tmp_path):
    text = gisw.derive(EXAMPLES / "server.gl").render("tex")
    pages(r"\newcommand\giswcolour{\color[rgb]{0,1,0}}" + text, tmp_path)
    subprocess.run(["pdftoppm", "-singlefile", "-png", "main.pdf", "page"], cwd=tmp_path)
    red, green, _ = imread(tmp_path / "page.png")[..., :3].T
    (rows,) = (green - red > 0.2).any(axis=0).nonzero()
    assert len(rows) == rows.max() - rows.min() + 1 > 300


def test_a_figure_says_when_it_leaves_premises_out():
    result = gisw.derive(EXAMPLES / "session.gl")
    assert f"The whole proof has {result._finding.size} nodes" in body(result)
    assert "left out" not in body(result, view="tree")


def test_a_typing_has_types_in_its_contexts_and_no_english():
    text = gisw.check(EXAMPLES / "div.gl").render()
    assert "(t-program) ⊢ y, f, x, main ok" in text
    assert "(t-conf) ⊢ main | y^∞, f^∞, x ok" in text
    assert "(t-env) ⊢ y^∞, f^∞, x ▷ y: Unit, f^∞: Unit^0 ->_∞ α" in text
    assert "(t-var) y: Unit ⊢ y : Unit" in text


def test_a_proof_by_soundness_shows_its_typing_and_counts_its_summaries():
    result = derive(GROWING)
    summaries = result.render(full=True).count("(summary)")
    text = body(result)
    assert f" {summaries} summaries" in text and "(t-fun)" in text and "(summary)" not in text
    assert "erase(main) ⇒ ∞" in result.render()
