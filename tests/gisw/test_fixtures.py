"""What users made with a release must go on working. Never regenerate it: add a folder."""

import json
import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import EXAMPLES, FIXTURES, ROOT, run, saved

import gisw

FOLDER = ROOT / "tests/fixtures"
SECOND_PROOFS = sorted(FOLDER.glob("second-release/proofs/*.json"))

# The first release saved each of these about a text that today means or prints something else,
# or that comes near to a later feature.
FIRST_READING = {
    Path(json.loads(line)["proof"]["statement"]["rules_file"]).stem: line
    for line in (FOLDER / "first-reading.jsonl").read_text(encoding="utf-8").splitlines()
}


@pytest.mark.parametrize(
    "path", [*FIXTURES, *SECOND_PROOFS], ids=lambda path: f"{path.parent.name}/{path.stem}"
)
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


@pytest.mark.parametrize("name", FIRST_READING)
def test_a_proof_is_read_as_the_first_release_read_it_even_when_saved_again(name):
    verification = gisw.verify(json.loads(FIRST_READING[name]))
    assert verification.valid and "read as the first release did" in verification.message
    assert gisw.verify(saved(pickle.loads(pickle.dumps(verification.result))))


@pytest.mark.parametrize("name", ["escape", "empty-list", "renamed-integer", "list-binder"])
def test_version_2_does_not_get_the_first_reading(name):
    document = json.loads(FIRST_READING[name])
    document["proof"]["version"] = 2
    assert not gisw.verify(document)


def test_the_first_order_of_keys_does_not_excuse_a_wrong_answer():
    document = json.loads(FIRST_READING["map-order"])
    (answer,) = document["answers"]
    answer["X"] = answer["X"].replace(": a", ": b")
    assert not gisw.verify(document)


@pytest.mark.parametrize("release", ["first-release", "second-release"])
def test_the_files_and_a_script_of_a_release(tmp_path, release):
    shutil.copytree(FOLDER / release, tmp_path, dirs_exist_ok=True)
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    command = [sys.executable, "script.py"]
    ran = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr


def test_version_1_read_decomposed_accents_as_they_stood():
    folder = ROOT / "tests/fixtures"
    proof, rules = folder / "version-1/decomposed.json", folder / "first-release/decomposed.gis"
    assert gisw.verify(proof, lang=rules)
