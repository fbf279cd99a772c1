"""A whole language as a web page."""

import subprocess
import sys

import pytest
from helpers import EXAMPLES, HOSTILE, ROOT, needs, run

from semantics.gis.print.printer import atom

in_browser = needs("chromium", "chromedriver")

BOX = "return arguments[0].getBoundingClientRect().toJSON()"
FITS = "const page = document.documentElement; return page.scrollWidth <= page.clientWidth"


@pytest.fixture
def shown(browser, tmp_path):
    """Open a language's page at some width, and return a way to find its elements."""

    def show(*arguments, width=800):
        ran = run("rules", *arguments, "-o", tmp_path / "rules.html")
        assert ran.status == 0, ran.err
        size = {"width": width, "height": 600, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        browser.get((tmp_path / "rules.html").as_uri())
        return lambda selector: browser.find_elements("css selector", selector)

    yield show
    browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    assert not browser.get_log("browser")


@in_browser
def test_premises_stand_side_by_side_over_a_bar_with_the_name_at_its_right(browser, shown):
    find = shown("imp", "--only", "seq")
    first, second, below, name = (
        browser.execute_script(BOX, element)
        for element in (*find(".premises .formula"), *find(".conclusion"), *find(".rule"))
    )
    assert first["top"] == second["top"] and first["right"] < second["left"]
    assert first["bottom"] <= below["top"] and below["right"] <= name["left"]
    assert name["top"] < below["top"] < name["bottom"]


@in_browser
def test_only_a_corule_has_a_double_bar(shown):
    bars = shown(EXAMPLES / "maxelem.gis")(".conclusion")
    styles = [bar.value_of_css_property("border-top-style") for bar in bars]
    assert styles == ["solid", "solid", "double"]


@in_browser
@pytest.mark.parametrize("lang", ["graded", "fj", "threads"])
@pytest.mark.parametrize("width", [360, 500, 1400])
def test_the_page_does_not_scroll_sideways(browser, shown, lang, width):
    assert len(shown(lang, width=width)(".figure")) > 10
    assert browser.execute_script(FITS)


@in_browser
def test_the_text_of_users_stays_text(browser, shown, tmp_path):
    texts = [*map(atom, HOSTILE), "x" * 200]
    lines = [f"sort odd ::= {' | '.join(texts)}"]
    lines += [f"function f({text}) = {text} where {text} != a" for text in texts]
    lines += [f"rule <i>&amp;${i}:\n p({text})\n ---\n p(a)" for i, text in enumerate(texts)]
    (file := tmp_path / "&lt;$a.gis").write_text("\n".join(lines), encoding="utf-8")
    find = shown(file, width=360)
    page = find("main")[0].get_property("textContent")
    assert all(page.count(text) == 5 for text in texts) and "(<i>&amp;$0)" in page
    assert not find("script, i") and browser.title == "The rules of &lt;$a.gis"
    assert browser.execute_script(FITS)


def test_two_spellings_that_are_set_alike_are_one_alternative():
    page = run("rules", "lambda", "--only", "grammar", "--format", "html").out
    assert page.count("λ") == 2  # a term, and a value


@pytest.mark.parametrize("flag", ["--fragment", "--core"])
def test_a_flag_of_another_format_is_refused(flag, tmp_path):
    ran = run("rules", "lambda", flag, "-o", tmp_path / "rules.html")
    assert ran.status == 2 and flag in ran.err and not (tmp_path / "rules.html").exists()


def test_the_page_is_made_without_matplotlib():
    code = "import sys; from gisw import books; books.render(books.book_of('lambda'), 'html'); "
    code += "sys.exit('matplotlib' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)
