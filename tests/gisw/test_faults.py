"""Real files, limits, and what happens when things go wrong."""

import os
import shutil
import signal
import subprocess
import sys

import pytest
from helpers import EXAMPLES, ROOT, derive, run

import gisw

GISW = [sys.executable, "-m", "gisw"]
on_unix = pytest.mark.skipif(os.name != "posix", reason="it needs signals and resource limits")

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


ENDLESS = "import gisw\nclass L(gisw.Language):\n  def parse(self, text): return 0\n"
ENDLESS += "  @gisw.rule('r')\n  def r(self, n):\n    print(flush=True)\n    while True: pass\n"


@on_unix
def test_the_time_limit_binds_code_that_ignores_it(tmp_path):
    (tmp_path / "endless.py").write_text(ENDLESS)
    (tmp_path / "slow.gis").write_text(
        'grammar """\nstart: /(a+)+b/\n"""\nbigstep e/2\nrule r:\n---\ne(X, X)'
    )
    (tmp_path / "text").write_text("a" * 60)
    for lang in ("endless.py", "slow.gis"):
        command = [*GISW, "derive", "text", "--lang", lang, "--timeout", "0.2", "--format", "json"]
        ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=100)
        assert ran.returncode == 3 and "--timeout" in ran.stdout


@on_unix
def test_an_interrupt_is_quiet_and_loses_nothing(tmp_path):
    (tmp_path / "endless.py").write_text(ENDLESS)
    (tmp_path / "old.json").write_text("old")
    command = [*GISW, "derive", EXAMPLES / "toss.term", "--lang", "endless.py", "-o", "old.json"]
    with subprocess.Popen(
        command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:  # fmt: skip
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert (process.stderr.read(), process.wait()) == (b"", 130)
    assert (tmp_path / "old.json").read_text() == "old"


@on_unix
def test_a_closed_pipe_is_quiet():
    command = [*GISW, "derive", EXAMPLES / "arithmetic.gl", "--full"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""


def test_an_input_is_never_overwritten(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("waste.gl", "relevant.toml"):
        shutil.copy(EXAMPLES / name, name)
    for name in ("./waste.gl", "relevant.toml"):
        ran = run(
            "derive",
            "waste.gl",
            "--algebra",
            'table("relevant.toml")',
            "--format",
            "json",
            "-o",
            name,
        )
        assert ran.status == 2 and (tmp_path / name).read_bytes() == (EXAMPLES / name).read_bytes()


SAME_BYTES = """
import gisw
for name in ("examples/div.gl", "examples/div-runs-dry.gl", "examples/chase.imp",
             "tests/cases/graded/closure-called-at-two-grades.gl"):
    print(gisw.derive(name).render("json"))
print(gisw.derive("examples/toss.term", lang="examples/choice.gis", all=True).render("json"))
for algebra in (None, "ext(exact)"):
    print(gisw.check("examples/lists.gl", algebra=algebra).render("json"))
print(gisw.prove("examples/often.gis", "L = [a,b,c|L], often(X, L)", all=True).render("json"))
graph = "A = v(X, [B]), B = v(Y, [A])"
print(gisw.prove("examples/colouring.gis", graph + ", proper(A)").render("json"))
"""


def test_the_same_bytes_under_any_hash_seed():
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", SAME_BYTES], cwd=ROOT, env=os.environ | {"PYTHONHASHSEED": seed}
        )
        for seed in "123"
    }
    assert len(outputs) == 1


def test_a_small_run_loads_no_heavy_library():
    code = "import sys, gisw.cli; print(gisw.derive(sys.argv[1]), *sys.modules)"
    loaded = subprocess.check_output(
        [sys.executable, "-X", "utf8", "-c", code, EXAMPLES / "div.gl"]
    ).split()
    assert b"lark" in loaded and not {b"matplotlib", b"networkx", b"z3", b"rich"} & set(loaded)


def test_an_exponentially_long_value_is_cut():
    result = derive("let d = \\x. \\f. f x x in " + "d (" * 40 + "1" + ")" * 40, lang="lambda")
    assert result.value.endswith("…") and len(result.value) < 1_000_000
