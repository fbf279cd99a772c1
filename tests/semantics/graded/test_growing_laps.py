"""Ill-typed programs whose erased run neither ends nor comes back to a call."""

from helpers import derive

from generalized.results.budget import Budget
from generalized.results.source import Source
from semantics.graded.problem import GradedProblem

NAT = "type Nat = zero + succ:Nat\n"
COUNTER = """
resource coin^{coins} = unit
resource pay^inf = rec pay.\\n. match n with zero -> unit or succ k -> coin; pay k
main = (rec loop.\\n. pay n; loop (succ n)) 0
"""
NEVER_ZERO = """
def burn = rec burn.\\n. match n with zero -> unit or succ k -> burn k
resource bye = unit
main = (rec loop.\\n. match n with zero -> bye or succ k -> burn k; loop (succ (succ k))) 1
"""


def test_a_supply_is_seen_to_run_dry_long_before_the_budget_does():
    budget = Budget(600, 1_000_000)
    finding = GradedProblem(Source("test.gl", NAT + COUNTER.format(coins=1010))).solve(budget)
    assert (finding.verdict, finding.reason) == ("stuck", "exhausted")
    assert budget.used < 100_000
    assert (finding.series.dry, finding.series.curves[0].texts[-1]) == ("coin", "0")


def test_an_erased_divergence_is_explained_with_no_advice_to_search_longer():
    document = derive(NAT + NEVER_ZERO, steps=8000, timeout=600).to_json()
    [note] = document["notes"]
    assert document["verdict"] == "unknown"
    assert "with grades erased it diverges" in note["text"] and "needs a typing" in note["text"]
    assert "raise it" not in note["text"]


def test_a_run_that_is_only_cut_short_is_not_said_to_diverge():
    main = "main = pay 400"
    source = NAT + COUNTER.format(coins="inf").split("main")[0] + "resource y^0 = unit\n" + main
    document = derive(source + "; y", steps=500, timeout=600).to_json()
    assert document["verdict"] == "unknown"
    assert "raise it with --steps" in document["notes"][0]["text"]
