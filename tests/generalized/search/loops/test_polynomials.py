"""Evidence about polynomials is found, and is sound."""

import random

from helpers import derive

from generalized.kernel.instances import instantiate
from generalized.kernel.integers import INTEGER, REST, apply, follows, schematic, total
from generalized.search.loops.evidence import evidence_for

X, Y, R = schematic(INTEGER, "X"), schematic(INTEGER, "Y"), schematic(REST, "R")


def test_polynomials_have_one_normal_form():
    successor = apply("+", X, 1)
    assert apply("*", successor, successor) is total((1, apply("*", X, X)), (2, X), (1, 1))
    assert apply("*", apply("*", X, Y), X) is apply("*", Y, apply("*", X, X))


def test_a_product_of_evidence_with_a_wrong_sign_is_refused():
    xy, negative = apply("*", X, Y), total((-1, Y))
    assert follows(xy, [X, Y], (1, 1, (X, Y)))
    assert not follows(xy, [X, negative], (1, 1, (X, Y)))
    assert not follows(xy, [X, negative], (1, -1, (X, negative)))
    assert not follows(apply("*", X, apply("+", X, 2)), [], (1, 1, (X, apply("+", X, 2))))
    assert not follows(apply("*", xy, X), [], (1, 1, (X, X, Y)))
    assert not follows(apply("//", X, Y), [X], (1, 1, apply("//", X, Y)))


def test_evidence_for_polynomials_is_sound_and_found():
    rng, found = random.Random(5), 0

    def line():
        return total((rng.randint(-1, 2), X), (rng.randint(-1, 1), Y), (rng.randint(-1, 2), 1))

    for _ in range(150):
        given = [line(), line()]
        factors = (rng.choice([*given, line()]) for _ in range(2))
        wanted = apply("+", apply("*", *factors), rng.choice([0, 1, -1, line()]))
        if evidence := evidence_for(wanted, given):
            found += 1
            assert follows(wanted, given, evidence)
            for at in ({X: x, Y: y} for x in range(-4, 5) for y in range(-4, 5)):
                assert instantiate(wanted, at) >= 0 or min(instantiate(g, at) for g in given) < 0
    assert found > 30


def test_a_square_of_a_sum_is_known():
    text = "x := 0; y := 5; while (x - y + 1) * (x - y + 1) >= 0 do { x := x + 2; y := y + x }"
    assert "(instance)" in str(derive(text, lang="imp"))
