"""The checker refuses each kind of false proof."""

import copy
import json
import random

import pytest
from helpers import EXAMPLES, run, saved

import gisw
from generalized.kernel.bigstep import BigStep
from generalized.kernel.checker import Checked, Refused, check
from generalized.kernel.proofs import DIVERGES, Link, Node, preorder, spine
from generalized.kernel.rules import Rule, Step
from generalized.kernel.terms import term
from generalized.results.budget import Budget
from generalized.results.source import Source
from generalized.search.bigstep.evaluator import evaluate
from semantics.graded.grading.hints import GradedHints
from semantics.graded.problem import GradedProblem

DIV = "resource y^inf = unit\nmain = (rec f.\\x. y; f x) unit"
SWAP = "algebra linear\nresource a = unit\nresource b = unit\nmain = let x = a in <b, x>"


def found(source, **options):
    problem = GradedProblem(Source("test.gl", source), **options)
    return problem, problem.solve(Budget()).proofs[0]


def first(root, rule):
    return next(node for node in preorder(root) if node.rule == rule)


def refusal(problem, root):
    with pytest.raises(Refused) as refused:
        problem.proved([root], Budget())
    return str(refused.value)


def test_a_wrong_grade():
    problem, root = found(SWAP)
    first(root, "var").choices = {"s′": "1"}
    assert "`a` is needed at grade 1, but has grade 1" in refusal(problem, root)


@pytest.mark.parametrize("foreign", [-1, "priv", (1, 1)])
def test_a_grade_outside_the_algebra(foreign):
    problem, root = found("resource y = unit\nmain = y")
    first(root, "var").choices = {"s′": foreign}
    assert "not a grade" in refusal(problem, root)


def test_a_bad_split():
    problem, root = found(SWAP)
    root.choices = {**root.choices, "ρ₂": {0: "1", 1: "1"}}
    assert "in the split, `a` is needed at grade ∞" in refusal(problem, root)


def test_a_dishonest_annotation():
    """Hiding the linear y in the annotation of `unit` would let it go unused."""
    problem = GradedProblem(Source("t", "algebra linear\nresource y = unit\nmain = unit"))
    goal = problem.system.start()
    result = goal[1][3], {0: "1"}, goal[2]
    leaf = Node(("⇒", goal[1][3], *goal[2:]), result, "unit", (), {"γ": {0: "1"}})
    assert "not honest" in refusal(problem, Node(goal, result, "ret", [leaf], {"s": "1"}))


def test_a_dishonest_annotation_at_the_root():
    source = "algebra linear\nresource y = unit\nresource z = unit\nmain = z"
    problem = GradedProblem(Source("t", source))
    goal = problem.system.start([{}, {0: "1"}])
    assert "not honest" in refusal(problem, Node(goal, DIVERGES, "ret"))


def test_a_name_that_is_not_fresh():
    problem, root = found(SWAP)
    body = root.premises[1]
    clashing = problem.program.variables.substitute(root.goal[1][4], ("x",), 0)
    body.goal = ("⇒", clashing, *body.goal[2:])
    assert "premise 2 is not the one that the rule asks for" in refusal(problem, root)


@pytest.mark.parametrize(
    "forge", [lambda old: {}, lambda old: dict.fromkeys(old, 0), lambda old: {x: x for x in old}]
)
def test_a_false_renaming(forge):
    problem, root = found(DIV)
    link = spine(root)[-1].link
    link.renaming = forge(link.renaming)
    assert "renaming is false" in refusal(problem, root)


def test_a_node_that_is_its_own_premise():
    def again(step, goal):
        return (yield goal)

    node = Node(("loop",), 1, "again")
    node.premises = [node]
    with pytest.raises(Refused, match="among its own premises"):
        check(BigStep([Rule("again", again)]), [node], lambda root: None)


def test_a_node_that_is_its_own_companion():
    problem, root = found(DIV)
    bud = Node(root.goal, DIVERGES, "")
    bud.link = Link(bud, {}, Node(root.goal, DIVERGES, "co-div"))
    assert "not its ancestor" in refusal(problem, bud)


def test_a_companion_off_the_path():
    problem, root = found(DIV)
    link = spine(root)[-1].link
    link.target = copy.copy(link.target)
    assert "not its ancestor" in refusal(problem, root)


def test_a_corule_used_as_a_rule():
    problem, root = found("main = unit")
    assert "a corule is used as a rule" in refusal(problem, Node(root.goal, DIVERGES, "co-div"))


