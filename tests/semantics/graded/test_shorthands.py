"""A last arm `_ -> e`, and `def f x y = e`."""

import pytest
from helpers import EXAMPLES, rechecked

import gisw

TYPES = "type C = red + green + blue\ntype Nat = zero + succ:Nat\n"
SHARED = "type A = none + some:Unit\ntype B = none + other\n"


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("main = match blue with red -> 0 or _ -> 1", "1"),
        ("main = match red with red -> 0 or _ -> 1", "0"),
        ("main = match 2 with zero -> red or _ -> green", "green"),
        ("main = match inr unit with inl x -> x; 0 or _ -> 1", "1"),
        ("def f x = match x with red -> 0 or _ -> match x with blue -> 1 or _ -> 2\n"
         "main = <f green, f blue>", "<2, 1>"),
        ("def f <a, b> c _ = <c, b, a>\nmain = f <1, 2> 3 red", "<3, 2, 1>"),
    ],
)  # fmt: skip
def test_they_run_and_check(text, value):
    assert rechecked(gisw.derive(source=TYPES + text)).value == value
    assert rechecked(gisw.check(source=TYPES + text)).verdict == "well-typed"


@pytest.mark.parametrize("command", [gisw.derive, gisw.check])
@pytest.mark.parametrize("arms", ["red -> 0 or _ -> 1", "red -> 0 or green -> 2 or _ -> 1"])
def test_a_proof_shows_the_last_arm_as_written(command, arms):
    assert f"match blue with {arms}" in str(command(source=f"{TYPES}main = match blue with {arms}"))


def test_a_tag_that_is_called_underscore_stays_a_tag():
    text = "type T = _ + a + b\nmain = match b with _ -> unit or a -> unit"
    assert gisw.derive(source=text).reason == "type-error"


def test_the_last_arm_drops_the_payload():
    text = "algebra linear\nresource c = inr unit\nmain = match c with inl x -> x or _ -> unit"
    assert gisw.derive(source=text).reason == "wasted"


def test_arms_that_fit_several_sums_run_but_have_no_one_type():
    text = SHARED + "main = match other with none -> none or _ -> other"
    assert gisw.derive(source=text).value == "other"
    with pytest.raises(gisw.InputError, match="several sums"):
        gisw.check(source=text)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("main = match red with _ -> 0 or red -> 1", "comes last"),
        ("main = match red with red -> 0 or _ x -> 1", "comes last"),
        ("main = match 0 with zero -> 0 or succ n -> n or _ -> 1", "one more for `_`"),
        ("def f x : Nat = x", "cannot follow parameters"),
        ("def f x = f x", "use `rec`"),
        ("main = " + "match red with red -> 0 or _ -> " * 30 + "1", "into a `def`"),
    ],
)
def test_mistakes(text, complaint):
    with pytest.raises(gisw.InputError, match=complaint):
        gisw.check(source=TYPES + text)


def test_a_file_may_be_opened_and_dropped():
    interface, _ = (EXAMPLES / "files.gl").read_text().split("def fileRW")
    text = interface + "def leak name = let f = open name in unit"
    assert gisw.check(source=text).verdict == "well-typed"
