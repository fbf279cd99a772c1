"""Pictures, DOT, CSV and the terminal."""

import csv
import io
import json
import os
import re
import subprocess
from xml.etree import ElementTree

import networkx
import pytest
from helpers import EXAMPLES, GISW, HOSTILE, assert_legible, hostile, needs, run

import gisw

PROGRAMS = sorted(
    p for p in EXAMPLES.iterdir() if p.suffix in (".gl", ".imp", ".lam") and p.stem != "files"
)
every_example = pytest.mark.parametrize("path", PROGRAMS, ids=lambda path: path.name)
pytestmark = pytest.mark.filterwarnings(
    "error::UserWarning"
)  # matplotlib only warns of a missing glyph


@every_example
@pytest.mark.long
def test_no_text_overlaps_or_is_clipped(path, monkeypatch):
    assert_legible(gisw.derive(path), monkeypatch)


@pytest.mark.parametrize(
    ("format", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")]
)
def test_pictures_of_awkward_text(format, start, tmp_path):
    result = hostile()
    result.plot(tmp_path / f"plot.{format}")
    for picture in (result.render(format), (tmp_path / f"plot.{format}").read_bytes()):
        assert picture.startswith(start)
        if format == "svg":
            assert not [e for e in ElementTree.fromstring(picture).iter() if "script" in e.tag]
    assert result.render(format) == result.render(format)


@needs("dot")
def test_awkward_text_in_dot():
    svg = subprocess.check_output(
        ["dot", "-Tsvg"], input=hostile().render("dot", full=True).encode()
    )
    text = "".join(ElementTree.fromstring(svg).itertext())
    assert "\\\\input{/etc/hostname}" in text and "$x_1$ 100% &amp;" in text and "</script>" in text


def test_awkward_text_in_csv():
    names = next(csv.reader(io.StringIO(hostile().render("csv"))))[2:]
    assert set(names) == {"'=1+1" if text == "=1+1" else text for text in HOSTILE}


def on_a_terminal(*arguments, **environment):
    pty = pytest.importorskip("pty")
    ours, theirs = pty.openpty()
    plain = {key: value for key, value in os.environ.items() if key != "NO_COLOR"}
    process = subprocess.Popen(
        [*GISW, *arguments],
        stdout=theirs,
        stderr=theirs,
        env=plain | {"TERM": "xterm"} | environment,
    )
    os.close(theirs)
    output = b""
    try:
        while block := os.read(ours, 65536):
            output += block
    except OSError:  # how Linux says that the other end is closed
        pass
    os.close(ours)
    process.wait()
    return output.decode()


def test_the_terminal(tmp_path):
    (path := tmp_path / "[bold]a.gl").write_bytes((EXAMPLES / "div.gl").read_bytes())
    coloured = on_a_terminal("derive", path)
    assert "\x1b[36m" in coloured and "[bold]a.gl" in coloured and "⇒ ∞" in coloured
    plain = on_a_terminal("derive", path, NO_COLOR="1", PYTHONIOENCODING="ascii")
    assert "\x1b[36m" not in plain and plain.isascii() and "=> inf" in plain


def test_progress_shows_on_a_terminal_only(tmp_path):
    (path := tmp_path / "long.imp").write_text("x := 0; while x < 1000000000 do { x := x + 1 }")
    assert "searching: " in on_a_terminal("derive", path, "--timeout", "1.5")
    assert not run("derive", path, "--timeout", "0.8").err


def test_networkx_has_the_cycle():
    graph = gisw.derive(EXAMPLES / "div.gl").to_networkx()
    [cycle] = networkx.simple_cycles(graph)
    assert sorted(graph.nodes[i]["rule"] for i in cycle) == ["", "app-div", "match-u-div"]


@pytest.mark.parametrize("name", ["div.gl", "div-runs-dry.gl", "by-zero.imp"])
def test_render_draws_what_derive_drew(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run("derive", EXAMPLES / name, "-o", "a.json", "-o", "a.tex", "-o", "a.csv")
    assert run("render", "a.json", "-o", "b.tex", "-o", "b.csv").status == 0
    for kind, drawing in ("tex", r"\\giswtree\{.*"), ("csv", ".*"):
        derived, rendered = ((tmp_path / f"{x}.{kind}").read_text() for x in "ab")
        assert ("unchecked" in rendered.lower()) == (name != "div.gl")
        rendered = rendered.replace(",unchecked", "")
        assert re.findall(drawing, derived, re.DOTALL) == re.findall(drawing, rendered, re.DOTALL)


def test_render_refuses_forgeries(tmp_path):
    proof, attempt = (gisw.derive(EXAMPLES / n).to_json() for n in ("div.gl", "div-runs-dry.gl"))
    proof["verdict"] = "converges"
    attempt["attempt"]["nodes"][0][3] = [0]
    for document, status in (proof, 1), (attempt, 2):
        (tmp_path / "a.json").write_text(json.dumps(document))
        assert run("render", tmp_path / "a.json", "-o", tmp_path / "a.svg").status == status
    assert not (tmp_path / "a.svg").exists()
