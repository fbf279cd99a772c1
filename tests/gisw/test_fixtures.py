"""What users made with a release must go on working. Never regenerate it: add a folder."""

import json
import os
import shutil
import subprocess
import sys

import pytest
from helpers import EXAMPLES, FIXTURES, ROOT, run, saved

import gisw


@pytest.mark.parametrize("path", FIXTURES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_it_verifies_and_renders(path):
    lang = ["--lang", EXAMPLES / "fj/gisw_fj.py"] * (path.stem == "python")
    document = json.loads(path.read_text(encoding="utf-8"))
    if "proof" in document:
        assert run("verify", path, *lang).out.startswith("valid: ")
    assert run("render", path, *lang).out.startswith(document["verdict"])


def test_version_1_spelt_some_values_otherwise():
    document = saved(gisw.derive(source="(\\x. x) (\\y. y y)", lang="lambda"))
    document["value"] = "\\ y. (y y)"
    assert not gisw.verify(document)
    document["proof"]["version"] = 1
    assert "unchecked: how the file spells" in gisw.verify(document).message
    document["value"] = "\\y. y"
    assert not gisw.verify(document)


def test_the_files_and_a_script_of_the_first_release(tmp_path):
    shutil.copytree(ROOT / "tests/fixtures/first-release", tmp_path, dirs_exist_ok=True)
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    command = [sys.executable, "script.py"]
    ran = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr


def test_version_1_read_decomposed_accents_as_they_stood():
    folder = ROOT / "tests/fixtures"
    proof, rules = folder / "version-1/decomposed.json", folder / "first-release/decomposed.gis"
    assert gisw.verify(proof, lang=rules)
