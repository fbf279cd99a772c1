"""The HTML page, driven in headless Chromium."""

import html
import re
import subprocess
import sys

import pytest
from helpers import EXAMPLES, HOSTILE, ROOT, hostile, needs
from selenium import webdriver
from selenium.webdriver import Keys
from selenium.webdriver.support.wait import WebDriverWait

import gisw
from reports.outline import Options
from reports.page import embedded, script_digest

pytestmark = needs("chromium", "chromedriver")


# The text of every row that is shown, though only those in sight are drawn at a time.
EVERY_ROW = """
const tree = document.getElementById("tree"), texts = new Map();
for (let top = 0; top < tree.scrollHeight; top += 200) {
  tree.scrollTop = top;
  tree.dispatchEvent(new Event("scroll"));
  for (const row of tree.querySelectorAll(".row")) texts.set(row.id, row.textContent);
}
return [...texts.values()];
"""

COPY = """
const clipboardData = new DataTransfer();
document.dispatchEvent(new ClipboardEvent("copy", { clipboardData }));
return clipboardData.getData("text/plain");
"""

# Whether an element lies inside the window and inside each box that clips it.
IS_IN_SIGHT = """
const own = arguments[0].getBoundingClientRect();
const has = (box) => box.left <= own.left + 1 && own.right <= box.right + 1
  && box.top <= own.top + 2 && own.bottom <= box.bottom + 2;
for (let box = arguments[0].parentElement; box; box = box.parentElement) {
  const clips = getComputedStyle(box).overflowX !== "visible";
  if (clips && !has(box.getBoundingClientRect())) return false;
}
return own.width > 0 && has({ left: 0, top: 0, right: innerWidth, bottom: innerHeight });
"""


class Page:
    def __init__(self, browser, path):
        self.browser = browser
        self.path = path

    def open(self, result, **flags):
        result.save(self.path, **flags)
        self.browser.get(self.path.as_uri())

    def resize(self, width, height):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)

    def mouse(self):
        return webdriver.ActionChains(self.browser, duration=0)

    def press(self, *keys):
        self.mouse().send_keys(*keys).perform()

    def search(self, query):
        """Type a query in place of the last, and return the marked text of each row with a hit."""
        self.all("#search")[0].send_keys(Keys.CONTROL, "a", Keys.NULL, query)
        script = """return [...document.querySelectorAll(".row:has(.hit)")].map((row) =>
            [...row.querySelectorAll(".hit")].map((hit) => hit.textContent).join(""))"""
        return self.browser.execute_script(script)

    def all(self, selector):
        return self.browser.find_elements("css selector", selector)

    def text(self, selector):
        return self.all(selector)[0].text

    def chosen(self):
        return self.all("[aria-selected=true]")[0].get_property("textContent")

    def position(self):
        return int(self.all("[aria-selected=true]")[0].get_attribute("id").removeprefix("row-"))

    def rows(self):
        return self.browser.execute_script(EVERY_ROW)

    def is_in_sight(self, element):
        return self.browser.execute_script(IS_IN_SIGHT, element)


@pytest.fixture
def page(browser, tmp_path):
    yield Page(browser, tmp_path / "proof.html")
    browser.switch_to.default_content()
    browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    assert not browser.get_log("browser")


def test_by_keyboard(page):
    page.open(gisw.derive(EXAMPLES / "div.gl"))
    assert len(page.all(".row")) == 9 and page.all("img")[0].get_property("naturalWidth")
    page.press(Keys.LEFT)
    assert len(page.all(".row")) == 2
    page.press(Keys.RIGHT, Keys.END, Keys.UP)
    assert "back to †1" in page.chosen()
    page.press(Keys.ENTER)
    assert "†1 (app-div) f x" in page.chosen() and page.text("#source mark") == "f x"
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
    assert "stuck here" in page.text("#rows") and "6 / x" in page.text("#source mark")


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
    assert page.chosen().startswith("(add)") and "77" in page.chosen()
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
    assert "stuck here" in page.chosen() and page.text("#source mark") == "6 / x"


