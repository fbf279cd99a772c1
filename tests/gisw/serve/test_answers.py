"""The server's answers are those of the commands, and its workers can be stopped and replaced."""

import base64
import json
import os
import shlex
import signal
import sys

import pytest
from helpers import EXAMPLES, ROOT, on_unix, run
from serving import LONG, Server, is_alive, until

import gisw
from gisw.serve import examples
from gisw.serve.opening import BY_EXTENSION

pytestmark = on_unix
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it finds the workers in /proc")

IMP = "scratch:imp.gis"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("empty")) as running:
        yield running


def question_of(example):
    """Return what the page asks when an example is opened."""
    flags = {name: True for name in ("all", "must") if name in example}
    key = example["key"]
    extension = os.path.splitext(key)[1]
    language = key if extension == ".gis" else example.get("language") or BY_EXTENSION[extension]
    kind, query = example.get("kind", "derive"), example.get("query", "")
    return {"kind": kind, "program": key, "language": language, "query": query, "options": flags}


@pytest.mark.long
def test_each_example_has_the_verdict_of_the_command_that_is_shown(server, monkeypatch):
    monkeypatch.chdir(ROOT)
    compared = 0
    for question in map(question_of, examples.menu()):
        if question["kind"] in ("test", "rules") or "deepening" in question["program"]:
            continue
        found = server.ask(**question)
        _gisw, *arguments = shlex.split(found["command"]["lines"][0])
        assert found["text"].split("\n")[:2] == run(*arguments).out.split("\n")[:2]
        assert found["verdict"]["verdict"] != "unknown" and "proof" in found
        compared += 1
    assert compared >= 45


def test_the_verdict_comes_before_the_proof_and_the_plot(server):
    events = [event["event"] for event in server.events(program="scratch:examples/div.gl")]
    shown = [event for event in events if event not in ("progress", "command")]
    assert shown == ["verdict", "proof", "picture", "done"]


def test_the_page_s_text_is_used_for_a_program_its_rules_and_a_table(server):
    program = "scratch:examples/gcd.imp"
    rules = (ROOT / "semantics/languages/imp.gis").read_text(encoding="utf-8")
    edited = rules.replace("M + N", "M * N")
    asked = {"program": program, "language": IMP}
    assert "{x: 5}" in server.ask(**asked, texts={program: "x := 2 + 3"})["text"]
    found = server.ask(**asked, texts={program: "x := 2 + 3", IMP: edited})
    assert "{x: 6}" in found["text"]
    assert found["command"]["lines"] == ["gisw derive examples/gcd.imp --lang imp.gis"]
    assert found["command"]["needs"] == [program, IMP]

    program, table = "scratch:examples/div.gl", "scratch:examples/relevant.toml"
    texts = {program: 'algebra table("relevant.toml")\nmain = unit'}
    assert server.ask(program=program, texts=texts)["text"].startswith("converges")
    found = server.ask(program=program, texts=texts | {table: "elements = ]"})
    assert table in [mark["key"] for mark in found["marks"]]


def test_an_edited_bundled_language_is_linted(server):
    rules = (ROOT / "semantics/languages/imp.gis").read_text(encoding="utf-8")
    texts = {IMP: rules.replace("⟨num(N), S⟩", "⟨nmu(N), S⟩")}
    found = server.ask(program="scratch:examples/gcd.imp", language=IMP, texts=texts)
    assert "did you mean `num`" in found["text"] and found["marks"][0]["key"] == IMP


def test_an_edit_to_an_import_is_never_answered_from_the_shelf(server):
    base = "bigstep run/2\nrule one:\n ---\n run(go, {})\n"
    for number in 1, 2, 1:
        texts = {"scratch:top.gis": 'import "base.gis"', "scratch:base.gis": base.format(number)}
        asked = {"program": "scratch:a.term", "language": "scratch:top.gis"}
        found = server.ask(**asked, texts=texts | {"scratch:a.term": "go"})
        assert found["text"].startswith(f"converges to {number}")
        assert found["proof"]["rules"]["one"]["key"] == "scratch:base.gis"


def test_marks_have_their_places(server):
    key = "scratch:a: b.gl"
    [mark] = server.ask(program=key, texts={key: "-- 中\nmain = nothing"})["marks"]
    assert [mark[field] for field in ("key", "line", "column", "length")] == [key, 2, 8, 7]
    assert mark["severity"] == "error"
    [mark] = server.ask(kind="prove", language=IMP, query="f(")["marks"]
    assert mark["key"] == "<query>"
    key = "scratch:slip.gis"
    found = server.ask(kind="rules", language=key, texts={key: "rule a:\n p(Xs)\n ---\n p(X)"})
    assert {mark["severity"] for mark in found["marks"]} == {"warning"} and "book" in found


def test_a_bad_option_gets_the_command_s_message(server):
    found = server.ask(program="scratch:examples/div.gl", options={"timeout": "soon"})
    assert "'soon' is not a valid float" in found["text"]


def test_a_query_may_start_as_a_flag_does(server):
    found = server.ask(kind="prove", language="scratch:examples/member.gis", query="-1 = X")
    assert found["text"].startswith("holds with X = -1")


def test_a_language_tells_the_editor_its_words(server):
    language = server.ask(program="scratch:examples/chain.ml", language="scratch:ml.gis")[
        "language"
    ]
    assert {"let", "ref"} <= {*language["lexicon"]["keywords"]}
    assert language["lexicon"]["blockComments"] == [["(*", "*)"]]
    assert not language["lexicon"]["lineComments"] and language["properties"]


