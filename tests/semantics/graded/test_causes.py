"""The first line of an error names its cause, and the change that it proposes works."""

import re

import pytest
from helpers import CASES, run

import gisw

BOTH = ["check", "derive"]
NAT = "type Nat = zero + succ:Nat\n"
LINEAR = "algebra linear\n"


def case(name):
    return (CASES / f"messages/{name}.gl").read_text(encoding="utf-8")


def outcome(command, text):
    return getattr(gisw, command)(source=text)


def assert_first(tmp_path, command, text, said, marked):
    (path := tmp_path / "p.gl").write_text(text, encoding="utf-8")
    first, line, carets = run(command, str(path)).out.splitlines()[2:5]
    assert said in first
    assert line[carets.index("^") :].startswith(marked)
    notes = " ".join(outcome(command, text).notes)
    assert "Z3" not in notes
    assert set(re.findall(r"`([a-z]\w*)`", notes)) <= set(re.findall(r"\w+", text)) | {"inf"}


@pytest.mark.parametrize("command", BOTH)
@pytest.mark.parametrize(
    ("text", "said", "marked", "fix"),
    [
        (
            case("drops-a-variable"),
            "`h` is never used",
            "h, t> -> app",
            ("app t ys", "cons <h, app t ys>"),
        ),
        (case("generated-name"), "`drop` never uses `x`", "x. unit", ("x. unit", "x. x")),
        (case("blames-the-wrong-resource"), "one copy of `y` is left over", "y^2", ("y^2", "y^1")),
        (
            case("pair-grade-missing"),
            "first component of `<c1, outF>` needs the grade `(inf, priv)`",
            "c1",
            ("<c1", "<^(inf, priv) c1"),
        ),
        (
            LINEAR + "def k = \\a b. a\nresource r = unit\nmain = k unit r",
            "`k` never uses `b`",
            "b.",
            ("b. a", "b. b; a"),
        ),
        (
            LINEAR + "resource r = unit\nmain = let a = r in unit",
            "`a` is never used",
            "a =",
            ("in unit", "in a"),
        ),
        (
            LINEAR + "resource r = <unit, unit>\nmain = match r with <a, _> -> a",
            "`_` drops",
            "_>",
            ("_> -> a", "b> -> b; a"),
        ),
        (
            LINEAR + "resource r = unit\nmain = unit",
            "`r` is never used",
            "r =",
            ("main = unit", "main = r"),
        ),
        (
            LINEAR + "resource r = inr unit\nmain = match r with inl a -> a or inr a -> unit",
            "`a` is never used",
            "a -> unit",
            ("a -> unit", "a -> a"),
        ),
        (
            "algebra exact\nresource r^5 = unit\nmain = <r, r>",
            "3 copies of `r` are left over",
            "r^5",
            ("r^5", "r^2"),
        ),
    ],
    ids=range(10),
)
def test_causes_of_both_commands(tmp_path, command, text, said, marked, fix):
    assert_first(tmp_path, command, text, said, marked)
    assert outcome(command, text.replace(*fix)).verdict in ("well-typed", "converges")


@pytest.mark.parametrize(
    ("text", "said", "marked", "fix"),
    [
        (
            case("recursion-grade-missing"),
            "`app` is recursive, so write `->_inf`",
            "List -> List",
            (": List -> List", ": List ->_inf List"),
        ),
        (
            case("no-finite-recursion-grade"),
            "no finite grade will do",
            "rec f",
            ("bounded\nresource y^5", "ext(bounded)\nresource y^inf"),
        ),
        (case("twelve-would-do"), "12 would do", "s^13", ("s^13", "s^12")),
        (case("twelve-would-do").replace("s^13", "s^11"), "12 would do", "s^11", ("s^11", "s^12")),
        (
            NAT
            + "def d : Unit -> Nat -> Nat = "
            + "\\a. rec g.\\n. match n with zero -> 0 or succ m -> g m",
            "`->_inf` for arrow 2",
            "Nat -> Nat",
            ("Nat -> Nat", "Nat ->_inf Nat"),
        ),
        (
            "algebra exact\n"
            + NAT
            + "def d = rec g.\\n k. match n with zero -> k or succ m -> g m k",
            "no finite grade",
            "rec g",
            ("exact", "ext(exact)"),
        ),
        (
            "type Box = box:Unit^2\ndef b : Box = box unit",
            "payload of `box` needs the grade `2`",
            "box unit",
            ("box unit", "box^2 unit"),
        ),
        (
            "def p : Unit * Unit^3 = <unit, unit>",
            "second component",
            "unit>",
            (", unit", ", ^3 unit"),
        ),
        (
            LINEAR
            + "def d : (Unit + Unit) -> Unit -> Unit = "
            + "\\s k. match s with inl a -> a; k or inr b -> b",
            "this branch never uses `k`",
            "b",
            ("-> b", "-> b; k"),
        ),
    ],
    ids=range(9),
)
def test_causes_in_types(tmp_path, text, said, marked, fix):
    assert_first(tmp_path, "check", text, said, marked)
    assert outcome("check", text.replace(*fix)).verdict == "well-typed"


@pytest.mark.parametrize("command", BOTH)
def test_a_harmless_drop_is_not_blamed(command):
    text = "algebra exact\ndef k = \\a b. a\nresource r^3 = unit\nmain = k <r, r> unit"
    assert outcome(command, text).notes[0].startswith("one copy of `r` is left over")


@pytest.mark.parametrize("command", BOTH)
def test_two_changes_are_proposed_together(command):
    text = "algebra exact\nresource a^2 = unit\nresource b^3 = unit\nmain = <a, b>"
    first, second = outcome(command, text).notes[:2]
    assert first.endswith("1 would do, together with the change to `b`")
    assert second.endswith("1 would do, together with the change to `a`")


def test_a_function_that_only_mentions_itself_may_have_a_finite_grade():
    text = (
        "algebra bounded\ndef k = \\a. unit\nresource r^0 = unit\nmain = (rec f.\\x. k f; r) unit"
    )
    assert "finite" not in " ".join(outcome("check", text).notes)


@pytest.mark.parametrize("command", BOTH)
def test_a_drop_is_found_behind_a_wrong_supply(command):
    text = "algebra exact\nresource r^3 = unit\nmain = match <r, r> with <a, b> -> a"
    assert outcome(command, text).notes[0].startswith("`b` is never used")


@pytest.mark.parametrize(
    "definition",
    [
        r"\<b, c>. if b then c else unit",
        r"\p. match p with <b, c> -> if b then c else unit",
        r"\<b, d>. let c = d in if b then c else unit",
    ],
)
@pytest.mark.parametrize(
    ("first", "second", "said"),
    [
        ("true", "false", "`c` goes unused at least once in this run"),
        ("false", "true", "`c` goes unused at least once in this run"),
        ("false", "false", "`c` is never used in this run"),
    ],
)
def test_a_variable_that_another_call_uses(definition, first, second, said):
    text = (
        f"{LINEAR}type Bool = true + false\ndef maybe = {definition}\n"
        f"resource x = unit\nresource y = unit\nmain = maybe <{first}, x>; maybe <{second}, y>"
    )
    assert gisw.derive(source=text).notes[0].startswith(said)


def test_a_need_is_written_as_other_grades_are():
    result = gisw.derive(source="algebra linear\nresource y^1 = unit\nmain = y; y; unit")
    assert "the run needs at least ∞" in str(result)
