"""What is plotted along a run."""

import csv
import io
from fractions import Fraction

import pytest
from helpers import ALGEBRAS, EXAMPLES, derive, in_time
from programs import program

import gisw
from generalized.results.budget import Budget
from generalized.results.source import Source
from semantics.graded.grading.constraints import solve
from semantics.graded.grading.solver import Solver
from semantics.graded.grading.traces import ErasedRun, walk
from semantics.graded.problem import GradedProblem
from semantics.graded.rules.erased import Erased

LOOP = "main = (rec f.\\x. y; f x) unit"


def about(grade, algebra="ext(bounded)", main=LOOP):
    document = in_time(derive(f"resource y^{grade} = unit\n{main}", algebra=algebra)).to_json()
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


# Where 0 is 1, no program runs at all.
@pytest.mark.parametrize("name", [name for name in ALGEBRAS if name != "trivial"])
@pytest.mark.long
def test_only_an_exhausted_run_is_shown_dry(name):
    decided = 0
    for seed in range(100, 108):
        text = program(seed, name)
        result = in_time(gisw.derive(source=text, semantics="resource-aware", steps=2000))
        if result.verdict in ("converges", "diverges"):
            decided += 1
            assert "dry" not in result.to_json().get("series", {})
    assert decided >= 1


NAT = "type Nat = zero + succ:Nat\n"
BURN = "def burn = rec burn.\\n. match n with zero -> unit or succ k -> burn k\n"


def test_where_no_amount_is_the_greatest_one_run_halves_what_is_left():
    result = derive(f"resource y^1 = unit\n{LOOP}", algebra="reals")
    document = result.to_json()
    assert (document["grades"], result.series) == ({}, {})
    assert document["one_run"]["values"]["y"][:5] == ["1", "1", "1/2", "1/4", "1/8"]
    assert "y: " + ", ".join(document["one_run"]["values"]["y"]) in result.render("text")
    assert result.render("csv").startswith("call,lap\r\n")


@pytest.mark.parametrize(
    "main",
    [
        LOOP,
        "main = (rec f.\\x. y; y; y; f x) unit",
        "main = (rec f.\\x. x; f y) y",
        "main = (rec f.\\x. match <^3 y, x> with <a, b> -> a; b; f unit) unit",
        "main = (\\x. x; y; (\\z. z; y; unit) y) y",
    ],
)
def test_z3_agrees_that_what_one_run_takes_pays_for_its_calls(main):
    source = Source("test.gl", f"algebra reals\nresource y^1 = unit\n{main}")
    problem = GradedProblem(source, semantics="resource-aware")
    series = problem.solve(Budget()).series
    [values] = series.extras().values()
    left = [Fraction(text) for text in values["y"]]
    assert left == sorted(left, reverse=True) and left[0] > left[-1] >= 0
    erased = Erased(problem.program, problem.printer)
    run = ErasedRun(erased, walk(erased, Budget()), Budget())
    for calls, amount in enumerate(left[1:5]):
        solver = Solver(problem.system, run.prefix(calls), Budget())
        formulas, _ = solver.conditions([1 - amount])
        assert solve(solver.algebra, formulas, Budget())


def test_a_stuck_program_is_given_no_run():
    assert "one_run" not in derive(f"resource y^0 = unit\n{LOOP}", algebra="reals").to_json()


def test_growing_laps_say_what_they_hold_and_use():
    result = derive(f"{NAT}{BURN}main = (rec f.\\n. burn n; f (succ (succ n))) 1", steps=2000)
    document = result.to_json()
    odd = [str(n) for n in range(1, 20, 2)]
    assert document["held_by_lap"]["values"] == document["used_by_lap"]["values"] == {"succ": odd}
    assert "succ: " + ", ".join(odd) in result.render("text")
    assert "grades" not in document and "series" not in document


def test_what_a_waiting_let_keeps_is_held():
    main = "main = (rec f.\\n. let r = f (succ n) in burn n) 0"
    held = derive(NAT + BURN + main).to_json()["held_by_lap"]["values"]
    assert held["succ"][:5] == ["1", "3", "6", "10", "15"]


def test_laps_that_are_alike_show_no_growth():
    assert "held_by_lap" not in derive(f"resource y^inf = unit\n{LOOP}").to_json()
