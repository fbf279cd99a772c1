"""A warning goes to standard error, and changes nothing else."""

import json

from helpers import EXAMPLES, run

import gisw
from generalized.results.findings import Problem
from semantics.gis.queries.posing import Query
from semantics.programs import LanguageProblem

WARNING = "mine.gis:3:1: warning: look here"


def test_there_are_none_by_default():
    assert gisw.derive(source="x := 1", lang="imp").warnings == []


def test_derive_and_prove_print_them_and_go_on(monkeypatch):
    for kind in (Problem, LanguageProblem, Query):
        monkeypatch.setattr(kind, "warnings", lambda _: [WARNING])
    assert gisw.derive(EXAMPLES / "div.gl").warnings == [WARNING]
    for question in (
        ["derive", EXAMPLES / "gcd.imp"],
        ["prove", EXAMPLES / "member.gis", "member(1, [1])"],
    ):
        ran = run(*question, "--format", "json")
        assert (ran.status, ran.err) == (0, WARNING + "\n") and "proof" in json.loads(ran.out)


def test_rules_prints_them_and_goes_on(tmp_path):
    (file := tmp_path / "mine.gis").write_text("rule r:\n  get(S, x) != 0\n  ---\n  p(S)\n")
    ran = run("rules", file)
    assert ran.status == 0 and "(r)" in ran.out and ran.err.startswith(f"{file}:2:3: warning: ")
