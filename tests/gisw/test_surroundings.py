"""gisw among a user's own modules, settings and folders."""

import os
import subprocess
import sys

import pytest
from helpers import EXAMPLES, ROOT, run

USES = f"""
import pickle, gisw
result = gisw.derive({str(EXAMPLES / "div.gl")!r})
assert pickle.loads(pickle.dumps(result)).render("tex") == result.render("tex")
assert gisw.verify(gisw.derive(source="x := 1", lang="imp").to_json())
"""


def python(folder, *arguments, **settings):
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | settings
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize("name", ["semantics", "reports", "algebras", "generalized"])
def test_a_script_with_one_of_our_names(name, tmp_path):
    (tmp_path / f"{name}.py").write_text(USES + "print(result.verdict)")
    ran = python(tmp_path, f"{name}.py")
    assert (ran.stdout, ran.stderr) == ("diverges\n", "")


@pytest.mark.parametrize("theirs_first", [False, True])
@pytest.mark.parametrize("init", [False, True])
def test_packages_with_our_names(theirs_first, init, tmp_path):
    names = "semantics", "reports", "algebras"
    for name in names:
        (tmp_path / name).mkdir()
        (tmp_path / name / "mine.py").write_text(f"print({name!r})")
        if init:
            (tmp_path / name / "__init__.py").touch()
    theirs = "".join(f"import {name}.mine\n" for name in names)
    ran = python(tmp_path, "-c", theirs + USES if theirs_first else USES + theirs)
    assert (ran.stdout.split(), ran.stderr) == (list(names), "")


def test_a_plug_in_imports_the_users_module_and_not_ours(tmp_path):
    (tmp_path / "semantics.py").write_text("ANSWER = 42")
    (tmp_path / "mine.py").write_text(
        "from gisw import Language, rule\nfrom semantics import ANSWER\n"
        "class Mine(Language):\n def parse(self, text): return 0\n"
        " @rule('r')\n def r(self, goal): return ANSWER"
    )
    ran = python(tmp_path, "-m", "gisw", "derive", "mine.py", "--lang", "mine.py", "-o", "a.svg")
    assert ran.stdout.startswith("converges to 42"), ran


@pytest.mark.parametrize("backend", ["module://matplotlib_inline.backend_inline", "none", "pdf"])
def test_pictures_whatever_the_backend(backend, tmp_path):
    script = USES + "result.plot('a.png'); import matplotlib; print(matplotlib.get_backend())" * (
        backend == "pdf"
    )
    ran = python(tmp_path, "-c", script + "\nresult.save('b.pdf')", MPLBACKEND=backend)
    assert (ran.stdout, ran.stderr) == ("pdf\n" * (backend == "pdf"), "")
    assert (tmp_path / "b.pdf").read_bytes().startswith(b"%PDF")


def test_examples_overwrite_nothing_unasked(tmp_path):
    folder = tmp_path / "a" / "b"
    assert run("examples", folder).status == 0
    assert run("derive", folder / "div.gl", "-q").out == "diverges\n"
    assert (folder / "fj/pyproject.toml").exists()
    (folder / "div.gl").write_text("mine")
    (folder / "even.gl").unlink()
    ran = run("examples", folder)
    assert "div.gl: kept" in ran.err and ran.out.startswith("copied 1 file to")
    assert (folder / "div.gl").read_text() == "mine"
    assert run("examples", folder, "--force").status == 0
    assert (folder / "div.gl").read_bytes() == (EXAMPLES / "div.gl").read_bytes()
    ran = run("examples", folder / "div.gl")
    assert ran.status == 2 and "cannot be written" in ran.err


@pytest.mark.parametrize("name", ["matplotlibrc", "config/stylelib/mine.mplstyle"])
@pytest.mark.long
def test_pictures_though_a_setting_is_not_utf_8(name, tmp_path):
    (tmp_path / "config" / "stylelib").mkdir(parents=True)
    (tmp_path / name).write_bytes("# café\n".encode("latin-1"))
    arguments = "derive", EXAMPLES / "div.gl", "-q", "-o", "a.png", "--plot", "b.pdf"
    ran = python(tmp_path, "-m", "gisw", *arguments, MPLCONFIGDIR=str(tmp_path / "config"))
    assert ran.stdout == "diverges\n", ran.stderr
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
