"""Sorts: on loading, in queries, and in the checker."""

import pytest
from helpers import CASES, rechecked, saved

import gisw
from generalized.kernel.checker import Refused, check
from generalized.kernel.proofs import HOLDS, WITNESS, Node
from generalized.kernel.terms import variable

TYPES = """
sort type ::= int | arrow(type, type)
sort term ::= var(name) | num(integer) | lam(name, term) | app(term, term)
judgement type({name: type}, term, type)
rule num:
  ---
  type(_, num(_), int)
rule var:
  ---
  type(G, var(X), get(G, X))
rule lam:
  type(put(G, X, A), E, B)
  ---
  type(G, lam(X, E), arrow(A, B))
rule app:
  type(G, F, arrow(A, B))
  type(G, E, A)
  ---
  type(G, app(F, E), B)
"""
BITS = """
sort low ::= zero | one
sort high ::= one | two
sort nat ::= z | s(nat)
judgement low(low), high(high), other(low, low), nat(nat)
rule low:
  ---
  low(_)
rule high:
  ---
  high(_)
rule nat:
  ---
  nat(_)
rule other:
  X != Y
  ---
  other(X, Y)
rule third:
  low(X), X != zero, X != one
  ---
  third
rule same:
  ---
  same(X, X)
rule apart:
  low(X), nat(Y), same(X, Y)
  ---
  apart
"""


def prove(rules, query, **options):
    return rechecked(gisw.prove(source=rules, query=query, steps=50_000, **options))


@pytest.mark.parametrize(
    ("term", "answer"),
    [
        ("lam(x, var(x))", "arrow(_1, _1)"),
        ("lam(f, app(var(f), num(1)))", "arrow(arrow(int, _1), _1)"),
        ("app(lam(x, num(1)), lam(y, var(y)))", "int"),
        ("lam(x, app(var(x), var(x)))", None),
        ("app(lam(y, num(1)), lam(x, app(var(x), var(x))))", None),
        ("app(num(1), num(1))", None),
    ],
)
def test_types_are_finite(term, answer):
    result = prove(TYPES, f"type({{}}, {term}, T)", all=True)
    assert result.complete and result.answers == [{"T": answer}] * bool(answer)


def test_a_judgement_that_is_not_declared_may_hold_of_cyclic_terms():
    rules = TYPES.replace("judgement type({name: type}, term, type)", "")
    assert prove(rules, "type({}, lam(x, app(var(x), var(x))), _)").verdict == "holds"


@pytest.mark.parametrize(
    ("query", "answers"),
    [
        ("other(zero, Y)", [{"Y": "one"}]),
        ("other(X, zero), other(X, one)", []),
        ("low(X), high(X), X != one", [{"X": "zero"}]),  # its first place gives its sort
        ("third", []),
        ("apart", []),
    ],
)
def test_a_variable_that_nothing_binds_ranges_over_its_sort(query, answers):
    result = prove(BITS, query, all=True)
    assert result.complete and result.answers == answers


def test_a_term_is_guessed_from_an_infinite_sort():
    assert prove(BITS, "nat(X), X != z").answers == [{"X": "s(z)"}]


def forged(query, rule, premises, choices, witness=None):
    problem = gisw.prove(source=BITS, query=query)._finding.problem
    nodes = [Node(goal, HOLDS, goal[0]) for goal in premises]
    inner = Node((rule,), HOLDS, rule, nodes, choices)
    root = Node(("?",), HOLDS, "the query", [inner], witness and {WITNESS: witness})
    with pytest.raises(Refused, match="outside its sort"):
        check(problem.system, [root], problem.require_root)


def test_the_checker_refuses_a_chosen_term_outside_its_sort():
    forged("third", "third", [("low", "two")], {"X": "two"})


@pytest.mark.parametrize("term", [None, "zero", "z"])
def test_an_unknown_cannot_be_in_two_sorts_that_share_no_term(term):
    x = variable(0)
    premises = [("low", x), ("nat", x), ("same", x, x)]
    forged("apart", "apart", premises, {"X": x, "Y": x}, term and {x: term})


