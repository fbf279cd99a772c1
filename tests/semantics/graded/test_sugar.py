"""Patterns, names and signatures as people write them, and what is said of mistakes in them."""

import pytest
from helpers import EXAMPLES, derive, rechecked

import gisw
from generalized.kernel.errors import InputError
from generalized.results.source import Source
from semantics.graded.syntax.reading import read_program

LISTS = "type Nat = zero + succ:Nat\ntype List = nil + cons:(Nat * List)\n"


def check(source):
    return rechecked(gisw.check(source=source))


def notes(source):
    return check(source).to_json()["notes"]


@pytest.mark.parametrize(
    ("main", "value"),
    [
        ("match cons <1, nil> with nil -> <nil, 0> or cons <h, t> -> <t, h>", "<nil, 1>"),
        ("match <<1, 2>, <3, unit>> with <<a, b>, <c, unit>> -> <c, b, a>", "<3, 2, 1>"),
        ("let <a, <_, b>> = (\\x. x) <1, <2, 3>> in <b, a>", "<3, 1>"),
        ("(\\<a, b> <c, (d)>. <d, c, b, a>) <1, 2> <3, 4>", "<4, 3, 2, 1>"),
        ("(\\<a, b> a. <a, b>) <1, 2> 3", "<3, 2>"),
        ("(rec f.\\<n, v>. match n with zero -> v or succ k -> f <k, succ v>) <2, 1>", "3"),
        ("let unit = unit in match inl unit with inl unit -> 1 or inr (<x, y>) -> x", "1"),
        ("match <1, 2> with <nil, t> -> nil", "1"),
        ("let gro\u0308ße = 1 in let 数 = größe in 数", "1"),
        ("(λmu.λα.λτω.⟨^ωmu, α, τω⟩) 1 2 3", "<^inf 1, 2, 3>"),
    ],
)
def test_programs_run_and_check(main, value):
    assert derive(f"{LISTS}main = {main}").value == value
    assert check(f"{LISTS}main = {main}").verdict == "well-typed"


@pytest.mark.parametrize(
    "source",
    [
        "def t : (mu T. T^0 -> Unit) -> Unit = \\x. x x",
        "type T\ndef f : (μ T. a + b:T) * T -> (a + b:(mu U. a + b:U)) * T = \\x. x",
        "def f : (mu T. T -> mu T. a:T) -> mu U. U -> mu V. a:V = \\x. x",
        "def swap : α * β₁ -> β₁ * α = \\<α, y>. <y, α>",
        "type Étoile = α + β + mu\ndef e : E\u0301toile = α",
    ],
)
def test_signatures(source):
    assert check(source).verdict == "well-typed"


@pytest.mark.parametrize(
    ("source", "said"),
    [
        (LISTS + "main = \\x. match x with cons <h, nil> -> h", "3:34: a tag such as `nil`"),
        (LISTS + "main = \\x. match x with succ succ n -> n", "3:30: a tag such as `succ`"),
        ("main = \\<x, <y, x>>. x", "1:17: `x` is bound twice"),
        ("def f : mu T. T = unit", "`T` is only a name for itself"),
        ("def f : (mu T. a:T) -> T = unit", "there is no type `T`"),
        ("def x€ = unit", "1:6: unexpected character `€`"),
        ("def Ärger = unit", "unexpected `Ärger`"),
        ("def f : a * b -> b * a = \\x. x", "1:9: `a` is a tag here, not a type variable"),
    ],
)
def test_mistakes(source, said):
    with pytest.raises(InputError) as raised:
        check(source)
    assert said in str(raised.value)


def test_deep_patterns():
    pattern, value = ("<" * 1500 + x + ", unit>" * 1500 for x in ("x", "unit"))
    source = f"main = let {pattern} = {value} in x"
    assert read_program(Source("deep", source)).main.body[0] == "match-p"


def test_a_tag_is_no_type_variable():
    first = notes("def id : a -> a = \\x. x\nmain = id unit")[0]
    assert first["text"] == "`a` is a tag here, not a type variable; leave the signature out"
    assert first["place"].endswith(":1:10")
    assert "one fixed type" in notes("def id : α -> α = \\x. x\nmain = id unit")[1]["text"]


@pytest.mark.parametrize("rest", ["main = id a; id unit", "main : Unit = \\x. x"])
def test_a_tag_is_not_blamed_for_other_mistakes(rest):
    assert len(notes("def id : a -> a = \\x. x\n" + rest)) == 1


@pytest.mark.parametrize(
    "phrase", ["(\\y. y) (inl unit)", "((\\y z. z) unit) ((inl (unit)))", "( -- )\n\\y. y) 1"]
)
def test_a_quotation_is_whole(phrase):
    source = f"def g : Unit -> Unit = \\x. x\nmain = g ({phrase})"
    [note] = notes(source)
    assert source[slice(*note["span"])] == phrase
    assert note["text"].startswith("`" + phrase.replace("-- )\n", "") + "` has the type")


@pytest.mark.parametrize(("name", "verdict"), [("server", "diverges"), ("session", "converges")])
def test_examples(name, verdict):
    source = (EXAMPLES / f"{name}.gl").read_text(encoding="utf-8")
    assert (check(source).verdict, derive(source).verdict) == ("well-typed", verdict)
