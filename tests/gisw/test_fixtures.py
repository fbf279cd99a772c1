"""Saved results that every later version must read. Never regenerate them: add a folder."""

import json

import pytest
from helpers import EXAMPLES, FIXTURES, run


@pytest.mark.parametrize("path", FIXTURES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_it_verifies_and_renders(path):
    lang = ["--lang", EXAMPLES / "fj/gisw_fj.py"] * (path.stem == "python")
    document = json.loads(path.read_text(encoding="utf-8"))
    if "proof" in document:
        assert run("verify", path, *lang).out.startswith("valid: ")
    assert run("render", path, *lang).out.startswith(document["verdict"])
