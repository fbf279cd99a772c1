"""A running `gisw serve`, for the tests that talk to it and those that use its page."""

import http.client
import json
import os
import re
import signal
import subprocess
import time
from contextlib import closing
from pathlib import Path

from helpers import GISW, ROOT

# This runs until it is stopped, or its budget is spent.
LONG = "x := 0; while x < 100000000 do { x := x + 1 }\n"


def until(condition, seconds=60):
    """Wait for a condition, and return its value. The limit only keeps a failure from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came to hold"
        time.sleep(0.02)
    return value


def _children(pid):
    lists = Path(f"/proc/{pid}/task").glob("*/children")
    return [int(child) for listed in lists for child in listed.read_text().split()]


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


class Server:
    """The command runs in a folder, on a port that is free."""

    def __init__(self, folder, *arguments, path=()):
        self.folder = folder
        self.process = subprocess.Popen(
            [*GISW, "serve", "--no-open", "--port", "0", *arguments],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, [ROOT, *path]))},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        said = self.process.stdout.readline()
        found = re.search(r"http://127\.0\.0\.1:(\d+)/(\w+)/", said)
        assert found, said + self.process.stderr.read()
        self.address, self.port, self.token = found[0], int(found[1]), found[2]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    def stop(self):
        """Press Ctrl-C, and require that the server has never complained."""
        if self.process.returncode is None:
            self.process.send_signal(signal.SIGINT)
            _, complaints = self.process.communicate(timeout=60)
            assert (self.process.returncode, complaints) == (130, "")

    def workers(self):
        """Return the workers, which are the children of the fork server."""
        return [pid for child in _children(self.process.pid) for pid in _children(child)]

    def key(self, name):
        return f"file:{os.path.realpath(self.folder / name)}"

    def open(self, path, body=None, headers=()):
        """Send a request for a whole path, and return its reply unread."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        method, sent = ("GET", None) if body is None else ("POST", json.dumps(body))
        connection.request(method, path, sent, {"Connection": "close", **dict(headers)})
        return connection.getresponse()

    def status(self, path, body=None, headers=()):
        with closing(self.open(path, body, headers)) as reply:
            return reply.status

    def call(self, route, body=None):
        with closing(self.open(f"/{self.token}/{route}", body)) as reply:
            assert reply.status == 200, reply.read()
            return json.load(reply)

    def question(self, **fields):
        usual = {"kind": "derive", "language": "graded", "query": "", "download": ""}
        return usual | fields

    def events(self, **fields):
        """Yield the events of an answer. Closing the generator drops the request."""
        with closing(self.open(f"/{self.token}/ask", self.question(**fields))) as reply:
            assert reply.status == 200, reply.read()
            yield from map(json.loads, reply)

    def ask(self, **fields):
        """Return the last event of each kind, and under `text` the explanation."""
        found = {event["event"]: event for event in self.events(**fields)}
        lines = (found.get("verdict") or found.get("failure") or {"lines": []})["lines"]
        found["text"] = "\n".join("".join(text for _, text in line["pieces"]) for line in lines)
        found["marks"] = [mark for line in lines for mark in line["marks"]]
        return found
