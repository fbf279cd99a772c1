"""What a notebook shows of the things that the API returns."""

import signal
from html.parser import HTMLParser

import pytest
from helpers import EXAMPLES, HOSTILE, hostile, run

import gisw
from reports.html_lines import as_html
from reports.interrupts import uninterrupted

SLIP = "rule a:\n q(1)\n ---\n p(1)\nrule b:\n ---\n q(1)\nrule c:\n X is Y + 1\n ---\n r(X)\n"
EVEN = """
sort nat ::= z | s(nat)
judgement even(nat)
rule zero:\n ---\n even(z)
rule more:\n even(N)\n ---\n even(s(s(N)))
property next:\n even(N)\n ---\n even(s(N))
property after-next:\n even(N)\n ---\n even(s(s(N)))
"""


class Cell(HTMLParser):
    """The text and the tags of what is shown. All text must be in `pre`, which MathJax skips."""

    def __init__(self, shown):
        super().__init__()
        self.html = shown._repr_html_()
        self.text, self.tags, self.is_in_pre = "", [], False
        self.feed(self.html)
        assert set(self.tags) <= {"pre", "span", "div", "img"}

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.is_in_pre |= tag == "pre"

    def handle_endtag(self, tag):
        self.is_in_pre &= tag != "pre"

    def handle_data(self, data):
        assert self.is_in_pre
        self.text += data

    def has_lines(self, text):
        return set(filter(None, text.split("\n"))) <= set(self.text.split("\n"))


def test_lines_are_escaped_and_styled():
    html = as_html([[("bold", "<b>&"), ("unheard-of", "\x1b")], []])
    assert html == '<pre><span style="font-weight:bold">&lt;b&gt;&amp;</span>\\x1b\n\n</pre>'


@pytest.mark.parametrize(("name", "plots"), [("fibs.lazy", 0), ("div.gl", 1), ("by-zero.imp", 1)])
def test_a_result_is_the_commands_text_and_its_plot(name, plots):
    cell = Cell(gisw.derive(EXAMPLES / name))
    assert cell.has_lines(run("derive", EXAMPLES / name).out)
    assert cell.tags.count("img") == plots and len(cell.html) < 60_000
    assert ("result.render(full=True)" in cell.text) == ("--full" in cell.text)


def test_users_text_stays_text():
    cell = Cell(hostile())
    assert all(text in cell.text for text in HOSTILE)


def test_a_long_list_loses_its_middle_and_keeps_its_caveat():
    rules = "".join(f"rule r{n}:\n ---\n p({n})\n" for n in range(300))
    result = gisw.prove(source=rules, query="p(X)", all=True)
    cell = Cell(result)
    assert "300 answers" in cell.text and "254 more" in cell.text
    assert "Unchecked: that there is no other answer" in cell.text
    assert len(cell.html) < 10_000


def test_a_long_text_loses_its_middle_and_keeps_its_end():
    cell = Cell(gisw.Verification(True, "9" * 100_000 + " (unchecked: this)"))
    assert cell.text.endswith("(unchecked: this)\n") and len(cell.html) < 3000


def test_warnings_about_the_rules_are_shown_unless_a_saved_file_chose_them():
    result = gisw.prove(source=SLIP, query="p(1)")
    assert result.warnings and Cell(result).has_lines("\n".join(result.warnings))
    saved = gisw.verify(result.to_json()).result
    assert "warning" not in Cell(saved).text


def test_a_report_and_each_property_show_what_the_command_does():
    report = gisw.test(source=EVEN, seed=1, cases=5)
    refuted, passed = report.properties
    assert Cell(report).text == f"{report}\n"
    assert Cell(refuted).text == f"{refuted}\n" and str(refuted) in str(report)
    assert "N = z" in str(refuted)
    assert Cell(passed).text.startswith("after-next: passed")
    assert "a pass is no proof" in Cell(passed).text


def test_a_verification_shows_what_the_command_does():
    proof = hostile().to_json()
    valid = gisw.verify(proof)
    assert valid and Cell(valid).text == f"{valid}\n"
    assert Cell(gisw.Verification(False, HOSTILE[0])).text == f"invalid: {HOSTILE[0]}\n"


def test_an_interrupt_waits_for_the_end_of_an_import():
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    has_finished = False
    try:
        with pytest.raises(KeyboardInterrupt), uninterrupted():
            signal.raise_signal(signal.SIGINT)
            has_finished = True
        assert has_finished and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, earlier)
