"""Cyclic terms: one object for each, however it is unrolled."""

import random

import pytest

import gisw
from generalized.kernel.decoding import decode
from generalized.kernel.proofs import HOLDS, Node
from generalized.kernel.rational import Cell, tie
from generalized.kernel.terms import CONS, term, variable
from generalized.kernel.unification import canonical, resolve, unify
from generalized.results.encoding import encode
from generalized.results.source import Source
from semantics.gis.parse.reader import Reader
from semantics.gis.print.printer import Printer


def read(text):
    return Reader(Source("term", f"t({text})"), cyclic=True).premise().left[1]


def bisimilar(a, b):
    seen, todo = set(), [(a, b)]
    while todo:
        if (pair := todo.pop()) not in seen:
            seen.add(pair)
            a, b = pair
            if not (isinstance(a, list) and isinstance(b, list) and len(a) == len(b)):
                if isinstance(a, list) or a != b:
                    return False
            else:
                todo += zip(a, b, strict=True)
    return True


def test_terms_are_one_exactly_when_their_graphs_are_bisimilar():
    rng, made = random.Random(1), []
    for _ in range(150):
        cells = [Cell() for _ in range(rng.randint(1, 6))]
        older = [t for _, t in made[-6:]]
        for cell in cells:
            name, arity = rng.choice([("f", 2), ("f", 2), ("g", 1)])
            cell += [name, *(rng.choice([*cells * 3, "a", *older[:2]]) for _ in range(arity))]
        made += tie(cells).items()
    equal = 0
    for cell, t in made:
        assert bisimilar(cell, t) and read(Printer().show(t)) is t
        assert decode(encode([Node(("t", t), HOLDS, "")]), None)[0][0].goal[1] is t
        for _, other in rng.sample(made, 40):
            assert bisimilar(t, other) == (t is other)
            equal += t is other
    assert equal > 100


@pytest.mark.parametrize(
    "unrolled",
    ["mu T. [1, 2, 1, 2 | T]", "[1 | mu T. [2, 1 | T]]", "[1, 2, 1 | mu X. [2, 1, 2, 1 | X]]"],
)
def test_unrollings_print_alike(unrolled):
    assert Printer().show(read(unrolled)) == "mu T. [1, 2 | T]"


def test_a_cycle_that_unrolls_one_it_points_into():
    assert read("mu X. f(X, mu T. f(T, T))") is read("mu T. f(T, T)")


@pytest.mark.parametrize("through", ["heads", "tails"])
@pytest.mark.long
def test_a_hundred_thousand_cells(through):
    x, y, free = variable("X"), variable("Y"), variable("Free")

    def cycle(end, hole):
        t = end
        for i in range(100_000):
            item = "a" if i else hole
            t = term(CONS, item, t) if through == "tails" else term(CONS, t, item)
        return resolve(end, {end: t})

    ours, theirs = cycle(x, free), cycle(y, "b")
    assert unify(ours, theirs) == {free: "b"} and len({ours, theirs}) == 2
    text = Printer().show(ours)
    assert text.startswith("mu T. [") and text.count("a") == 99_999 and "Free" in text


def test_variants_have_one_canonical_form():
    assert canonical(read("mu T. f(A, T, B)")) is canonical(read("f(P, mu T. f(P, T, Q), Q)"))


@pytest.mark.parametrize("query", ["X = mu T. T", "X = mu T. 3", "X = mu T. 1 + T"])
def test_mu_needs_a_compound_term(query):
    with pytest.raises(gisw.InputError, match="<query>:1:5"):
        gisw.prove(source="rule a:\n---\na", query=query)
