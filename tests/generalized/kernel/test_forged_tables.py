"""`verify` refuses saved results that were made to hide an outcome."""

import pytest

import gisw
from generalized.kernel.core_system import CoreSystem
from generalized.kernel.integers import ANY, schematic
from generalized.kernel.proofs import BY_SUMMARIES, DIVERGES, SUMMARY, Link, Node
from generalized.kernel.tables import Table
from generalized.kernel.terms import term
from generalized.results.encoding import Carried, encode
from semantics import statements

# It may count for ever, or stop once it has reached two.
COUNTING = """bigstep run/2
rule more:\n run(s(X), V)\n ---\n run(X, V)
rule stop:\n big(X)\n ---\n run(X, done)
rule big:\n ---\n big(s(s(_)))
"""
PATTERNS = """bigstep run/2
variable var(X)
binder fun(P, B): P in B
sort pattern ::= name | record({name: integer}) | two(pattern, pattern)
sort expr ::= var(name) | fun(pattern, expr) | or(expr, expr)
judgement run(expr, expr)
rule fun:\n ---\n run(fun(P, B), fun(P, B))
rule left:\n run(A, V)\n ---\n run(or(A, _), V)
rule right:\n run(B, V)\n ---\n run(or(_, B), V)
"""
# The rules for `count` run side by side, and only one of them takes a location.
UNEVEN = """bigstep run/2
rule last:\n fresh L\n run(num(N), 0)\n run(loop, _)\n ---\n run(count(N), L)
rule next:\n run(num(N), M)\n M > 0\n run(count(M - 1), V)\n ---\n run(count(N), V)
rule num:\n ---\n run(num(N), N)
rule loop:\n run(loop, V)\n ---\n run(loop, V)
"""


@pytest.fixture
def saved(tmp_path):
    def derived(rules, program, **options):
        (file := tmp_path / "rules.gis").write_text(rules)
        return gisw.derive(source=program, lang=file, **options).to_json()

    return derived


class Unchecked:
    """It stands for `Closed`, so that tables can be saved without being checked."""

    def __init__(self, *tables):
        self.tables = tables


def test_the_first_table_is_not_that_of_a_case(saved):
    """Its quick tests take a variable for a term that fits no pattern."""
    document = saved(COUNTING, "z")
    assert document.pop("value") == "done"
    system = CoreSystem(statements.read(document["proof"]["statement"]).pose().system.core)
    x, start, no_results = schematic(ANY, "X"), ("run", "z"), term(SUMMARY)
    summary = Node(("run", x), no_results, "summary")

    def call(t):
        return Node(("run", t), no_results, "", link=Link(summary, substitution={x: t}))

    case = Node(summary.goal, no_results, "more", [call(term("s", x))])
    summary.premises = [case]
    top = Node(start, DIVERGES, BY_SUMMARIES, [call("z"), summary])
    rows = {(("big i", x), 0): {}, (start, 0): {DIVERGES: 0}}
    table = Table(rows, summarised={(start, 0): top}, case=case)
    document["verdict"] = "diverges"
    document["proof"] |= encode([top], Carried(system, start, [top], Unchecked(table)))
    verification = gisw.verify(document)
    assert not verification.valid, str(verification)
    assert "the first table is that of a case" in str(verification)


def test_a_carried_sort_has_no_base_that_the_comparison_overlooks(saved):
    """With `null` for a base, a sort would have the empty list."""
    document = saved(PATTERNS, "fun(x, var(x))", all=True)
    assert gisw.verify(document).valid
    document["proof"]["core"]["sorts"][1]["bases"].append(None)
    with pytest.raises(gisw.InputError, match="`core` is missing or malformed"):
        gisw.verify(document)


@pytest.mark.parametrize(
    ("left", "right", "count"),
    [
        ("fun(record({a: 1, b: 2}), var(c))", "fun(record({a: 3, b: 4}), var(c))", 2),
        ("fun(two(a, b), var(a))", "fun(two(b, a), var(a))", 2),
        ("fun(two(a, b), var(a))", "fun(two(c, d), var(c))", 1),
    ],
)
def test_outcomes_count_as_one_only_if_bound_names_are_all_that_differs(left, right, count, saved):
    document = saved(PATTERNS, f"or({left}, {right})", all=True)
    assert len(document["outcomes"]) == count and document["complete"]
    assert gisw.verify(document).valid


def test_a_proof_outlives_the_refusal_of_its_table(saved):
    assert saved(UNEVEN, "count(300)")["complete"]
    document = saved(UNEVEN, "count(300)", steps=1000)  # enough for a run, but not for a search
    assert document["verdict"] == "diverges" and not document["complete"]
    assert "another derivation gives a value" in str(gisw.verify(document))
