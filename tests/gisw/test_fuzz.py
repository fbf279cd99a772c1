"""Seeded mutations of real inputs. Whatever happens to them, it is a verdict or a message."""

import contextlib
import copy
import json
import os
import random
import re
import shutil
import unicodedata

import pytest
from helpers import CASES, EXAMPLES, FIXTURES, ROOT, run, saved

import gisw

pytestmark = pytest.mark.long
COUNT = 8 * int(os.environ.get("GISW_SEEDS", "10"))
ODD = [
    "",
    "\0",
    "\x1b",
    "∞",
    "'",
    '"',
    "(",
    "]",
    "\n",
    "_",
    "0",
    "-1",
    "9" * 30,
    "1/0",
    "é",
    "²",
    "---",
    "\\",
    "`",
    "|",
]


def mutated(rng, text):
    tokens = re.findall(r"\w+|\s+|.", re.sub(r"(?m)^-- .*\n", "", text))
    for _ in range(rng.choice([1, 1, 2, 4])):
        i, other = rng.randrange(len(tokens)), rng.choice(tokens)
        alike = [
            t for t in tokens if (t[:1].isupper(), t.isalnum()) == (tokens[i][:1].isupper(), True)
        ]
        tokens[i] = rng.choice(
            [other, tokens[i] + other, rng.choice(ODD), *rng.choices(alike or ODD, k=3)]
        )
    return "".join(tokens)


def survives(ask, *arguments, **options):
    try:
        result = ask(*arguments, steps=1500, timeout=2, **options)
    except gisw.InputError as error:
        assert re.match(r"[^\n]+:\d+:\d+: ", str(error)), error
        return False
    assert result.verdict in str(result)
    document = json.loads(result.render("json"))
    assert "proof" not in document or gisw.verify(document)
    return True


def texts(*patterns):
    paths = sorted(
        p for pattern in patterns for root in (EXAMPLES, CASES) for p in root.rglob(pattern)
    )
    return [path.read_text(encoding="utf-8") for path in paths]


@pytest.mark.parametrize(
    ("pattern", "lang"), [("*.gl", "graded"), ("*.imp", "imp"), ("*.lam", "lambda")]
)
def test_programs(pattern, lang):
    rng, samples, read = random.Random(pattern), texts(pattern), 0
    for _ in range(COUNT):
        text = mutated(rng, rng.choice(samples))
        read += survives(gisw.derive, source=text, lang=lang)
        if lang == "graded":
            read += survives(gisw.check, source=text)
    assert 0 < read < 2 * COUNT


def test_rule_files_and_queries():
    rng, read = random.Random(1), 0
    cases = list(map(json.loads, (CASES / "rules/prove.jsonl").read_text().splitlines()))
    for case in rng.choices(cases, k=COUNT):
        both = [(CASES / "rules" / case["file"]).read_text(), case["args"][0]]
        both[i] = mutated(rng, both[i := rng.randrange(2)])
        read += survives(gisw.prove, source=both[0], query=both[1], all=rng.random() < 0.3)
    assert 0 < read < COUNT


