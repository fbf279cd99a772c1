"""`gisw rules` prints a whole language as a paper would."""

import pytest
from helpers import run

CALLS = r'''
import list
grammar """
?start: expr
?expr: INT -> num | NAME -> var | "\\" NAME "." expr -> lam | expr "(" expr_list ")" -> call
     | "if" expr "then" expr "else" expr -> if
expr_list: [expr ("," expr)*]
%right "." "else"
%left "("
INT: /[0-9]+/
NAME: /[a-z]+/
%ignore " "
"""
sort value ::= num(integer) | lam(name, expr) | 'v'
metavariable e : expr
metavariable v, w : value
metavariable x : name
metavariable σ : integer
variable var(X)
binder lam(X, B): X in B
bigstep eval/3
notation eval(S, E, (V, T)) "S ⊢ E ⇒ V, T"
notation subst(B, X, V) "B[V/X]"
rule value:
  ---
  σ ⊢ v ⇒ v, σ
'''
NO_RULES = "rule fact:\n  ---\n  fact(a)\n"


@pytest.fixture
def printed(tmp_path):
    def lines(text, *flags):
        (file := tmp_path / "language.gis").write_text(text, encoding="utf-8")
        ran = run("rules", file, *flags)
        assert ran.status == 0, ran.err
        return [" ".join(line.split()) for line in ran.out.splitlines() if line]

    return lines


def without_bars(lines):
    return [line.lstrip("─ ") for line in lines]


def test_sorts_go_by_their_metavariables(printed):
    assert printed(CALLS, "--only", "grammar") == [
        "Metavariables",
        "x ∈ name",
        "σ ∈ integer",
        "Grammar",
        r"expr e ::= σ | x | \x. e | e(e₁, …, eₙ) | if e₁ then e₂ else e₃",
        "Sorts",
        r"value v, w ::= σ | \x. e | 'v'",
    ]


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ('"a" N*', ["start ::= a N₁ … Nₙ"]),
        ('"a" N+', ["start ::= a N₀ … Nₙ"]),
        ('N ("," N)*', ["start ::= N₀, …, Nₙ"]),
        ('N ("," N)+', ["start ::= N, N₀, …, Nₙ"]),
        ('"(" [N ("&" N)*] ")" N*', ["start ::= (N₁ & … & Nₙ) N₁ … Nₘ"]),
        ('"a" [N] | "|"', ["start ::= a N | a | '|'"]),
        ("N?", ["start ::= N | ε"]),
        ('("a" | N)+', ["start ::= start_item₀ … start_itemₙ", "start_item ::= a | N"]),
    ],
)
def test_repetitions_and_options_in_a_grammar(printed, written, expected):
    text = f'grammar """\nstart: {written}\nN: /[0-9]/\n"""\n{NO_RULES}'
    assert printed(text, "--only", "grammar") == ["Grammar", *expected]


def test_a_repeated_premise_and_its_divergence(printed):
    rule = """rule call:
      σ ⊢ e ⇒ v, σ' ... from σ to σ'
      ---
      σ ⊢ call(var(x), [e ...]) ⇒ call(var(x), [v ...]), σ'
    """
    assert without_bars(printed(CALLS + rule, "--only", "call*")) == [
        "Rules",
        "σ₀ ⊢ e₁ ⇒ v₁, σ₁ ⋯ σₙ₋₁ ⊢ eₙ ⇒ vₙ, σₙ",
        "(call)",
        "σ₀ ⊢ x(e₁, …, eₙ) ⇒ x(v₁, …, vₙ), σₙ",
        "Derived divergence rules",
        "1 ≤ i ≤ n",
        "σ₀ ⊢ e₁ ⇒ v₁, σ₁ ⋯ σᵢ₋₂ ⊢ eᵢ₋₁ ⇒ vᵢ₋₁, σᵢ₋₁",
        "σᵢ₋₁ ⊢ eᵢ ⇒ ∞",
        "(call-div)",
        "σ₀ ⊢ x(e₁, …, eₙ) ⇒ ∞",
    ]


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("f([e1 ...], e) = e", "f([e₁, …, eₙ], e) = e"),
        ("f([e ...], e1) = e1", "f([e'₁, …, e'ₙ], e₁) = e₁"),
        ("f(e0, [e ...]) = e0", "f(e₀, [e₁, …, eₙ]) = e₀"),
        ("f([e1 ...], [e2 ...]) = 0", "f([e₁, …, eₙ], [e'₁, …, e'ₘ]) = 0"),
        (
            "f([A ...], [B ...]) = [A + B ...]",
            "f([A₁, …, Aₙ], [B₁, …, Bₙ]) = [A₁ + B₁, …, Aₙ + Bₙ]",
        ),
        ("f([_ ..., x, _ ...], x) = 'x'", "f([…, x, …], x) = 'x'"),
        ("f([A ...], B) = 0 where A < B ...", "f([A₁, …, Aₙ], B) = 0 where A₁ < B ⋯ Aₙ < B"),
        ("f(e1, e₁) = {a: 'e'}", "f(e1, e₁) = {a: 'e'}"),
        ("f(e, x) = subst(e, x, var(x))", "f(e, x) = e[x/x]"),
    ],
)
def test_a_function(printed, written, expected):
    assert printed(f"{CALLS}function {written}\n", "--only", "f") == ["Functions", expected]


