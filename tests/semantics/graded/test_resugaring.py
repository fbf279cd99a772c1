"""Shown proofs use the user's own names and sugar."""

import re

import pytest
from helpers import EXAMPLES, run

import gisw
from generalized.kernel.proofs import preorder
from generalized.results.display import flat
from generalized.results.source import Source
from semantics.graded.syntax.printer import Printer
from semantics.graded.syntax.reading import read_program

PRELUDE = """type Nat = zero + succ:Nat
type Bool = true + false
type List = nil + cons:(Nat * List)
def f = \\x. x
"""
PATTERNS = """def g = \\<a, <b, unit>> <c, d>. let (<p, q>) = <a, b> in <f p, q, c, succ (f d)>
main = let <x, <y, z>> = <f 0, <0, f 0>> in g <x, <y, unit>> <z, 1>"""
PROGRAMS = {path.name: path.read_text() for path in sorted(EXAMPLES.glob("*.gl"))}
PROGRAMS["patterns"] = PRELUDE.replace("def f", "def f : Nat -> Nat") + PATTERNS


def shown(main, limit=1000):
    program = read_program(Source("", f"{PRELUDE}main = {main}"))
    return Printer(program).source_text(program.main.body, limit)


@pytest.mark.parametrize(
    ("name", "command"),
    [(name, gisw.check) for name in PROGRAMS]
    + [(name, gisw.derive) for name, text in PROGRAMS.items() if "\nassume" not in text],
)
def test_no_made_up_name_is_shown(name, command):
    source = PROGRAMS[name]
    finding = command(source=source)._finding
    display, written = finding.problem.display, set(re.findall(r"[\w']+", source))
    nodes = [node for root in finding.roots() for node in preorder(root)]
    labels = {node: flat(display.label(node.goal, node.result, 10_000)) for node in nodes}
    texts = [*labels.values(), *map(" = ".join, display.legend(nodes, 10_000))]
    for node in nodes:
        texts += display.details(node) + (display.describe(node, node.link) if node.link else [])
        if node.rule in ("ret", "let", "match-p", "t-ret", "t-let", "t-match-p"):
            assert labels[node] not in [labels[premise] for premise in node.premises]
    for text in texts:
        assert set(re.findall(r"(?<![\w'])[vwu][0-9]*(?![A-Za-z_'])", text)) <= written, text
        assert "‹a result›" not in text


@pytest.mark.parametrize(
    "main",
    [
        "f f (f 1) (succ (f 0))",
        "<f 1, ^2 f (f 2), [f 1, 0]>",
        "(fst (f [f, f])) (snd [1, 2])",
        "(let x = f in x) (if f true then 1 else f 2)",
        "f unit; (f unit; unit); 1",
        "return f (return 1)",
        "f (\\x y. return x) (\\x. \\y. y) (rec g.\\x <y, unit>. g x)",
        "let <a, <b, _>> = f <1, <2, 3>> in let unit = f unit in <b, a>",
        "match f nil with nil -> (match f 0 with zero -> 0 or succ n -> n) or cons <h, t> -> h",
        "match (if true then f else f) 1 with <<a, b>, <c, <d, e>>> -> match a with <x, y> -> x",
        "match (match 0 with zero -> 0 or succ n -> n) with zero -> 0 or succ n -> n",
        "f (\\returned. returned)",
    ],
)
def test_a_term_is_shown_as_it_was_written(main):
    assert shown(main) == main


@pytest.mark.parametrize(
    ("main", "start"),
    [
        ("f" + " 0" * 3000, "f 0 0 0"),
        ("f (" * 3000 + "0" + ")" * 3000, "f (f (f"),
        ("let " + "<_, " * 3000 + "x" + ">" * 3000 + " = 0 in x", "let <_, <_,"),
        ("f (\\" + "x " * 3000 + ". x)", "f (\\x x x"),
    ],
    ids=["arguments", "calls", "pattern", "parameters"],
)
def test_a_deep_term_is_cut_at_the_limit(main, start):
    text = shown(main, 40)
    assert text.startswith(start) and text.endswith("…") and len(text) == 40


def test_a_made_up_variable_is_its_text_with_an_index_for_later_ones():
    text = run("derive", EXAMPLES / "even.gl").out
    assert "(let) not (ev₁ m) |" in text and "(app) not ‹ev m›₁ | ‹ev m›₁ ⇒" in text
    assert "‹ev m›, b = true" in text
    assert "if b then false else true" in text and "(ret) return false |" in text


def test_a_typing_tells_equal_texts_apart():
    text = str(gisw.check(source=f"{PRELUDE}main = <f 0, f 0>"))
    assert "‹f 0›: Nat, ‹f 0›₁: Nat ⊢ <‹f 0›, ‹f 0›₁> :" in text