def test_the_plot_can_be_enlarged(page):
    page.open(gisw.derive(EXAMPLES / "div.gl"))
    page.all("#plot")[0].click()
    small, large = page.all("aside img")[0], page.all("#large img")[0]
    assert large.size["width"] > 1.5 * small.size["width"]
    page.press(Keys.ESCAPE)
    assert not large.is_displayed()
    page.press(Keys.DOWN)
    assert page.position() == 1


def test_the_keys_work_wherever_the_focus_is_but_in_the_search_box(page):
    page.open(gisw.derive(EXAMPLES / "div.gl"))
    for position, selector in enumerate(["#summary", "#source", "#details", "#count"], 1):
        page.all(selector)[0].click()
        page.press(Keys.DOWN)
        assert page.position() == position
    page.press("/", "v")
    assert page.text("#view") == "Show the lasso"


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
    assert [redex.text for redex in page.all(".row .redex")] == ["1 + 2", "<3>"]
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


@pytest.mark.parametrize("example", ["chase.imp", "two-counters.thr"])
def test_a_click_on_the_back_edge_goes_to_the_companion(page, example):
    page.open(gisw.derive(EXAMPLES / example), view="lasso" if "imp" in example else None)
    for selector in ".back .remark", ".back", ".back .edge", ".row:not(.start, .back) .edge":
        page.press(Keys.HOME)
        page.all(selector)[0].click()
        assert page.all(".start[aria-selected=true]"), selector


# The first bud is the deepest, so a walk level by level would meet the buds in another order.
THREE_LOOPS = """
coinductive ones/1, all/3
rule one:
  N > 0
  ones(L)
  ---
  ones([N | L])
rule all:
  ones(A)
  ones(B)
  ones(C)
  ---
  all(A, B, C)
"""


def several_companions(kind):
    if kind == "summaries":
        return gisw.derive(EXAMPLES / "triangle.imp")
    if kind == "outcomes":
        program = "either(num(1), add(num(2), spin))"
        return gisw.derive(source=program, lang=EXAMPLES / "choice.gis", all=True)
    lists = "A = [1, 2, 3, 4 | A], B = [5, 6 | B], C = [7 | C]"
    return gisw.prove(source=THREE_LOOPS, query=f"{lists}, all(A, B, C)")


def marks_in(lines):
    return [mark for line in lines for mark in re.findall(r"†\d+", line)]


@pytest.mark.parametrize("kind", ["loops", "summaries", "outcomes"])
def test_the_marks_are_the_terminals(page, kind):
    result = several_companions(kind)
    text = result.render("text", full=True)
    page.open(result, view="tree")
    page.all("#unfold")[0].click()
    expected = marks_in(text[text.index("Checked proof") :].splitlines())
    assert expected and marks_in(page.rows()) == expected


def test_a_mark_keeps_its_number_when_earlier_ones_are_cut_off(page):
    result = several_companions("loops")
    page.open(result, nodes=8)
    for shown in result.render("text", nodes=12).splitlines(), page.rows():
        marked = [line for line in shown if "back to" in line and "7" in line]
        assert set(marks_in(marked)) == {"†3"}


def test_what_one_can_type_finds_what_is_shown(page):
    page.open(gisw.derive(EXAMPLES / "div.gl"))
    assert page.search("f1^inf") == ["f∞1", "f∞1"]
    assert page.search("y^inf,f^inf=>inf") == ["y∞, f∞ ⇒ ∞"] * 2
    assert page.search("\\x") == page.search("λx") == ["λx"]
    assert page.search("x |-> x1") == ["x ↦ x₁"]
    assert page.search("| {}") == ["| ∅", "| ∅| ∅", "| ∅"]
    page.open(gisw.derive(EXAMPLES / "chain.ml"), view="lasso")
    assert "T ↦ ℓ₁" in page.search("T |-> l1")
    page.open(gisw.check(EXAMPLES / "div.gl"))
    assert set(page.search("|-")) == {"⊢"}


