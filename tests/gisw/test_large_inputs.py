"""Deep and large inputs are answered, or refused with a message."""

import subprocess

import pytest
from helpers import GISW, derive, on_unix

import gisw


@pytest.mark.parametrize(
    ("text", "lang"),
    [
        ("main = " + "let x = unit in " * 10_000 + "x", "graded"),
        ("main = " + "(" * 10_000 + "unit" + ")" * 10_000, "graded"),
        ("x := " + "(1 + " * 10_000 + "1" + ")" * 10_000, "imp"),
        ("let x = 1 in " * 10_000 + "x", "lambda"),
    ],
    ids=["lets", "parentheses", "imp", "lambda"],
)
@pytest.mark.long
def test_deep_nesting(text, lang):
    assert derive(text, lang=lang).verdict == "converges"
    assert lang != "graded" or gisw.check(source=text).verdict == "well-typed"


@on_unix
@pytest.mark.parametrize(
    ("name", "text", "status", "said"),
    [
        ("a.gl", "-" * 5_000_000, 2, "larger than the limit"),
        ("a.gl", "type N = zero + succ:N\nmain = 99999999", 2, "a.gl:2:8: "),
        ("a.gl", "algebra " + "ext(" * 99 + "linear" + ")" * 99, 2, "at most 8 constructions"),
        ("a.imp", "x := " + "9" * 5000, 2, "at most 4000 digits"),
        ("a.imp", "x := 2; n := 0; while n < 50 do { x := x * x; n := n + 1 }", 3, "grew past"),
    ],
    ids=["file", "numeral", "algebra", "digits", "squares"],
)
def test_limits_under_a_memory_cap(name, text, status, said, tmp_path):
    (tmp_path / name).write_text(text)
    command = ["sh", "-c", 'ulimit -v 1000000; exec "$@"', "sh", *GISW, "derive", name]
    ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert ran.returncode == status and said in ran.stdout + ran.stderr


def test_an_exponentially_long_value_is_cut():
    result = derive("let d = \\x. \\f. f x x in " + "d (" * 40 + "1" + ")" * 40, lang="lambda")
    assert result.value.endswith("…") and len(result.value) < 1_000_000
