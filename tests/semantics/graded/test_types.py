"""The type system: inference, messages, forged derivations and soundness."""

import os
import subprocess
import sys
from collections import Counter
from functools import cache

import pytest
from helpers import (
    ALGEBRAS,
    CASES,
    EXAMPLES,
    algebra,
    assert_legible,
    derive,
    in_time,
    rechecked,
    run,
    saved,
)
from programs import program

import gisw
from generalized.kernel.checker import Refused
from generalized.kernel.proofs import preorder
from generalized.results.budget import Budget

SEEDS = range(2 * int(os.environ.get("GISW_SEEDS", "10")))
SOUND = [name for name in ALGEBRAS if (A := algebra(name)).integral and A.zero != A.one]
NAT = "type Nat = zero + succ:Nat\ntype Bool = true + false\n"


def typed(source, **options):
    return rechecked(gisw.check(source=source, **options))


@pytest.mark.parametrize(
    ("value", "inferred"),
    [
        ("\\x. x", "α -> α"),
        ("\\x. <x, x>", "α^2 -> α * α"),
        ("\\b. if b then false else true", "Bool -> Bool"),
        ("rec f.\\n. match n with zero -> true or succ m -> f m", "Nat ->_inf Bool"),
        ("\\p. fst p", "α & β^0 -> α"),
        ("\\x. x x", "mu T. T -> α"),
    ],
)
def test_inference(value, inferred):
    found = typed(f"{NAT}def d = {value}").types["d"]
    assert found == inferred or (inferred.startswith("mu") and "mu T." in found)
    if inferred.isascii():
        assert typed(f"{NAT}def d : {found} = {value}").verdict == "well-typed"


def test_a_definition_without_a_signature_is_typed_afresh():
    use = "main = <id unit, id true>"
    assert typed(f"{NAT}def id = \\x. x\n{use}").types["main"] == "Unit * Bool"
    assert typed(f"{NAT}def id : Unit -> Unit = \\x. x\n{use}").notes == [
        "`true` has the type true + …, but Unit is expected"
    ]


def test_an_alias_has_its_own_signature():
    text = "def f : Unit -> Unit = \\x. x\ndef g : Unit^2 -> Unit = f"
    assert "`f` has the type Unit -> Unit, but Unit^2 -> Unit is expected" in typed(text).notes


def test_an_error_names_the_variable_its_uses_and_the_branch():
    notes = gisw.check(CASES / "graded/runs-but-ill-typed.gl").notes
    assert notes[0].startswith("this branch never uses `x`")
    assert notes[1] == "`x` is needed at grade ∞, but has grade 1"
    assert set(notes[2:]) == {"this branch does not use it", "`x` is used here at grade 1"}
    assert "the branches disagree on `x`" in str(
        gisw.check(CASES / "graded/runs-but-ill-typed.gl", algebra="exact")
    )


def test_no_generated_name_is_shown():
    assert typed("def f = \\x. x\nmain = f unit unit").notes == [
        "`f unit` has the type Unit, but it is applied as a function"
    ]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("def d : Nta = unit\n" + NAT, "1:9: there is no type `Nta`; did you mean `Nat`"),
        ("type A = B\ntype B = A", "only a name for itself"),
        ("type A\ntype A", "2:6: there is already"),
        ("type A = a + a", "stands twice"),
        ("type A = a + Unit + b", "needs a tag"),
        ("main : Unit^2 = unit", "after the name"),
    ],
)
def test_mistakes_in_types(text, complaint):
    with pytest.raises(gisw.InputError, match=complaint):
        gisw.check(source=text)


def test_a_warning_where_soundness_does_not_hold():
    assert "not integral" in typed("main = unit", algebra="powerset(r, w)").notes[0]


def test_a_spent_budget_is_unknown():
    assert gisw.check(EXAMPLES / "lists.gl", steps=20).verdict == "unknown"


@pytest.mark.parametrize("name", ["arithmetic.gl", "lists.gl", "files.gl"])
def test_the_papers_programs_need_no_solver(name, monkeypatch):
    code = "import gisw, sys; assert gisw.check(sys.argv[1]).types and 'z3' not in sys.modules"
    subprocess.run([sys.executable, "-c", code, EXAMPLES / name], check=True)
    assert_legible(gisw.check(EXAMPLES / name), monkeypatch)


def test_work_is_linear_in_the_number_of_definitions():
    """Each definition uses the one before it twice."""
    lines = [f"def d{i + 1} : Nat -> Nat = \\n. d{i} (d{i} n)" for i in range(500)]
    assert typed("\n".join([NAT, "def d0 : Nat -> Nat = \\n. n", *lines]), steps=15_000).types


@pytest.mark.parametrize(
    ("rule", "name"), [("t-app", "t"), ("t-let", "t"), ("t-ret", "t"), ("t-app", "σ")]
)
def test_a_forged_choice_is_refused(rule, name):
    finding = gisw.check(EXAMPLES / "arithmetic.gl")._finding
    node = next(node for node in preorder(finding.proofs[0]) if node.rule == rule)
    node.choices = {**node.choices, name: 0 if name == "t" else node.goal[3]}
    with pytest.raises(Refused):
        finding.problem.proved(finding.proofs, Budget())


def test_a_derivation_does_not_fit_a_smaller_supply():
    document = saved(gisw.check(source="resource y^2 = unit\nmain = <y, y>"))
    document["proof"]["statement"]["source"] = "resource y^1 = unit\nmain = <y, y>"
    assert not gisw.verify(document)


@cache
def outcome(seed, name):
    text = program(seed, name)
    return in_time(typed(text)).verdict, in_time(derive(text, steps=2000)).verdict


@pytest.mark.long
def test_a_well_typed_program_is_never_stuck():
    seen = Counter(outcome(seed, name) for name in SOUND for seed in SEEDS)
    stuck = [(s, n) for n in SOUND for s in SEEDS if outcome(s, n) == ("well-typed", "stuck")]
    assert not stuck
    # The property says little unless the generator reaches the interesting cases.
    wanted = [("well-typed", "converges"), ("well-typed", "diverges"), ("ill-typed", "converges")]
    assert min(seen[kind] for kind in wanted) >= 3, seen
    well = [program(s, n) for n in SOUND for s in SEEDS if outcome(s, n)[0] == "well-typed"]
    assert all(any(form in text for text in well) for form in ("rec ", "\\", "fst ", "match "))


def test_the_rules_are_listed():
    assert "(t-match-tag)" in run("rules", "graded", "--semantics", "types").out


def test_a_mismatch_on_a_recursive_type_whose_grades_are_open():
    assert "mu T." in typed("main = (\\x. x x) unit").notes[0]
