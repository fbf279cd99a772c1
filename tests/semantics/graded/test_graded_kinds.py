"""A saved graded or typing proof with an ill-formed value in it is refused as it is decoded."""

import json
import os
import random
from fractions import Fraction

import pytest
from helpers import derive, rechecked, run, saved

import gisw
from algebras.custom import Algebra, Custom
from generalized.kernel.checker import Refused
from generalized.kernel.decoding import IllFormed, Malformed, decode
from generalized.kernel.proofs import preorder, spine
from generalized.kernel.rational import Cell, tie
from generalized.kernel.terms import term
from generalized.results.budget import Budget
from generalized.results.encoding import encode
from semantics.graded.rules.environments import EMPTY
from semantics.graded.typing.types import NO_SCOPE, UNIT

ROUNDS = int(os.environ.get("GISW_SEEDS", "10")) // 10 or 1

NAT = "type Nat = zero + succ:Nat\n"
EVERY_FORM = r"""
algebra ext(exact)
type Key
type Nat = zero + succ:Nat
def id = \x. x
resource y = unit
resource g = \z. y; z
main = match <g, fst [1, 0]> with <h, n> ->
  h unit; match id n with zero -> 0 or succ m -> m
"""
LOOP = r"""
algebra product(reals, affine)
resource y^(inf, inf) = unit
resource z^(1/2, 0) = unit
main = (rec f.\x. y; f x) unit
"""
GROWING = NAT + r"main = (rec f.\n. f (succ n)) 0"
PROOFS = {
    "no-waste": lambda: gisw.derive(source=EVERY_FORM),
    "resource-aware": lambda: gisw.derive(source=EVERY_FORM, semantics="resource-aware"),
    "erased": lambda: gisw.derive(source=EVERY_FORM, semantics="erased"),
    "cyclic": lambda: gisw.derive(source=LOOP),
    "schematic": lambda: gisw.derive(source=GROWING),
    "typing": lambda: gisw.check(source=EVERY_FORM),
    "no main": lambda: gisw.check(source="type K\nassume k : K\nresource y^2 = inl k"),
}
every_proof = pytest.mark.parametrize("name", PROOFS)

STRANGERS = [-7, "?!", ["stranger"], {"tuple": []}, {"map": []}]


def sort(row):
    return next(iter(row)) if type(row) is dict else type(row)


@every_proof
def test_each_value_replaced_by_one_of_another_kind_is_not_decoded(name):
    rng, result = random.Random(name), rechecked(PROOFS[name]())
    proof, kinds = saved(result)["proof"], result._finding.problem.system.kinds
    for i, row in [*enumerate(proof["values"])] * ROUNDS:
        proof["values"][i] = rng.choice([s for s in STRANGERS if sort(s) != sort(row)])
        with pytest.raises((IllFormed, Malformed)):
            decode(proof, kinds)
        proof["values"][i] = row


@every_proof
def test_a_value_in_the_place_of_another_crashes_nothing(name):
    """It may be well formed and even do, as one grade may for another."""
    rng, document = random.Random(name), saved(PROOFS[name]())
    values, nodes = document["proof"]["values"], document["proof"]["nodes"]
    places = [(node, k, len(values)) for node in nodes for k in (1, 2)]
    for more in (more for node in nodes for more in node[4:]):
        places += [(more["choices"], k, len(values)) for k in more.get("choices", ())]
        places += [(more, "renaming", len(values))] * ("renaming" in more)
    for i, row in enumerate(values):
        parts = row if type(row) is list else row[sort(row)] if type(row) is dict else ()
        places += [(parts, k, i + 1) for k, part in enumerate(parts) if type(part) is int]
    refused = 0
    for holder, key, limit in rng.choices(places, k=60 * ROUNDS):
        old, holder[key] = holder[key], rng.randrange(limit)
        try:
            verification = gisw.verify(document)
            assert "it is malformed" not in verification.message, "a rule met what it cannot read"
            refused += not verification
        except gisw.InputError:
            refused += 1
        holder[key] = old
    assert refused > 45 * ROUNDS


def refusal(result):
    """Of a proof whose nodes have been changed."""
    finding = result._finding
    with pytest.raises(IllFormed) as refused:
        decode(json.loads(json.dumps(encode(finding.proofs))), finding.problem.system.kinds)
    return str(refused.value)


U = term("unit", (), ())
ONE = term("heap", EMPTY, 1, "a", U, ())
TWO = term("heap", ONE, 2, "b", U, ())


