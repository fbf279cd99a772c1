"""Random programs get a divergence proof only if a direct interpreter does not finish them.

gisw has far fewer steps than the interpreter, so it tries all its proofs on runs that end later.
"""

import os
import random
from collections import Counter

import pytest
from helpers import CASES, derive
from interpreters import imp_text, lambda_term, lambda_text, run_imp, run_lambda

pytestmark = pytest.mark.long
COUNT = 4 * int(os.environ.get("GISW_SEEDS", "10"))


def tally(programs, lang, steps, sign):
    """Each program comes with whether it ends. Proofs with the sign are counted."""
    seen = Counter()
    for text, ends in programs:
        result = derive(text, lang=lang, steps=steps)
        assert not (ends and result.verdict == "diverges"), text
        seen["ends later"] += bool(ends) and result.verdict == "unknown"
        seen["proved"] += result.verdict == "diverges" and sign in result.render(full=True)
    return seen


def heap_program(rng):
    """`f a b` tests a cell, may write to one, and goes on with old cells or new ones."""
    start, (x, y, z, w) = [rng.randint(20, 60), rng.randint(1, 60)], rng.choices("ab", k=4)
    step, writes = rng.choice([-1, -1, 0, 1]), rng.random() < 0.5
    arguments = [(rng.choice("ab"), rng.choice([None, -1, 0, 1])) for _ in "ab"]

    def plus(name, n):
        return f"!{name} {'-' if n < 0 else '+'} {abs(n)}"

    call = " ".join(v if n is None else f"(ref ({plus(v, n)}))" for v, n in arguments)
    write = f"{y} := {plus(z, step)}; " * writes
    body = f"if0 !{x} then 0 else {write}ref {w}; f {call}"
    text = f"let rec f a = fun b -> {body} in f (ref {start[0]}) (ref {start[1]})"
    cells = {"a": start[:1], "b": start[1:]}
    for _ in range(2000):
        if not cells[x][0]:
            return text, True
        if writes:
            cells[y][0] = cells[z][0] + step
        new = [cells[v] if n is None else [cells[v][0] + n] for v, n in arguments]
        cells = dict(zip("ab", new, strict=True))
    return text, False


def test_heap_programs():
    rng = random.Random(1)
    seen = tally((heap_program(rng) for _ in range(COUNT)), CASES / "sorted/ml.gis", 400, "| R}")
    assert seen["proved"] >= 8 and seen["ends later"] >= 4


def polynomial_loop(rng):
    def factor():
        return rng.choice(
            ["x", "y", ("+", "x", rng.randint(1, 3)), ("-", rng.randint(30, 90), "y")]
        )

    guard = rng.choice([">", ">=", "!="]), ("*", factor(), factor()), rng.choice([0, "x", "y"])
    updates = [(":=", v, (rng.choice("+++-"), v, rng.choice([1, 1, 2, "x"]))) for v in "xy"]
    start = ";", (":=", "x", rng.randint(2, 70)), (":=", "y", rng.randint(2, 9))
    program = ";", start, ("while", guard, (";", *updates))
    return imp_text(program), run_imp(program, 2000)


def test_polynomial_loops():
    rng = random.Random(2)
    seen = tally((polynomial_loop(rng) for _ in range(COUNT)), "imp", 300, "(instance)")
    assert seen["proved"] >= 5 and seen["ends later"] >= 2


def test_lambda_terms():
    rng, programs = random.Random(3), []
    twice = "lam", "f", ("lam", "x", ("app", "f", ("app", "f", "x")))
    wrap = "lam", "k", ("lam", "c", ("app", "k", "c"))
    while len(programs) < COUNT:
        inner = "app", "a", ("lam", "b", ("app", "a", "b"))
        body = lambda_term(rng, 2, ("a",))
        t = (
            "app",
            ("lam", "a", ("app", "a", "a")),
            ("lam", "a", ("app", *rng.sample([inner, body], 2))),
        )
        if rng.random() < 0.4:  # 16 wrappers, which look like growth for a while
            many = "app", ("app", ("app", twice, twice), twice), wrap
            t = "app", ("app", many, lambda_term(rng, 2)), lambda_term(rng, 1)
        programs.append((lambda_text(t), run_lambda(t, 150)))
    seen = tally(programs, "lambda", 64, "(summary)")
    assert seen["proved"] >= 5 and seen["ends later"] >= 4


def machine(rng):
    table = {
        (q, s): (rng.randint(0, 1), rng.choice("lr"), rng.choice("abc"))
        for q in "abc"
        for s in (0, 1)
    }
    del table[rng.choice([*table][2:])]
    rows = {
        q: ", ".join(
            f"{s}: " + ("t({}, {}, {})".format(*table[q, s]) if (q, s) in table else "halt")
            for s in (0, 1)
        )
        for q in "abc"
    }
    text = "{" + ", ".join(f"{q}: {{{row}}}" for q, row in rows.items()) + "}"
    tape, at, state = {}, 0, "a"
    for step in range(1000):
        if (state, tape.get(at, 0)) not in table:
            return text, step
        tape[at], way, state = table[state, tape.get(at, 0)]
        at += 1 if way == "r" else -1
    return text, None


def test_machines():
    rng = random.Random(4)
    drawn = [machine(rng) for _ in range(100 * COUNT)]
    ending = sorted((m for m in drawn if m[1]), key=lambda m: -m[1])[: COUNT // 2]
    others = [m for m in drawn if not m[1]][: COUNT // 2]
    seen = tally(ending + others, CASES / "growing/machine.gis", 8, "(summary)")
    assert seen["proved"] >= 5 and seen["ends later"] >= 5
