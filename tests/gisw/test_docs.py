"""The docs' commands and programs do what the docs say."""

import re
import shlex

import pytest
from helpers import ROOT, run

PAGES = [*ROOT.glob("*.md"), *(ROOT / "docs").glob("*.md")]
BLOCK = re.compile(r"(?:(Save this as|Add this to) `([^`]+)`:\n\n)?```(\w*)\n(.*?)```", re.DOTALL)


def follow(session):
    for step in session.split("$ gisw ")[1:]:
        command, _, shown = step.partition("\n")
        ran = run(*shlex.split(command))
        pieces = [re.escape(piece.strip("\n")) for piece in shown.split("...")]
        assert re.fullmatch(".*".join(pieces), (ran.out + ran.err).strip("\n"), re.DOTALL), ran


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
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
    for target in re.findall(r"\]\((?!https?:)([\w./-]+)[^)]*\)", BLOCK.sub("", text)):
        assert (page.parent / target).exists()
