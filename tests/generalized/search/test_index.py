from itertools import product

from generalized.kernel.terms import term, variable
from generalized.kernel.unification import unify
from generalized.search.index import Index

X, Y = variable("X"), variable("Y")
HEADS = {
    "zero": term("p", X, "z"),
    "any": term("p", "a", Y),
    "succ": term("p", X, term("s", Y)),
    "one": term("p", "a", 1),
}


def test_the_subject_is_the_argument_that_tells_most_rules_apart():
    subject = Index(list(HEADS.items())).subject
    assert subject.position == 2
    assert subject.candidates(("p", "a", term("s", "z"))) == ["any", "succ"]
    assert subject.candidates(("p", "a", "other")) == ["any"]
    assert subject.candidates(("p", "a", X)) == list(HEADS)


def test_no_rule_that_unifies_is_left_out():
    index = Index(list(HEADS.items()))
    arguments = ["a", "z", 1, term("s", "z"), term("s", variable(0)), variable(1)]
    for goal in (term("p", *pair) for pair in product(arguments, repeat=2)):
        unifying = {name for name, head in HEADS.items() if unify(head, goal) is not None}
        assert unifying <= set(index.narrowest(goal)) & set(index.subject.candidates(goal))
    assert index.narrowest(("p", "b", X)) == ["zero", "succ"]


def test_a_judgement_without_arguments_or_without_rules():
    assert Index([("only", ("p",))]).subject.candidates(("p",)) == ["only"]
    assert Index([]).subject.candidates(("p", 1)) == []
