"""An interrupt, as in a notebook, leaves nothing behind that changes a later answer."""

import gc
import random
import sys
from contextlib import suppress

import pytest
from helpers import ROOT

import gisw
from generalized.kernel import rational, terms
from generalized.kernel.sweeping import sweep

RULES = """
sort nat ::= z | s(nat)
judgement even(nat)
rule same:\n ---\n same(X, X)
rule zero:\n ---\n even(z)
rule more:\n even(N)\n ---\n even(s(s(N)))
"""
LANGUAGE = "bigstep ev/2\nvariable var(X)\nbinder lam(X, B): X in B\n"
LANGUAGE += "rule beta:\n R is subst(B, X, V)\n ---\n ev(app(lam(X, B), V), R)\n"
SHARED = [str(ROOT / folder) for folder in ("generalized/kernel", "semantics")]


def lines_run(call, interrupted_at=None):
    """Count the lines of shared code that the call runs, and interrupt it at one of them."""
    count = 0

    def trace(frame, event, argument):
        nonlocal count
        if not frame.f_code.co_filename.startswith(tuple(SHARED)):
            return None
        count += event == "line"
        if count == interrupted_at and event == "line":
            raise KeyboardInterrupt
        return trace

    sys.settrace(trace)
    try:
        with suppress(KeyboardInterrupt):
            call()
    finally:
        sys.settrace(None)
    return count


def query(n, folder):
    result = gisw.prove(source=RULES, query=f"L = [a{n}, f{n}(Y) | L], same(L, [_, f{n}(2) | _])")
    false = gisw.prove(source=RULES, query=f"g{n}(X) != g{n}(1), X = 1")
    return (result.answers[0]["Y"], false.verdict) == ("2", "fails")


def program(n, folder):
    source = f"app(lam(x, p{n}(var(x), {{k{n}: var(x)}})), v{n})"
    value = gisw.derive(source=source, lang=folder / "rules.gis").value
    return value == f"p{n}(v{n}, {{k{n}: v{n}}})"


@pytest.mark.parametrize("ask", [query, program])
@pytest.mark.long
def test_the_same_question_is_answered_rightly_after_an_interrupt(ask, tmp_path):
    (tmp_path / "rules.gis").write_text(LANGUAGE)
    assert ask("first", tmp_path)
    length, places = lines_run(lambda: ask("second", tmp_path)), random.Random(1)
    interrupted, was_collecting = 0, gc.isenabled()
    for n in range(150):
        place = places.randrange(1, length)
        interrupted += lines_run(lambda n=n: ask(n, tmp_path), place) >= place
        assert ask(n, tmp_path), place
    assert interrupted > 120 and gc.isenabled() == was_collecting


def test_a_term_is_whole_wherever_its_making_is_interrupted():
    for place in range(1, 12):
        parts = f"interrupted {place}", 1, terms.variable("X")
        lines_run(lambda parts=parts: terms.term(*parts), place)
        assert terms.term(*parts).open


def cycle(name):
    first, second = rational.Cell([name, terms.term("inside", name)]), rational.Cell(["next"])
    first.append(second)
    second.append(first)
    return rational.tie([first])[first]


def test_a_cyclic_term_is_freed_only_when_nothing_holds_it():
    held, around = cycle("held")[2], terms.term("around", cycle("wrapped"))
    cycle("dropped")
    gc.collect()
    sweep()
    assert ("inside", "dropped") not in terms.TABLE
    assert not any(member[0] == "dropped" for member in rational.CYCLES)
    assert cycle("held")[2] is held and cycle("wrapped") is around[1]
    assert cycle("dropped")[2][1] is cycle("dropped")
