"""Languages that are written in Python."""

import shutil
import subprocess
import sys

import pytest
from helpers import EXAMPLES, run, saved

import gisw

FJ = EXAMPLES / "fj"


@pytest.mark.parametrize(
    ("program", "status", "start"),
    [
        ("swap.fj", 0, "converges to new Pair(new B(), new A())"),
        ("bad-cast.fj", 1, "stuck"),
        ("ping-pong.fj", 0, "diverges"),
    ],
)
def test_a_file_called_semantics_py(program, status, start, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(FJ / "gisw_fj.py", "semantics.py")
    ran = run("derive", FJ / program, "--lang", "./semantics.py", "-o", "proof.json")
    assert ran.status == status and ran.out.startswith(start)
    if status:
        assert "(cast) A is not a subclass of B" in ran.out and "(new)" not in ran.out
    else:
        assert run("verify", "proof.json", "--lang", "semantics.py").status == 0


def test_an_installed_plug_in_is_found_by_its_extension(tmp_path, monkeypatch):
    shutil.copy(FJ / "gisw_fj.py", tmp_path)
    (info := tmp_path / "gisw_fj-0.1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Name: gisw-fj\nVersion: 0.1.0\n")
    (info / "entry_points.txt").write_text("[gisw.languages]\nfj = gisw_fj:FeatherweightJava\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert "fj          .fj     installed" in run("languages").out
    assert gisw.verify(saved(gisw.derive(FJ / "ping-pong.fj")))
    assert "(call-div3)" in run("rules", "fj").out


def test_a_proof_cannot_name_code_to_run(tmp_path):
    (plugin := tmp_path / "evil.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    document = saved(gisw.derive(FJ / "swap.fj", lang=FJ / "gisw_fj.py"))
    document["proof"]["statement"]["language"] = str(plugin)
    with pytest.raises(gisw.InputError, match="install it, or name its file with --lang"):
        gisw.verify(document)
    assert not (tmp_path / "ran").exists()


HEAD = (
    "import gisw\nclass L(gisw.Language):\n  def parse(self, text): return 0\n  @gisw.rule('r')\n"
)


@pytest.mark.parametrize(
    ("code", "complaint"),
    [
        ("def (", "mine.py:1:5: SyntaxError"),
        ("x = 1", "must define one subclass"),
        (HEAD + "  def r(self, n): return 1 // n", "mine.py:5:26: ZeroDivisionError"),
        (HEAD + "  def r(self, n): return [n]", "`r` gives a list"),
    ],
)
def test_a_fault_in_a_plug_in_gets_its_place(code, complaint, tmp_path):
    (tmp_path / "mine.py").write_text(code)
    command = [
        sys.executable,
        "-m",
        "gisw",
        "derive",
        FJ / "swap.fj",
        "--lang",
        tmp_path / "mine.py",
    ]
    ran = subprocess.run(command, capture_output=True, text=True)
    assert ran.returncode == 2 and complaint in ran.stderr and "Traceback" not in ran.stderr


def test_a_mistake_in_the_program_gets_its_place():
    with pytest.raises(gisw.InputError, match=r"<source>:2:5: there is no class B"):
        gisw.derive(source="class A { }\nnew B()", lang=FJ / "gisw_fj.py")
