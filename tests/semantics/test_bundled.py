"""imp and lambda, held against direct interpreters."""

import os
import random
from collections import Counter

from helpers import derive
from interpreters import (
    imp_program,
    imp_text,
    lambda_term,
    lambda_text,
    nameless,
    run_imp,
    run_lambda,
)

from generalized.source import Source
from semantics import catalogue

COUNT = 15 * int(os.environ.get("GISW_SEEDS", "10"))


def agree(result, expected, value, text):
    if expected is None:
        assert result.verdict in ("diverges", "unknown"), text
    elif result.verdict != "unknown":
        assert (value() if result.value else result.verdict) == expected, text
    return result.verdict


def test_imp():
    rng, seen = random.Random(1), Counter()
    for _ in range(COUNT):
        text = imp_text(program := imp_program(rng))
        result = derive(text, lang="imp", steps=1500)
        seen[agree(result, run_imp(program, 1500), lambda r=result: r.value, text)] += 1
    assert min(seen["converges"], seen["diverges"], seen["stuck"]) >= 5


def test_lambda():
    language = catalogue.load("lambda")

    def plain(t):
        if isinstance(t, list):
            return t[1] if t[0] in ("var", "num") else tuple(map(plain, t))
        return t

    def read(text):
        return nameless(plain(language.start(Source("value", text))[1]), {})

    rng, seen = random.Random(2), Counter()
    for _ in range(COUNT):
        text = lambda_text(program := lambda_term(rng, 4))
        result = derive(text, lang="lambda", steps=600)
        seen[agree(result, run_lambda(program, 300), lambda r=result: read(r.value), text)] += 1
    assert min(seen["converges"], seen["diverges"]) >= 5 and seen["stuck"]


def test_a_printed_program_reads_back():
    rng = random.Random(3)
    for name, make in (
        ("imp", lambda: imp_text(imp_program(rng))),
        ("lambda", lambda: lambda_text(lambda_term(rng, 5))),
    ):
        language = catalogue.load(name)
        for _ in range(100):
            goal = language.start(Source("program", make()))
            assert language.start(Source("printed", language.display.show(goal[1]))) == goal


def test_substitution_does_not_capture():
    assert derive("(\\x. \\y. x y) (\\z. y)", lang="lambda").value == "\\y'. (\\z. y) y'"


def test_a_loop_closes_when_the_bound_names_come_back_too():
    assert "Checked proof, 7 nodes" in str(derive("(\\x. x x) (\\y. y y)", lang="lambda"))


def test_a_stuck_run_points_at_the_right_occurrence():
    result = derive("x := 0; if x = 1 then { y := 1 / x } else { z := 1 / x }", lang="imp")
    assert "<source>:1:50: no rule proves ⟨1 / x, {x: 0}⟩" in str(result)
    assert "`V is M // N` fails, with M = 1, N = 0" in result.notes[1]


def test_each_rule_that_nearly_applied_is_explained():
    assert derive("while 3 do { skip }", lang="imp").notes[1:] == [
        "  (while-true) `⟨B, S⟩ ⇓ true` gives 3 instead, with B = 3, S = {}",
        "  (while-false) `⟨B, S⟩ ⇓ false` gives 3 instead, with B = 3, S = {}",
    ]
