"""Saved results that every later version must read. Never regenerate them: add a folder."""

import json

import pytest
from helpers import EXAMPLES, FIXTURES, run, saved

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
