"""Run gisw and its peers side by side, as whole processes, and print ratios and peak memory.

python3 dev.py python benchmarks/run.py [--repeat N] [PART OF A NAME ...]
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

HERE = Path(__file__).resolve().parent
PEERS, EXAMPLES = HERE / "peers", HERE.parent / "examples"
CASES = HERE.parent / "tests" / "cases"
GISW = [sys.executable, "-m", "gisw"]
FIRST_RELEASE = "69c0cff"
ENOUGH = ["--quiet", "--timeout", "600", "--steps", "1000000000"]


@dataclass
class Job:
    command: list[str | Path]
    says: str  # how its output must start
    stdin: str = ""
    released: bool = False  # whether it runs the first release in place of this checkout


def written(name: str, text: str) -> Path:
    (path := Path(name)).write_text(text, encoding="utf-8")
    return path


def count(n: int, *more: str) -> Job:
    program = written(f"count{n}.imp", f"x := 0; while x < {n} do {{ x := x + 1 }}")
    return Job([*GISW, "derive", program, *ENOUGH, *more], f"converges to {{x: {n}}}")


def clock(n: int) -> Job:
    program = written(f"clock{n}.imp", f"x := 0; while true do {{ x := (x + 1) % {n} }}")
    return Job([*GISW, "derive", program, *ENOUGH], "diverges")


def reset(n: int) -> Job:
    """The same period, in a form that needs a summary."""
    body = f"if x = {n - 1} then {{ x := 0 }} else {{ x := x + 1 }}"
    program = written(f"reset{n}.imp", f"x := 0; while true do {{ {body} }}")
    return Job([*GISW, "derive", program, *ENOUGH], "diverges")


def allpos(n: int) -> Job:
    query = f"L = [{','.join(map(str, range(1, n + 1)))}|L], allpos(L)"
    return Job([*GISW, "prove", EXAMPLES / "allpos.gis", "-", *ENOUGH], "holds", query)


def even(n: int, semantics: str = "no-waste") -> Job:
    definitions = (EXAMPLES / "even.gl").read_text(encoding="utf-8").split("resource")[0]
    program = written(f"even{n}.gl", f"{definitions}main = even {n}")
    return Job([*GISW, "derive", program, "--semantics", semantics, *ENOUGH], "converges to true")


def save(n: int) -> Job:
    return count(n, "-o", f"count{n}.json")


def verify(n: int) -> Job:
    measure(save(n))
    return Job([*GISW, "verify", f"count{n}.json"], "valid")


def definitions(n: int) -> Job:
    lines = (
        f"def d{i + 1} : Nat ->_inf Nat = rec f.\\n. match n with zero -> d{i} 1 or succ m -> f m"
        for i in range(n)
    )
    text = "\n".join(["type Nat = zero + succ:Nat", "def d0 : Nat -> Nat = \\n. n", *lines])
    return Job([*GISW, "check", written(f"defs{n}.gl", text), *ENOUGH], "well-typed")


def cells(n: int) -> Job:
    text = f"let rec f n = if n = 0 then 0 else (ref 0; f (n - 1)) in f {n}"
    lang = CASES / "ports" / "miniml.gis"
    return Job([*GISW, "derive", written(f"cells{n}.txt", text), "--lang", lang, *ENOUGH], "conv")


def thunks(n: int) -> Job:
    text = f"let s = \\n. if0 n then 0 else let m = n - 1 in n + s m in let k = {n} in s k"
    lang = CASES / "sorted" / "lazy.gis"
    return Job([*GISW, "derive", written(f"thunks{n}.txt", text), "--lang", lang, *ENOUGH], "conv")


def refs(n: int, sorts: bool = True) -> Job:
    text = f"let rec f n = if0 n then 0 else let c = ref n in f (n - 1) + !c in f {n}"
    folder = CASES / "sorted"
    shutil.copy(folder / "arithmetic.gis", ".")
    lines = (folder / "ml.gis").read_text(encoding="utf-8").splitlines(keepends=True)
    rules = "".join(line for line in lines if sorts or not line.startswith("judgement"))
    lang = written(f"ml-{sorts}.gis", rules)
    return Job([*GISW, "derive", written(f"refs{n}.txt", text), "--lang", lang, *ENOUGH], "conv")


def triangle(n: int, attempts: bool = True) -> Job:
    """A run that looks endless for long. Without `attempts`, nothing watches it."""
    text = f"x := 0; while x < {n} do {{ y := 0; while y < x do {{ y := y + 1 }}; x := x + 1 }}"
    off = "import generalized.search.bigstep.watching as w; w.Watcher._watch = lambda *_: False; "
    gisw = [sys.executable, "-c", off * (not attempts) + "import gisw.cli; gisw.cli.main()"]
    return Job([*gisw, "derive", written(f"triangle{n}.imp", text), *ENOUGH], "converges")


def sort() -> Job:
    return Job([*GISW, "derive", CASES / "programs/sort-50.gl", *ENOUGH], "converges")


def calls(n: int) -> Job:
    script = f"""import gisw
