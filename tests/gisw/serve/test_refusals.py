"""What `gisw serve` refuses: other people's requests, other files, and Python that is not named."""

import os
import socket
import sys

import pytest
from helpers import EXAMPLES, on_unix, run
from serving import Server

pytestmark = on_unix

SECRET = "rule secret:\n ---\n hidden(treasure)\n"
PLUGIN = """
import pathlib
pathlib.Path(__file__).with_name("ran").touch()
"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    folder = home / "work"
    folder.mkdir()
    (home / "secret.gis").write_text(SECRET)
    (home / "shared.gis").write_text("rule shared:\n ---\n shared\n")
    (folder / "notes.txt").write_text(SECRET)
    (folder / "beside.gis").write_text("rule beside:\n ---\n beside\n")
    (folder / "link.gis").symlink_to(home / "secret.gis")
    (folder / "rules.gis").write_text(
        'import "../shared.gis"\n-- import "../secret.gis"\nimport "notes.txt"\n'
    )
    (folder / "a.gl").write_text("main = unit\n")
    (folder / "given.py").write_text(PLUGIN)

    # An installed plug-in for the language `ml`, and one for an algebra.
    site = home / "site"
    (site / "mine-1.dist-info").mkdir(parents=True)
    (site / "mine-1.dist-info/METADATA").write_text("Name: mine\nVersion: 1\n")
    points = "[gisw.languages]\nml = mine\n[gisw.algebras]\nmine = mine:Mine\n"
    (site / "mine-1.dist-info/entry_points.txt").write_text(points)
    (site / "mine.py").write_text(PLUGIN)
    with Server(folder, "a.gl", "rules.gis", "given.py", path=[site]) as running:
        yield running
    assert not list(home.rglob("ran"))
    assert (home / "secret.gis").read_text() == (folder / "notes.txt").read_text() == SECRET


ROUTES = [("", None), ("main.js", None), ("codemirror/index.js", None), ("start", None)]
ROUTES += [("changes", {}), ("save", {}), ("ask", {})]


@pytest.mark.parametrize(("route", "body"), ROUTES)
def test_every_route_needs_the_token(server, route, body):
    for start in "", "/" + "0" * 32, f"/{server.token[:-1]}", f"/{server.token}0", "/%C3%A9":
        reply = server.open(f"{start}/{route}", body)
        assert reply.status == 403 and b"Open the whole address" in reply.read()


def test_the_page_is_served_under_its_own_names(server):
    for host in f"127.0.0.1:{server.port}", f"localhost:{server.port}":
        headers = {"Host": host, "Origin": f"http://{host}"}
        reply = server.open(f"/{server.token}/", headers=headers)
        assert reply.status == 200 and b"<title>gisw" in reply.read()
        assert "default-src 'none'" in reply.headers["Content-Security-Policy"]


def test_another_host_is_refused(server):
    for host in f"example.test:{server.port}", "127.0.0.1", f"127.0.0.1.test:{server.port}", "":
        assert server.status(f"/{server.token}/start", headers={"Host": host}) == 403


def test_another_origin_is_refused(server):
    [file] = server.call("changes", {"stamps": {server.key("a.gl"): ""}})["changed"]
    saving = {"key": file["key"], "stamp": file["stamp"], "text": ""}
    for origin in "http://example.test", "null", f"http://127.0.0.1:{server.port + 1}":
        assert server.status(f"/{server.token}/save", saving, {"Origin": origin}) == 403
    assert (server.folder / "a.gl").read_text() == "main = unit\n"


def test_no_socket_is_accepted(server):
    upgrade = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
    upgrade["Sec-WebSocket-Key"] = "AAAAAAAAAAAAAAAAAAAAAA=="
    assert server.status("/ask", headers=upgrade) == 403
    assert server.status(f"/{server.token}/ask", headers=upgrade) in (404, 405)


@pytest.mark.skipif(sys.platform != "linux", reason="it reads Linux's table of sockets")
def test_it_listens_on_the_loopback_address_alone(server):
    listening = []
    for table in filter(os.path.exists, ["/proc/net/tcp", "/proc/net/tcp6"]):
        with open(table) as rows:
            listening += [row.split()[1] for row in rows if row.split()[3] == "0A"]
    port = f":{server.port:04X}"
    assert [address for address in listening if address.endswith(port)] == [f"0100007F{port}"]


@pytest.mark.parametrize("name", ["../secret.gis", "notes.txt", "link.gis", "new.gl"])
def test_a_path_outside_the_given_files_is_refused(server, name):
    key = server.key(name)
    requests = [
        ("save", {"key": key, "stamp": "absent", "text": ""}),
        ("changes", {"stamps": {key: ""}}),
        ("ask", server.question(program=key)),
        ("ask", server.question(kind="rules", language=key)),
    ]
    for route, body in requests:
        assert server.status(f"/{server.token}/{route}", body) == 403
    assert not (server.folder / "new.gl").exists()


def test_no_path_leads_out_of_the_page(server):
    for path in "../workspace.py", "%2e%2e/workspace.py", "codemirror/../package.json", "a.gl":
        assert server.status(f"/{server.token}/{path}") == 404


def importing(server, name, query):
    key = server.key("rules.gis")
    return server.ask(kind="prove", language=key, query=query, texts={key: f'import "{name}"\n'})


def test_an_import_on_disk_or_beside_is_followed(server):
    assert importing(server, "../shared.gis", "shared")["text"].startswith("holds")
    assert importing(server, "beside.gis", "beside")["text"].startswith("holds")


@pytest.mark.parametrize("name", ["../secret.gis", "notes.txt", "link.gis"])
def test_an_import_that_the_page_types_stays_beside_the_given_files(server, name):
    found = importing(server, name, "hidden(X)")
    assert "name it on the command line" in found["text"] and "treasure" not in str(found)
    key = server.key("a.gl")
    found = server.ask(program=key, texts={key: f'algebra table("{name}")\nmain = unit'})
    assert "name it on the command line" in found["text"] and "secret:" not in str(found)
    found = server.ask(program=key, options={"algebra": f'table("{name}")'})
    assert "name it on the command line" in found["text"]


def test_saving_an_import_does_not_let_it_out(server):
    key = server.key("rules.gis")
    [file] = server.call("changes", {"stamps": {key: ""}})["changed"]
    text = 'import "../secret.gis"\n'
    assert server.call("save", {"key": key, "stamp": file["stamp"], "text": text})["savedAs"]
    server.call("start")
    found = server.ask(kind="prove", language=key, query="hidden(X)")
    assert "name it on the command line" in found["text"]


def test_a_scratch_name_opens_no_file(server):
    for name in "../secret.gis", "beside.gis", str(server.folder.parent / "secret.gis"):
        found = server.ask(kind="prove", language=f"scratch:{name}", query="hidden(X)")
        assert "it has no text yet" in found["text"]


def test_python_that_is_not_named_as_a_language_is_not_run(server):
    for language in "scratch:mine.py", server.key("given.py"), "ml", "given.py":
        question = server.question(program=server.key("a.gl"), language=language)
        assert server.status(f"/{server.token}/ask", question) == 403
    found = server.ask(program="scratch:examples/account.ml", language="scratch:ml.gis")
    assert found["text"].startswith("converges")
    # The command must not pick the plug-in either.
    assert found["command"]["lines"] == ["gisw derive examples/account.ml --lang ml.gis"]
    assert "scratch:ml.gis" in found["command"]["needs"]
    found = server.ask(program="scratch:examples/ones.lazy", language="scratch:lazy.gis")
    assert found["command"]["lines"] == ["gisw derive examples/ones.lazy --lang lazy"]
    found = server.ask(program=server.key("a.gl"), options={"algebra": "ext(mine)"})
    assert "run only if the command line names it" in found["text"]


def test_only_the_page_s_options_are_taken(server):
    for options in {"output": "out.json"}, {"lang": "given.py"}, {"all": "-o"}, {"grade": ["1"]}:
        question = server.question(program=server.key("a.gl"), options=options)
        assert server.status(f"/{server.token}/ask", question) == 403


def test_a_named_plug_in_runs_as_it_is_on_disk():
    with Server(EXAMPLES / "fj", "swap.fj", "--lang", "gisw_fj.py") as server:
        plugin = server.key("gisw_fj.py")
        texts = {plugin: "raise SystemExit"}
        found = server.ask(program=server.key("swap.fj"), language=plugin, texts=texts)
        assert found["text"].startswith("converges")
        [file] = server.call("changes", {"stamps": {plugin: ""}})["changed"]
        saving = {"key": plugin, "stamp": file["stamp"], "text": file["text"]}
        assert "does not write a plug-in" in server.call("save", saving)["complaint"]


def test_bad_arguments_get_a_message(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "binary.gl").write_bytes(b"\x81\x8d")
    complaints = {
        "a.cells": "give its rule file too",
        ".": "it is not a regular file",
        "no/such.gl": "there is no such folder",
        "binary.gl": "this is not text",
        "--lang=lamda": "did you mean `lambda`",
    }
    for argument, complaint in complaints.items():
        ran = run("serve", argument)
        assert ran.status == 2 and complaint in ran.err


def test_a_port_that_is_taken_gets_a_message():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        ran = run("serve", "--port", taken.getsockname()[1])
    assert ran.status == 2 and "cannot listen on port" in ran.err


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "nicegui", None)
    ran = run("serve")
    assert ran.status == 2 and "gisw[serve]" in ran.err