def test_the_checker_refuses_a_cyclic_term_in_a_declared_judgement():
    loose = TYPES.replace("judgement type({name: type}, term, type)", "")
    document = saved(gisw.prove(source=loose, query="type({}, lam(x, app(var(x), var(x))), T)"))
    document["proof"]["statement"]["rules"] = TYPES
    document["proof"]["version"] = 2  # which is checked against the text
    assert "cyclic" in gisw.verify(document).message


def test_sorts_do_not_decide_which_rule_applies(tmp_path):
    (lang := tmp_path / "l.gis").write_text(
        "sort value ::= integer | yes\njudgement run(value, name), check(integer, value)\n"
        "bigstep run/2, check/2\nrule run:\ncheck(V, _)\n---\nrun(V, done)\n"
        "rule check:\n---\ncheck(N, N)"
    )
    assert gisw.derive(source="yes", lang=lang).value == "done"
    assert rechecked(gisw.prove(lang, "run(yes, R)")).answers == [{"R": "done"}]


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("type(G, app(F", "type(G, ap(F", "19:11: `ap(F, E)` is in no sort, but the sort `term`"),
        ("arrow(A, B))\n  type", "arow(A, B))\n  type", "did you mean `arrow`?"),
        ("type(G, E, A)", "type(G, A, E)", "`A` has the sort `type` elsewhere"),
        ("put(G, X, A)", "put(G, X, E)", "`E` has the sort `term` elsewhere"),
        ("num(_), int", "num(_, _), int", "in which `num` takes 1 argument"),
        ("}, term, type)", "}, tem, type)", "there is no sort `tem`; did you mean `term`?"),
        ("int | arrow", "arrow", "the sort `type` has no finite term"),
        ("sort term ::=", "sort type ::=", "already a sort `type`"),
        ("sort term ::=", "sort trm +=", "there is no sort `trm`"),
        ("type, type)\n", "type, Type)\n", "starts in lower case"),
    ],
)
def test_errors_on_loading(old, new, said):
    assert TYPES.count(old) == 1
    with pytest.raises(gisw.InputError) as error:
        gisw.lint(source=TYPES.replace(old, new))
    assert said in str(error.value)


def test_a_query_is_checked():
    with pytest.raises(gisw.InputError, match=r"<query>:1:14: `1` is an integer, but .* `name`"):
        gisw.prove(source=TYPES, query="type({}, var(1), T)")


def test_swapped_maps_get_a_warning(tmp_path):
    text = (CASES / "sorted/ml.gis").read_text()
    (tmp_path / "arithmetic.gis").write_text((CASES / "sorted/arithmetic.gis").read_text())
    (file := tmp_path / "ml.gis").write_text(
        text.replace("eval(R, H1, B, Out)", "eval(H1, R, B, Out)", 1)
    )
    assert "can only be empty" in gisw.lint(file)[0]


@pytest.mark.parametrize("text", ["f()", "f(1, x)", "[1, 2]", "[]", "<x>", "<x 2>", "- 1"])
def test_the_rules_of_a_grammar_are_the_sorts_of_what_they_build(text, tmp_path):
    (lang := tmp_path / "l.gis").write_text(
        r"""
grammar QQQ
?start: e
?e: NAME "(" [e ("," e)*] ")" -> call | "[" e_list "]" | "<" _pair ">" -> pair | INT | NAME -> var
  | SIGN e -> signed
e_list: (e ("," e)*)?
_pair: NAME [INT]
SIGN: "-"
%import common (INT, WS, CNAME)
NAME: CNAME
%ignore WS
QQQ
judgement same(e, e)
bigstep same/2
rule same:
  ---
  same(E, E)
""".replace("QQQ", '"""')
    )
    assert gisw.derive(source=text, lang=lang).verdict == "converges"
    with pytest.raises(gisw.InputError, match="`name` is due"):
        gisw.prove(lang, "same(var(1), _)")
