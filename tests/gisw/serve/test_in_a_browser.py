"""The workbench, used in headless Chromium as a person would use it."""

import json
import re
from contextlib import ExitStack

import pytest
from helpers import EXAMPLES, HOSTILE, needs, on_unix
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select
from serving import LONG, Server, until

import gisw

pytestmark = [needs("chromium", "chromedriver"), on_unix]

PROGRAM = "#program-pane"
RULES = "#rules-pane"
DIV = "resource y^inf = unit\nmain = (rec f.\\x. y; f x) unit\n"


class Page:
    def __init__(self, browser, server):
        self.browser = browser
        self.server = server
        browser.get(server.address)

    def texts(self, selector):
        """Return the texts of the elements that are in sight, all read at one moment."""
        script = """return [...document.querySelectorAll(arguments[0])]
            .filter((found) => found.checkVisibility()).map((found) => found.innerText)"""
        return self.browser.execute_script(script, selector)

    def text(self, selector):
        return "".join(self.texts(selector))

    def find(self, selector):
        return until(lambda: self.browser.find_elements("css selector", selector))[0]

    def button(self, label, within="body"):
        def found():
            buttons = self.find(within).find_elements("xpath", f".//button[.='{label}']")
            return [button for button in buttons if button.is_displayed()]

        return until(found)[0]

    def choose(self, selector, label):
        until(lambda: label in self.find(selector).text)
        Select(self.find(selector)).select_by_visible_text(label)

    def ask(self, kind):
        self.find(f"[value={kind}] + span").click()

    def press(self, *keys):
        ActionChains(self.browser).send_keys(*keys).perform()

    def control(self, key):
        keys = ActionChains(self.browser).key_down(Keys.CONTROL).send_keys(key)
        keys.key_up(Keys.CONTROL).perform()

    def paste(self, pane, text):
        """Put a text in the place of all that an editor has."""
        self.find(f"{pane} .cm-content").click()
        self.control("a")
        self.browser.execute_cdp_cmd("Input.insertText", {"text": text})

    def new(self, name):
        self.button("New…").click()
        self.press(name, Keys.ENTER)
        until(lambda: self.browser.switch_to.active_element.get_attribute("aria-label") == name)

    def editor(self, pane):
        return "\n".join(line.rstrip("\n") for line in self.texts(f"{pane} .cm-line"))

    def current(self):
        """Return the explanation, unless the page shows it as out of date."""
        return self.text("#explanation:not(.stale)")

    def shows(self, start):
        until(lambda: self.current().startswith(start))

    def click_row(self, words):
        self.browser.switch_to.frame(self.find("#frame:not(.stale) iframe"))
        rows = until(lambda: self.browser.find_elements("css selector", ".row .rule"))
        next(row for row in rows if words in row.get_property("textContent")).click()
        self.browser.switch_to.default_content()


@pytest.fixture
def serve(browser, tmp_path):
    """Give a function that writes some files, serves them, and opens the page."""

    def opened(files, *arguments):
        for name, text in files.items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        browser.get_log("browser")
        return Page(browser, servers.enter_context(Server(tmp_path, *(arguments or files))))

    with ExitStack() as servers:
        yield opened
        complaints = [entry["message"] for entry in browser.get_log("browser")]
        browser.execute_script("localStorage.clear()")
        browser.get("about:blank")
    # A page goes on looking for a server that a test has stopped.
    assert not [said for said in complaints if not re.search(r"/(changes|ask) - Failed", said)]


