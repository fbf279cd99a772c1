"""The balance theorem holds of the proofs of seeded random programs."""

import os

import pytest
from programs import program

import gisw
from algebras.contexts import add, closure, leq, scale
from generalized.results.budget import Budget
from semantics.graded.measures.usage import usage

SEEDS = range(2 * int(os.environ.get("GISW_SEEDS", "10")))
ALGEBRAS = [
    "exact", "linear", "affine", "bounded", "access", "ext(exact)", "interval(ext(bounded))",
    "product(linear, access)",
]  # fmt: skip


def require_balance(system, root, name):
    A, found = system.algebra, usage(system, root, Budget(60))
    (_, e, (start, available), r), (_, result, (end, left)) = root.goal, root.result

    def context(grades):
        return {x: s for x, s in enumerate(grades) if s != A.zero}

    gamma = context(row.direct for row in found.rows)
    added = context(entry.added for entry in found.balance)
    used = context(A.add(entry.used, entry.dropped) for entry in found.balance)
    assert gamma.keys() <= system.program.variables.free(e), "γ is honest"
    assert all(x >= len(found.rows) for x in added), "what is added is fresh"
    total = closure(A, gamma, system.heaps.graph(start))
    held = closure(A, scale(A, r, result), system.heaps.graph(end))
    assert leq(A, held, left)
    assert leq(A, total, available)
    assert leq(A, add(A, left, used), add(A, available, added))

    # Of a fresh variable that keeps a surplus, only the needed part counts.
    # See docs/reference/graph.md.
    kept = add(A, held, used)
    surplus = {x for x in added if left.get(x) != held.get(x)}
    needed = {x: kept.get(x, A.zero) if x in surplus else s for x, s in added.items()}
    assert leq(A, needed, added) and not (surplus and name == "exact")
    assert leq(A, add(A, total, needed), kept)
    assert all(all(entry.conditions) for x, entry in enumerate(found.balance) if x not in surplus)


@pytest.mark.parametrize("name", ALGEBRAS)
@pytest.mark.long
def test_the_four_conditions(name):
    proved = 0
    for seed in SEEDS:
        finding = gisw.derive(source=program(seed, name), steps=5_000, timeout=0.5)._finding
        if finding.verdict == "converges":
            require_balance(finding.problem.system, finding.proofs[0], name)
            proved += 1
    assert proved
