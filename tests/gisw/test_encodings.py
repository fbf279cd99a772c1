"""A file reads the same whatever its encoding and its line ends."""

import pytest
from helpers import EXAMPLES, run

import gisw

FORMS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be": lambda text: text.encode("utf-16-be"),
    "cp1252": lambda text: text.replace(" ", "\xa0").encode("cp1252", "replace"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("name", "command", "said"),
    [
        ("even.gl", ["derive", "{}"], "converges to true"),
        ("gcd.imp", ["derive", "{}"], "converges to {a: 21, b: 0, t: 0}"),
        ("omega.lam", ["derive", "{}"], "diverges"),
        ("member.gis", ["prove", "{}", "member(X, [7])"], "holds with X = 7"),
        ("choice.gis", ["derive", EXAMPLES / "toss.term", "--lang", "{}"], "converges to 11"),
        (
            "relevant.toml",
            ["check", EXAMPLES / "waste.gl", "--algebra", 'table("{}")'],
            "ill-typed",
        ),
    ],
)
def test_a_file_reads_the_same_in_any_form(form, name, command, said, tmp_path):
    path = tmp_path / f"my {name.upper()}"
    path.write_bytes(FORMS[form]((EXAMPLES / name).read_text(encoding="utf-8")))
    assert run(*(str(part).replace("{}", str(path)) for part in command), "-q").out.startswith(said)


@pytest.mark.parametrize("form", ["bom", "utf-16", "crlf"])
def test_so_does_a_proof(form, tmp_path):
    (path := tmp_path / "a.JSON").write_bytes(
        FORMS[form](gisw.derive(EXAMPLES / "div.gl").render("json"))
    )
    assert gisw.verify(path)