@pytest.mark.parametrize(
    ("rules", "program"),
    [
        ("../semantics/languages/imp.gis", "chase.imp"),
        ("../semantics/languages/lambda.gis", "omega.lam"),
        ("choice.gis", "toss.term"),
    ],
)
def test_languages(rules, program, tmp_path):
    rng, text, path = (
        random.Random(rules),
        (EXAMPLES / rules).read_text("utf-8"),
        tmp_path / "a.gis",
    )
    read = 0
    for _ in range(COUNT // 2):
        path.write_text(mutated(rng, text), "utf-8")
        read += survives(gisw.derive, EXAMPLES / program, lang=path, all=True)
    assert 0 < read < COUNT // 2


def rearranged(rng, text):
    """Edits after which a rule file often still loads, and so gets to run."""
    lines = [line for line in text.split("\n") if not line.startswith("-- ")]
    for _ in range(rng.choice([1, 1, 2])):
        i = rng.choice([i for i, line in enumerate(lines) if re.search(r"\w", line)])
        word = rng.choice([*re.finditer(r"\w+", lines[i])])
        alike = re.findall(r"\b[A-Z_]\w*" if word[0][0].isupper() else r"\w+", lines[i])
        other = rng.choice([*alike, "_", "New", "0", "[]", "{}", f"{word[0]} + 1"])
        changed = lines[i][: word.start()] + other + lines[i][word.end() :]
        added = rng.choice([f"  fresh {other}", f"  emit {word[0]}", rng.choice(lines)])
        lines[i : i + 1] = rng.choice([[changed], [changed], [], [added, lines[i]]])
    return "\n".join(lines)


# Rule files with sorts, functions, imports, notations, quotations or properties.
MODERN = [
    (
        "semantics/languages/imp.gis",
        "x := 0; while x < 2 do { x := x + 1 }",
        "⟨`x * 2`, {x: 4}⟩ ⇓ V",
    ),
    ("semantics/languages/lazy.gis", "let u = 3 + 2 in u + u", "X = 1"),
    ("semantics/languages/ml.gis", (EXAMPLES / "blink.ml").read_text("utf-8"), "X = `1 + 2`"),
    (
        "semantics/languages/fj.gis",
        (EXAMPLES / "downcast.fj").read_text("utf-8"),
        "member(X, [a, b])",
    ),
    ("examples/subtyping.gis", "1", "S <: arrow(int, int)"),
    ("tests/cases/own-syntax/while.gis", "x := 1 + 2 * 3 - 4", "X = `1 + 2`"),
    ("tests/cases/sorted/ml.gis", "1 + 2", "X = 1"),
]


@pytest.mark.parametrize(("rules", "program", "query"), MODERN, ids=[row[0] for row in MODERN])
def test_modern_rule_files(rules, program, query, tmp_path):
    rng = random.Random(rules.replace("languages/", ""))
    text, path = (ROOT / rules).read_text("utf-8"), tmp_path / "a.gis"
    read = 0
    shutil.copy(CASES / "sorted/arithmetic.gis", tmp_path)
    for seed in range(COUNT // 8):
        path.write_text(rng.choice([mutated, rearranged, rearranged])(rng, text), "utf-8")
        linted = run("lint", path)
        if linted.status == 2:
            assert re.match(r"[^\n]+:\d+:\d+: ", linted.err), linted
            continue
        read += survives(gisw.derive, source=program, lang=path)
        survives(gisw.prove, path, query)
        assert run("rules", path, "--format", "tex").status in (0, 2)
        assert run("test", path, "--seed", seed, "--cases", 5, "--timeout", 0.3).status in range(4)
    assert read


@pytest.mark.parametrize(
    "respelt",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n").encode("utf-8"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: re.sub(r" +", "\t", text).encode("utf-8"),
        lambda text: unicodedata.normalize("NFD", text).encode("utf-8"),
    ],
    ids=["bom", "crlf", "utf-16", "utf-16-be", "tabs", "decomposed"],
)
def test_the_same_rules_as_other_editors_save_them(respelt, tmp_path):
    for name in "accents.gis", "accents-sorts.gis":
        (tmp_path / name).write_bytes(respelt((CASES / "input" / name).read_text("utf-8")))
    rules, program = tmp_path / "accents.gis", tmp_path / "program"
    assert gisw.lint(rules) == []
    for spell in respelt, str.encode:
        program.write_bytes(spell("répète 2 + é + 1\n"))
        result = gisw.derive(program, lang=rules)
        assert (result.value, result.to_json()["output"]["prefix"]) == ("18", ["répété"])
        assert gisw.verify(saved(result))
    assert gisw.prove(rules, "`é + 1` ⇓ É").answers == [{"É": "7"}]
    assert gisw.prove(rules, "1 ∉ [2]").verdict == "holds"
    assert gisw.test(rules, property="déterminé", seed=1, cases=20).verdict == "passed"


def test_tables(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng, text = random.Random(2), (EXAMPLES / "relevant.toml").read_text().partition("\n")[2]
    for _ in range(COUNT):
        (tmp_path / "t.toml").write_text(mutated(rng, text), "utf-8")
        survives(gisw.derive, EXAMPLES / "waste.gl", algebra='table("t.toml")')
        assert run("algebra", 'table("t.toml")').status in (0, 1, 2)


def damaged(rng, document):
    document = copy.deepcopy(document)
    for _ in range(rng.choice([1, 1, 3])):
        holder, key = {"": document}, ""
        while (
            isinstance(holder[key], dict | list)
            and holder[key]
            and (key == "" or rng.random() < 0.93)
        ):
            holder = holder[key]
            keys = list(holder) if isinstance(holder, dict) else range(len(holder))
            key = rng.choice(
                [*keys, *[k for k in ("proof", "attempt", "nodes", "values") if k in keys] * 6]
            )
        near = holder[key] + rng.choice([-2, -1, 1]) if type(holder[key]) is int else 0
        junk = rng.choice(
            [None, True, -1, 1.5, 10**30, "x", "\ud800", "$var", [], {}, [[]], ["$linear", 0]]
        )
        sibling = rng.choice(list(holder.values() if isinstance(holder, dict) else holder))
        if key == "" or sibling is holder[key]:
            sibling = junk
        holder[key] = copy.deepcopy(rng.choice([near, near, rng.randrange(40), junk, sibling]))
    return document


def withstands_damage(rng, original, tmp_path):
    for _ in range(COUNT // 4):
        (tmp_path / "a.json").write_text(json.dumps(damaged(rng, original)))
        with contextlib.suppress(gisw.InputError):
            if verification := gisw.verify(tmp_path / "a.json"):
                assert verification.result.verdict == original["verdict"]
        ran = run("render", tmp_path / "a.json", "-o", tmp_path / "a.tex", "-o", "-")
        assert ran.status in (0, 1, 2)


@pytest.mark.parametrize("path", [p for p in FIXTURES if p.stem != "python"], ids=lambda p: p.stem)
def test_saved_results(path, tmp_path):
    original = json.loads(path.read_text(encoding="utf-8"))
    withstands_damage(random.Random(path.stem), original, tmp_path)


SQUARES = "x := 1; y := 1; while y = x * x do { y := y + 2 * x + 1; x := x + 1 }"
FORMS = {
    "$frame": lambda: gisw.derive(EXAMPLES / "chain.ml"),
    "output": lambda: gisw.derive(EXAMPLES / "blink.ml"),
    "$opaque": lambda: gisw.derive(source=SQUARES, lang="imp"),
    "$summary": lambda: gisw.derive(EXAMPLES / "triangle.imp"),
    "by summaries": lambda: gisw.prove(CASES / "growing/laps.gis", "piles([], [])"),
    "$witness": lambda: gisw.prove(EXAMPLES / "subtyping.gis", "S <: top"),
    "soundness": lambda: gisw.derive(CASES / "growing/log-grows-at-its-end.gl", steps=20_000),
}


@pytest.mark.parametrize("form", FORMS)
def test_saved_proofs_of_each_form(form, tmp_path):
    original = saved(FORMS[form]())
    assert f'"{form}"' in json.dumps(original)
    withstands_damage(random.Random(form), original, tmp_path)
