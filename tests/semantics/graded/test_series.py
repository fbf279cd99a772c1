"""What is plotted along a run."""

import csv
import io

import pytest
from helpers import ALGEBRAS, EXAMPLES, derive
from programs import program

import gisw

LOOP = "main = (rec f.\\x. y; f x) unit"


def about(grade, algebra="ext(bounded)", main=LOOP):
    document = derive(f"resource y^{grade} = unit\n{main}", algebra=algebra, timeout=2).to_json()
    return document["grades"].get("y"), document["series"]


def test_a_divergent_run_shows_its_period_twice():
    grades, series = about("inf")
    assert grades == ["inf"] * 4
    assert series == {"ending": "period", "loop": 1, "period": 1, "lap": 3}


def test_a_supply_that_runs_dry():
    grades, series = about(3)
    assert grades == ["3", "3", "2", "1", "0"]
    assert (series["ending"], series["dry"]) == ("dry", {"name": "y", "entry": 4, "lap": 4})


@pytest.mark.parametrize(("uses", "lap"), [("y;", 10**9 + 1), ("y; y; y;", 10**9 // 3 + 1)])
def test_a_billion_is_not_walked(uses, lap):
    grades, series = about(10**9, main=LOOP.replace("y;", uses))
    assert (len(grades), series["ending"], series["dry"]["lap"]) == (1000, "limit", lap)


def test_calls_that_return_are_not_on_the_looping_path():
    assert about(2, main="main = (rec f.\\x. (\\z. y) x; f x) unit")[0] == ["2", "2", "1", "0"]


def test_a_use_that_comes_laps_later_is_seen():
    loop = "(rec f.\\p. match p with <a, b, c> -> a unit; f <b, c, id>) <id, id, \\z. y>"
    main = f"def id = \\z. z\nmain = {loop}"
    assert about(1, main=main)[0][:5] == ["1", "1", "1", "1", "0"]


@pytest.mark.parametrize(
    ("algebra", "grade", "first"),
    [
        ("interval(ext(bounded))", "[1, 2]", ["[1, 2]", "[1, 2]", "[0, 1]", "[0, 0]"]),
        ("smash(ext(bounded), access)", "(2, pub)", ["(2, pub)", "(2, pub)", "(1, pub)", "0"]),
        ("product(ext(bounded), access)", "(2, pub)", ["(2, pub)"] * 4),
        ("product(ext(bounded), ext(bounded))", "(2, 2)", None),
        ("reals", "1", None),
    ],
)
def test_the_greatest_amount_or_none(algebra, grade, first):
    grades, series = about(grade, algebra)
    assert grades == first
    assert ("left_out" in series) == (first is None)


def test_a_converging_run():
    assert gisw.derive(EXAMPLES / "even.gl").series["ev"] == list("3321000")


def test_imp_plots_its_variables():
    rows = list(csv.reader(io.StringIO(gisw.derive(EXAMPLES / "collatz.imp").render("csv"))))
    assert rows[0] == ["step", "lap", "n"]
    assert [int(row[2]) for row in rows[1:]] == [6, 3, 10, 5, 16, 8, 4, 2, 1, 4, 2, 1, 4]


@pytest.mark.parametrize("name", ALGEBRAS)
def test_only_an_exhausted_run_is_shown_dry(name):
    for seed in range(100, 108):
        result = gisw.derive(
            source=program(seed, name), semantics="resource-aware", steps=20_000, timeout=2
        )
        assert result.verdict in ("stuck", "unknown") or "dry" not in result.to_json().get(
            "series", {}
        )
