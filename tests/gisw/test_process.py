"""The command as a process: signals, closed streams, workers and the shell."""

import csv
import io
import json
import os
import signal
import subprocess
import sys
import threading

import pytest
from click.shell_completion import ShellComplete
from helpers import EXAMPLES, ROOT, run

import gisw
from algebras import symbolic
from gisw import cli
from gisw.commands import compare, workers

unix = pytest.mark.skipif(sys.platform == "win32", reason="it needs signals and a Unix shell")


@unix
@pytest.mark.parametrize(
    ("start", "is_command"), [(["-m", "gisw"], True), (["gisw"], True), (["mine.py"], False)]
)
def test_ctrl_c_during_the_imports(tmp_path, start, is_command):
    (tmp_path / "click.py").write_text("import signal\nsignal.raise_signal(signal.SIGINT)")
    if start[0] != "-m":
        (script := tmp_path / start[0]).write_text("from gisw.cli import main\nmain()")
        start = [script]
    ran = subprocess.run(
        [sys.executable, *start, "languages"],
        env=os.environ | {"PYTHONPATH": f"{ROOT}:{tmp_path}"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        capture_output=True,
        text=True,
    )
    if is_command:
        assert (ran.returncode, ran.stderr) == (130, "")
    else:
        assert "KeyboardInterrupt" in ran.stderr


@unix
@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ("derive examples/div.gl >&-", 0),
        ("derive examples/div.gl <&- >&- 2>&-", 0),
        ("derive absent.gl 2>&-", 2),
        ("prove examples/maxelem.gis - <&-", 2),
    ],
)
def test_a_closed_stream(arguments, status):
    command = ["sh", "-c", f'"$0" -m gisw {arguments}', sys.executable]
    ran = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert ran.returncode == status
    assert "Traceback" not in ran.stderr


def square_or_die(number):
    if number % 3 == 0:
        os._exit(1)
    return number * number


def test_a_dead_worker_costs_only_its_task():
    assert workers.answers(square_or_die, range(1, 8), 2) == [1, 4, None, 16, 25, None, 49]


def die_on_types(task):
    if "types" in task:
        os._exit(1)
    return "converges", ""


def test_compare_says_that_a_worker_died(monkeypatch):
    monkeypatch.setattr(compare, "_verdict", die_on_types)
    ran = run("compare", EXAMPLES / "even.gl", "-j", 2, "--format", "json")
    table = json.loads(ran.out)
    (row,) = table["rows"]
    assert (ran.status, row["no-waste"], row["types"]) == (3, "converges", "unknown")
    assert "a process died" in table["mistakes"][0]


@unix
def test_ctrl_c_stops_z3(monkeypatch):
    import z3

    solver = z3.Solver(ctx=z3.Context())
    solver.set(ctrl_c=False, timeout=60_000)
    check, ended = solver.check, threading.Event()

    def interrupted_check():
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        answer = check()
        ended.set()
        return answer

    monkeypatch.setattr(solver, "check", interrupted_check)
    pigeons = [f"p{i}" for i in range(16)]
    text = "".join(f"(declare-const {p} Int)(assert (< 0 {p} 16))" for p in pigeons)
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            symbolic.check(solver, f"{text}(assert (distinct {' '.join(pigeons)}))")
    finally:
        signal.signal(signal.SIGINT, earlier)
    assert ended.wait(120)
    assert solver.reason_unknown() != "timeout"


def test_click_is_told_to_leave_a_query_alone(monkeypatch):
    told = {}
    monkeypatch.setattr(cli.gisw, "main", lambda **settings: told.update(settings))
    cli._run()
    assert told["windows_expand_args"] is False


@pytest.mark.parametrize(
    "words",
    [
        "derive -o", "derive --plot", "derive --lang", "verify --lang", "render --lang", "lint",
        "rules", "rules imp -o", "graph -o", "algebra -o",
    ],
)  # fmt: skip
def test_the_shell_completes_file_names(words):
    completions = ShellComplete(cli.gisw, {}, "gisw", "").get_completions(words.split(), "ex")
    assert [completion.type for completion in completions] == ["file"]


def test_no_column_of_a_csv_has_the_name_of_another():
    def header(name):
        program = f"{name} := 0; while {name} < 3 do {{ {name} := {name} + 1 }}"
        return next(csv.reader(io.StringIO(gisw.derive(source=program, lang="imp").render("csv"))))

    *fixed, _ = header("x")
    for name in fixed:
        assert header(name) == [*fixed, f"{name} (variable)"]


@pytest.mark.parametrize("name", ["div.gl", "stream.gl", "waste.gl", "triangle.imp", "omega.lam"])
def test_to_json_is_plain_json(name):
    document = gisw.derive(EXAMPLES / name).to_json()
    assert document == json.loads(json.dumps(document))
