"""Text as it comes from a paper or a web page: its signs, and what cannot be seen in it."""

import pytest
from helpers import derive, run

import gisw
from generalized.results.source import Source
from reports.grid import grid

SUBTRACTION = '''grammar """
?start: e
?e: INT -> num | e "-" e -> sub
%left "-"
INT: /[0-9]+/
%ignore " "
"""
bigstep ev/2
notation ev(E, V) "E ⇒ V"
rule num:
  ---
  num(N) ⇒ N
rule sub:
  A ⇒ M
  B ⇒ N
  ---
  `A - B` ⇒ M - N
'''


@pytest.fixture
def saved(tmp_path):
    def save(text, name="mine.gis"):
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return save


@pytest.mark.parametrize(
    ("typed", "pasted"),
    [
        ("---", "─────"),
        ("---", "—"),
        ("---", "——-"),
        ("M - N", "M − N"),
        ("M - N", "−N + M"),
        ("A - B", "A − B"),
        ('"E ⇒ V"', "“E ⇒ V”"),
        ("num(N)", "‘num’(N)"),
    ],
)
def test_pasted_signs_mean_what_typed_ones_do(typed, pasted, saved):
    assert derive("7 - 2", lang=saved(SUBTRACTION.replace(typed, pasted))).value == "5"


@pytest.mark.parametrize(
    ("notation", "query", "answer"),
    [
        ("A − B = C", "1 − 2 = X", "X = mine"),
        ("A − B = C", "X is 1 − 2", "X = -1"),
        ("“A” B ‘C’", "“1” 2 ‘X’", "X = mine"),
        ("A —B→ C", "1 —2→ X", "X = mine"),
    ],
)
def test_a_notation_keeps_its_signs(notation, query, answer, saved):
    rules = f'notation p(A, B, C) "{notation}"\nrule r:\n  ———\n  {notation.replace("C", "mine")}\n'
    assert answer in run("prove", saved(rules), query).out


def test_a_notation_may_look_like_a_bar(saved):
    rules = 'notation p "——"\nrule p:\n  ---\n  ——\nrule q:\n  ——\n  ---\n  q\n'
    assert run("prove", saved(rules), "q").out.startswith("holds")


@pytest.mark.parametrize("char", ["\u200b", "\u00ad", "\u202e", "\ufeff"])
@pytest.mark.parametrize("before", ["le sub", " ⇒ M\n", " B`", "INT: /", "step"])
def test_an_invisible_character_in_rules_is_named(char, before, saved):
    ran = run("lint", saved(SUBTRACTION.replace(before, char + before)))
    assert ran.status == 2 and f"U+{ord(char):04X}" in ran.err and char not in ran.err


def test_an_invisible_character_elsewhere_is_named(saved):
    rules = saved(SUBTRACTION)
    for command in (
        ["prove", rules, "ev(num(1),\u200b V)"],
        ["derive", saved("1 -\u200b 2", "program"), "--lang", rules],
        ["derive", saved("main = un\u200bit", "program.gl")],
    ):
        assert "U+200B (zero width space)" in run(*command).err


def test_one_null_does_not_make_a_file_utf_16(saved):
    program = saved("main = \0unit -- and a remark\n", "program.gl")
    assert "1:8: unexpected character U+0000" in run("derive", program).err


def test_a_stray_character_in_a_grammar_is_named(saved):
    rules = saved(SUBTRACTION.replace("-> sub", "→ sub"))
    assert "in the grammar: unexpected character `→`" in run("lint", rules).err


def test_a_look_alike_in_a_program_is_explained(saved):
    with pytest.raises(gisw.InputError, match=r"U\+2212, which is not `-`"):
        gisw.derive(source="1 − 2", lang=saved(SUBTRACTION))


def test_carets_stand_under_wide_and_combining_characters():
    assert (
        Source("f", "日本 e\u0301 語x").excerpt((6, 8)).split("\n")[1] == "    " + " " * 7 + "^^^"
    )


def test_columns_line_up_after_wide_characters():
    lines = grid(["a", "b"], [["日本", "c"]])
    assert ["".join(text for _, text in line) for line in lines] == ["a     b", "日本  c"]
