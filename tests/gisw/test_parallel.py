"""Results in other processes, and calls from other threads."""

import multiprocessing
import pickle
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
from helpers import CASES, EXAMPLES, FIXTURES, ROOT

import gisw

CALLS = {
    **{
        name: partial(gisw.derive, EXAMPLES / name)
        for name in "div.gl even.gl waste.gl triangle.imp by-zero.imp blink.ml omega.lam".split()  # noqa: SIM905
    },
    "deep": partial(gisw.derive, source="x := 0; while x < 2000 do { x := x + 1 }", lang="imp"),
    "unknown": partial(gisw.derive, EXAMPLES / "collatz.imp", steps=50),
    "table": partial(gisw.derive, EXAMPLES / "waste.gl", algebra="product(linear, access)"),
    "outcomes": partial(
        gisw.derive, EXAMPLES / "toss.term", lang=EXAMPLES / "choice.gis", all=True
    ),
    "theorem": partial(gisw.derive, CASES / "growing/log-grows-at-its-end.gl", steps=20_000),
    "plug-in": partial(gisw.derive, EXAMPLES / "fj/swap.fj", lang=EXAMPLES / "fj/gisw_fj.py"),
    "typed": partial(gisw.check, EXAMPLES / "lists.gl"),
    "ill-typed": partial(gisw.check, EXAMPLES / "waste.gl"),
    "holds": partial(gisw.prove, EXAMPLES / "maxelem.gis", "L = [1,2|L], max(L, M)"),
    "fails": partial(gisw.prove, EXAMPLES / "member.gis", "L = [1,2|L], member(3, L)"),
}


def seen(result):
    return str(result), result.to_json(), result.series, result.warnings, result.complete


@pytest.fixture(scope="module")
def pool():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        yield pool


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.long
def test_a_result_from_another_process(name, pool):
    theirs = pool.apply_async(CALLS[name]).get(120)
    assert seen(theirs) == seen(pickle.loads(pickle.dumps(theirs))) == seen(CALLS[name]())


def test_an_error_from_another_process(pool):
    with pytest.raises(gisw.InputError, match=r"^<source>:1:"):
        pool.apply_async(gisw.derive, kwds={"source": "main = ("}).get(120)


@pytest.mark.parametrize("path", [p for p in FIXTURES if p.stem not in ("python", "attempt")])
def test_a_verification_is_pickled(path):
    verification = gisw.verify(path)
    copy = pickle.loads(pickle.dumps(verification))
    assert (copy.message, str(copy.result)) == (verification.message, str(verification.result))


def test_a_counterexample_from_another_process(pool):
    rules = (ROOT / "examples/subtyping.gis").read_text("utf-8")
    rules += "\nproperty symmetric:\n  S <: T\n  ---\n  T <: S\n"
    call = partial(gisw.test, source=rules, property="symmetric", seed=1, cases=200)
    theirs, ours = pool.apply_async(call).get(120), call()
    assert ours.verdict == "refuted"
    assert (str(theirs), theirs.to_json()) == (str(ours), ours.to_json())


def test_an_unpickled_proof_meets_the_checker_again():
    data = pickle.dumps(gisw.derive(source="x := 41 + 1", lang="imp"))
    with pytest.raises(gisw.InputError, match="the checker refuses"):
        str(pickle.loads(data.replace(b"41 + 1", b"41 + 2")))


def test_threads_get_the_same_answers():
    calls = [call for name, call in CALLS.items() if name != "theorem"] * 2
    with ThreadPoolExecutor(6) as threads:
        together = list(threads.map(lambda call: seen(call()), calls))
    assert together == [seen(call()) for call in calls]
