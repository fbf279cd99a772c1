"""Every format says the same of a judgement, and of the verdict."""

import json
import re

import pytest
from helpers import CASES, EXAMPLES

import gisw
from reports.dot import quoted
from reports.pictures import plot, tree

LATE_EXIT = """
bigstep run/2
rule stop:
  N > 3000
  ---
  run(N, done)
rule go:
  run(N + 1, V)
  ---
  run(N, V)
"""
RISING = """
corule any:
  ---
  rises(N)
rule step:
  N > 0
  rises(N + 1)
  ---
  rises(N)
"""
GUARDED = "x := 1; while x > 0 do { y := 0; while y < x do { y := y + 1 }; x := x + y }"


def rules(folder, text):
    (folder / "rules.gis").write_text(text, encoding="utf-8")
    return folder / "rules.gis"


# Each kind of proof, with a remark that its text report is known to have.
PROOFS = {
    "renaming": (lambda _: gisw.derive(EXAMPLES / "div.gl"), "with f ↦ f₁"),
    "instance": (lambda _: gisw.derive(EXAMPLES / "chase.imp"), "where Y ≥ X + 1"),
    "frame": (lambda _: gisw.derive(EXAMPLES / "chain.ml"), "with T ↦ 0, R ↦ {}"),
    "summaries": (lambda _: gisw.derive(EXAMPLES / "triangle.imp"), "with the result {"),
    "conditional summaries": (lambda _: gisw.derive(source=GUARDED, lang="imp"), " ≥ "),
    "soundness": (
        lambda _: gisw.derive(CASES / "growing/log-grows-at-its-end.gl", steps=20_000),
        "by †1",
    ),
    "cyclic query": (
        lambda _: gisw.prove(EXAMPLES / "maxelem.gis", "L = [1,2|L], max(L, M)"),
        "back to †1",
    ),
    "schematic query": (lambda folder: gisw.prove(rules(folder, RISING), "rises(1)"), "where "),
    "outcomes": (
        lambda _: gisw.derive(EXAMPLES / "toss.term", lang=EXAMPLES / "choice.gis", all=True),
        "back to †1",
    ),
    "finite": (lambda _: gisw.derive(EXAMPLES / "gcd.imp"), ""),
    "stuck": (lambda _: gisw.derive(EXAMPLES / "by-zero.imp"), ""),
}


def remarks_in_text(result):
    """Return the judgements of the text report that have a remark, each with that remark."""
    report = result.render("text", full=True)
    row = r"^[│├└ ]*(?:†\d+ )?(.*?)   ((?:by †|back to †|with ).*?)(?:   see D\d+)?$"
    return re.findall(row, report, re.MULTILINE)


def data_of(page):
    return json.loads(re.search(r'type="application/json">(.*?)</script>', page)[1])


def rows_on_page(result, **flags):
    data = data_of(result.render("html", **flags))
    for node in data["nodes"]:
        _, rule, _, _, _, annotation = (data["texts"][i] for i in node[:6])
        judgement = "".join(data["pieces"][i] for i in node[6])
        yield judgement, annotation
        yield f"({rule}) {judgement}", annotation


@pytest.mark.parametrize("kind", PROOFS)
def test_every_remark_of_the_text_is_in_the_other_formats(kind, tmp_path):
    make, known = PROOFS[kind]
    result = make(tmp_path)
    remarks = remarks_in_text(result)
    assert bool(remarks) == bool(known) and known in " ".join(words for _, words in remarks)
    assert set(remarks) <= set(rows_on_page(result, full=True))

    dot = result.render("dot", full=True)
    in_graph = {remark for _, remark in result.to_networkx().nodes(data="remark")}
    for _, words in remarks:
        remark = words.partition("with ")[2]
        assert remark in in_graph and quoted(remark)[1:-1] in dot


def test_a_judgement_keeps_its_conditions_when_its_proof_is_cut_off():
    result = gisw.derive(EXAMPLES / "chase.imp")
    cut_off = set()
    for nodes in range(1, 9):
        for format in ("text", "dot"):
            report = result.render(format, nodes=nodes)
            assert ("(instance)" in report) == ("where Y ≥ X + 1" in report)
            if "(instance)" in report and "(lt)" not in report:
                cut_off.add(format)
    assert "dot" in cut_off
    summaries = gisw.derive(EXAMPLES / "triangle.imp").render("text", nodes=30)
    assert re.search(r"   with the result \{.*\}   ⋯$", summaries, re.MULTILINE)


def test_the_page_has_the_corule_of_the_judgement_that_diverges():
    data = data_of(gisw.derive(EXAMPLES / "chase.imp").render("html"))
    [corule] = [node for node in data["nodes"] if data["texts"][node[0]] == "corule"]
    [[piece]] = data["figures"][corule[7]]
    assert data["pieces"][piece] == "⟨C1, C2⟩ ⇒ ∞"


def test_a_reservation_is_on_the_line_of_the_verdict(tmp_path, monkeypatch):
    result = gisw.derive(source="0", lang=rules(tmp_path, LATE_EXIT), steps=10_000)
    line = "diverges, but it may also have a value"
    assert str(result).splitlines()[0] == line
    assert repr(result) == f"<gisw.Result: {line}>"
    for format in ("html", "dot", "tex"):
        assert line in result.render(format)

    drawn = []

    def note_texts(figure, format):
        drawn.append([text.get_text() for text in figure.findobj(lambda a: hasattr(a, "get_text"))])
        return b""

    monkeypatch.setattr(tree, "saved", note_texts)
    monkeypatch.setattr(plot, "saved", note_texts)
    result.render("svg")
    result.plot(tmp_path / "plot.svg")
    assert [line in " ".join(texts) for texts in drawn] == [True, True]
