"""A plot shows the terminal's numbers, and the panels and names that are asked for."""

import itertools
import math
import random
import re

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

import gisw
from reports.panels import Choice
from reports.pictures import plot
from tests.helpers import EXAMPLES, run

JOBS = """algebra linear
resource a = unit
resource b = unit
resource c = unit
main = (rec loop.\\<x, <y, z>>. x; loop <y, <unit, z>>) <a, <b, c>>
"""


@pytest.fixture
def drawn(monkeypatch):
    monkeypatch.setattr(plot, "saved", lambda figure, format: figure)
    return lambda result, **choice: plot.render(result._finding, "png", Choice(**choice))


def texts(owner):
    return [t.get_text() for t in owner.findobj(Text) if t.get_visible() and t.get_text()]


def countdown(rng):
    """Return a program that spends tokens for some calls, and then ends or loops."""
    algebra, grade, endless = rng.choice(
        [
            ("ext(bounded)", "{}", "inf"),
            ("interval(ext(bounded))", "[{},inf]", "[0,inf]"),
            ("interval(ext(bounded))", "[0,{}]", "[0,inf]"),
        ]
    )
    spend = "".join(rng.choices(["a; ", "b; "], k=rng.randint(1, 3)))
    then = rng.choice(["unit", "loop zero", "loop zero", "b; loop zero"])
    return f"""algebra {algebra}
type Nat = zero + succ:Nat
resource a^{grade.format(rng.randint(1, 6))} = unit
resource b^{grade.format(rng.randint(1, 6))} = unit
resource loop^{endless} = rec loop.\\n. match n with zero -> {then} or succ m -> {spend}loop m
main = loop {rng.randint(0, 3)}
"""


def in_the_terminal(result):
    """Return the lower and upper end of each grade that is printed, or None if some are elided."""
    block = str(result).split("The most that is left")[1].split("\n\n")[0]
    if "…" in block:
        return None
    found = {}
    for name, row in re.findall(r"^  (\w+): (.*)$", block, re.MULTILINE):
        grades = [g.strip("[]").split(", ") for g in re.findall(r"\[.*?\]|[^, ]+", row)]
        found[name] = [[float(g[end].replace("∞", "inf")) for g in grades] for end in (0, -1)]
    return found


def in_the_picture(figure):
    """Read the marked points of each line against its axis, under the names written beside it."""
    lines = {}
    for axes in figure.axes:
        ticks = dict(zip(axes.get_yticks(), axes.get_yticklabels(), strict=True))
        infinite = {height for height, label in ticks.items() if label.get_text() == "∞"}
        beside = {
            " ".join(t.get_text().removesuffix("held for ever").split()): t for t in axes.texts
        }
        for line in axes.lines:
            if line.get_label().startswith("_"):
                continue
            label = beside[line.get_label()]
            assert label.get_color() == line.get_color()
            points = line.get_xydata()[line.get_markevery()]
            assert list(points[:, 0]) == list(range(len(points)))
            heights = [math.inf if y in infinite else y for y in points[:, 1]]
            for name in line.get_label().split(", "):
                lines.setdefault(name, []).append(heights)
    return {name: [edges[0], edges[-1]] for name, edges in lines.items()}


@pytest.mark.long
def test_the_plotted_numbers_are_the_terminals(drawn):
    rng, verdicts = random.Random(22), []
    for _ in range(24):
        source = countdown(rng)
        result = gisw.derive(source=source, steps=100_000)
        if printed := in_the_terminal(result):
            assert in_the_picture(drawn(result, panels=["series"])) == printed, source
            verdicts.append(result.verdict)
    assert len(verdicts) >= 18
    assert {"converges", "diverges", "stuck"} <= set(verdicts)


def test_the_plot_says_what_the_verdict_holds_for_ever(drawn):
    result = gisw.derive("jobs.gl", source=JOBS)
    assert result.to_json()["held_for_ever"] == ["c"]
    figure = drawn(result)
    assert "jobs.gl diverges, with c held for ever" in texts(figure)
    series, holders = figure.axes
    assert {"a lap", "and so on"} <= set(texts(series))
    outcomes = [t.get_text() for t in holders.texts if re.match("used|held", t.get_text())]
    assert outcomes == ["used in call 1", "used in call 2", "held for ever"]


