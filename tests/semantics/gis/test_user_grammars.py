"""Tokens, lists, names and conflicts in the grammars that users write."""

import contextlib
import json
import logging
import random

import lark
import pytest
from helpers import derive, run
from lark import GrammarError

import gisw
from generalized.results.source import Source
from semantics.gis.elaborate.linking import read_rules
from semantics.gis.grammar.conflicts import conflicts_in
from semantics.gis.grammar.lark_internals import definitions, lalr_parser
from semantics.gis.lint.keywords import capital_keywords

DOUBLE = "ESCAPED_STRING\n%import common.ESCAPED_STRING"
SINGLE = r"STRING" + "\n" + r"STRING: /'(?:[^'\\]|\\.)*'/"
RAW = 'STRING\nSTRING: /"[^"]*"/'
BARE = "BIT_STRING\nBIT_STRING: /[^ ]+/"


@pytest.fixture
def language(tmp_path):
    """The value of a program is its term, or with `part` what that pattern calls X."""

    def write(grammar, part="X"):
        rules = f"bigstep e/2\nrule r:\n  ---\n  e({part}, X)\n"
        (file := tmp_path / "mine.gis").write_text(f'grammar """\n{grammar}\n"""\n{rules}', "utf-8")
        return file

    return write


@pytest.mark.parametrize(
    ("terminal", "text", "string"),
    [
        (BARE, "0110", "0110"),
        (BARE, "7", "7"),
        (BARE, "true", "true"),
        (BARE, '"', '"'),
        (BARE, "\"a'", "\"a'"),
        (BARE, r"a\n", r"a\n"),
        pytest.param(BARE, "1" * 5000, "1" * 5000, id="long"),
        (BARE, "`a`", "a"),
        (BARE, '"""a"b"""', 'a"b'),
        (DOUBLE, '""', ""),
        (DOUBLE, r'"it\'s\n"', "it's\n"),
        (DOUBLE, r'"\\n\"\t"', '\\n"\t'),
        (DOUBLE, r'"\q\n\u12"', "\\q\n\\u12"),
        (DOUBLE, r'"\u00e9\ud83d\ude00\\u0041"', "é😀\\u0041"),
        (SINGLE, r"""'a"b\'\n\u0041'""", "a\"b'\nA"),
        (RAW, r'"a\"', "a\\"),
    ],
)
def test_the_value_of_a_string(terminal, text, string, language):
    assert json.loads(derive(text, lang=language(f"start: {terminal}")).value) == string


@pytest.mark.parametrize("terminal", [DOUBLE, SINGLE, RAW])
def test_a_printed_string_reads_back(terminal, language):
    chance, quote = random.Random(1), "'" if terminal == SINGLE else '"'
    grammar = f'start: "say" s -> say\n?s: {terminal}\n%ignore " "'
    for _ in range(25):
        string = "".join(chance.choices("\"'\\nu0\n\r é\u202e\xa0\U000e0001", k=4))
        units = string.encode("utf-16-be").hex(" ", 2).split()
        text = "say " + quote + "".join(f"\\u{unit}" for unit in units) + quote
        printed = derive(text, lang=language(grammar)).value
        assert printed.startswith(f"say {quote}") and printed.isprintable()
        assert json.loads(derive(printed, lang=language(grammar, "say(X)")).value) == string


@pytest.mark.parametrize(
    "rule",
    [
        'arg_list: "(" [N ("," N)*] ")"',
        'arg_list: "(" _items ")"\n_items: [N ("," N)*]',
        'arg_list: "(" [N ["," N]] ")"',
        '?arg_list: "(" [N ("," N)*] ")" -> list',
    ],
)
@pytest.mark.parametrize("items", ["", "4", "4, 5", "none"])
def test_a_missing_part_is_no_item(rule, items, language):
    grammar = f'start: "f" arg_list -> f\n{rule}\nN: /[0-9]+|none/\n%ignore " "'
    assert derive(f"f ({items})", lang=language(grammar, "f(X)")).value == f"[{items}]"
    assert derive(f"f ({items})", lang=language(grammar)).value == f"f ({items})"


def test_elsewhere_it_is_none(language):
    lang = language('start: "f" [N] -> f\nN: /[0-9]/', "f(X)")
    assert derive("f", lang=lang).value == "none"


def test_a_keyword_is_no_string_whatever_lark_calls_it(language):
    assert derive("tostring", lang=language('!start: "tostring"')).value == "tostring"


def test_a_constructor_may_be_called_start(language):
    grammar = 'start: command\ncommand: "go" N -> start\nN: /[0-9]/\n%ignore " "'
    assert derive("go 1", lang=language(grammar, "start(X)")).value == "1"
    assert derive("go 1", lang=language(grammar)).value == "go 1"