for i in range({n}):
    program = "x := %d; while x < %d do {{ x := x + 1 }}" % (i, i + 3)
    assert gisw.derive(source=program, lang="imp").value == "{{x: %d}}" % (i + 3)
"""
    return Job([sys.executable, written("calls.py", script)], "")


def statements(n: int) -> Job:
    text = "x := 0" + "".join(f";\nx := x + {i}" for i in range(n))
    return Job([*GISW, "derive", written(f"statements{n}.imp", text), *ENOUGH], "converges")


def rules(n: int) -> Job:
    """A language with so many rules, and a program that uses each."""
    each = "rule r{0}:\n  E ⇓ N\n  ---\n  c{0}(E) ⇓ N + 1\n".format
    text = f"""sort e ::= z{"".join(f" | c{i}(e)" for i in range(n))}
judgement ev(e, integer)
bigstep ev/2
notation ev(E, V) "E ⇓ V"
rule z:\n  ---\n  z ⇓ 0
{"".join(map(each, range(n)))}"""
    program = written(f"rules{n}.txt", "".join(f"c{i}(" for i in range(n)) + "z" + ")" * n)
    lang = written(f"rules{n}.gis", text)
    return Job([*GISW, "derive", program, "--lang", lang, *ENOUGH], f"converges to {n}")


def released(job: Job) -> Job:
    """It needs git's history."""
    if not os.path.exists(FIRST_RELEASE):
        git = ["git", "-C", HERE.parent, "archive", FIRST_RELEASE, "-o", Path("a.tar").resolve()]
        if not shutil.which("git") or subprocess.run(git, capture_output=True).returncode:
            return Job([FIRST_RELEASE], "")
        shutil.unpack_archive("a.tar", FIRST_RELEASE)
    return replace(job, released=True)


def prolog(file: str, goal: str, says: str) -> Job:
    return Job(["swipl", "-O", "-g", goal, "-t", "halt", PEERS / file], says)


