"""`gisw graph`."""

import json

import pytest
from helpers import CASES, EXAMPLES, run

PAPER = EXAMPLES / "transitive-usage.gl"


def graph(file, *flags):
    ran = run("graph", file, "--format", "json", *flags)
    data = json.loads(ran.out)
    return ran.status, data, {row["name"]: row for row in data["resources"]}


@pytest.fixture
def written(tmp_path):
    def write(text):
        (file := tmp_path / "program.gl").write_text(text)
        return file

    return write


def test_the_closure_of_the_papers_graph():
    _, _, rows = graph(PAPER)
    assert {x: row["closure"] for x, row in rows.items()} == {
        "x": {"x": "1", "y": "2", "z": "3"},
        "y": {"y": "1", "z": "1"},
        "z": {"z": "1"},
    }


def test_the_papers_context_wastes_nothing():
    status, data, rows = graph(PAPER)
    assert status == 0 and data["no_waste"]
    assert {x: (row["direct"], row["through"], row["available"]) for x, row in rows.items()} == {
        "x": ("1", "0", "1"),
        "y": ("2", "2", "4"),
        "z": ("0", "5", "5"),
    }
    paths = {"".join(path["path"]): path["grade"] for path in rows["z"]["paths"]}
    assert paths == {"xz": "1", "xyz": "2", "yz": "2"}


def test_an_annotation_comes_from_the_proof_or_else_from_the_text(written):
    program = "algebra exact\nresource y^{} = unit\nresource f = \\u. u; y\nmain = f\n"
    _, _, rows = graph(written(program.format(3)))
    assert (rows["f"]["uses"], rows["f"]["uses_from"]) == ({"y": "3"}, "proof")
    status, data, rows = graph(written(program.format(3)), "--grade", "2")
    assert (status, data["direct_from"], data["balance"]) == (1, "text", None)
    assert (rows["f"]["uses"], rows["f"]["uses_from"]) == ({"y": "1"}, "text")


def test_a_stuck_program_shows_the_resource_that_is_short():
    status, _, rows = graph(CASES / "graded" / "transitive-usage-short.gl")
    assert status == 1 and [x for x, row in rows.items() if not row["no_waste"]] == ["z"]


def test_a_run_that_does_not_end_has_no_balance():
    for flags, expected in ((), 0), (("--steps", 1), 3):
        status, data, rows = graph(EXAMPLES / "div.gl", *flags)
        assert status == expected and rows and data["balance"] is None


def test_a_surplus_that_is_left_breaks_the_fourth_condition_and_is_named(written):
    ran = run("graph", written("algebra bounded\nmain = let x = unit in unit"))
    assert "except for x (a discardable surplus is left)" in ran.out


def test_paths_are_cut_short_but_all_counted(written):
    lines = ["algebra ext(bounded)", "resource x0^inf = unit"]
    for i in range(1, 40):
        uses = ", ".join(f"x{j}: 1" for j in range(i))
        lines.append(f"resource x{i}^inf = \\u. u uses {{{uses}}}")
    file = written("\n".join([*lines, "main = x39"]))
    _, _, rows = graph(file)
    assert rows["x39"]["closure"]["x0"] == str(2**38)
    assert len(rows["x0"]["paths"]) == 8 and rows["x0"]["more_paths"]
    assert "at most 300" in run("graph", file, "-o", file.with_suffix(".png")).err


@pytest.mark.parametrize(
    ("extension", "start"),
    [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF"), ("dot", b"digraph")],
)
def test_files(extension, start, tmp_path, written):
    for file in PAPER, written("main = unit"):
        assert run("graph", file, "-o", out := tmp_path / f"graph.{extension}").status == 0
        assert out.read_bytes().startswith(start)


def test_bad_input(tmp_path, written):
    for arguments, message in [
        ((PAPER, "-o", tmp_path / "graph.gif"), "its extension must name a format"),
        ((PAPER, "-o", tmp_path / "absent" / "graph.png"), "no such folder"),
        ((written("resource x = unit"),), "no `main`"),
    ]:
        ran = run("graph", *arguments)
        assert ran.status == 2 and message in ran.err