def test_the_verdict_follows_an_edit(serve):
    page = serve({})
    page.shows("diverges")
    assert "examples/div.gl" in page.browser.title and "resource" in page.texts(".token-keyword")
    plot = page.find("#picture:not(.stale) img").get_attribute("src")

    page.find(".cm-content").click()
    page.control(Keys.END)
    page.press(*[Keys.UP] * 4, *[Keys.RIGHT] * 11, *[Keys.DELETE] * 3, "3")
    assert "resource y^3 = unit" in page.editor(PROGRAM)
    assert not page.current().startswith("diverges")
    page.shows("stuck (exhausted)")
    assert page.find("#picture:not(.stale) img").get_attribute("src") != plot
    page.find("#frame:not(.stale)")

    # The new proof has not taken the keys from the editor.
    page.press(Keys.BACKSPACE, "inf", Keys.TAB)
    assert "resource y^∞ = unit" in page.editor(PROGRAM)
    page.shows("diverges")
    assert "y^inf" in (EXAMPLES / "div.gl").read_text()


def test_errors_and_warnings_are_marked_in_place(serve):
    base = "bigstep run/2\nrule one:\n  ---\n  run(go, 1)\n"
    files = {"a.term": "go", "top.gis": 'import "base.gis"\n', "base.gis": base}
    page = serve(files, "a.term", "top.gis")
    page.shows("converges to 1")
    page.button("base.gis").click()
    page.paste(RULES, base.replace("run(go, 1)", 'run("😀e\u0301", ?)'))
    page.shows("base.gis:4:")
    assert page.texts(".mark-error") == ["?"] and not page.texts("#frame:not(.stale)")

    page.paste(RULES, base + "rule two:\n  run(go, Unused)\n  ---\n  run(stop, 2)\n")
    page.shows("converges to 1")
    assert page.texts(".mark-warning") == ["Unused"] and not page.texts(".mark-error")
    page.click_row("one")
    until(lambda: page.text(f"{RULES} .chosen").startswith("rule one:"))
    assert page.text(f"{PROGRAM} .chosen") == "go"


def test_a_long_search_is_stopped_by_the_button_and_by_an_edit(serve):
    page = serve({"a.imp": "x := y"})
    page.shows("stuck")
    page.paste(PROGRAM, LONG)
    until(lambda: "steps" in page.text("#status"))
    assert not page.current()
    page.button("Stop").click()
    assert page.text("#status") == "Stopped." and not page.texts("#explanation, .line-reason")

    page.button("Ask again").click()
    until(lambda: "steps" in page.text("#status"))
    page.paste(PROGRAM, "x := 2")
    page.shows("converges to {x: 2}")


def test_only_save_writes_and_a_reload_loses_nothing(serve, tmp_path):
    page = serve({"a.gl": DIV})
    edited = DIV.replace("inf", "3")
    page.paste(PROGRAM, edited)
    page.shows("stuck")
    Select(page.find("[name=semantics]")).select_by_visible_text("erased")
    page.browser.refresh()
    until(lambda: "a.gl, with grades erased" in page.current())
    assert page.editor(PROGRAM) == edited and (tmp_path / "a.gl").read_text() == DIV
    assert page.text("#command") == "gisw derive a.gl --semantics erased"
    assert page.text("#command-note") == "First save a.gl."

    page.button("Save", PROGRAM).click()
    until(lambda: page.text(f"{PROGRAM} .state") == "saved")
    assert (tmp_path / "a.gl").read_text() == edited
    until(lambda: not page.text("#command-note"))


def test_a_change_on_disk_is_followed_or_else_asked_about(serve, tmp_path):
    file = tmp_path / "a.imp"
    page = serve({"a.imp": "x := 1"})
    page.shows("converges to {x: 1}")
    file.write_text("x := 2")
    page.shows("converges to {x: 2}")

    page.paste(PROGRAM, "x := 3")
    file.write_text("x := 4")
    page.control("s")
    until(lambda: "has changed on disk" in page.text(".notice"))
    page.control("z")
    page.shows("converges to {x: 2}")
    assert page.text(f"{PROGRAM} .state") == "unsaved"
    page.paste(PROGRAM, "x := 3")
    page.browser.refresh()
    page.shows("converges to {x: 3}")
    page.button("Save", PROGRAM).click()
    page.button("Take the text on disk").click()
    page.shows("converges to {x: 4}")
    assert file.read_text() == "x := 4" and not page.text(".notice")

    page.find(f"{PROGRAM} .cm-content").click()
    page.control("z")
    page.shows("converges to {x: 3}")
    file.write_text("x := 5")
    page.button("Overwrite it with mine").click()
    until(lambda: file.read_text() == "x := 3")

    file.unlink()
    until(lambda: "no longer on disk" in page.text(".notice"))
    page.button("Save", PROGRAM).click()
    assert until(lambda: file.exists() and file.read_text()) == "x := 3"


