"""Where the rules leave a choice of grades, the proof shows those that a person would write."""

import re
from fractions import Fraction

import gisw
from algebras.numbers import Naturals, Rationals
from algebras.plainest import plainest
from algebras.symbolic import Symbolic, negation
from generalized.results.budget import Budget
from semantics.graded.grading import constraints
from semantics.graded.measures.usage import usage

QUOTA = """algebra product(ext(bounded), access)
resource quota^(4,priv) = unit
resource loop^(inf,pub) = rec loop.\\u. quota; loop u
main = loop unit"""

HALVES = """algebra reals
resource eps^1 = unit
resource loop^2 = rec loop.\\u. eps; loop u
main = loop unit"""


def rows(text):
    finding = gisw.derive(source=text)._finding
    return usage(finding.problem.system, finding.proofs[0], Budget()).rows


def test_a_count_is_the_least_that_works():
    A = Symbolic(Naturals(exact=False))
    r, s = A.unknown(), A.unknown()
    model = plainest(A, [A.leq(37, A.mul(r, s)), A.leq(s, 5)], lambda: 60)
    assert (model(r), model(s)) == (8, 5)


def test_a_fraction_has_a_small_denominator():
    A = Symbolic(Rationals())
    r = A.unknown()
    between = [negation(A.leq(r, Fraction(3, 5))), A.leq(r, Fraction(7, 10))]
    assert plainest(A, between, lambda: 60)(r) == Fraction(2, 3)


def test_a_run_that_needs_the_solver_has_small_grades():
    counts = re.findall(r"\((\d+), (?:priv|pub|0)\)", str(gisw.derive(source=QUOTA)))
    assert counts and set(counts) <= {"0", "1", "4"}


def test_a_typing_that_needs_the_solver_has_small_grades():
    assert gisw.check(source=HALVES).types["loop"] == "Unit^0 ->_1 α^inf"


def test_the_verdict_stays_when_there_is_no_time_to_polish(monkeypatch):
    monkeypatch.setattr(constraints, "_SECONDS_TO_POLISH", 1e-9)
    assert gisw.derive(source=QUOTA).verdict == "diverges"
    assert gisw.check(source=HALVES).verdict == "well-typed"


def test_a_resource_declares_what_a_call_uses():
    y, f = rows("resource y^inf = unit\nresource f^inf = rec f.\\x. y; y; f x\nmain = f unit")
    assert f.annotation == {0: 2} and y.no_waste


def test_a_resource_that_is_called_once_asks_for_no_more_than_there_is():
    text = "resource y = unit\nresource f^inf = \\x. y; x\nmain = f unit; (rec g.\\x. g x) unit"
    y, f = rows(text)
    assert f.annotation == {0: 1} and y.total == 1 and y.no_waste


def test_the_solver_too_declares_what_a_resource_uses():
    quota, loop = rows(QUOTA)
    assert list(loop.annotation) == [0] and quota.no_waste and loop.no_waste
