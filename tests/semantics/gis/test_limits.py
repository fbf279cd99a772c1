"""Input past a stated limit is refused at its place, and long input within them is read."""

import pytest

import gisw

RULES = """bigstep ev/2
notation ev(E, V) "E ⇓ V"
rule n:
 ---
 num(N) ⇓ N
"""


def grammar(alternatives="", declarations=""):
    rules = f'?start: e\n?e: INT -> num | "(" e ")" {alternatives}\n{declarations}'
    return f'grammar """\n{rules}\n%import common.INT\n%ignore " "\n"""\n{RULES}'


def many(text, n):
    return "".join(text.format(i) for i in range(n))


PAST = {
    "nested at most 100 deep": RULES + f"sort s ::= {'c(' * 101}integer{')' * 101}",
    "at most 1,000 sorts": RULES + many("sort s{0} ::= c{0}\n", 1001),
    "at most 150 operators": grammar(many('| e "o{0}." e', 151), many('%left "o{0}."\n', 151)),
    "over 100,000 alternatives": grammar('| "k"' + many(' ["a{0}." INT]', 30)),
    "nested too deeply": grammar(f'| "k" {"(" * 2000}INT{")" * 2000}'),
    "expected": RULES
    + f'notation w(X{many(", X{0}", 1500)}) "X{many(" ~ X{0}", 1500)}"\n'
    + f"rule w:\n ---\n 1{' ~ 1' * 1500}",
}


@pytest.mark.parametrize("said", PAST)
def test_past_a_limit(said):
    with pytest.raises(gisw.InputError, match=rf"^<source>:\d+:\d+: .*{said}"):
        gisw.lint(source=PAST[said])


def test_a_deep_quotation():
    query = f"`{'(' * 5000}7{')' * 5000}` ⇓ V"
    assert gisw.prove(source=grammar(), query=query).answers == [{"V": "7"}]


def test_a_quotation_with_too_many_readings(monkeypatch):
    monkeypatch.setattr("semantics.gis.grammar.quotations.MOST_READINGS", 0)
    with pytest.raises(gisw.InputError, match=r"^<query>:1:2: .*readings"):
        gisw.prove(source=grammar(), query="`(E)` ⇓ V")
