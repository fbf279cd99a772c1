"""Search with corules, held against the definition."""

import itertools
import os
import random
from collections import Counter

import pytest
from helpers import CASES, EXAMPLES, assert_legible, rechecked, run, saved

import gisw
from generalized.kernel.checker import Refused, check
from generalized.kernel.decoding import IllFormed, decode
from generalized.kernel.integers import INTEGER, schematic
from generalized.kernel.proofs import HOLDS, Node
from generalized.kernel.terms import term
from generalized.results.encoding import encode

COUNT = 6 * int(os.environ.get("GISW_SEEDS", "10"))
INTERPRETATIONS = ["inductive", "coinductive", "generalized"]


def prove(name, query, **options):
    folder = EXAMPLES if (EXAMPLES / f"{name}.gis").exists() else CASES / "rules"
    return rechecked(gisw.prove(folder / f"{name}.gis", query, **options))


def by_definition(rules, corules):
    def step(instances, known):
        return {head for head, premises in instances if known.issuperset(premises)}

    def iterate(function, known):
        while function(known) != known:
            known = function(known)
        return known

    bound = iterate(lambda known: step(rules + corules, known), set())
    return {
        "inductive": iterate(lambda known: step(rules, known), set()),
        "coinductive": iterate(lambda known: step(rules, known) & known, {h for h, _ in rules}),
        "generalized": iterate(lambda known: step(rules, known) & known, bound),
    }


def text_of(rng, rules, corules):
    """With fresh names, and with rules and premises shuffled."""
    names = iter(rng.sample(range(1000), len(rules) + len(corules)))
    blocks = [
        "\n".join([f"{kind} r{next(names)}:", *rng.sample(premises, len(premises)), "---", head])
        for kind, own in (("rule", rules), ("corule", corules))
        for head, premises in own
    ]
    return "\n".join(rng.sample(blocks, len(blocks)))


@pytest.mark.long
def test_random_ground_systems():
    rng, seen = random.Random(1), Counter()
    for _ in range(COUNT):
        atoms = [f"p({i})" for i in range(rng.randint(2, 8))]
        rules, corules = (
            [(rng.choice(atoms), rng.choices(atoms, k=rng.choice(sizes))) for _ in range(count)]
            for sizes, count in (([0, 1, 1, 1, 1, 2, 2, 3], len(atoms) + 3), ([0, 0, 1], 2))
        )
        sets = by_definition(rules, corules)
        assert gisw.interpretations(source=text_of(rng, rules, corules)) == sets
        for name, true in sets.items():
            text = text_of(rng, rules, corules)
            every = rechecked(gisw.prove(source=text, query="p(X)", all=True, interpretation=name))
            assert every.complete and {f"p({a['X']})" for a in every.answers} == true, text
            assert len(every.answers) == len(true)
            atom = rng.choice(atoms)
            one = rechecked(gisw.prove(source=text, query=atom, interpretation=name))
            assert one.verdict == ("holds" if atom in true else "fails"), text
        seen[sets["inductive"] < sets["generalized"] < sets["coinductive"]] += 1
    assert seen[True] >= 3


@pytest.mark.long
def test_random_systems_with_variables():
    """Rules cannot tell apart the constants that they do not mention, so two stand for them all."""
    rng, seen, universe = random.Random(2), Counter(), ["a", "b", "other", "another"]

    def atom():
        name, arity = rng.choice([("p", 1), ("q", 1), ("r", 2)])
        return f"{name}({', '.join(rng.choices('XXYYZab', k=arity))})"

    def ground(clauses):
        tables = [
            str.maketrans(dict(zip("XYZ", v, strict=True)))
            for v in itertools.product(universe, repeat=3)
        ]
        return [(h.translate(t), [p.translate(t) for p in ps]) for h, ps in clauses for t in tables]

    for _ in range(COUNT):
        rules, corules = (
            [(atom(), [atom() for _ in range(rng.choice(sizes))]) for _ in range(count)]
            for sizes, count in (([0, 1, 1, 1, 1, 2, 2], 6), ([0, 0, 1], 2))
        )
        rules += [(head, ["p(a)", "never"]) for head in ("p(a)", "q(a)", "r(a, a)", "never")]
        true, text = (
            by_definition(ground(rules), ground(corules))["generalized"],
            text_of(rng, rules, corules),
        )
        for query in (atom(), atom()):
            result = rechecked(gisw.prove(source=text, query=query, steps=5000))
            holds = any(instance in true for instance, _ in ground([(query, [])]))
            assert result.verdict in ("holds" if holds else "fails", "unknown"), (text, query)
            seen[result.verdict] += 1
    assert min(seen["holds"], seen["fails"]) > 20 * seen["unknown"]


