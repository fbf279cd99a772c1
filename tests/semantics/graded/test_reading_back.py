"""Printed values and printed types read back as themselves."""

import random

import pytest
from helpers import derive, saved

import gisw
from generalized.results.source import Source
from semantics.graded.syntax.printer import Printer
from semantics.graded.syntax.reading import read_program
from semantics.graded.syntax.terms import scopes
from semantics.graded.typing.signatures import Types

TAGS = "type T = a + b + c:T\ntype U = a:Unit\n"
DEFINED = "def k = <b, c a, inl 2>\ndef p = \\q. <fst q, (a) q>\n"
NAMES = ["a", "b", "c", "a'", "fst", "inl", "x", "é"]


def expression(rng, scope, depth):
    def inner(*bound):
        return f"({expression(rng, [*scope, *bound], depth - 1)})"

    if not depth:
        return rng.choice([*scope, "k", "p", "unit"])
    x, y = rng.sample(NAMES, 2)
    return rng.choice([
        lambda: f"rec {x}.\\{y}. {inner(x, y)}",
        lambda: f"\\<{'x' if x in 'ab' else x}, _>. {inner()}",
        lambda: f"let {x} = {inner()} in {inner(x)}",
        lambda: f"match {inner()} with <{x}, {y}> -> {inner(x, y)}",
        lambda: f"match {inner()} with inl {x} -> {inner(x)} or inr {y} -> {inner(y)}",
        lambda: f"{inner()} {inner()}",
        lambda: f"{inner()}; {inner()}",
        lambda: f"<^2 {inner()}, [{inner()}, inr^0 {inner()}]>",
    ])()  # fmt: skip


def nameless(e, scope=()):
    kind, _, detail = e[:3]
    if kind == "var":
        return scope.index(detail)
    if kind == "match-tag":
        detail = [tag for tag, _ in detail]
    elif kind in ("fun", "let", "match-p"):
        detail = None
    return kind, detail, [nameless(part, (*bound[::-1], *scope)) for bound, part in scopes(e)]


def test_values_read_back():
    for seed in range(150):
        body = expression(random.Random(seed), [], 3)
        program = read_program(Source("p", f"{TAGS}{DEFINED}main = \\z. {body}"))
        text = Printer(program).text(program.main.body, str, 100_000, final=True)
        again = read_program(Source("p", f"{TAGS}main = {text}"))
        assert nameless(again.main.body) == nameless(program.main.body), (seed, text)


def type_text(rng, scope, depth):
    def inner():
        return f"({type_text(rng, scope, depth - 1)}){rng.choice(['', '', '^0', '^inf'])}"

    if not depth:
        return rng.choice([*scope, *scope, "Unit", "T", "T''", "Two", "α", "β₁", "a"])
    form = rng.choice(["{} -> {}", "{} ->_2 {}", "{} * {}", "{} & {}", "inl:{} + inr:{}", "a:{}"])
    scope = [*scope, f"M{depth}"]
    return f"mu M{depth}. " + form.format(inner(), inner())


def test_types_read_back():
    def read(text):
        declared = "type T = t + u\ntype T''\ntype Two = (Unit * Unit)^2\n"
        program = read_program(Source("p", f"{declared}assume x : {text}"))
        types = Types(program)
        return types, types.signature(program.definitions["x"])

    for seed in range(200):
        types, tau = read(type_text(random.Random(seed), [], 1 + seed % 3))
        assert read(types.show(tau, 100_000))[1] is tau, seed


@pytest.mark.parametrize(
    ("main", "value"),
    [
        ("\\a. <k, a>", "\\a'. <a, a'>"),
        ("<k, \\a. a>", "<a, \\a. a>"),
        ("(\\a y. <k, a>) unit", "\\y. <a, a'>"),
        ("let f = \\x y. x in <f unit, f k>", "<\\y. x, \\y. x'>"),
    ],
)
def test_only_a_clash_gets_a_prime(main, value):
    assert derive(f"type T = a + b\ndef k = a\nmain = {main}").value == value


@pytest.mark.parametrize(
    ("ask", "source", "key", "former", "false"),
    [
        (gisw.derive, "type T = a + b\ndef k = a\nmain = \\a. <k, a>", "value",
         "\\a. <a, a>", "\\a'. <a', a>"),
        (gisw.check, "type T\ndef f : mu U. U^0 -> T^0 -> Unit = \\x y. unit", "types",
         {"f": "mu T. T^0 -> T^0 -> Unit"}, {"f": "Unit"}),
    ],
)  # fmt: skip
def test_version_1_may_state_the_former_text(ask, source, key, former, false):
    document = saved(ask(source=source))
    assert not gisw.verify(document | {key: former})
    document["proof"]["version"] = 1
    assert gisw.verify(document | {key: former})
    assert not gisw.verify(document | {key: false})
