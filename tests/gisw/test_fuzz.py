"""Seeded mutations of real inputs. Whatever happens to them, it is a verdict or a message."""

import contextlib
import copy
import json
import os
import random
import re

import pytest
from helpers import CASES, EXAMPLES, FIXTURES, run

import gisw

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
        ("../semantics/imp.gis", "chase.imp"),
        ("../semantics/lambda.gis", "omega.lam"),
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
        holder[key] = rng.choice([near, near, rng.randrange(40), junk])
    return document


@pytest.mark.parametrize("path", [p for p in FIXTURES if p.stem != "python"], ids=lambda p: p.stem)
def test_saved_results(path, tmp_path):
    rng, original = random.Random(path.stem), json.loads(path.read_text(encoding="utf-8"))
    for _ in range(COUNT // 4):
        (tmp_path / "a.json").write_text(json.dumps(damaged(rng, original)))
        with contextlib.suppress(gisw.InputError):
            if verification := gisw.verify(tmp_path / "a.json"):
                assert verification.result.verdict == original["verdict"]
        assert run("render", tmp_path / "a.json", "-o", tmp_path / "a.tex", "-o", "-").status in (
            0,
            1,
            2,
        )
