import random
from functools import reduce
from itertools import product

import pytest
from helpers import ALGEBRAS, algebra

from algebras.contexts import add, closure, no_waste, scale
from algebras.symbolic import Symbolic, negation
from generalized.kernel.errors import InputError
from generalized.results.source import Source
from semantics.graded.syntax.literals import parse_option, read_grade

every_algebra = pytest.mark.parametrize("A", [algebra(a) for a in ALGEBRAS], ids=ALGEBRAS)


def triples(A, count=400):
    rng, some = random.Random(A.name), list(A.samples())
    some += [rng.choice([A.add, A.mul])(*rng.choices(some, k=2)) for _ in range(20)]
    return [rng.choices(some, k=3) for _ in range(count)]


@every_algebra
def test_laws(A):
    for r, s, t in triples(A):
        assert A.contains(A.add(r, s)) and A.contains(A.mul(r, s))
        assert A.add(r, s) == A.add(s, r) and A.add(r, A.zero) == r
        assert A.add(A.add(r, s), t) == A.add(r, A.add(s, t))
        assert A.mul(A.mul(r, s), t) == A.mul(r, A.mul(s, t))
        assert A.mul(r, A.one) == r == A.mul(A.one, r)
        assert A.mul(r, A.zero) == A.zero == A.mul(A.zero, r)
        assert A.mul(r, A.add(s, t)) == A.add(A.mul(r, s), A.mul(r, t))
        assert A.mul(A.add(s, t), r) == A.add(A.mul(s, r), A.mul(t, r))
        assert A.leq(r, r) and (r == A.zero or not A.leq(r, A.zero))
        if A.leq(r, s):
            assert r == s or not A.leq(s, r)
            assert A.leq(r, t) or not A.leq(s, t)
            assert A.leq(A.add(r, t), A.add(s, t))
            assert A.leq(A.mul(r, t), A.mul(s, t)) and A.leq(A.mul(t, r), A.mul(t, s))


@every_algebra
def test_measures_keep_the_structure(A):
    for measure, (r, s, _) in product(A.measures(), triples(A, 100)):
        B, of = measure.scale, measure.of
        assert of(A.add(r, s)) == B.add(of(r), of(s)) and of(A.mul(r, s)) == B.mul(of(r), of(s))
        assert B.leq(of(r), of(s)) or not A.leq(r, s)
        assert (of(r) == B.zero) == (r == A.zero)


@every_algebra
def test_a_shown_grade_reads_back(A):
    for r in A.samples():
        source = Source("grade", A.show(r))
        assert read_grade(source, A, parse_option(source, "grade")) == r


@every_algebra
def test_the_solver_computes_as_the_algebra_does(A):
    S, formulas, results = Symbolic(A), [], []
    for r, s, _ in triples(A, 25):
        x, y, total, times = (S.unknown() for _ in range(4))
        formulas += [S.equal(x, r), S.equal(y, s)]
        formulas += [S.equal(total, S.add(x, y)), S.equal(times, S.mul(x, y))]
        formulas.append(S.leq(x, y) if A.leq(r, s) else negation(S.leq(x, y)))
        results += [(total, A.add(r, s)), (times, A.mul(r, s))]
    model = S.solve(formulas, lambda: 60)
    assert [model(x) for x, _ in results] == [r for _, r in results]


@every_algebra
def test_closure_is_the_identity_plus_closure_times_graph(A):
    rng = random.Random(A.name)
    grades = [r for r in A.samples() if r != A.zero]
    for _ in range(20 if grades else 0):
        G = [{y: rng.choice(grades) for y in range(x) if rng.random() < 0.5} for x in range(6)]
        for x in range(6):
            star = closure(A, {x: A.one}, lambda y, G=G: tuple(G[y].items()))
            rows = [scale(A, r, G[y]) for y, r in star.items()]
            assert star == reduce(lambda a, b: add(A, a, b), rows, {x: A.one})
    assert closure(A, {}, lambda _: ()) == {}


def test_no_waste_counts_indirect_uses():
    A, graph = algebra("exact"), [(), ((0, 1),), ((0, 1), (1, 2))].__getitem__
    assert no_waste(A, {2: 1, 1: 2}, graph, {0: 5, 1: 4, 2: 1})
    assert not no_waste(A, {2: 1, 1: 2}, graph, {0: 4, 1: 4, 2: 1})
    assert not no_waste(A, {2: 1, 1: 2}, graph, {0: 6, 1: 4, 2: 1})


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("ext(powerset(r, w))", r"integral.*zeroed\(powerset"),
        ("smash(linear, trivial)", "0 ≠ 1"),
        ("lattice(o < a < t, o < b < t, o < c < t)", "not distributive"),
        ("lattice(a < b < a)", "not antisymmetric"),
        ("product(linear)", r"product\(A, B\)"),
    ],
)
def test_what_is_no_algebra_is_refused(text, complaint):
    with pytest.raises(InputError, match=complaint):
        algebra(text)
