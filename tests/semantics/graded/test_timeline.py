"""The plotted grades are those of the checked proof, or of the attempt."""

import csv
import itertools
from collections import Counter

import matplotlib
import pytest
from helpers import ALGEBRAS, EXAMPLES, derive
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text
from programs import program

import gisw
from generalized.kernel.proofs import DIVERGES, STUCK
from reports import formats, window
from reports.panels import Choice
from reports.pictures import plot
from semantics.graded.syntax.terms import EXPRESSIONS

PROVED = ["arithmetic", "div", "even", "lists", "server", "session", "stream", "transitive-usage"]
NAMES = [f"a_resource_with_a_very_long_name_indeed_{i}" for i in range(40)]
CROWDED = "".join(f"resource {x}^inf = unit\n" for x in NAMES)
CROWDED += f"main = (rec f.\\x. {'; '.join(NAMES)}; f x) unit"
ATTEMPTED = ["div-runs-dry", "privacy", "waste"]
COUNT = "type Nat = zero + succ:Nat\n"
COUNT += "def count = rec c.\\n. match n with zero -> unit or succ m -> c m\n"
DRY = "resource y^{} = unit\nmain = (rec f.\\x. y; f x) unit"
SOURCES = {
    "crowded": CROWDED,
    "long run": f"{COUNT}main = count 100",
    "long stem": f"{COUNT}main = count 100; (rec f.\\x. f x) unit",
    "long lap": f"{COUNT}main = (rec f.\\x. count 80; f x) unit",
    "long attempt": DRY.format(90),
}


def nodes(root):
    todo = [root]
    while todo:
        yield (node := todo.pop())
        todo += reversed(node.premises)


def assert_faithful(result):
    finding, found = result._finding, result.to_json().get("timeline")
    if not found or found["folded"] or found["ending"] == "limit":
        return
    A, [root] = finding.problem.system.algebra, finding.roots()
    steps, uses = [], Counter()
    for node in nodes(root):
        if node.goal[1][0] in EXPRESSIONS and not node.link:
            steps.append(node)
        elif node.goal[1][0] == "var" and node.result is not STUCK:
            uses[len(steps) - 1, A.show(node.goal[3])] += 1
    assert found["rules"][: len(steps)] == [node.rule for node in steps]
    assert found["laps"][1:] == [len(steps)] * (root.result is DIVERGES)
    plotted = Counter()
    for step, r, times in (use for b in found["bindings"] for use in b["uses"]):
        plotted[step, r] += times * (step < len(steps))
    assert +plotted == uses
    outside = {root}
    for step, node in enumerate(steps):
        # No share of a split waits outside the first premise of every `let`.
        if node in outside or not finding.problem.system.annotated:
            held = [r for b in found["bindings"] for i, j, r in b["held"] if i <= step < j]
            assert held == [A.show(r) for _, r in sorted(node.goal[2][1].items()) if r != A.zero]
            outside.update(node.premises[1:])


@pytest.mark.parametrize("semantics", ["no-waste", "resource-aware"])
@pytest.mark.parametrize("name", PROVED)
def test_examples_plot_the_grades_of_their_proofs(name, semantics):
    result = gisw.derive(EXAMPLES / f"{name}.gl", semantics=semantics)
    assert result.to_json()["timeline"]["ending"] != "limit"
    assert_faithful(result)


@pytest.mark.parametrize("name", ALGEBRAS)
@pytest.mark.long
def test_random_programs_plot_the_grades_of_their_proofs(name):
    for seed in range(100, 104):
        assert_faithful(gisw.derive(source=program(seed, name), steps=20_000, timeout=1))


def test_a_share_that_waits_is_still_held():
    result = derive("resource y^2 = unit\nmain = let z = (y; unit) in z; y", algebra="exact")
    y, z = result.to_json()["timeline"]["bindings"]
    assert y == {
        "name": "y",
        "held": [[0, 2, "2"], [2, 5, "1"]],
        "uses": [[1, "1", 1], [4, "1", 1]],
    }
    assert z["held"] == [[3, 4, "1"]]


def test_each_lap_of_the_stream_makes_and_uses_the_same():
    totals = gisw.derive(EXAMPLES / "stream.gl").to_json()["timeline"]["totals"]
    assert totals["h"]["rates"] == [{"made": 2, "uses": 2, "grade": "inf"}] * 2
    assert all(first == second for first, second in (t["rates"] for t in totals.values()))
    assert "‹smap not (ones unit)›" in totals and not {"w", "v1"} & set(totals)


def test_a_nested_pattern_is_called_by_its_text():
    result = derive("main = match <<unit, unit>, unit> with <<a, b>, c> -> a; b; c")
    assert set(result.to_json()["timeline"]["totals"]) == {"‹<a, b>›", "a", "b", "c"}