def test_a_search_finds_whole_names(page):
    page.open(gisw.derive(source="x1 := 1; next := x1; x := 10; xs := x", lang="imp"))
    assert len(page.search("(var) <x")) == 1 and "(var) ⟨x, " in page.chosen()
    assert page.search("x := 1 ") == [] and page.text("#found") == "none"
    page.search("x")
    assert not [hit for hit in page.all(".row .name.hit") if hit.text != "x"]
    assert not page.all("#row-1 .hit")  # x1 := 1


def test_a_name_that_is_half_typed_finds_those_that_start_so(page):
    page.open(gisw.derive(EXAMPLES / "div.gl"))
    assert page.search("app-div") == ["app-div"] and page.text("#found") == "1 of 1"
    assert page.search("app") == ["app"] and page.text("#found") == "1 of 1, partial"
    assert page.search("app ") == page.search("pp") == []
    assert page.search("f1^in") == ["f∞1", "f∞1"]
    assert page.search("u ") == []  # it is no name, but only a part of match-u-div


@pytest.mark.parametrize("view", ["tree", "lasso"])
def test_a_search_goes_in_the_order_of_the_page(page, view):
    page.open(gisw.derive(EXAMPLES / "chase.imp"), view=view)
    page.all("#fold")[0].click()
    page.search("(num)")
    found = []
    for _ in range(5):
        found.append(page.chosen()[-1])
        page.press(Keys.ENTER)
    assert found == ["0", "5", "1", "2", "0"] and page.text("#found") == "2 of 4"


def test_a_search_of_the_steps_finds_lines_and_their_proofs(page):
    page.open(gisw.derive(EXAMPLES / "twice.ctl"))
    page.search("(delta)")
    assert page.text("#found") == "1 of 6" and page.all(".line[aria-selected=true] .hit")


@pytest.mark.parametrize("example", ["div.gl", "triangle.imp", "fibs.lazy", "peano.fj"])
def test_the_page_counts_its_nodes_as_the_terminal_does(page, example):
    result = gisw.derive(EXAMPLES / example)
    [size] = re.findall(r"Checked proof, ([\d,]+) nodes", result.render("text"))
    page.open(result)
    page.all("#unfold")[0].click()
    assert page.text("#count") == f"{size} nodes"
    page.all("#fold")[0].click()
    total = int(size.replace(",", ""))
    assert page.text("#count") == f"{size} nodes, {total - 1:,} folded"
    page.open(result, nodes=5, view="tree")
    page.all("#fold")[0].click()
    _, *hidden = re.findall(r"\d+", page.text("#count").replace(",", ""))
    assert sum(map(int, hidden)) == total - 1


def test_the_stuck_step_is_kept_with_its_own_place_in_the_source(page):
    program = "x := 1; y := 6 / x;\nx := 40; while true do { y := 6 / x; x := x - 1 }"
    result = gisw.derive(source=program, lang="imp")
    page.open(result, nodes=10)
    assert "stuck here" in page.chosen() and "cut off" in page.text("#count")
    assert "more steps, not on this page" in page.text("#rows")
    before = "return document.querySelector('#source').firstChild.data"
    assert page.browser.execute_script(before) == program[: program.rindex("6 / x")]
    graph = result.render("dot", nodes=10)
    assert "color=red" in graph and "more along the path" in graph


