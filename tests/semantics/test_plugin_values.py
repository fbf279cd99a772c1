"""Python's own values in a plug-in's terms."""

import enum
from fractions import Fraction

import pytest
from helpers import derive, saved
from lark import Token

import gisw
from generalized.kernel import terms
from generalized.kernel.sweeping import sweep
from gisw import Language, known, require, rule, term

ALIKE = [True, 1, 1.0, Fraction(1), False, 0, 0.0, -0.0, Fraction(0), 0.5, Fraction(1, 2), None]


@pytest.mark.parametrize(
    "wrap", [lambda x: x, lambda x: (x,), lambda x: ("a", (2, x)), lambda x: frozenset([(x,)])]
)
def test_equal_values_of_other_types_stay_apart(wrap):
    made = [term("lit", wrap(x)) for x in ALIKE]
    sweep()
    assert [repr(t[1]) for t in made] == [repr(wrap(x)) for x in ALIKE]
    assert all(t is term("lit", wrap(x)) for t, x in zip(made, ALIKE, strict=True))
    assert repr(terms.term("lit", wrap(1))[1]) == repr(wrap(1))


def test_a_token_is_its_text_but_a_member_of_an_enum_is_itself():
    colour = enum.StrEnum("colour", ["red"])
    assert term(Token("RULE", "v"), Token("NAME", "x")) is term("v", "x")
    assert [*map(type, term("v", "x"))] == [str, str]
    assert term("v", colour.red)[1] is colour.red and type(term("v", "red")[1]) is str


def holding(make):
    class Holding(Language):
        def parse(self, text):
            return term("box", make())

        def show(self, value):
            return repr(value[1])

        @rule("open")
        def open(self, goal):
            return term("lit", goal[1])

    return Holding


def test_they_are_saved_and_read_back():
    value = (*ALIKE, term("f", True), term("f", 1))
    lang = holding(lambda: value)
    verification = gisw.verify(saved(gisw.derive(source="", lang=lang)), lang=lang)
    assert verification.result.value == repr(value)


def test_a_proof_about_one_is_no_proof_about_another():
    document = saved(gisw.derive(source="", lang=holding(lambda: True)))
    assert "stated program" in gisw.verify(document, lang=holding(lambda: 1)).message
    values = document["proof"]["values"]
    values[values.index(1)] = 2
    assert "normal form" in gisw.verify(document, lang=holding(lambda: True)).message


def nested(depth):
    value = ()
    for _ in range(depth):
        value = (value,)
    return value


@pytest.mark.parametrize(
    ("value", "what"),
    [(b"x", "type bytes"), (1j, "type complex"), (nested(60), "nested"), (term(1), "constructor")],
)
def test_a_value_that_cannot_be_saved(value, what):
    result = gisw.derive(source="", lang=holding(lambda: value))
    assert result.verdict == "converges"
    with pytest.raises(gisw.InputError, match=f"<source>:1:1: .*cannot be saved.*{what}"):
        result.to_json()


def test_a_constructor_of_ours_is_refused_at_its_place():
    with pytest.raises(gisw.InputError, match=r"test_plugin_values.py:\d+:\d+: .*gisw's own"):
        gisw.derive(source="", lang=holding(lambda: term("$diverges")))


class Growing(Language):
    schematic = True

    def parse(self, text):
        return term("go", True, "seed")

    @rule("go")
    def go(self, goal):
        _, flag, inner = known(goal)
        require(known(flag) is True, "the flag is not True")
        return (yield term("go", True, term("box", inner)))


def test_a_schematic_proof_keeps_them_apart():
    held = term("go", 1, "seed")
    document = saved(gisw.derive(source="", lang=Growing))
    assert document["verdict"] == "diverges" and gisw.verify(document, lang=Growing)
    assert held[1] is not True


class Named(Language):
    def parse(self, text):
        return term("loop")

    @rule("co-div")
    def loop(self, goal):
        require(goal[0] == "loop", "no loop")
        yield term("leaf")
        return (yield goal)

    @rule("co-div-div2")
    def leaf(self, goal):
        return 0 if goal[0] == "leaf" else None


def test_our_names_of_rules_give_way(tmp_path):
    (file := tmp_path / "mine.gis").write_text(
        "bigstep e/2\nrule co:\n e(leaf, _)\n e(loop, V)\n ---\n e(loop, V)\n"
        "rule co-div:\n ---\n e(leaf, 0)\n"
    )
    for result, loop, leaf in (
        (gisw.derive(source="", lang=Named), "co-div-div2′", "co-div-div2"),
        (derive("loop", lang=file), "co-div2", "co-div"),
    ):
        shown = {(n["rule"], n["kind"]) for n in result.to_networkx().nodes.values()}
        assert shown == {(loop, "rule"), (leaf, "rule"), ("", "bud"), ("co-div′", "corule")}


def test_another_name_with_a_dollar_is_the_users():
    assert gisw.term("$", "f", "x")[0] == "$"
