"""The docs' commands and programs do what the docs say."""

import re
import shlex

import pytest
from helpers import ROOT, run

PAGES = sorted([*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")])
BLOCK = re.compile(r"(?:(Save this as|Add this to) `([^`]+)`:\n\n)?```(\w*)\n(.*?)```", re.DOTALL)
LINK = re.compile(r'(?:\]\(|src=")(?!https?:)([\w./-]*)(?:#([\w-]+))?[)"]')
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    """Return the anchors that GitHub gives to the page's headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def follow(session):
    for step in session.split("$ gisw ")[1:]:
        command, _, shown = step.partition("\n")
        ran = run(*shlex.split(command))
        pieces = [re.escape(piece.strip("\n")) for piece in shown.split("...")]
        assert re.fullmatch(".*".join(pieces), (ran.out + ran.err).strip("\n"), re.DOTALL), ran


@each_page
def test_page(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    assert run("examples", "examples").status == 0
    for verb, name, kind, body in BLOCK.findall(text):
        if name:
            with open(name, "w" if verb.startswith("Save") else "a", encoding="utf-8") as file:
                file.write(body)
        elif kind == "console":
            follow(body)
        elif kind == "python":
            exec(body, {"__name__": "docs"})


@each_page
def test_links(page):
    for path, anchor in LINK.findall(prose(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            assert anchor in anchors(target), f"{path}#{anchor}"
