"""Count the lines of the files that run while `verify` checks a proof, by tracing it.

python3 dev.py python benchmarks/trusted.py

Each example is counted twice: for the whole of `verify`, and for the kernel's check of the proof
alone. The rest of `verify` holds the carried texts against the proof, and prints the message.
"""

import json
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PACKAGES = [
    str(ROOT / name) for name in ("algebras", "generalized", "gisw", "reports", "semantics")
]
QUESTIONS = {
    "gcd.imp": ["derive", "examples/gcd.imp"],
    "triangle.imp, with summaries and tables": ["derive", "examples/triangle.imp"],
    "a query": ["prove", "examples/maxelem.gis", "L = [1,2|L], max(L, M)"],
    "div.gl": ["derive", "examples/div.gl"],
    "the typing of lists.gl": ["check", "examples/lists.gl"],
}


def files_run(call):
    """Return our files of which the call runs some function."""
    files = set()

    def note(frame, event, argument):
        # A function is optimised, which the body of a module or a class is not.
        if event == "call" and frame.f_code.co_flags & 1:
            files.add(frame.f_code.co_filename)

    call()  # so that nothing is run only because it is being imported
    sys.setprofile(note)
    call()
    sys.setprofile(None)
    return [Path(file) for file in files if file.startswith(tuple(PACKAGES))]


def counted(files):
    sizes = [len(file.read_text(encoding="utf-8").splitlines()) for file in files]
    return f"{sum(sizes):,} in {len(sizes)} files" if sizes else "none"


def row(name, arguments):
    import gisw
    from generalized.kernel.standalone import check_standalone, decode_standalone

    command = [sys.executable, "-m", "gisw", *arguments, "--format", "json"]
    document = json.loads(subprocess.run(command, cwd=ROOT, capture_output=True).stdout)
    whole = files_run(lambda: gisw.verify(document))
    alone = "it has no core"
    if "core" in document["proof"]:
        files = files_run(lambda: check_standalone(decode_standalone(document["proof"], False)))
        assert all(file.parent.name == "kernel" for file in files)
        alone = counted(files)
    return f"| {name} | {alone} | {counted(whole)} |"


if __name__ == "__main__":
    print("| A proof of | The check against its core | The whole of `verify` |\n|---|---|---|")
    for name, arguments in QUESTIONS.items():
        print(row(name, arguments), flush=True)
