"""`needs`, `compare`, `algebra`, and users' own algebras."""

import json

import pytest
from helpers import EXAMPLES, run, saved

import gisw

TABLE = (EXAMPLES / "relevant.toml").read_text()


@pytest.mark.parametrize(
    ("algebra", "main", "to_run", "to_type"),
    [
        ("ext(bounded)", "if true then y else <y, y>; unit", ["1"], "none"),
        ("ext(bounded)", "if true then y else y; y", ["1"], ["2"]),
        ("exact", "y; y; unit", ["2"], ["2"]),
        ("linear", "(rec f.\\x. y; f x) unit", ["inf"], ["inf"]),
        ("bounded", "(rec f.\\x. y; f x) unit", "none", "none"),
        ("access", "y; unit", ["priv"], ["priv"]),
        ("powerset(r, w)", "y; unit", ["{r}", "{w}"], ["{r}", "{w}"]),
    ],
)
def test_needs(algebra, main, to_run, to_type, tmp_path):
    (path := tmp_path / "a.gl").write_text(
        f"type Bool = true + false\nresource y = unit\nmain = {main}"
    )
    ran = run("needs", path, "--algebra", algebra, "--format", "json")
    assert ran.status == (to_run == "none")
    for key, wanted in ("run", to_run), ("type", to_type):
        found = json.loads(ran.out)[key]
        assert (sorted(choice["y"] for choice in found["choices"]) or found["status"]) == wanted
        assert (found["status"] == "several") == (len(found["choices"]) == 2)


def test_compare_in_several_processes():
    arguments = ["compare", EXAMPLES / "waste.gl", EXAMPLES / "even.gl", "--algebra", "linear"]
    alone = run(*arguments, "--format", "json").out
    assert run(*arguments, "--format", "json", "--jobs", "2").out == alone
    assert [row["types"] for row in json.loads(alone)["rows"]] == ["ill-typed", "-"]
    assert run(*arguments, "--algebra", "lineal").status == 2


def test_a_proof_carries_its_table(tmp_path):
    (table := tmp_path / "t.toml").write_text(TABLE)
    (path := tmp_path / "a.gl").write_text(
        'algebra table("t.toml")\nresource y = unit\nmain = <y, y>'
    )
    documents = [saved(ask(path)) for ask in (gisw.derive, gisw.check)]
    table.unlink()
    assert all(map(gisw.verify, documents))
    table.write_text(TABLE)
    del documents[0]["proof"]["statement"]["tables"]
    with pytest.raises(gisw.InputError, match="does not carry"):
        gisw.verify(documents[0])


@pytest.mark.parametrize(
    ("old", "new", "status", "said"),
    [
        ("[0, 1]]\n", "[1, 1]]\n", 1, "the law `r·1 = r = 1·r` fails for r = 0"),
        ("order = []", "order = [[1, 0]]", 1, "`r ⪯ 0 only if r = 0` fails for r = 1"),
        ("order = []", "order = [[0, 2]]", 2, "t.toml:5:14: `2` is not an element"),
        (
            "order = []",
            "ordre = []",
            2,
            "t.toml:5:1: there is no key `ordre`; did you mean `order`",
        ),
        ("zero = 0", "zero = ", 2, "t.toml:3:8: this is not TOML"),
        ("[1, 1]]", "[1]]", 2, "t.toml:6:1: `add` needs a row of 2"),
    ],
)
def test_a_bad_table(old, new, status, said, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "t.toml").write_text(TABLE.replace(old, new))
    ran = run("algebra", 'table("t.toml")')
    assert ran.status == status and said in ran.out + ran.err
    assert run("derive", EXAMPLES / "waste.gl", "--algebra", 'table("t.toml")').status == 2


def test_an_installed_algebra(tmp_path, monkeypatch):
    (tmp_path / "capped.py").write_text(
        "import gisw\nclass Capped(gisw.Algebra):\n"
        "  zero, one, elements = 0, 1, range(4)\n"
        "  def add(self, r, s): return min(r + s, 3)\n"
        "  def mul(self, r, s): return min(r * s, 3)\n"
        "  def leq(self, r, s): return r <= s\n"
    )
    (info := tmp_path / "capped-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: capped\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[gisw.algebras]\ncapped = capped:Capped\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert "integral, reduced, affine" in run("algebra", "capped").out
    loop = "algebra capped\nresource y^{} = unit\nmain = (rec f.\\x. y; f x) unit"
    assert [gisw.derive(source=loop.format(n)).verdict for n in (2, 3)] == ["stuck", "diverges"]
    assert gisw.verify(saved(gisw.check(source=loop.format(3))))