def measure(job: Job) -> tuple[float, float]:
    """The seconds of one run, and its peak megabytes."""
    root = Path(FIRST_RELEASE).resolve() if job.released else HERE.parent
    environment = os.environ | {"PYTHONPATH": str(root), "PYTHONDONTWRITEBYTECODE": ""}
    with written("stdin", job.stdin).open() as given, open("stdout", "w") as out:
        start = time.perf_counter()
        process = subprocess.Popen(
            job.command, stdin=given, stdout=out, stderr=out, env=environment
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
    output = Path("stdout").read_text(encoding="utf-8")
    if process.returncode or not output.startswith(job.says):
        sys.exit(f"{job.command} printed {output[:300]!r}")
    return seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


Row = tuple[str, Callable[[], Job], str, Callable[[], Job], float | None, float | None]


def rows() -> Iterator[Row]:
    """The work, our job, the peer and its job, and the target ratios of time and memory."""
    coinduction = "SWI-Prolog coinduction"
    redex = Job(["racket", PEERS / "count.rkt", "5000"], "converges")
    yield "count 5,000", lambda: count(5000), "Redex", lambda: redex, 1 / 20, None
    by_hand = prolog("count.pl", "count(100000)", "converges")
    yield "count 100,000", lambda: count(100_000), "SWI-Prolog", lambda: by_hand, 4, 3
    period = prolog("cycles.pl", "clock(20000)", "diverges")
    yield "period 20,000", lambda: clock(20_000), coinduction, lambda: period, 1 / 8, None
    yield "period 20,000, by a test", lambda: reset(20_000), coinduction, lambda: period, None, None
    positive = prolog("cycles.pl", "positive(30000)", "holds")
    yield "allpos 30,000", lambda: allpos(30_000), coinduction, lambda: positive, 1 / 12, None
    yield "sort 50", sort, FIRST_RELEASE, lambda: released(sort()), 1 / 2.5, None
    yield "600 calls", lambda: calls(600), FIRST_RELEASE, lambda: released(calls(600)), 1 / 10, None
    yield "even 20000", lambda: even(20_000), "erased", lambda: even(20_000, "erased"), 6, None
    small = Job([*GISW, "derive", EXAMPLES / "div.gl", "--quiet"], "diverges")
    imports = Job([sys.executable, "-c", "import click, lark"], "")
    yield "small derive", lambda: small, "import click, lark", lambda: imports, 3, None
    yield "refs 20,000", lambda: refs(20_000), "no sorts", lambda: refs(20_000, False), 1.1, None
    yield (
        "triangle 400",
        lambda: triangle(400),
        "no attempts",
        lambda: triangle(400, False),
        1.1,
        None,
    )
    loop, styled = (
        "x := 0; while x < 3 do { x := x + 1 }",
        CASES / "own-syntax/while.gis",
    )
    own = Job([*GISW, "derive", written("w.txt", loop), "--lang", styled, "-q"], "converges")
    yield "small while.gis", lambda: own, "imp", lambda: count(3), 1.5, None
    sizes = [(count, 5000), (count, 100_000), (allpos, 30_000)]
    sizes += [(cells, 800), (thunks, 2000), (refs, 2000), (rules, 300), (statements, 3000)]
    for job, n in (*sizes, (even, 20_000), (save, 10_000), (verify, 10_000), (definitions, 500)):
        name = f"{job.__name__} {10 * n:,}, scaled"
        yield (
            name,
            lambda j=job, n=n: j(10 * n),
            f"itself at {n:,}",
            lambda j=job, n=n: j(n),
            15,
            15,
        )


def ratio(ours: float, theirs: float, most: float | None) -> str:
    def words(r: float) -> str:
        return f"{r:.3g}" if r >= 1 else f"1/{1 / r:.3g}"

    verdict = (
        "" if most is None else f" ({'meets' if ours <= most * theirs else 'MISSES'} {words(most)})"
    )
    return words(ours / theirs) + verdict


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeat", type=int, default=3)
    parser.add_argument("names", nargs="*")
    options = parser.parse_args()
    print("| Work | gisw | Against | It takes | Time ratio | Memory ratio |\n" + "|---" * 6 + "|")
    for name, ours, peer, theirs, slowest, largest in rows():
        if options.names and not any(part in name for part in options.names):
            continue
        if not shutil.which(program := str((other := theirs()).command[0])):
            print(f"| {name} | skipped | {peer} | `{program}` is not installed | | |")
            continue
        own = ours()  # the two take turns, since a shared machine's speed drifts
        runs = [(measure(own), measure(other)) for _ in range(options.repeat)]
        (t, m), (peer_t, peer_m) = map(min, zip(*runs, strict=True))
        cells = [name, f"{t:.2f} s, {m:.0f} MB", peer, f"{peer_t:.2f} s, {peer_m:.0f} MB"]
        print(
            "|",
            " | ".join([*cells, ratio(t, peer_t, slowest), ratio(m, peer_m, largest)]),
            "|",
            flush=True,
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        main()
