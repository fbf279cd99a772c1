"""dev.py installs what a command needs, once, and recovers from a broken install."""

import runpy
import shutil
import subprocess
import sys
import venv

import pytest
from helpers import ROOT

PROGRAMS = {
    ".": ["python", "gisw"],
    ".[serve]": ["python", "gisw"],
    ".[test]": ["python", "gisw", "pytest"],
    ".[dev]": ["python", "gisw", "pytest", "ruff", "mypy"],
}


class Checkout:
    """A copy of dev.py whose pip and venv only make empty programs, and log their calls."""

    def __init__(self, folder):
        for name in "dev.py", "pyproject.toml":
            shutil.copy(ROOT / name, folder)
        self.folder = folder
        self.dev = runpy.run_path(str(folder / "dev.py"))
        self.bin = self.dev["BIN"]
        self.log = []

    def create(self, home, clear, with_pip):
        self.log.append("venv")
        if clear:
            shutil.rmtree(home, ignore_errors=True)
        self.bin.mkdir(parents=True)

    def pip(self, arguments, **_):
        requirement = arguments[-1]
        self.log.append(requirement)
        for name in PROGRAMS[requirement]:
            (self.bin / name).touch(mode=0o755)
        return 0

    def prepare(self, *commands):
        """Return the calls that these commands cause."""
        self.log = []
        for command in commands:
            self.dev["prepare"](*command.split())
        return self.log


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    checkout = Checkout(tmp_path)
    monkeypatch.setattr(venv, "create", checkout.create)
    monkeypatch.setattr(subprocess, "call", checkout.pip)
    return checkout


def test_each_command_installs_only_what_it_needs(checkout, capsys):
    assert checkout.prepare("gisw", "gisw", "python") == ["venv", "."]
    assert checkout.prepare("gisw derive serve", "gisw serve", "gisw serve a.gl") == [".[serve]"]
    assert checkout.prepare("pytest", "gisw serve", "pytest") == [".[test]"]
    assert checkout.prepare("ruff", "mypy", "pytest", "gisw") == [".[dev]"]
    said = capsys.readouterr()
    assert "installing gisw and the test tools" in said.err and not said.out


def test_a_changed_project_updates_all_that_was_installed(checkout):
    checkout.prepare("pytest")
    (checkout.folder / "pyproject.toml").write_text("# changed\n")
    assert checkout.prepare("gisw", "pytest") == [".[test]"]


def test_an_interrupted_install_starts_afresh(checkout, monkeypatch):
    def interrupted(*_, **__):
        (checkout.bin / "half").touch()
        raise KeyboardInterrupt

    checkout.prepare("gisw")
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(subprocess, "call", interrupted)
        checkout.prepare("pytest")
    assert checkout.prepare("gisw", "gisw") == ["venv", "."]
    assert not (checkout.bin / "half").exists()


def test_a_lost_command_starts_afresh(checkout):
    checkout.prepare("pytest")
    (checkout.bin / "gisw").unlink()
    assert checkout.prepare("gisw", "pytest") == ["venv", ".[test]"]


def test_refusals_take_one_line(tmp_path):
    shutil.copy(ROOT / "dev.py", tmp_path)
    old = "import runpy, sys; sys.version_info = (3, 8); runpy.run_path('dev.py', {}, '__main__')"
    for arguments, said in (["dev.py", "pytset"], "no command 'pytset'"), (["-c", old], "is 3.8"):
        command = [sys.executable, *arguments]
        ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert ran.returncode == 1 and said in ran.stderr and ran.stderr.count("\n") == 1
    assert not (tmp_path / ".venv").exists()
