"""Start the installed `gisw serve`, fetch every file of its page, and ask about an example."""

import json
import re
import subprocess
from urllib.parse import urljoin
from urllib.request import ProxyHandler, build_opener

fetch = build_opener(ProxyHandler({})).open
server = subprocess.Popen(["gisw", "serve", "--no-open", "--port", "0"], stdout=subprocess.PIPE)
try:
    address = server.stdout.readline().decode().split()[-1]
    wanted, fetched = [address], set()
    while wanted:
        url = wanted.pop()
        if url not in fetched:
            fetched.add(url)
            text = fetch(url).read().decode()
            names = re.findall(r'(?:src=|href=|from ?)"([\w./-]+\.(?:js|css))"', text)
            wanted += [urljoin(url, name) for name in names]
    assert urljoin(address, "codemirror/index.js") in fetched
    assert json.load(fetch(f"{address}start"))["examples"]

    question = {"kind": "derive", "program": "scratch:examples/div.gl", "language": "graded"}
    reply = fetch(f"{address}ask", json.dumps(question | {"download": ""}).encode())
    events = {event["event"]: event for event in map(json.loads, reply)}
    assert events["verdict"]["verdict"] == "diverges" and {"proof", "picture"} <= events.keys()
    print(f"gisw serve: {len(fetched)} files, and a verdict")
finally:
    server.terminate()
    server.wait()
