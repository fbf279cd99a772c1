"""The paper's theorem holds of the tool: a well-typed program gets a positive verdict."""

import os
from collections import Counter

import pytest
from helpers import ALGEBRAS, CASES, algebra, derive, in_time, rechecked, run, saved
from programs import program

import gisw
from semantics.graded import problem

SEEDS = range(2 * int(os.environ.get("GISW_SEEDS", "10")))
SOUND = [name for name in ALGEBRAS if (A := algebra(name)).integral and A.zero != A.one]
LOG = CASES / "growing/log-grows-at-its-end.gl"


@pytest.fixture
def types_alone(monkeypatch):
    """Neither the demand pass nor Z3 may choose a grade of the run."""
    monkeypatch.setattr(problem, "guess", lambda *_: None)
    monkeypatch.setattr(problem, "_search", lambda *_: pytest.fail("the solver was asked"))


@pytest.mark.parametrize("name", SOUND)
@pytest.mark.long
def test_a_well_typed_program_whose_erased_run_is_decided_runs(name, types_alone):
    seen = Counter()
    for text in (program(seed, name) for seed in SEEDS):
        erased = gisw.derive(source=text, semantics="erased", steps=5000).verdict
        if erased != "unknown" and in_time(gisw.check(source=text)).verdict == "well-typed":
            seen[erased] += 1
            for semantics in ("no-waste", "resource-aware"):
                assert derive(text, semantics=semantics).verdict == erased, text
    assert seen["converges"]


@pytest.mark.parametrize("name", ["round-robin", "round-robin-interval", "stream"])
def test_a_loop_closes_when_its_typing_does(name, types_alone):
    result = rechecked(gisw.derive(CASES / f"programs/{name}.gl"))
    assert result.verdict == "diverges" and "theorem" not in str(result)


def test_a_declared_annotation_may_be_less_than_the_typing_needs(types_alone):
    text = "resource y^inf = unit\nresource f = (\\x. y; y; x) uses {y: 1}\nmain = f unit"
    assert derive(text).value == "unit"


def test_a_verdict_by_the_theorem_says_so():
    document = saved(result := gisw.derive(LOG))
    assert result.verdict == "diverges" and "soundness theorem" in str(result)
    assert "soundness theorem" in gisw.verify(document).message
    for format in ("tex", "html", "dot"):
        assert "soundness" in result.render(format)


def test_the_theorem_needs_both_its_premises():
    for edit in (("snoc l unit)", "snoc nil unit)"), ("main = serve nil", "main = unit     ")):
        document = saved(gisw.derive(LOG))
        statement = document["proof"]["statement"]
        statement["source"] = statement["source"].replace(*edit)
        assert not gisw.verify(document)
    document = saved(gisw.derive(LOG))
    del document["proof"]["nodes"][0][3][0]
    assert not gisw.verify(document)


def test_the_theorem_needs_an_integral_algebra(monkeypatch):
    document = saved(gisw.derive(LOG))
    monkeypatch.setattr(
        type(algebra("linear")), "integral", property(lambda _: False, lambda *_: None), False
    )
    assert "integral" in gisw.verify(document).message


def test_a_program_that_is_not_well_typed_gets_nothing_from_it():
    text = LOG.read_text(encoding="utf-8").replace("main =", "resource y = unit\nmain =")
    assert in_time(derive(text, steps=2000)).verdict == "unknown"


def test_the_graph_of_a_program_that_diverges_by_the_theorem():
    ran = run("graph", CASES / "graded/loop-on-halves.gl")
    assert ran.status == 0 and "soundness theorem" in ran.out