STARTS = {"png": b"\x89PNG", "pdf": b"%PDF", "svg": b"<?xml", "html": b"<!doctype", "json": b"{"}


@pytest.mark.long
@pytest.mark.parametrize(
    "question",
    [
        {"program": "scratch:examples/div.gl"},
        {"program": "scratch:examples/div.gl", "options": {"why_corule": True}},
        {"program": "scratch:examples/deadlock.thr", "language": "scratch:threads.gis"}
        | {"options": {"must": True}},
        {"kind": "test", "language": "scratch:examples/subtyping.gis"}
        | {"options": {"seed": "1", "timeout": "1"}},
        {"kind": "rules", "language": IMP},
    ],
)
def test_every_download_is_in_its_format(server, question):
    names = server.ask(**question)["verdict"]["downloads"]
    contents = set()
    for name in names:
        file = server.ask(**question, download=name)["file"]
        content = base64.b64decode(file["base64"])
        assert file["name"].endswith(name)
        assert content.startswith(STARTS.get(name.partition(".")[2], b""))
        contents.add(content)
    assert len(contents) == len(names) >= 2


def test_a_downloaded_proof_is_valid(server):
    file = server.ask(program="scratch:examples/div.gl", download="proof.json")["file"]
    verification = gisw.verify(json.loads(base64.b64decode(file["base64"])))
    assert verification.result.verdict == gisw.derive(EXAMPLES / "div.gl").verdict


def searching(server):
    """Start a long search, and return its events once it has shown progress."""
    texts = {"scratch:long.imp": LONG}
    events = server.events(program="scratch:long.imp", language=IMP, texts=texts)
    assert any(event["event"] == "progress" for event in events)
    return events


@on_linux
def test_a_search_stops_when_its_request_is_dropped(server):
    events = searching(server)
    workers = server.workers()
    assert server.ask(program="scratch:examples/div.gl")["text"].startswith("diverges")
    events.close()
    until(lambda: not all(map(is_alive, workers)), seconds=20)  # before its own 30 s are over


@on_linux
def test_a_worker_that_dies_is_replaced(server):
    events = searching(server)
    for worker in server.workers():
        os.kill(worker, signal.SIGKILL)
    [failure] = [event for event in events if event["event"] == "failure"]
    assert "has died" in str(failure)
    assert server.ask(program="scratch:examples/div.gl")["text"].startswith("diverges")


@on_linux
def test_ctrl_c_ends_a_search_and_leaves_no_process(tmp_path):
    with Server(tmp_path) as server:
        events = searching(server)
        workers = server.workers()
    until(lambda: not any(map(is_alive, workers)))
    assert workers and "verdict" not in [event["event"] for event in events]


@on_linux
def test_a_search_that_reports_nothing_ends_when_the_server_is_killed(tmp_path):
    (tmp_path / "spin.py").write_text("open('started', 'w').close()\nwhile True: pass")
    server = Server(tmp_path, "a.term", "--lang", "spin.py")
    asked = {"program": server.key("a.term"), "language": server.key("spin.py")}
    events = server.events(**asked, texts={asked["program"]: "a"}, options={"timeout": "200"})
    next(events)
    until((tmp_path / "started").exists)
    workers = server.workers()
    server.process.kill()
    server.process.communicate(timeout=60)
    until(lambda: not any(map(is_alive, workers)))
    assert workers


@on_linux
def test_questions_that_are_dropped_early_leave_no_workers_and_do_not_delay_ctrl_c(tmp_path):
    asked = {"program": "scratch:a.imp", "language": IMP, "texts": {"scratch:a.imp": LONG}}
    with Server(tmp_path) as server:
        for _ in range(8):
            next(server.events(**asked))
        server.ask(program="scratch:examples/div.gl")
        until(lambda: len(server.workers()) <= 3)
    with Server(tmp_path) as server:
        events = server.events(**asked)
        next(events)
    assert "verdict" not in [event["event"] for event in events]


def test_a_plug_in_s_own_modules_are_read_again(tmp_path):
    plugin = (EXAMPLES / "fj/gisw_fj.py").read_text(encoding="utf-8")
    (tmp_path / "mine.py").write_text(f"{plugin}\nimport aid\n", encoding="utf-8")
    (tmp_path / "aid.py").write_text("")
    program = str(EXAMPLES / "fj/swap.fj")
    with Server(tmp_path, program, "--lang", "mine.py") as server:
        asked = {"program": server.key(program), "language": server.key("mine.py")}
        assert server.ask(**asked)["text"].startswith("converges")
        (tmp_path / "aid.py").write_text("raise ValueError('newer')")
        assert "newer" in server.ask(**asked)["text"]


def test_a_name_that_no_file_can_have_gets_a_message(server):
    for name in "a\ud800.toml", "a\0.toml":
        found = server.ask(program="scratch:examples/div.gl", options={"algebra": name})
        assert "no file can have this name" in found["text"] and "done" in found


def test_a_table_that_is_made_on_the_page_serves_a_file(tmp_path):
    (tmp_path / "a.gl").write_text("main = unit")
    texts = {"scratch:mine.toml": (EXAMPLES / "relevant.toml").read_text(encoding="utf-8")}
    with Server(tmp_path, "a.gl") as server:
        asked = {"program": server.key("a.gl"), "options": {"algebra": "mine.toml"}}
        assert server.ask(**asked, texts=texts)["text"].startswith("converges")
        (tmp_path / "mine.toml").write_text("broken")
        server.call("changes", {})
        assert server.ask(**asked, texts=texts)["marks"][-1]["key"] == server.key("mine.toml")