@pytest.mark.long
def test_unsaved_text_outlives_the_server_and_reaches_another_tab(serve, tmp_path):
    page = serve({"a.imp": "x := 1"})
    page.shows("converges")
    first = page.browser.current_window_handle
    page.browser.switch_to.new_window("tab")
    Page(page.browser, page.server).paste(PROGRAM, "x := 2")
    page.browser.close()
    page.browser.switch_to.window(first)
    page.shows("converges to {x: 2}")

    # What another tab does to the stored draft never takes text from this one.
    page.browser.switch_to.new_window("tab")
    page.browser.get(page.server.address + "style.css")
    page.browser.execute_script("localStorage.clear()")
    page.browser.close()
    page.browser.switch_to.window(first)
    assert page.editor(PROGRAM) == "x := 2"

    page.server.stop()
    page.paste(PROGRAM, "x := 3")
    until(lambda: "has stopped" in page.text("#offline"))
    assert not page.current()
    page.browser.get("about:blank")
    page = serve({}, "a.imp", "--port", str(page.server.port))
    page.shows("converges to {x: 3}")
    assert (tmp_path / "a.imp").read_text() == "x := 1"


@pytest.mark.long
def test_the_enlarged_plot_follows_the_file(serve, tmp_path):
    page = serve({"a.gl": DIV})
    page.find("#picture:not(.stale) img").click()
    plot = page.find("#large[open] img").get_attribute("src")
    (tmp_path / "a.gl").write_text(DIV.replace("inf", "3"))
    page.shows("stuck")
    assert page.find("#large[open]:not(.stale) img").get_attribute("src") != plot


@pytest.mark.long
def test_each_kind_of_question(serve, tmp_path):
    page = serve({})
    page.shows("diverges")
    page.ask("check")
    page.shows("well-typed")
    page.choose("#examples", "waste.gl")
    page.shows("stuck (wasted)")
    page.find("[name=algebra]").send_keys("affine")
    page.shows("converges")

    page.choose("#examples", "deadlock.thr")
    page.shows("stuck on some run")
    assert page.find("#picture:not(.stale) img").get_attribute("alt") == "The state graph"
    page.find("[name=all]").click()
    page.shows("converges")
    assert page.text("#command") == "gisw derive examples/deadlock.thr --all"

    page.choose("#examples", "maxelem.gis")
    page.shows("holds with M = 2")
    page.paste("#query", "max([1], ?)")
    until(lambda: page.texts("#query .mark-error") == ["?"])
    page.ask("rules")
    page.shows("clean")
    page.browser.switch_to.frame(page.find("#frame:not(.stale) iframe"))
    assert "max-co" in page.find("body").get_property("textContent")
    page.browser.switch_to.default_content()

    page.choose("#examples", "subtyping.gis")
    page.find("#limits summary").click()
    page.find("[name=cases]").send_keys("20")
    page.shows("passed")
    assert page.text("#command").endswith("--seed 1 --cases 20")


@pytest.mark.long
def test_a_download_is_a_proof_of_the_text_as_it_is_typed(serve, tmp_path):
    page = serve({})
    behaviour = {"behavior": "allow", "downloadPath": str(tmp_path)}
    page.browser.execute_cdp_cmd("Browser.setDownloadBehavior", behaviour)
    page.paste(PROGRAM, "main = unit")
    page.shows("converges")
    page.find("#downloads summary").click()
    page.find("[data-download='proof.json']").click()
    saved = tmp_path / "div-proof.json"
    proof = json.loads(until(lambda: saved.exists() and saved.read_text()))
    assert gisw.verify(proof).result.value == "unit"