def test_rows_can_be_selected_and_copy_as_the_terminal_prints_them(page):
    page.open(gisw.derive(EXAMPLES / "div.gl"))
    start, end = page.all("#row-2 .rule")[0], page.all("#row-4 .passage")[0]
    drag = page.mouse().move_to_element_with_offset(start, 1 - start.size["width"] // 2, 0)
    drag.click_and_hold().move_to_element(end).release().perform()
    assert page.browser.execute_script(COPY).splitlines() == [
        "(app-div) f x | y^∞, f^∞ ⇒ ∞",
        "  (var) f | y^∞, f^∞ ⇒_∞ rec f.\\x. y; f x uses y | y^∞",
        "  (var) x | ∅ ⇒_0 unit | ∅",
    ]
    page.mouse().double_click(page.all("#row-1 .keyword")[0]).perform()
    assert page.browser.execute_script(COPY).strip() == "unit"


def test_a_selection_reaches_beyond_the_rows_in_sight(page):
    page.open(gisw.derive(EXAMPLES / "triangle.imp"))
    page.resize(1000, 400)
    page.all("#row-0 .rule")[0].click()
    page.press(Keys.END)
    last = page.all("[aria-selected=true] .math")[-1]
    page.mouse().key_down(Keys.SHIFT).click(last).key_up(Keys.SHIFT).perform()
    assert len(page.all(".row")) < 20 < page.position()
    assert len(page.browser.execute_script(COPY).splitlines()) == page.position() + 1


@pytest.mark.parametrize("width", [360, 500, 760])
def test_the_ends_of_rows_and_the_marked_source_stay_in_sight(page, width):
    page.resize(width, 600)
    chosen = "[aria-selected=true]"
    page.open(gisw.derive(EXAMPLES / "by-zero.imp"))
    for selector in f"{chosen} .bad", f"{chosen} .sign", "#source mark":
        assert page.is_in_sight(page.all(selector)[-1]), selector
    assert page.text("#summary mark") == "6 / x"
    page.open(gisw.derive(EXAMPLES / "chase.imp"))
    page.press(Keys.END, Keys.UP)
    back, result = page.all(f"{chosen} .link")[1], page.all(f"{chosen} .sign")[-1]
    assert (back.text.strip(), result.text) == ("back to †1", "∞")
    assert page.is_in_sight(back) and page.is_in_sight(result)
    page.open(gisw.derive(EXAMPLES / "fibs.lazy"))
    value = page.all(f"{chosen} .number")[-1]
    assert value.text == "55" and page.is_in_sight(value)
    for box in page.all("html, #tree"):
        assert box.get_property("scrollWidth") <= box.get_property("clientWidth")


def test_the_buttons_step_through_a_run_and_round_its_loop(page):
    page.open(gisw.derive(EXAMPLES / "two-counters.thr"))
    [previous], [following] = page.all("#previous"), page.all("#next")
    assert page.text("#step") == "step 0 of 8" and not previous.is_enabled()
    for _ in range(3):
        following.click()
    before, after, *_ = page.all("#details div.math")
    assert page.text("#details .redex") == "x := x + 1" and page.text("#step") == "step 3 of 8"
    assert "{}" in before.text and "{x: 1}" in after.text
    assert "(assign)" in page.text("#details .rule")
    page.press("]]]]]]")
    assert page.text("#step") == "step 5 of 8, lap 2"
    previous.click()
    assert page.text("#step") == "step 8 of 8"


def test_the_chosen_step_has_its_whole_configuration(page):
    page.open(gisw.derive(source=" + ".join(map(str, range(100, 160))), lang="control"), nodes=9)
    page.press(Keys.HOME, "]")
    assert "159" in page.text("#details div.math") and "…" not in page.text("#details div.math")
    page.press(Keys.END)
    assert page.text("#step") == "step 59 of 59" and not page.all("#next")[0].is_enabled()


def open_in_a_frame(page, result, width=600, height=450):
    """Open a page with an editor that has the focus, and the embedded page far below it."""
    inner = html.escape(embedded(result._finding, Options()))
    page.path.write_text(
        f"""<!doctype html><meta charset="utf-8">
        <script>told = []; onmessage = (event) => told.push(event.data)</script>
        <meta http-equiv="Content-Security-Policy" content="script-src 'sha256-{script_digest()}'">
        <textarea autofocus></textarea><div style="height: 3000px"></div>
        <iframe sandbox="allow-scripts" width="{width}" height="{height}"
                srcdoc="{inner}"></iframe>""",
        encoding="utf-8",
    )
    page.browser.get(page.path.as_uri())


def enter_the_frame(page):
    """Scroll to the frame, since one that is out of sight may not be drawn, and wait for it."""
    page.browser.execute_script("document.querySelector('iframe').scrollIntoView()")
    page.browser.switch_to.frame(0)
    WebDriverWait(page.browser, 60, 0.02).until(lambda _: page.all("#row-1"))


def told(page, count):
    """Return the messages that the outer page has had, once there are so many."""
    page.browser.switch_to.default_content()
    WebDriverWait(page.browser, 60, 0.02).until(
        lambda browser: browser.execute_script("return told.length") >= count
    )
    return page.browser.execute_script("return told")


def test_an_embedded_page_tells_its_choices_and_leaves_the_focus(page):
    program = "-- 𝔸\nx := 0; y := 6 / x"
    open_in_a_frame(page, gisw.derive(source=program, lang="imp"))
    span = [program.index("6 / x"), len(program)]
    assert told(page, 1) == [{"span": span, "rule": "quot", "kind": "stuck", "byUser": False}]
    state = page.browser.execute_script("return [document.activeElement.tagName, scrollY]")
    assert state == ["TEXTAREA", 0]
    enter_the_frame(page)
    assert not page.all("header, #source, img")
    page.all("#row-1")[0].click()
    assert told(page, 2)[1] == {"span": [5, 11], "rule": "assign", "kind": "rule", "byUser": True}


def test_a_frame_that_gets_its_size_late_shows_the_stuck_step(page):
    open_in_a_frame(page, gisw.derive(EXAMPLES / "by-zero.imp"), width=0, height=0)
    told(page, 1)
    page.browser.execute_script("""const frame = document.querySelector("iframe");
        frame.width = 500; frame.height = 350; frame.scrollIntoView()""")
    page.browser.switch_to.frame(0)
    WebDriverWait(page.browser, 60, 0.02).until(
        lambda _: any(map(page.is_in_sight, page.all(".row .bad")))
    )


def test_an_embedded_page_tells_the_rule_of_a_step(page):
    open_in_a_frame(page, gisw.derive(EXAMPLES / "twice.ctl"))
    enter_the_frame(page)
    page.all("#next")[0].click()
    assert [choice["rule"] for choice in told(page, 2)] == ["", "shift"]


def test_an_embedded_page_needs_no_matplotlib():
    script = """if True:
        import sys, gisw
        from reports import outline, page
        page.embedded(gisw.derive(sys.argv[1])._finding, outline.Options())
        assert "matplotlib" not in sys.modules"""
    subprocess.run([sys.executable, "-c", script, EXAMPLES / "div.gl"], check=True, cwd=ROOT)


def test_a_page_with_no_derivation_says_so(page):
    page.open(gisw.prove(EXAMPLES / "member.gis", "1 = 2"))
    assert page.text("#proof") == "There is no derivation to show."


def test_the_page_says_whether_its_rows_are_a_proof(page):
    page.open(gisw.derive(EXAMPLES / "div.gl"))
    assert page.text("#shows") == "Checked proof" and "Read e | ρ" in page.text("#legend")
    page.open(gisw.derive(EXAMPLES / "div.gl"), why_corule=True)
    assert page.text("#shows").startswith("No proof")
    page.open(gisw.derive(EXAMPLES / "by-zero.imp"))
    assert page.text("#shows") == "How far it gets"
    page.open(gisw.prove(EXAMPLES / "maxelem.gis", "L = [1,2|L], max(L, 4)"))
    assert page.text("#shows") == "The cycle that is not allowed"


def test_a_search_says_that_it_cannot_see_what_is_cut_off(page):
    page.open(gisw.derive(EXAMPLES / "gcd.imp"), nodes=5)
    assert page.search("zzz") == [] and "cut off" in page.text("#found")
