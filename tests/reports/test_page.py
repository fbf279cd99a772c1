"""The HTML page, driven in headless Chromium."""

import re

import pytest
from helpers import EXAMPLES, HOSTILE, hostile, needs
from selenium import webdriver
from selenium.webdriver import Keys

import gisw

pytestmark = needs("chromium", "chromedriver")


@pytest.fixture
def page(browser, tmp_path):
    class Page:
        def open(self, result, **flags):
            result.save(tmp_path / "proof.html", **flags)
            browser.get((tmp_path / "proof.html").as_uri())

        def press(self, *keys):
            webdriver.ActionChains(browser).send_keys(*keys).perform()

        def all(self, selector):
            return browser.find_elements("css selector", selector)

        def text(self, selector):
            return self.all(selector)[0].text

        def chosen(self):
            return self.all("[aria-selected=true]")[0].get_property("textContent")

    yield Page()
    assert not browser.get_log("browser")


def test_by_keyboard(page):
    page.open(gisw.derive(EXAMPLES / "div.gl"))
    assert len(page.all(".row")) == 9 and page.all("img")[0].get_property("naturalWidth")
    page.press(Keys.LEFT)
    assert len(page.all(".row")) == 2
    page.press(Keys.RIGHT, Keys.END, Keys.UP)
    assert "back to †1" in page.chosen()
    page.press(Keys.ENTER)
    assert "†1 (app-div) f x" in page.chosen() and page.text("mark") == "f x"
    assert all(text in page.text("#details") for text in ("f ↦ f₁", "s1 ≠ 0", "s₂ = ∞"))
    page.press("/", "(var) x", Keys.ESCAPE)
    assert page.chosen().startswith("(var) x") and page.text("#found") == "1 of 1"


def test_by_mouse_in_a_stuck_run(page):
    page.open(gisw.derive(EXAMPLES / "by-zero.imp"))
    page.all("#fold")[0].click()
    page.all(".toggle")[0].click()
    assert len(page.all(".row")) == 3
    page.all("#unfold")[0].click()
    page.press("/", "6 / x, {x: 0")
    page.press(Keys.ENTER, Keys.ENTER, Keys.ENTER)
    assert "stuck here" in page.text("#rows") and "6 / x" in page.text("mark")


@pytest.mark.long
def test_a_large_proof_keeps_few_rows_in_the_document(page):
    result = gisw.derive(source="x := 0; while x < 12500 do { x := x + 1 }", lang="imp")
    page.open(result)
    page.all("#unfold")[0].click()
    page.press(Keys.END)
    assert "{x: 12500}" in page.chosen() and len(page.all(".row")) < 60
    assert page.all("#rows")[0].size["height"] > 100_000 * 24


LONG_LOOP = "x := 0; while true do { if x < 150 then { x := x + 1 } else { x := 0 } }"


def test_a_premise_of_the_lasso_unfolds(page):
    page.open(gisw.derive(EXAMPLES / "chain.ml"), view="lasso")
    count = len(page.all(".row"))
    assert [row.text for row in page.all(".heading")] == ["Stem, 5 steps", "Loop, 1 step"]
    assert "T ↦ ℓ₁" in page.text(".back") and "with T ↦ 0" in page.text("#rows")
    page.all(".folded .rule")[0].click()
    assert len(page.all(".row")) == count + 1
    page.press(Keys.LEFT)
    assert len(page.all(".row")) == count
    page.press(Keys.RIGHT, Keys.DOWN)
    chosen = page.chosen()
    page.all("#view")[0].click()
    assert not page.all(".heading") and page.chosen() == chosen
    page.press("v", Keys.END, Keys.UP, Keys.ENTER)
    assert page.all(".start[aria-selected=true]")


def test_a_long_loop_opens_as_a_lasso_with_its_middle_folded(page):
    result = gisw.derive(source=LONG_LOOP, lang="imp")
    page.open(result)
    assert page.text("#view") == "Show the tree"
    page.press(Keys.END)
    assert "back to †1" in page.text(".back") and page.all("#rows")[0].size["height"] < 100 * 24
    page.press("/", "(add) ⟨x + 1, {x: 77}", Keys.ESCAPE)
    assert page.chosen().lstrip("▸▾").startswith("(add)") and "77" in page.chosen()
    page.open(result, view="tree")
    assert page.text("#view") == "Show the lasso"


