"""The command behaves as a shell expects: limits, signals, pipes, files and repeatable output."""

import os
import shutil
import signal
import subprocess
import sys

from helpers import EXAMPLES, GISW, ROOT, on_unix, run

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
