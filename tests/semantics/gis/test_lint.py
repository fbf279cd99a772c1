"""Slips that get a warning, and correct files that get none."""

import pytest
from helpers import CASES, derive, run

import gisw
from semantics.gis.lint import effort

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


BITS = "sort bit ::= lo | hi\nsort bits ::= end | more(bit, bits)\nsort colour ::= red\n"
BITS += "judgement p(bit), q(bits), c(colour)\n"


@pytest.mark.parametrize(
    ("clauses", "rule", "said"),
    [
        (["f(_) = lo", "f(hi) = hi"], "/ p(f(lo))", "never applies"),
        (["g(X, Y) = X", "g(X, X) = lo"], "/ p(g(lo, lo))", "never applies"),
        (["g(X, X) = lo", "g(X, _) = X"], "/ p(g(lo, lo))", None),
        (["f(X) = lo where X != lo", "f(_) = hi"], "/ p(f(lo))", None),
        (["f(lo) = red", "f(hi) = lo"], "/ p(f(lo))", "not of the sort `bit`"),
        (["f(lo) = red", "f(hi) = lo"], "B is f(lo) / p(B)", "not of the sort `bit`"),
        (["f(lo) = red", "f(hi) = lo", "g(X) = more(f(X), end)"], "/ q(g(lo))", "sort `bit`"),
        (["f(lo) = red", "f(hi) = lo"], "c(f(lo)) / p(f(hi))", None),
        (["f(lo) = red", "f(hi) = lo"], "B is f(lo)\nB != red / p(B)", None),
    ],
)
def test_the_clauses_of_a_function(clauses, rule, said):
    functions = "".join(f"function {clause}\n" for clause in clauses)
    found = gisw.lint(source=BITS + functions + rules(rule, "/ c(red)"))
    assert [said in warning for warning in found] == ([True] if said else [])


def test_sorts_that_meet_only_in_a_vast_term_are_given_up(monkeypatch):
    monkeypatch.setattr(effort, "MOST_STEPS", 5000)
    primes = 2, 3, 5, 7, 11, 13, 17, 19, 23
    text = ""
    for p in primes:
        text += "".join(f"sort m{p}x{i} ::= s(m{p}x{i + 1})\n" for i in range(p - 1))
        text += f"sort m{p}x{p - 1} ::= z | s(m{p}x0)\n"
    text += f"judgement p({', '.join(f'm{p}x0' for p in primes)})\n"
    found = gisw.lint(source=text + rules(f"/ p({', '.join('X' for _ in primes)})"))
    assert "it is not known whether they overlap here" in found[0]


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(effort, "MOST_STEPS", 100)
    text = "".join(f"function f({i}) = {i}\n" for i in range(30)) + rules("/ p(f(1))")
    [warning] = gisw.lint(source=text)
    assert "the search for clauses that never apply stopped" in warning