@pytest.mark.parametrize(
    ("heap", "grades"),
    [
        (term("heap", TWO, 3, "c", U, ((0, 1), (0, 1))), {}),
        (term("heap", TWO, 3, "c", U, ((1, 1), (0, 1))), {}),
        (term("heap", TWO, 3, "c", U, ((0, 0),)), {}),
        (term("heap", TWO, 3, "c", U, ((2, 1),)), {}),
        (term("heap", TWO, 3, "c", U, ((0, 1, 1),)), {}),
        (term("heap", TWO, 4, "c", U, ()), {}),
        (term("heap", TWO, 3, "c\n", U, ()), {}),
        (term("heap", TWO, 3, "c", U), {}),
        (term("heap", TWO, 3, "c", term("var", (), 0), ()), {}),
        (term("heap", TWO, 3, "c", term("apair", (), (1, 1), U, term("var", (), 2)), ()), {}),
        (term("heap", TWO, 3, "c", term("apair", (), (1, 1), U, term("var", (), "x")), ()), {}),
        (term("heap", TWO, 3, "c", term("apair", (), (1, 1), U, term("hole", (), 0)), ()), {}),
        (term("heap", TWO, 3, "c", term("pair", (), (1, 1, 1), U, U), ()), {}),
        (TWO, {2: "inf"}),
        (TWO, {0: 0}),
        (TWO, {0: Fraction(1, 2)}),
    ],
)
def test_an_ill_formed_environment_in_a_pattern(heap, grades):
    result = gisw.derive(source=GROWING)
    finding = result._finding
    [pattern] = [n.link.target for n in spine(finding.proofs[0]) if n.link and n.premises]
    pattern.goal = "⇒", term("ret", (), (), U), (heap, grades), 1
    assert "a value in it is not" in refusal(result)
    with pytest.raises(Refused, match="a value in it is not"):
        finding.problem.proved(finding.proofs, Budget())


def test_a_share_of_a_variable_that_is_yet_to_be_bound():
    finding = gisw.derive(source="main = let x = unit in x")._finding
    finding.proofs[0].choices |= {"ρ₂": {0: 1}}
    with pytest.raises(Refused, match="not in the environment"):
        finding.problem.proved(finding.proofs, Budget())


@pytest.mark.parametrize(
    "tau",
    [
        "Unit",
        term("abstract", "Unit -> Unit"),
        term("abstract", "Nat"),
        term("abstract", "α₀"),
        term("unit", (), 1, UNIT),
        term("fun", (), 1, UNIT, 1, UNIT),
        term("fun", (), 1, UNIT, 1, UNIT, -1),
        term("pair", (), 1, UNIT),
        term("pair", (), 1, UNIT, 1, UNIT, 1),
        term("sum", ()),
        term("sum", ("a", "a"), 1, UNIT, 1, UNIT),
        term("sum", ("b", "a"), 1, UNIT, 1, UNIT),
        term("sum", ("a + b",), 1, UNIT),
    ],
    ids=str,
)
def test_an_ill_formed_type(tau):
    result = gisw.check(source=NAT + r"def id = \x. x")
    result._finding.proofs[0].choices = {"id": tau}
    assert "node 0: a value in it is not" in refusal(result)


def knot(*parts):
    """The term with itself in the place of None."""
    cell = Cell()
    cell += [cell if part is None else part for part in parts]
    return tie([cell])[cell]


def test_only_types_may_be_cyclic():
    assert "mu T." in rechecked(gisw.check(source=r"def w = \x. x x")).types["w"]
    for e, theta in (
        (knot("tag", (), ("inl", 1), None), NO_SCOPE),
        (U, knot("scope", None, 1, "x", UNIT)),
    ):
        result = gisw.check(source="def u = unit")
        result._finding.proofs[0].premises[0].goal = "⊢", e, theta, UNIT, 1
        assert "node 1: a value in it is not" in refusal(result)


def test_a_definition_may_have_the_name_of_a_choice():
    finding = rechecked(gisw.check(source=r"def t = \x. x main = t unit"))._finding
    node = next(node for node in preorder(finding.proofs[0]) if node.rule == "t-app")
    node.choices |= {"t": UNIT}
    with pytest.raises(Refused, match="t is not a grade"):
        finding.problem.proved(finding.proofs, Budget())


def test_an_algebra_in_which_1_is_0():
    source = "algebra trivial\nresource y = unit\nresource z = [y, y]"
    assert rechecked(gisw.check(source=source)).types


def test_wide_tuples_have_their_choices():
    xs = ", ".join(f"x{i}" for i in range(12))
    source = f"resource y^inf = unit\nmain = match <{'y, ' * 11}y> with <{xs}> -> <{xs}>"
    assert derive(source).verdict == "converges"


@pytest.mark.parametrize(
    "arguments", [["derive", "main = unit unit"], ["derive", "resource y = unit main = <y, y>"],
                  ["check", "resource y = unit main = <y, y>"]],
)  # fmt: skip
def test_an_attempt_is_decoded_too(arguments, tmp_path):
    command, source = arguments
    (tmp_path / "a.gl").write_text(source)
    assert run(command, tmp_path / "a.gl", "-o", tmp_path / "a.json").status == 1
    assert run("render", tmp_path / "a.json", "-o", tmp_path / "a.txt").status == 0


def test_a_users_algebra_need_not_expect_strangers():
    class Counts(Algebra):
        zero, one = 0, 1

        def contains(self, r):
            return r >= 0

    assert not Custom("counts", Counts()).contains("inf")
