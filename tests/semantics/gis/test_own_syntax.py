"""Notations in rules and queries, quotations, and precedence."""

import pytest
from helpers import CASES, derive, rechecked

import gisw
from generalized.results.source import Source
from semantics.gis.lint.loading import load_rules

WHILE = CASES / "own-syntax/while.gis"
TYPED = r"""
rule var:
  ---
  G ⊢ var(X) : get(G, X)
rule lam:
  put(G, X, A) ⊢ E : B
  ---
  G ⊢ `\X : A. E` : `A -> B`
rule app:
  G ⊢ F : `A -> B`, G ⊢ E : A
  ---
  G ⊢ `F E` : B
rule neg:
  G ⊢ E : `int`
  ---
  G ⊢ `-E` : `int`
rule sub:
  G ⊢ A : `int`
  G ⊢ B : `int`
  ---
  G ⊢ `A - B` : `int`
notation type(G, E, T) "G ⊢ E : T"
judgement type({name: type}, e, type)
grammar QQQ
?start: e
?e: NAME -> var | "(" e ")" | "\\" NAME ":" type "." e -> lam | e "[" e "]" -> app
  | e "-" e -> sub | "-" e %prec NEG -> neg
?type: "int" -> int | type "->" type -> arrow | "(" type ")"
%right "." "->"
%left "-"
%right NEG
%left "["
NAME: /[a-z]+/
%ignore " "
QQQ
""".replace("QQQ", '"""').replace("`F E`", "`F[E]`")


def plain(text):
    """The rules, as the kernel gets them."""
    file = load_rules(Source("l.gis", text))
    return [[(p.kind, p.left, p.right) for p in (*c.premises, c.conclusion)] for c in file.rules]


def test_a_type_system_is_queried_in_its_own_syntax():
    query = r"{} ⊢ `\f : int -> int. \x : int. -f[x] - x` : T"
    result = rechecked(gisw.prove(source=TYPED, query=query))
    assert result.answers == [{"T": "arrow(arrow(int, int), arrow(int, int))"}]
    assert "{f: int -> int, x: int} ⊢ -f[x] - x : int" in str(result)
    assert gisw.prove(source=TYPED, query=r"{} ⊢ `\x : int. x[x]` : _").verdict == "fails"
    assert gisw.lint(source=TYPED) == []


@pytest.mark.parametrize(
    ("notation", "styled", "written"),
    [
        ('e(A, H, (V, K)) "A | H ⇒ V | K"', "x | {} ⇒ N + 1 | G", "e(x, {}, (N + 1, G))"),
        ('e(A, H, (V, K)) "A | H ⇒ V | K"', "x | H ⇒ Out", "e(x, H, Out)"),
        (
            'e(R, H, (V, K)) "R, H ⊢ ⟨V, K⟩"',
            "r, h ⊢ ⟨V, _⟩, V > 0, r, V ⊢ O",
            "e(r, h, (V, _)), V > 0, e(r, V, O)",
        ),
        ('e(A, B, C) "A --B--> C"', "N - 1 --a--> f(N) -- a comment", "e(N - 1, a, f(N))"),
        ('e(S, C, T) "S =[ C ]=> T"', "S =[ [1] ]=> T", "e(S, [1], T)"),
        ('e(A, B, C) "(A, B) -> C"', "(a, (b, c)) -> -1", "e(a, (b, c), -1)"),
        ('e(A, B, C) "A |- B : C"', "[X | G] |- X : {a: 1}", "e([X | G], X, {a: 1})"),
        ('e(A, B, C) "in A run B gives C"', "in runs run in gives given", "e(runs, in, given)"),
        ('e(Table, B, C) "B <: C"', "a <: b", "e(Table, a, b)"),
        ('e(_, B, C) "B < C"', "N < 3", "N < 3"),
    ],
)
def test_a_notation_is_gone_before_the_kernel_sees_it(notation, styled, written):
    rules = "rule a:\n  {}\n  ---\n  p(N)\nrule b:\n---\ne(a, a, a)\n"
    assert plain(rules.format(styled) + f"notation {notation}") == plain(rules.format(written))


def test_judgements_may_share_a_notation_if_their_sorts_tell_them_apart():
    rules = "sort a ::= one\nsort b ::= yes\njudgement a(a, integer), b(b, integer)\n"
    rules += 'notation a(E, V) "E ⇓ V"\nnotation b(E, V) "E ⇓ V"\n'
    rules += "rule a:\n---\none ⇓ 1\nrule b:\n---\nyes ⇓ 0\n"
    assert gisw.prove(source=rules, query="yes ⇓ V").answers == [{"V": "0"}]
    with pytest.raises(gisw.InputError, match="`a` and `b` share this notation"):
        gisw.prove(source=rules, query="X ⇓ V")


@pytest.mark.parametrize(
    ("quoted", "answer"),
    [
        ("A + B", "add(_1, _2)"),
        ("A - B - 2 * C", "sub(sub(_1, _2), mul(num(2), _3))"),
        ("X := x", "assign(_1, var(x))"),
        ("if A then if B then C else D", "when(_1, if(_2, _3, _4))"),
        ("while A do B; C", "seq(while(_1, _2), _3)"),
        ("(A)", "_1"),
    ],
)
def test_the_reading_with_the_fewest_constructors_is_meant(quoted, answer):
    assert gisw.prove(WHILE, f"T = `{quoted}`").answers[0]["T"] == answer


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("`C; D`", "`C;; D`", "45:7: unexpected `;` in this quotation"),
        ("`C; D`", "`C;\n  D ? `", "46:5: the grammar has no token that starts with `?`"),
        ("`C; D`", "`C; if`", "45:10: this quotation ends too early"),
        ("`C; D`, S⟩ ⇒", "`C; D`, S⟩ →", "45:15: expected `⇒`, as in the notation"),
        ("`C; D`, S⟩", "`C; D, S⟩", "45:4: this quotation is not closed"),
        ('%left "*"', '%left "/"', '"/" is no terminal or alias'),
        ('%left "*"\n', "", "reads as `(1 * 1) * 1` and as `1 * (1 * 1)`. To end the"),
        ('%right "then" "else" "do"', '%right "do" "then"', "then skip else skip` reads as"),
    ],
)
def test_mistakes(old, new, said):
    with pytest.raises(gisw.InputError) as error:
        gisw.lint(source=WHILE.read_text(encoding="utf-8").replace(old, new, 1))
    assert said in str(error.value)


def test_a_tie_is_an_error_that_shows_both():
    rules = 'grammar """\nstart: "a" e | "b" t\ne: e "*" "!" -> mul | "1"\n'
    rules += 't: t "*" "!" -> star | "n"\n"""\n'
    with pytest.raises(gisw.InputError, match=r"reads as `\w+\(A\)` and as `\w+\(A\)`"):
        gisw.lint(source=rules + "rule a:\n---\np(`A*!`)")


def test_a_long_program_needs_no_stack():
    assert derive("x := " + "1 + " * 3000 + "0", lang=WHILE).value == "{x: 3000}"