def test_a_companion_with_no_finite_proof():
    problem, root = found(DIV)
    link = spine(root)[-1].link
    link.finite = None
    assert "no finite proof" in refusal(problem, root)
    link.finite = link.target
    assert "a finite proof has no bud" in refusal(problem, root)


def test_garbage_that_is_not_discardable():
    """The loop is real, but it carries the linear z along for ever without using it."""
    source = "algebra linear\nresource z = unit\nmain = (rec f.\\x. f x) unit"
    problem = GradedProblem(Source("t", source))
    system = problem.system

    def oracle(goal):
        _, e, (_, grades), _ = goal
        if e[0] == "app":
            return Step({"ρ₁": grades, "s": "inf", "s₁": "1", "s₂": "inf", "t": "0"})
        return Step({"s′": "0"})

    system.no_waste = lambda *_: None  # to build the forgery, let the leaves carry z
    system.annotated = False
    root = evaluate(GradedHints(system), system.start(), Budget(), oracle).root
    assert root.result is DIVERGES
    system.annotated = True
    assert "garbage is not discardable" in refusal(problem, root)


def test_a_cycle_that_concludes_a_value():
    """The paper's spurious judgement: read coinductively, the rules give a loop any result."""
    problem, root = found(DIV, semantics="erased")
    path = spine(root)
    value = term("unit", (0, 0), ()), {}, root.goal[2]
    for node in path:
        node.result = value
    path[-1].link.finite.result = value
    assert refusal(problem, root) == "a link concludes no value"


def test_only_the_checker_makes_a_checked_proof():
    with pytest.raises(TypeError):
        Checked(found("main = unit")[1], 1, object())


@pytest.mark.parametrize(
    ("path", "lie", "complaint"),
    [
        (["verdict"], "diverges", "states the verdict"),
        (["value"], "<unit, <unit, unit>>", "states the value"),
        (["proof", "statement", "source"], SWAP.replace("<b, x>", "<x, b>"), "stated program"),
        (["proof", "statement", "grade"], "inf", "stated program"),
        (["proof", "statement", "algebra"], "exact", "not a grade of exact"),
        (["proof", "roots"], [1], "stated program"),
    ],
)
def test_a_root_that_is_not_what_is_stated(path, lie, complaint):
    document = place = saved(gisw.derive(source=SWAP))
    for key in path[:-1]:
        place = place[key]
    place[path[-1]] = lie
    verification = gisw.verify(document)
    assert not verification and complaint in verification.message


def test_verify_says_what_it_checked_or_which_node_is_bad(tmp_path):
    proof = tmp_path / "proof.json"
    assert run("derive", EXAMPLES / "div.gl", "-o", proof).status == 0
    ran = run("verify", proof)
    assert ran.status == 0 and ran.out.startswith("valid: diverges, for ")
    assert 'div.gl", in the no-waste semantics over' in ran.out
    document = json.loads(proof.read_text())
    document["proof"]["nodes"][1][0] = "unit"
    proof.write_text(json.dumps(document))
    ran = run("verify", proof)
    assert ran.status == 1 and "node 1 (unit): the rule is for another construct" in ran.out


@pytest.mark.parametrize("text", ["", "{", "[]", "{}", '{"proof": 1}', "[" * 100_000, "9" * 9999])
def test_a_malformed_file_gets_a_message(text, tmp_path):
    (tmp_path / "bad.json").write_text(text)
    ran = run("verify", tmp_path / "bad.json")
    assert ran.status == 2 and "bad.json:1:" in ran.err


def test_a_mutated_proof_never_proves_something_else():
    rng, original = random.Random(0), gisw.derive(source=SWAP)
    outcomes = set()
    for _ in range(400):
        document = saved(original)
        place, key = document, "proof"
        while isinstance(place[key], (dict, list)) and place[key] and rng.random() < 0.93:
            place = place[key]
            key = rng.choice(list(place) if isinstance(place, dict) else range(len(place)))
        place[key] = rng.choice([0, 1, 7, -1, 10**6, "", "x", None, True, 1.5, [], {}, [0]])
        try:
            verification = gisw.verify(document)
        except gisw.InputError:
            outcomes.add("malformed")
        else:
            outcomes.add(verification.valid)
            assert not verification or verification.result.value == original.value
    assert {"malformed", False} <= outcomes