def test_a_page_that_is_cut_off_keeps_its_loop(page):
    page.open(gisw.derive(source=LONG_LOOP, lang="imp"), nodes=10)
    assert "not on this page" in page.text("#rows") and "back to †1" in page.text(".back")
    page.press(Keys.END, Keys.UP, "v")
    assert not page.all(".heading") and page.chosen()


def test_summaries_have_no_lasso(page):
    page.open(gisw.derive(EXAMPLES / "triangle.imp"), view="lasso")
    assert not page.all(".heading") and not page.all("#view")[0].is_displayed()
    assert "by †1" in page.text("#rows") and "back to" not in page.text("#rows")


def test_judgements_are_mathematics_and_are_found_as_text(page):
    page.open(gisw.derive(EXAMPLES / "div.gl"))
    assert page.text(".row sup") == "∞" and "^" not in page.text("#rows")
    assert page.all(".row .keyword") and page.all(".scripts > sub")
    page.press("/", "f₁^∞")
    assert page.text("#found") == "1 of 2"


def test_a_long_judgement_keeps_its_result_in_sight(page):
    page.open(gisw.derive(EXAMPLES / "fibs.lazy"))
    pieces, tree = page.all("#row-0 .math"), page.all("#tree")[0].rect
    cut = [p.get_property("scrollWidth") > p.get_property("clientWidth") for p in pieces]
    last = pieces[-1].rect
    assert any(cut) and not cut[-1] and "55" in pieces[-1].text
    assert last["x"] + last["width"] <= tree["x"] + tree["width"]


def test_a_stuck_run_opens_where_it_is_stuck(page):
    page.open(gisw.derive(EXAMPLES / "by-zero.imp"))
    assert "stuck here" in page.chosen() and page.text("mark") == "6 / x"


def test_the_plot_can_be_enlarged(page):
    page.open(gisw.derive(EXAMPLES / "div.gl"))
    page.all("#plot")[0].click()
    small, large = page.all("aside img")[0], page.all("#large img")[0]
    assert large.size["width"] > 1.5 * small.size["width"]
    page.press(Keys.ESCAPE)
    assert not large.is_displayed()


def test_awkward_text(page, browser):
    page.open(hostile())
    assert browser.title.startswith(HOSTILE[0]) and len(page.all("script")) == 2
    assert HOSTILE[0] in page.text("#source") and "100% &amp;" in page.text("#details")


@pytest.mark.parametrize("example", ["triangle.imp", "chase.imp", "chain.ml"])
def test_every_remark_of_the_text_is_in_a_row(page, example):
    result = gisw.derive(EXAMPLES / example)
    remarks = re.findall(r"   ((?:by †|back to †|with ).*)", result.render("text", full=True))
    page.open(result, view="tree")
    page.all("#unfold")[0].click()
    shown = ""
    for _ in range(4):
        shown += page.all("#rows")[0].get_property("textContent")
        page.press(Keys.PAGE_DOWN)
    assert remarks and [remark for remark in remarks if remark not in shown] == []


def test_a_step_opens_to_its_proof(page):
    page.open(gisw.derive(source="<1 + 2> 4", lang="control"))
    assert "no step" in page.chosen()
    assert [redex.text for redex in page.all(".redex")] == ["1 + 2", "<3>"]
    page.press(Keys.UP, Keys.RIGHT, Keys.DOWN)
    assert page.chosen().startswith("(delta)") and "⟶" in page.chosen()
    page.press("v")
    assert "(run-step)" in page.text("#rows") and not page.all(".redex")
    page.press("v", "/", "reset")
    assert "no step" in page.chosen()


def test_the_back_edge_of_the_steps_leads_to_the_start_of_the_loop(page):
    page.open(gisw.derive(source="while 1 {x := x + 1}", lang="threads"))
    page.press(Keys.END, Keys.ENTER)
    assert "(instance)" in page.chosen()
