"""On the command line, a table's path may stand for the algebra."""

import json

from helpers import run

TABLE = """elements = [0, 1]
zero = 0
one = 1
order = [[0, 1]]
add = [[0, 1], [1, 1]]
mul = [[0, 0], [0, 1]]
"""


def test_the_proof_carries_the_table(tmp_path):
    (table := tmp_path / "my own.toml").write_text(TABLE)
    (program := tmp_path / "program.gl").write_text("main = unit")
    saved = run("derive", program, "--algebra", table, "--format", "json").out
    assert json.loads(saved)["verdict"] == "converges"
    (proof := tmp_path / "proof.json").write_text(saved, "utf-8")
    table.unlink()
    assert run("verify", proof).status == 0
    assert "my own.toml: cannot be read" in run("derive", program, "--algebra", table).err
