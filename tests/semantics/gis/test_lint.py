"""Slips that get a warning, and correct files that get none."""

import pytest
from helpers import CASES, derive, run

import gisw

OBJECTS = CASES / "ports/objects.gis"


def rules(*texts):
    """Each is `premises / conclusion`."""
    return "".join(
        f"rule r{i}:\n{text.replace('/', chr(10) + '---' + chr(10))}\n"
        for i, text in enumerate(texts)
    )


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (rules("/ p(arrow(a, b))", "p(arrow(X, X)) / q(X)", "/ q(arow(a, b))"), "`arrow`"),
        (rules("/ p(one)", "p(two) / q"), "no conclusion fits `p(two)`"),
        (
            "bigstep e/2\n" + rules("c(X, Y) / e(X, Y)", "c(X, Y) / c([_ | X], Y)"),
            "no finite proof",
        ),
        ('notation p(E, V) "E => W"\n' + rules("/ p(a, b)"), "shows `W` as text"),
        ("sort v ::= ref(loc) | unit\n" + rules("/ p(unit)"), "did you mean `location`"),
        ("bigstep e/2\n" + rules("e(reverse(X), Y) / e(go(X), Y)"), "`import list`"),
        (
            'grammar """\nstart: (OP | NAME)+\nOP.2: /and|or/\nNAME: /\\w+/\n"""\n' + rules("/ p"),
            "OP hides NAME",
        ),
    ],
)
def test_a_slip(text, said):
    assert any(said in warning for warning in gisw.lint(source=text))


@pytest.mark.parametrize(
    "text",
    [
        "bigstep e/2\n" + rules("/ e(cons(A, B), inl(A, B))", "/ e(const(A, B), cons(A, B))"),
        "bigstep e/2\n" + rules("N is max(A, B) / e(max(A, B), N)", "/ e(int(N), int)"),
        rules("/ sub(T, T)", "/ sub(_, top)", "sub(C, A), sub(B, D) / sub(f(A, B), f(C, D))"),
    ],
)
def test_no_false_alarm(text):
    assert gisw.lint(source=text) == []


def test_other_commands_warn_and_go_on(tmp_path):
    (file := tmp_path / "l.gis").write_text(rules("/ p(a)", "p(Unused) / q"))
    for arguments in (("prove", file, "q"), ("rules", file)):
        ran = run(*arguments)
        assert ran.status == 0 and "l.gis:6:3: warning: nothing uses `Unused`" in ran.err
    assert run("lint", file).status == 1


def test_a_port_of_the_imperative_object_calculus():
    assert gisw.lint(OBJECTS) == []
    assert derive("[l = sigma(s) s.l].l", lang=OBJECTS).verdict == "diverges"
    assert derive("[l = sigma(s) s].m", lang=OBJECTS).verdict == "stuck"
