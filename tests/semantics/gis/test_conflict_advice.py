"""The advice on a conflict is followed to the letter, and must give the reading that it says."""

import re

import pytest
from helpers import derive, run

RULES = "bigstep e/2\nrule r:\n  ---\n  e(X, X)\n"
TOKENS = 'N: /[0-9]/\n%ignore " "'
APPLICATION = '?e: N | e e -> app | e "[" e "]" -> index | "[" "]" -> nil'


@pytest.fixture
def language(tmp_path):
    def write(rules, lines):
        grammar = "\n".join(["?start: e", rules, *lines, TOKENS])
        (tmp_path / "mine.gis").write_text(f'grammar """\n{grammar}\n"""\n{RULES}', "utf-8")
        return tmp_path / "mine.gis"

    return write


def follow(message, lines, way):
    """Give the declarations after doing what the message says for this way."""
    advice = re.search(rf"To {way}, declare (.*?`)\.(?: |$)", message.split("\n")[0])[1]
    if found := re.fullmatch("`(.*)` (before|after) `(.*)`", advice):
        at = lines.index(found[3]) + (found[2] == "after")
        return [*lines[:at], found[1], *lines[at:]]
    return lines + re.findall("`(.*?)`", advice)


def reads_as(file, text, term):
    return run("prove", file, f"`{text}` = {term}").out.startswith("holds")


@pytest.mark.parametrize(
    ("rules", "lines", "text", "ended", "gone_on"),
    [
        ('?e: N | e "-" e -> s', [], "1 - 2 - 3", "s(s(1, 2), 3)", "s(1, s(2, 3))"),
        ("?e: N | e e -> a", [], "1 2 3", "a(a(1, 2), 3)", "a(1, a(2, 3))"),
        (APPLICATION, ["%left app"], "1 2 [3]", "index(app(1, 2), 3)", "app(1, index(2, 3))"),
        ('?e: N | "-" e -> m | e "!" -> f', [], "- 1 !", "f(m(1))", "m(f(1))"),
        ('?e: N | "-" e -> m | e "!" -> f', ['%right "-"'], "- 1 !", "f(m(1))", "m(f(1))"),
        ('?e: N | "-" e -> m | e "!" -> f', ['%left "!"'], "- 1 !", "f(m(1))", "m(f(1))"),
        ('?e: N | e e -> a | "λ" e -> l', ["%left a"], "λ 1 2", "a(l(1), 2)", "l(a(1, 2))"),
        (
            '?e: N | e op e -> b\nop: "+" -> p | "*" -> t',
            [],
            "1 + 2 + 3",
            "b(b(1, p, 2), p, 3)",
            "b(1, p, b(2, p, 3))",
        ),
    ],
)
@pytest.mark.parametrize("way", ["end the rule first", "go on"])
def test_the_advice_gives_its_reading(rules, lines, text, ended, gone_on, way, language):
    for _ in range(4):
        message = run("lint", language(rules, lines)).err
        if "a grammar conflict" in message:
            lines = follow(message, lines, way)
    assert reads_as(language(rules, lines), text, gone_on if way == "go on" else ended)


def test_a_dangling_else_can_only_go_on(language):
    rules = '?e: N | "if" e -> one | "if" e "else" e -> two'
    message = run("lint", language(rules, [])).err
    assert "To end" not in message
    assert reads_as(
        language(rules, follow(message, [], "go on")), "if if 1 else 2", "one(two(1, 2))"
    )


def test_one_line_may_serve_for_both(language):
    message = run("lint", language(APPLICATION, ["%left app"])).err
    assert '`%left app "["`, ends' in message and " ]` reads as" in message
    assert reads_as(language(APPLICATION, ['%left app "["']), "1 2 [3]", "index(app(1, 2), 3)")


@pytest.mark.parametrize(
    "operators",
    [
        'op: "+" -> p | "-" -> m | "*" -> t',
        '!op: "+" | "-" | "*"',
        '?op: low | high\nlow: "+" -> p | "-" -> m\nhigh: "*" -> t',
    ],
)
def test_an_operator_rule_has_the_level_of_its_token(operators, language):
    rules = f'?e: N | e op e -> b | "(" e ")"\n{operators}'
    lines = ['%left "+" "-"', '%left "*"']
    file = language(rules, lines)
    assert reads_as(file, "1 + 2 * 3", "b(1, _, b(2, _, 3))")
    assert reads_as(file, "1 * 2 - 3 + 4", "b(b(b(1, _, 2), _, 3), _, 4)")
    assert reads_as(file, "A Op B", "b(1, _, 2)")
    for text in ("1 + 2 * 3", "(1 + 2) * 3", "1 - (2 + 3)"):
        assert derive(text, lang=file).value == text


def test_a_terminal_of_several_signs_is_said_to_have_one_level(language):
    file = language('?e: N | e OP e -> b\nOP: "+" | "*"', [])
    assert "bind equally tightly" in run("lint", file).err
