"""What IPython shows of an `InputError`."""

import pytest

import gisw

PLUG_IN = """from gisw import Language, rule

def inverse(n):
    return {fault}

class Mine(Language):
    def parse(self, text):
        return int(text)

    @rule("r")
    def r(self, n):
        return inverse(n)
"""


def shown(call):
    with pytest.raises(gisw.InputError) as caught:
        call()
    *calls, message = caught.value._render_traceback_()
    return [call for call in calls if "in shown\n" not in call], message, caught.value


@pytest.mark.parametrize(
    "call",
    [
        lambda: gisw.derive(source="x := := 1", lang="imp"),
        lambda: gisw.derive("no such file.gl"),
        lambda: gisw.check(source="main = ("),
        lambda: gisw.prove(source="rule", query="p"),
        lambda: gisw.lint(source="rule"),
        lambda: gisw.interpretations(source="rule"),
        lambda: gisw.test(source="rule"),
        lambda: gisw.verify({}),
        lambda: gisw.derive(source="x := 1", lang="imp").render("gif"),
    ],
)
def test_only_the_callers_line_and_the_message_are_shown(call):
    [caller], message, error = shown(call)
    assert caller.startswith(f"File {__file__}, line ") and "lambda: gisw." in caller
    assert message.endswith(f": {error}")


def test_a_fault_in_a_plug_in_is_shown_with_its_lines(tmp_path):
    (path := tmp_path / "mine.py").write_text(PLUG_IN.format(fault="1 // n"))
    [_, *calls], message, _ = shown(lambda: gisw.derive(source="0", lang=path))
    assert calls == [
        f"File {path}, line 12, in r\n    return inverse(n)",
        f"File {path}, line 4, in inverse\n    return 1 // n",
    ]
    assert "ZeroDivisionError" in message


def test_a_deep_fault_is_cut_short(tmp_path):
    fault = "inverse(n - 1) if n else 1 // n"
    (path := tmp_path / "mine.py").write_text(PLUG_IN.format(fault=fault))
    calls, _, _ = shown(lambda: gisw.derive(source="50", lang=path))
    assert len(calls) == 10 and "⋮ 44 more" in calls


def test_an_exception_that_the_caller_was_handling_is_not_shown():
    try:
        int("x")
    except ValueError:
        calls, _, _ = shown(lambda: gisw.lint(source="rule"))
    assert len(calls) == 1


def test_control_codes_are_escaped():
    _, message, _ = shown(lambda: gisw.derive("\x1b[2J.gl"))
    assert "\x1b[2J" not in message and "\\x1b[2J" in message