@pytest.mark.long
def test_users_text_stays_text(serve):
    name = "<img src=x onerror=alert(1)>.term"
    rules = "bigstep run/2\nrule <b>same:\n ---\n run(X, X)\n"
    page = serve({name: json.dumps(HOSTILE[0]), "<i>.gis": rules})
    page.shows(f"converges to {json.dumps(HOSTILE[0])}")
    page.click_row("<b>same")
    until(lambda: page.texts(f"{RULES} .chosen"))
    assert page.browser.title == f"{name} – gisw" and name in page.text("#command")
    assert not page.browser.find_elements("css selector", "[onerror], b, i")


@pytest.mark.long
def test_new_texts_find_each_other_and_are_deleted_only_on_request(serve):
    page = serve({})
    page.shows("diverges")
    page.new("p.foo")
    page.paste(PROGRAM, "go")
    page.new("foo.gis")
    page.paste(RULES, "bigstep run/2\nrule one:\n  ---\n  run(go, 1)\n")
    page.ask("derive")
    page.shows("converges to 1")
    page.choose("#examples", "allpos.gis")
    page.shows("holds")
    page.choose("#examples", "div.gl")
    page.shows("diverges")
    assert page.text("#program").split("\n") == ["p.foo •", "examples/div.gl"]

    page.browser.execute_script("sessionStorage.clear()")  # as after a restart
    page.browser.refresh()
    page.choose("#program", "p.foo •")
    page.shows("converges to 1")
    page.button("Delete", PROGRAM).click()
    page.browser.switch_to.alert.dismiss()
    assert page.editor(PROGRAM) == "go"

    page.new("mine.toml")
    page.paste(RULES, (EXAMPLES / "relevant.toml").read_text(encoding="utf-8"))
    until(lambda: '`inf` is not a grade of table("mine.toml")' in page.current())


@pytest.mark.long
def test_a_symbol_goes_where_the_cursor_was(serve):
    page = serve({"a.gl": "main = unit"})
    page.shows("converges")
    page.find("[name=grade]").click()
    page.button("∞").click()
    until(lambda: "at grade ∞" in page.current())
    page.paste(PROGRAM, "main = ")
    page.button("λ").click()
    page.press("x. x")
    assert page.editor(PROGRAM) == "main = λx. x"


@pytest.mark.long
def test_the_explanation_is_in_sight_in_a_window_of_any_size(serve):
    page = serve({})
    page.find("#picture:not(.stale) img")
    for width, height in (390, 800), (800, 900), (1024, 700), (1366, 768), (1920, 1080):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        page.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        box = page.find("#explanation").rect
        assert box["height"] > 120 and box["y"] + 60 < height
        assert page.browser.execute_script("return document.body.scrollWidth") <= width
    page.browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


@pytest.mark.long
def test_a_tab_of_an_earlier_run_takes_no_draft_away(serve, tmp_path):
    old = serve({"a.imp": "x := 1"})
    old.shows("converges")
    old.server.stop()
    old_tab = old.browser.current_window_handle
    old.browser.switch_to.new_window("tab")
    new_tab = old.browser.current_window_handle
    page = serve({}, "a.imp", "--port", str(old.server.port))
    page.paste(PROGRAM, "x := 2")
    page.shows("converges to {x: 2}")
    page.click_row("assign")
    page.control("s")  # which the proof's frame passes on
    until(lambda: page.text(f"{PROGRAM} .state") == "saved")
    page.paste(PROGRAM, "x := 1")

    page.browser.switch_to.window(old_tab)
    until(lambda: old.editor(PROGRAM) == "x := 1")
    page.browser.close()
    page.browser.switch_to.window(new_tab)
    page.browser.refresh()
    page.shows("converges to {x: 1}")
    assert (tmp_path / "a.imp").read_text() == "x := 2"