def test_a_spent_budget_never_refutes():
    for steps in range(1, 400, 7):
        assert prove("distance", "dist(d, c, D)", steps=steps).verdict != "fails"


def test_a_failure_explains_itself():
    assert prove("allpos", "L = [1,2,0|L], allpos(L)").notes == [
        "it has no proof tree at all, finite or infinite",
        "No rule proves allpos(mu T. [0, 1, 2 | T])",
        "  (pos-cons) `N > 0` fails, with N = 0",
    ]
    refused = str(prove("cycles", "stall(a)"))
    assert "stall(a) has no finite proof" in refused and "back to †1" in refused


def test_whether_the_list_is_whole():
    whole = prove("paths", "walk(a, [_, _, _, X | _])", all=True)
    assert whole.complete and sorted(a["X"] for a in whole.answers) == list("abcd")
    cut = prove("streams", "nat(N)", all=True, limit=3)
    assert not cut.complete and [a["N"] for a in cut.answers] == ["z", "s(z)", "s(s(z))"]
    assert "--limit" in cut.notes[0]


TRIANGLE = "A = v(X, [B, C]), B = v(Y, [A, C]), C = v(Z, [A, B])"


@pytest.mark.parametrize(
    ("name", "query"),
    [
        ("streams", "L = [0, 1, 2 | L], evens(L, F)"),
        ("often", "often(1, L), often(2, L)"),
        ("member", "member(1, L)"),
        ("cycles", "spin(X)"),
        ("colouring", f"{TRIANGLE}, proper(A)"),
    ],
)
def test_an_answer_can_be_pasted_back(name, query):
    [answer] = prove(name, query).answers
    pasted = ", ".join(f"{x} = {text}" for x, text in answer.items())
    again = prove(name, f"{pasted}, {query}")
    assert again.answers == [answer]


def test_a_dense_graph_has_a_small_proof(monkeypatch):
    premises = "\n".join(f"p({i})" for i in range(30))
    rules = "coinductive p/1\n" + "".join(
        f"rule r{i}:\n{premises}\n---\np({i})\n" for i in range(30)
    )
    assert len(saved(rechecked(gisw.prove(source=rules, query="p(0)")))["proof"]["nodes"]) < 1000
    assert_legible(prove("distance", "dist(d, c, 3)"), monkeypatch)


def test_forged_answers_are_refused():
    honest = prove("maxelem", "L = [1,2|L], max(L, M)")
    document = saved(honest)
    document["answers"][0]["M"] = "4"
    assert not gisw.verify(document)
    spurious = saved(prove("maxelem", "L = [1,2|L], max(L, 4)", interpretation="coinductive"))
    spurious["proof"]["statement"]["interpretation"] = "generalized"
    spurious["proof"]["version"] = 2  # which is checked against the text
    assert "no such rule" in gisw.verify(spurious).message
    document = saved(honest)
    document["proof"]["statement"]["source"] = "L = [1,2,3|L], max(L, M)"
    assert "its core is not what the text" in gisw.verify(document).message
    document["proof"]["version"] = 2
    assert "built-in" in gisw.verify(document).message


def test_the_command_line():
    rules = EXAMPLES / "member.gis"
    assert run("prove", rules, "-", "-q", stdin="member(X,\n [7]).\n").out == "holds with X = 7\n"
    mistake = run("prove", rules, "membr(1, [])")
    assert mistake.status == 2 and "<query>:1:1" in mistake.err and "`member`?" in mistake.err
    assert "(often-seen)" in run("rules", EXAMPLES / "often.gis").out


@pytest.mark.parametrize(
    ("query", "value"),
    [
        ("X != 1", term("$linear", 1, 1)),
        ("X != a", schematic(INTEGER, "_1")),
        ("X != {a: 1, b: 2}", term("$map", "b", 2, "a", 1)),
        ("_X != {a: 1}", term("$map", "a", 1, "a", 1)),
        ("_X != a", term("f", (1, 2))),
    ],
)
def test_a_proof_may_choose_only_terms(query, value):
    problem = gisw.prove(source="rule a:\n---\na", query=query)._finding.problem
    goal, choices = (("?", value), None) if query[0] == "X" else (("?",), {"_X": value})
    root = Node(goal, HOLDS, "the query", (), choices)
    with pytest.raises((Refused, IllFormed), match=r"not a term|schematic|cannot have|built-in"):
        roots, _ = decode(encode([root]), problem.system.kinds)
        check(problem.system, roots, problem.require_root)


def test_a_variable_that_only_a_built_in_mentions():
    result = rechecked(gisw.prove(source="rule r:\nL != [0|_]\n---\np(L, yes)", query="p([1], A)"))
    assert result.answers == [{"A": "yes"}]
