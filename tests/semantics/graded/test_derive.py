"""`gisw derive` on graded programs, as a user meets it."""

import subprocess
import sys

import pytest
from helpers import EXAMPLES, derive, run

import gisw

EVEN = (EXAMPLES / "even.gl").read_text().replace("ev^3 =", "ev^inf =")


def test_a_cyclic_proof_marks_bud_and_companion_alike():
    ran = run("derive", EXAMPLES / "div.gl")
    assert ran.status == 0 and ran.out.startswith("diverges\n")
    assert "†1 (app-div) f x | y^∞, f^∞" in ran.out or "†1 (app-div) f₁" in ran.out
    assert "back to †1" in ran.out and "(co-div)" in ran.out


def test_a_stuck_run_names_the_resource_and_points_at_it():
    ran = run("derive", EXAMPLES / "div-runs-dry.gl")
    assert ran.status == 1 and ran.out.startswith("stuck (exhausted)\n")
    assert "div-runs-dry.gl:3:28: (var) `y` is needed at grade 1, but has grade 0" in ran.out
    assert "stuck here" in ran.out


def test_waste_names_what_is_left():
    result = gisw.derive(EXAMPLES / "waste.gl")
    assert (result.verdict, result.reason) == ("stuck", "wasted")
    assert "`y`" in result.notes[0] and "not discardable" in result.notes[0]


def test_unknown_says_which_budget_ran_out():
    result = gisw.derive(source=EVEN.replace("n = 2", "n = 500"), steps=100)
    assert result.verdict == "unknown" and "--steps" in result.notes[0]


def test_a_large_proof_is_elided_until_more_is_asked_for():
    result = derive(EVEN.replace("n = 2", "n = 40"))
    short, longer, full = (
        result.render(**options).count("\n") for options in ({}, {"nodes": 200}, {"full": True})
    )
    assert short < 100 < longer < full and "--full" in str(result)


def test_quiet_prints_one_line():
    assert run("derive", EXAMPLES / "arithmetic.gl", "--quiet").out == "converges to 6\n"


@pytest.mark.parametrize("name", ["ext(bounded)", "ext(exact)", "linear"])
@pytest.mark.long
def test_a_deep_run_needs_neither_the_solver_nor_recursion(name):
    script = (
        "import sys, gisw; sys.setrecursionlimit(200);"
        "print(gisw.derive(source=sys.argv[1], algebra=sys.argv[2]).value, 'z3' in sys.modules)"
    )
    command = [sys.executable, "-c", script, EVEN.replace("n = 2", "n = 1001"), name]
    assert subprocess.run(command, capture_output=True, text=True).stdout == "false False\n"


@pytest.mark.parametrize(
    ("source", "value"),
    [
        ("main = <^2 unit, inl^3 unit, [unit, unit]>", "<^2 unit, inl^3 unit, [unit, unit]>"),
        ("type N = zero + succ:N\nmain = succ succ 40", "42"),
        ("main = (\\x y. x) unit", "\\y. x"),
        ("main = snd [unit, inr unit]", "inr unit"),
    ],
)
def test_values_are_printed_in_the_source_syntax(source, value):
    assert derive(source).value == value
