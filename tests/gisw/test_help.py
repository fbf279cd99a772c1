"""What `gisw --help` says, and that a run loads its own command only."""

import re
import subprocess
import sys

import pytest
from helpers import run

from gisw.cli import gisw as group

COMMANDS = group.list_commands(None)


def test_each_command_is_listed_once_under_a_job():
    jobs = run("--help").out.partition("Run a program:")[2]
    assert sorted(re.findall(r"^  (\w+)", jobs, re.MULTILINE)) == COMMANDS
    assert re.search(r"^Use a saved result:\n  verify .*\n  render ", jobs, re.MULTILINE)


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_is_listed_with_its_whole_first_sentence(name):
    words = " ".join(group.get_command(None, name).help.split())
    sentence = words.partition(". ")[0].removesuffix(".")
    assert f"{name} {sentence}." in " ".join(run("--help").out.split())


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_has_an_example(name):
    assert f"Example: gisw {name}" in run(name, "--help").out


def test_a_run_loads_no_other_command():
    code = (
        "import sys; from gisw.cli import gisw; "
        "gisw(['languages'], standalone_mode=False); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert [name for name in COMMANDS if f"gisw.commands.{name}" in loaded] == ["languages"]
