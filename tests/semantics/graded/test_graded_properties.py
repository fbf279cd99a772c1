"""Seeded properties of the graded semantics, over every algebra."""

import os
from collections import Counter
from functools import cache

import pytest
from helpers import ALGEBRAS, derive
from programs import program

from algebras.contexts import closure, leq, scale
from generalized.kernel.proofs import DIVERGES, preorder
from generalized.results.budget import Budget
from generalized.results.source import Source
from generalized.search.bigstep.evaluator import evaluate
from semantics.graded.grading.exhaustion import Exhaustions
from semantics.graded.grading.hints import GradedHints
from semantics.graded.grading.solver import Solver
from semantics.graded.grading.splitting import guess
from semantics.graded.grading.traces import ErasedRun
from semantics.graded.problem import GradedProblem
from semantics.graded.rules.erased import Erased

pytestmark = pytest.mark.long
SEEDS = range(int(os.environ.get("GISW_SEEDS", "10")))
every_algebra = pytest.mark.parametrize("name", ALGEBRAS)


@cache
def result(seed, name, semantics="no-waste"):
    return derive(program(seed, name), semantics=semantics, steps=20_000, timeout=3)


@every_algebra
def test_no_waste_refines_resource_aware_which_refines_erased(name):
    for seed in SEEDS:
        chain = [result(seed, name, s) for s in ("no-waste", "resource-aware", "erased")]
        assert chain[2].verdict != "stuck", "the generator makes simply typed programs"
        for finer, coarser in (chain[:2], chain[1:]):
            if finer.verdict in ("converges", "diverges") and coarser.verdict != "unknown":
                assert (coarser.verdict, coarser.value) == (finer.verdict, finer.value)
        if chain[0].reason and chain[1].verdict != "unknown":
            assert (chain[0].reason == "exhausted") == (chain[1].verdict == "stuck")


@every_algebra
def test_resources_balance(name):
    """What is left, and all that the result uses, were there at the start."""
    for seed in SEEDS:
        finding = result(seed, name)._finding
        if "by" in finding.problem.statement():  # the soundness theorem gives no graded run
            continue
        A, heaps = finding.problem.system.algebra, finding.problem.system.heaps
        for node in (node for root in finding.proofs for node in preorder(root)):
            if node.result is not DIVERGES and node.goal[1][0] in ("var", "fun", "pair", "tag"):
                _, gamma, (heap, left) = node.result
                used = closure(A, scale(A, node.goal[3], gamma), heaps.graph(heap))
                assert leq(A, used, left), "the result uses what is left with no waste"
            if node.result is not DIVERGES:
                (heap, before), (_, after) = node.goal[2], node.result[2]
                old = {x: r for x, r in after.items() if x < heap[2]}
                assert all(A.fits(r, before.get(x, A.zero)) for x, r in old.items())


@every_algebra
@pytest.mark.parametrize("semantics", ["no-waste", "resource-aware"])
def test_the_demand_pass_agrees_with_the_solver_alone(name, semantics):
    for seed in SEEDS:
        problem = GradedProblem(Source("random", program(seed, name)), semantics=semantics)
        erased, budget = Erased(problem.program, problem.printer), Budget(60)
        walked = evaluate(GradedHints(erased), erased.start(), Budget(steps=300))
        run = ErasedRun(erased, walked, budget)
        if run.ends:
            solved = Solver(problem.system, run.whole(), budget).solve()
            assert solved.refuted or problem.proved([solved.run.root], budget).proofs
            guessed = guess(problem.system, run, budget)
            assert not (guessed and solved.refuted), program(seed, name)
            exhaustion = Exhaustions(run, problem.printer, budget).find()
            assert solved.refuted or not exhaustion, program(seed, name)
            if name in ("ext(bounded)", "bounded", "affine", "access"):
                assert guessed or solved.refuted, program(seed, name)


def test_the_generator_reaches_every_outcome():
    results = [result(seed, name) for name in ALGEBRAS for seed in SEEDS]
    seen = Counter(r.reason or r.verdict for r in results)
    assert min(seen[kind] for kind in ("converges", "diverges", "exhausted", "wasted")) >= 3
    assert seen["unknown"] * 20 < len(results)