def test_neither_helpers_nor_a_librarys_functions_are_shown(printed):
    more = """function last([_ ..., X]) = X
    rule call:
      not member(x, [e ...])
      σ ⊢ e ⇒ v, σ ...
      ---
      σ ⊢ call(var(x), [e ...]) ⇒ last([v ...]), σ
    """
    lines = printed(CALLS + more)
    assert "not member(x, [e₁, …, eₙ])" in lines and "last([…, X]) = X" in lines
    assert not any("$" in line or "append" in line for line in lines)
    core = printed(CALLS + more, "--core")
    assert "test e... : [expr]" in core and "not member[ii](x, e...)" in core


@pytest.mark.parametrize(
    ("other", "are_same"),
    [("if(e, _, e2)", True), ("if(e, e, _)", False), ("if(e, _, w)", False)],
)
def test_derived_rules_that_are_the_same_are_shown_once(printed, other, are_same):
    rules = "".join(
        f"rule {name}:\n  σ ⊢ e ⇒ num({n}), σ1\n  ---\n  σ ⊢ {form} ⇒ num(0), σ1\n"
        for name, n, form in [("yes", 1, "if(e, e1, _)"), ("no", 0, other)]
    )
    names = [line for line in without_bars(printed(CALLS + rules)) if "-div)" in line]
    derived = ["(yes-div) (no-div)"] if are_same else ["(yes-div)", "(no-div)"]
    assert names[: len(derived)] == derived


def test_a_functions_notation_is_no_judgement(printed):
    text = """notation typed(G, T) "G : T"
    notation extend(G, T) "G : T"
    rule pair:
      ---
      G : extend(G, int)
    function extend(G, T) = [T | G]
    """
    assert printed(text, "--only", "pair")[-1] == "G : G : int"


def test_a_notation_does_not_turn_a_pattern_into_a_wildcard(printed):
    text = 'notation num(N) "N"\nfunction f(num(_), num(N)) = N\n'
    assert printed(text) == ["Functions", "f(num(_), N) = N"]


def test_an_extended_language_is_printed_whole(printed, tmp_path):
    (tmp_path / "base.gis").write_text(CALLS, encoding="utf-8")
    text = 'import "base.gis"\ngrammar """\n%extend expr: "nil" -> nil\n"""\nsort value += nil\n'
    lines = printed(text)
    assert r"expr e ::= σ | x | \x. e | e(e₁, …, eₙ) | if e₁ then e₂ else e₃ | nil" in lines
    assert r"value v, w ::= σ | \x. e | 'v' | nil" in lines and "σ ⊢ v ⇒ v, σ" in lines


def test_a_pattern_that_matches_nothing_is_an_error():
    ran = run("rules", "lambda", "--only", "app", "--only", "apps")
    assert ran.status == 2
    assert "no rule, function or property matches `apps`; did you mean `app`?" in ran.err


def test_each_judgement_has_its_rules_under_its_form(printed):
    typing = 'notation typed(e, T) "⊢ e : T"\nrule t:\n  ---\n  typed(_, top)\n'
    lines = printed(CALLS + typing + "rule if:\n  σ ⊢ e ⇒ v, σ\n  ---\n  σ ⊢ if(e, _, _) ⇒ v, σ\n")
    marks = ["Judgement σ ⊢ e ⇒ v, σ'", "(value)", "(if)", "Judgement ⊢ e : T", "(t)", "(if-div)"]
    assert [mark for line in lines for mark in marks if line.endswith(mark)] == marks


def test_brackets_and_repeated_metavariables_in_a_grammar(printed):
    forms = '"<" t ">" -> a | t "<" t -> b | "[" t ("|" t)* "]" -> c | "z" -> z'
    grammar = f'grammar """\n?start: t\n?t: {forms}\n%left "<"\n"""\nmetavariable e : t\n'
    assert "t e ::= <e> | e₁ < e₂ | [e₀ | … | eₙ] | z" in printed(grammar + NO_RULES)


PROPERTIES = """
property safe:
  ---
  σ ⊢ e ⇒ v, σ' never stuck
property spins:
  eval(σ, e, ∞)
  ---
  eval(σ, call(e, []), ∞)
  σ ⊢ e ⇒ v, σ' or diverges
"""


def test_a_property_has_all_that_it_claims_under_its_bar(printed):
    lines = printed(CALLS + PROPERTIES, "--only", "s*")
    assert [line.strip("─ ") for line in lines if line] == [
        "Properties",
        "(safe)",
        "σ ⊢ e ⇒ v, σ' never stuck",
        "σ ⊢ e ⇒ ∞",
        "(spins)",
        "σ ⊢ e() ⇒ ∞",
        "σ ⊢ e ⇒ v, σ' or diverges",
    ]