def test_a_long_run_is_cut_and_a_long_lap_is_folded():
    cut = derive(f"{COUNT}main = count 400").to_json()["timeline"]
    assert (cut["ending"], len(cut["rules"])) == ("limit", 500)
    folded = derive(f"{COUNT}main = (rec f.\\x. count 400; f x) unit").to_json()["timeline"]
    assert (folded["ending"], folded["folded"]) == ("period", True)
    assert [rate["uses"] for rate in folded["totals"]["m"]["rates"]] == [400, 400]


def test_an_attempt_is_plotted_up_to_the_use_that_is_refused():
    result = gisw.derive(EXAMPLES / "div-runs-dry.gl")
    found = result.to_json()["timeline"]
    assert (found["ending"], found["stuck"]) == ("stuck", {"rule": "var", "name": "y"})
    y = found["bindings"][0]
    assert [r for _, _, r in y["held"]] == ["3", "2", "1"] and len(y["uses"]) == 3
    assert b"not a checked proof" in formats.plot(result._finding, "svg", Choice(["timeline"]))
    *_, stuck, note = formats.plot(result._finding, "csv").splitlines()
    assert stuck == "6,,var,,y,stuck,,," and "not a checked proof" in note


@pytest.mark.parametrize("source", [DRY.format(400), DRY.format(10**9), "main = unit unit"])
def test_an_attempt_with_no_spot_in_reach_or_no_grades_has_no_timeline(source):
    found = derive(source).to_json()
    assert found["verdict"] == "stuck" and "timeline" not in found


def test_a_grade_keeps_its_colour():
    hues = {}
    for name in ["arithmetic", "div", "div-runs-dry", "lists", "session", "transitive-usage"]:
        for r, level in gisw.derive(EXAMPLES / f"{name}.gl")._finding.timeline.levels.items():
            assert hues.setdefault(r, level.hue) == level.hue
    assert len(set(hues.values())) == len(hues) > 4


@pytest.mark.parametrize("name", [name for name in SOURCES if name.startswith("long")])
def test_a_picture_shows_a_faithful_part_of_a_long_timeline(name):
    def held(timeline, step):
        return [(b.name, r) for b in timeline.bindings for i, j, r in b.held if i <= step < j]

    whole = derive(SOURCES[name])._finding.timeline
    steps = window.window(whole)
    part = window.cut(whole, steps)
    assert len(part.rules) <= 120 and "Only steps" in window.remarks(whole, steps)[0]
    assert all(held(part, i) == held(whole, step) for i, step in enumerate(steps))
    assert all(companion in steps for companion in whole.laps[:1])
    assert not whole.stuck or steps.stop == len(whole.rules)


def test_the_plot_as_csv(tmp_path):
    result = gisw.derive(EXAMPLES / "div.gl")
    result.plot(tmp_path / "plot.csv")
    rows = list(csv.DictReader((tmp_path / "plot.csv").read_text().splitlines()))
    uses = [(r["step"], r["lap"], r["grade"]) for r in rows if r["name"] + r["event"] == "yuse"]
    assert uses == [("0", "0", "1"), ("2", "1", "1"), ("4", "2", "1")]
    assert result.render("csv").startswith("call,lap,y,f,x")
    assert gisw.derive(EXAMPLES / "stream.gl").render("csv").startswith("step,lap,rule,")


def test_the_users_settings_neither_apply_nor_change():
    finding = gisw.derive(EXAMPLES / "div.gl")._finding
    plain = formats.plot(finding, "svg")
    with matplotlib.rc_context({"font.size": 30, "axes.grid": True, "savefig.bbox": "tight"}):
        assert formats.plot(finding, "svg") == plain
        assert matplotlib.rcParams["font.size"] == 30


@pytest.mark.parametrize("name", [*PROVED, *ATTEMPTED, *SOURCES])
@pytest.mark.long
def test_no_text_of_a_plot_overlaps_or_is_cut_off(name, monkeypatch):
    def inspect(figure, format):
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        texts = [t for t in figure.findobj(Text) if t.get_visible() and t.get_text()]
        boxes = [(t, t.get_window_extent(canvas.get_renderer()).padded(-1)) for t in texts]
        for text, box in boxes:
            assert figure.bbox.contains(*box.p0) and figure.bbox.contains(*box.p1), text
        for (first, a), (second, b) in itertools.combinations(boxes, 2):
            assert not a.overlaps(b), (first, second)
        return len(boxes)

    monkeypatch.setattr(plot, "saved", inspect)
    result = derive(SOURCES[name]) if name in SOURCES else gisw.derive(EXAMPLES / f"{name}.gl")
    assert plot.render(result._finding, "png", Choice(["timeline"])) > 10