def test_holders_are_left_out_where_they_add_nothing(drawn):
    result = gisw.derive(EXAMPLES / "div.gl")
    assert "who holds it" not in texts(drawn(result))
    assert "who holds it" in texts(drawn(result, panels=["holders"]))


def test_names_are_chosen_in_every_panel(drawn):
    result = gisw.derive(source=JOBS)
    shown = texts(drawn(result, panels=["series", "holders", "timeline"], names=["b"]))
    assert shown.count("b") >= 3
    assert "a" not in shown


@pytest.mark.parametrize("name", ["div.gl", "div-runs-dry.gl", "server.gl", "waste.gl", "gcd.imp"])
def test_a_plot_is_legible_in_a_column(name, drawn):
    figure = drawn(gisw.derive(EXAMPLES / name))
    assert figure.get_figwidth() < 5.3
    renderer = FigureCanvasAgg(figure).get_renderer()
    figure.draw(renderer)
    shown = [t for t in figure.findobj(Text) if t.get_visible() and t.get_text()]
    boxes = [(t, t.get_window_extent(renderer).padded(-1)) for t in shown]
    for text, box in boxes:
        assert figure.bbox.contains(*box.p0) and figure.bbox.contains(*box.p1), text
    for (first, a), (second, b) in itertools.combinations(boxes, 2):
        assert not a.overlaps(b), (first, second)


@pytest.mark.parametrize(
    ("choice", "header"),
    [
        ({}, "step,lap,rule,binding,name,event,grade,until,times"),
        ({"panels": "series"}, "call,lap,a,b,c"),
        ({"panels": ["series"], "names": ["a", "c"]}, "call,lap,a,c"),
        ({"panels": "holders"}, "call,resource,holder,uses,held_for_ever"),
    ],
)
def test_a_table_holds_one_panel(choice, header, tmp_path):
    gisw.derive(source=JOBS).plot(tmp_path / "plot.csv", **choice)
    assert (tmp_path / "plot.csv").read_text().splitlines()[0] == header


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--plot-name a", "need --plot"),
        ("--plot p.svg --plot-name z", "no `z`; its panels have a, b"),
        ("--plot p.svg --plot-panel timeline", "no panel `timeline`; it has series"),
        ("--plot p.csv --plot-panel series --plot-panel holders", "holds one panel"),
    ],
)
def test_a_choice_that_cannot_be_drawn_is_explained(flags, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ran = run("derive", EXAMPLES / "gcd.imp", *flags.split())
    assert ran.status == 2
    assert message in ran.err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("choice", [{"panels": "bars"}, {"panels": 3}, {"names": [None]}])
def test_the_api_refuses_what_is_no_panel_or_name(choice, tmp_path):
    with pytest.raises(gisw.InputError):
        gisw.derive(source=JOBS).plot(tmp_path / "plot.svg", **choice)


GROWING = r"""algebra linear
type Nat = zero + succ:Nat
type Stream = Unit -> Nat * Stream
def from : Nat^inf ->_inf Stream = rec from.\n u. u; <n, from (succ n)>
def burn : Nat ->_inf Unit = rec burn.\n. match n with zero -> unit or succ k -> burn k
def drain : Stream ->_inf Unit = rec drain.\s. let <h, t> = s unit in burn h; drain t
main = drain (from 0)
"""


def test_what_growing_laps_hold_is_drawn_lap_by_lap(drawn, tmp_path):
    result = gisw.derive(source=GROWING)
    figure = drawn(result)
    assert figure.axes[-1].get_xlabel() == "lap"
    [line] = [line for line in figure.axes[0].lines if line.get_label() == "succ"]
    points = line.get_xydata()[line.get_markevery()]
    assert list(points[:4, 0]) == [1, 2, 3, 4]
    assert f"succ: {', '.join(f'{y:.0f}' for y in points[:4, 1])}" in str(result)
    result.plot(tmp_path / "plot.csv", panels="series")
    assert (tmp_path / "plot.csv").read_text().startswith("call,lap,succ (")
