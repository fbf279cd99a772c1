"""The HTML page, driven in headless Chromium."""

import os
import shutil

import pytest
from helpers import EXAMPLES, HOSTILE, hostile, needs
from selenium import webdriver
from selenium.webdriver import Keys

import gisw

pytestmark = needs("chromium", "chromedriver")

FLAGS = "headless disable-gpu disable-quic no-first-run disable-background-networking"
FLAGS += " disable-component-update disable-sync window-size=1300,800"


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    profile = f"user-data-dir={tmp_path_factory.mktemp('profile')}"
    for flag in [*FLAGS.split(), profile, *["no-sandbox"] * as_root]:
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield driver


@pytest.fixture
def page(browser, tmp_path):
    class Page:
        def open(self, result):
            result.save(tmp_path / "proof.html")
            browser.get((tmp_path / "proof.html").as_uri())

        def press(self, *keys):
            webdriver.ActionChains(browser).send_keys(*keys).perform()

        def all(self, selector):
            return browser.find_elements("css selector", selector)

        def text(self, selector):
            return self.all(selector)[0].text

        def chosen(self):
            return self.text("[aria-selected=true]")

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
    assert all(text in page.text("#details") for text in ("f ↦ f₁", "s₁ ≠ 0", "s₂ = ∞"))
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


def test_a_large_proof_keeps_few_rows_in_the_document(page):
    result = gisw.derive(source="x := 0; while x < 12500 do { x := x + 1 }", lang="imp")
    page.open(result)
    page.all("#unfold")[0].click()
    page.press(Keys.END)
    assert "{x: 12500}" in page.chosen() and len(page.all(".row")) < 60
    assert page.all("#rows")[0].size["height"] > 100_000 * 24


def test_awkward_text(page, browser):
    page.open(hostile())
    assert browser.title.startswith(HOSTILE[0]) and len(page.all("script")) == 2
    assert HOSTILE[0] in page.text("#source") and "100% &amp;" in page.text("#details")
