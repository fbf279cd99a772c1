"""gisw reads all that it writes, under any Python, and refuses JSON that has two meanings."""

import json

import pytest
from helpers import ROOT, run, saved

import gisw
from generalized.kernel.errors import Spent
from generalized.results.budget import Budget
from generalized.results.source import Source
from gisw import runtime

SAY = ROOT / "tests/fixtures/second-release/say.gis"
NEW_LETTER, NEW_EMOJI = "\U0001e4d0", "\U0001fae8"  # both came with Unicode 15


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ('{"verdict"', '{"verdict": "stuck", "verdict"', '1:22: the key "verdict" stands twice'),
        ('"kind"', '"k\\u0069nd": "{", "kind"', 'the key "kind" stands twice'),
        ('{"verdict"', '{"NaN": NaN, "verdict"', "1:9: `NaN` is not a finite number"),
        ('{"verdict"', '{"a": [-Infinity], "verdict"', "`-Infinity` is not a finite number"),
        ('{"verdict"', '{"a": 1e999, "verdict"', "`1e999` is not a finite number"),
        ('"values": [', f'"values": [{"1" * 200}, ', "value 0 is malformed"),
    ],
)
def test_doubtful_json_is_bad_input(tmp_path, old, new, complaint):
    text = json.dumps(saved(gisw.derive(source="main = unit")))
    (path := tmp_path / "proof.json").write_text(text.replace(old, new, 1))
    for command in "verify", "render":
        ran = run(command, path)
        assert ran.status == 2 and complaint in ran.err


def test_a_long_entry_in_a_series_reads_back(tmp_path):
    program = f"resource y^{10**120} = unit\nresource f^inf = rec f.\\x. y; f x\nmain = f unit"
    gisw.derive(source=program).save(path := tmp_path / "dry.json")
    assert json.loads(path.read_text())["series"]["dry"]["entry"] >= 10**120
    assert run("render", path, "-q").out.startswith("stuck")


def test_a_question_that_was_never_read_reads_back(tmp_path):
    def pose():
        raise Spent("time ran out")

    result = gisw.Result(runtime.solve(Source("slow.imp", ""), pose, Budget()))
    result.save(path := tmp_path / "unread.json")
    for format in "text", "json", "html", "tex":
        ran = run("render", path, "--format", format)
        assert ran.status == 0 and "time ran out" in ran.out
    assert "holds no proof" in run("verify", path).err


def test_a_new_character_in_a_string_is_printed_as_it_stands_and_may_be_saved_escaped():
    document = saved(gisw.derive(source=f'say "{NEW_EMOJI}\u200b"', lang=SAY))
    assert document["value"] == f'say "{NEW_EMOJI}\\u200b"'
    assert gisw.verify(document | {"value": 'say "\\ud83e\\udee8\\u200b"'})
    assert not gisw.verify(document | {"value": 'say "\\\\ud83e\\udee8\\u200b"'})
    assert not gisw.verify(document | {"value": 'say "\\ud83e\\udee9\\u200b"'})


def test_an_atom_with_a_new_letter_is_quoted_and_may_be_saved_bare():
    def answering(x):
        return document | {"answers": [{"X": x}]}

    written = f"f('{NEW_LETTER}', '\ua7b5', xₐ, \"'{NEW_LETTER}'\")"
    document = saved(gisw.prove(source=f"rule p:\n ---\n p({written})\n", query="p(X)"))
    assert document["answers"] == [{"X": written}]
    assert gisw.verify(answering(f"f({NEW_LETTER}, \ua7b5, xₐ, \"'{NEW_LETTER}'\")"))
    assert not gisw.verify(answering(f'f({NEW_LETTER}, \ua7b5, xₐ, "{NEW_LETTER}")'))