@pytest.mark.parametrize(
    ("grammar", "complaint"),
    [
        (
            'start: "a" _IN\n%declare OUT _IN',
            "mine.gis:3:14: in the grammar: `_IN` is only declared",
        ),
        ("start: A B\nA: /(?P<B>a)/\nB: /b/", "in the grammar: redefinition of group name"),
    ],
)
def test_a_terminal_that_cannot_be_read(grammar, complaint, language, tmp_path):
    (program := tmp_path / "program").write_text("ab")
    ran = run("derive", program, "--lang", language(grammar))
    assert ran.status == 2 and complaint in ran.err


@pytest.mark.parametrize(
    ("terminal", "wanted"),
    [
        ("_ARROW\n_ARROW: /=+>/", "an arrow"),
        ('_LAMBDA\n_LAMBDA: "fun" | "fn"', "`fun`"),
        ("INFINITY\nINFINITY: /o+/", "an infinity"),
        ("INT\nINT: /i+/", "an int"),
        ("INT\n%import common.INT", "an integer"),
        ("/x+/", "text that matches /x+/"),
        ('"日本"', "`日本`"),
    ],
)
def test_a_message_speaks_of_the_users_terminals(terminal, wanted, language):
    with pytest.raises(gisw.InputError) as raised:
        gisw.derive(source="a", lang=language(f'start: "a" {terminal}'))
    assert str(raised.value).split("\n")[0].endswith(f"; expected {wanted}")


def test_a_conflict_is_found_with_logging_off(language, monkeypatch):
    for method in ("setLevel", "addFilter", "addHandler"):
        monkeypatch.setattr(lark.logger, method, None)
    logging.disable()
    try:
        with pytest.raises(gisw.InputError, match=r'3:1: a grammar conflict.*`%left "-"`'):
            gisw.derive(source="1", lang=language('start: e\ne: e "-" e | "1"'))
    finally:
        logging.disable(logging.NOTSET)


def found(text):
    found = []
    with contextlib.suppress(GrammarError):  # lark refuses a choice between two reductions
        written = definitions(text)
        compiled = written.compile(["start"], set())
        lalr_parser(written, compiled, lambda *seen: found.extend(conflicts_in(*seen)))
    return found


def test_conflicts_are_data():
    table = [
        (
            c.prefix,
            c.lookahead,
            [(r.alias, i) for r, i in c.shifts],
            [r.alias for r in c.reductions],
        )
        for c in found('start: e\ne: e "+" e -> add | e "*" e -> mul | "1"')
    ]
    assert table == [
        (("e", "PLUS", "e"), "PLUS", [("add", 1)], ["add"]),
        (("e", "PLUS", "e"), "STAR", [("mul", 1)], ["add"]),
        (("e", "STAR", "e"), "PLUS", [("add", 1)], ["mul"]),
        (("e", "STAR", "e"), "STAR", [("mul", 1)], ["mul"]),
    ]
    [both] = found('start: a | b\na: "x"\nb: "x"')
    assert (both.lookahead, both.shifts, len(both.reductions)) == ("$END", (), 2)
    assert not found('start: a | b\na.2: "x"\nb: "x"')


@pytest.mark.parametrize(
    ("grammar", "program"),
    [
        ('start: "%import" N -> f', "%import7"),
        ('start: "a" N -> f // %import os.X', "a7"),
        ('# gets %prec NEG\nstart: "a" N -> f # %prec X', "a7"),
        ("start: _P N -> f\n_P: /%prec x|%import y/", "%prec x7"),
        ('start: _P N -> f\n_P: /\n%left "a"\n/x', '%left"a"7'),
        ('start: _Q N -> f %prec Neg\n_Q: /"/\n%left Neg # "', '"7'),
        ('start: “a” "“b”" N -> f', "a“b”7"),
        (r'start: "\f" N -> f', "\f7"),
        ('start: _W N -> f\n_W: /[^ \\f7]+/\n%ignore " "', "a\f7"),
    ],
)
def test_comments_strings_and_patterns_hold_only_text(grammar, program, language):
    assert derive(program, lang=language(f'{grammar}\nN: "7"', "f(X)")).value == "7"


@pytest.mark.parametrize("line", ["%import other.X", "%importother.X", "%import \\\n .common.X"])
def test_another_import_is_refused(line, language):
    assert "only from lark's `common`" in run("lint", language(f'start: "#" X\n{line}')).err


@pytest.mark.parametrize(
    "row",
    ["A~1..20 " * 4, "(A | B)~17", "(" + "A? B? " * 9 + ")+", "(" + "A? B? " * 2 + ")~625"],
)
def test_repetitions_count_as_alternatives(row, language):
    assert "over 100,000" in run("lint", language(f'start: {row}\nA: "a"\nB: "b"')).err


def test_a_long_repetition_is_few_alternatives(language):
    assert derive("a" * 60 + "7", lang=language('start: "a"~1..900 /7/ -> f', "f(X)")).value == "7"


def test_a_capital_keyword_in_a_quotation_is_found(language):
    grammar = 'start: "True" -> yes | "Not" start start -> no\n%ignore " "'
    source = Source.read(language(grammar, "(`Not`, `Truer`, True)"))
    [(span, said)] = capital_keywords(read_rules(source))
    assert source[span] == "`Not`" and said.startswith("`Not` is a keyword")
