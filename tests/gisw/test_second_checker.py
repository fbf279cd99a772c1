"""The second checker, in the docs, agrees with `verify`, also on proofs that were edited."""

import ast
import copy
import json
import random
import re
import subprocess
import sys
from collections import Counter

import pytest
from helpers import EXAMPLES, ROOT, saved, second_checker

import gisw

CHECKER = ROOT / "docs/reference/proof-format/checker.py"
VALID, INVALID, BEYOND = second_checker.VALID, second_checker.INVALID, second_checker.BEYOND

# This language chooses, allocates, emits, binds patterns, and has functions and a side condition.
RULES = """
import list
bigstep eval/2
sort pattern ::= name | both(pattern, pattern)
sort term ::= var(name) | lam(pattern, term) | integer | string | location | [term] | new | spin
  | or(term, term) | add(term, term) | say(term, term) | put(term, name, term) | pick([term])
  | swap(term, term) | two(term, term) | join(term, term) | count(integer) | churn(term)
  | tell(term)
variable var(X)
binder lam(P, B): P in B
function total(0) = 0
function total(N) = N + total(N - 1)
  where N > 0
rule number:
  N >= 0
  ---
  eval(N, N)
rule lam:
  ---
  eval(lam(P, B), lam(P, B))
rule left:
  eval(A, V)
  ---
  eval(or(A, _), V)
rule right:
  eval(B, V)
  ---
  eval(or(_, B), V)
rule add:
  eval(A, M)
  eval(B, N)
  ---
  eval(add(A, B), M + N)
rule say:
  emit A
  eval(B, V)
  ---
  eval(say(A, B), V)
rule put:
  eval(subst(B, X, A), V)
  ---
  eval(put(B, X, A), V)
rule pick:
  member(A, As)
  eval(A, V)
  ---
  eval(pick(As), V)
rule new:
  fresh L
  ---
  eval(new, L)
rule two:
  eval(A, K)
  fresh L
  eval(B, V)
  eval(swap(K, L), _)
  ---
  eval(two(A, B), V)
rule swap:
  emit K
  eval(swap(L, K), V)
  ---
  eval(swap(K, L), V)
rule churn:
  fresh L
  L != K
  eval(churn(L), V)
  ---
  eval(churn(K), V)
rule tell:
  emit K
  fresh L
  L != K
  eval(tell(L), V)
  ---
  eval(tell(K), V)
rule spin:
  eval(say(1, say(2, spin)), V)
  ---
  eval(spin, V)
rule join:
  ---
  eval(join(S, T), size(concat(S, T)))
rule count:
  ---
  eval(count(N), total(N))
"""
OWN = [
    "add(or(1, 2), or(10, 20))",
    "or(say(2, spin), 3)",
    "add(pick([1, 2]), lam(x, 1))",
    "put(lam(both(y, z), add(var(x), var(y))), x, var(y))",
    "or(lam(x, var(x)), lam(y, var(y)))",
    "two(new, 1)",
    "or(new, churn(0))",
    "tell(0)",
    'add(join("ab", "é"), count(4))',
]
BUNDLED = [
    ("imp", "x := 2; while 0 < x do { x := x - 1 }"),
    ("imp", "x := 1; y := x / 0"),
    ("imp", "while true do { skip }"),
    ("lambda", r"(\x. x x) (\x. x x)"),
    ("lambda", r"(\x. \y. x) (\z. y)"),
]


@pytest.fixture(scope="module")
def rules(tmp_path_factory):
    (file := tmp_path_factory.mktemp("second") / "all.gis").write_text(RULES, encoding="utf-8")
    return file


def proof_of(source, lang):
    return saved(gisw.derive(source=source, lang=lang, all=True))


def body_of(document):
    return document.get("proof") or document["attempt"]


def answer(document):
    found, _ = second_checker.check(document)
    return found


def is_verified(document):
    try:
        return bool(gisw.verify(document))
    except gisw.InputError:
        return False


def parts_of(entry):
    """Return the positions that an entry of `values` refers to."""
    if type(entry) is list:
        return entry[1:]
    return entry.get("tuple", entry.get("map", [])) if type(entry) is dict else []


def stated_values(body):
    """Return the positions of the values that `verify` also holds against the statement's texts."""
    core, todo = body["core"], [body["start"]]
    for rule in core["rules"] + core["functions"]:
        todo += [rule["goal"], rule["result"], *(p for step in rule["steps"] for p in step[1:])]
    todo += [p for sort in core["sorts"] for p in sort["constants"]]
    found = set()
    while todo:
        if (position := todo.pop()) not in found:
            found.add(position)
            todo += parts_of(body["values"][position])
    return found


def places_in(holder, key):
    """Yield this place, as its holder and key, and every place inside it."""
    yield holder, key
    inner = holder[key]
    if type(inner) in (list, dict):
        for own in inner if type(inner) is dict else range(len(inner)):
            yield from places_in(inner, own)


def editable(body, part):
    if part == "values":
        free = sorted(set(range(len(body["values"]))) - stated_values(body))
        return [place for p in free for place in places_in(body["values"], p)]
    return list(places_in(body, part))[1:] if part in body else []


def edit(places, rng):
    """Change one place, mostly to something that stands at another place of the same type."""
    holder, key = rng.choice(places)
    old, way = holder[key], rng.random()
    if way < 0.15:
        del holder[key]
    elif way < 0.25 and type(holder) is list:
        holder.insert(rng.randrange(len(holder)), copy.deepcopy(old))
    elif way < 0.35 and type(holder) is list:
        other = rng.randrange(len(holder))
        holder[key], holder[other] = holder[other], old
    elif way < 0.4:
        holder[key] = rng.choice([None, True, -1, "x", [], 1.5])
    elif way < 0.7 and type(old) is int:
        holder[key] = old + rng.choice([-1, 1])
    else:
        alike = [own[at] for own, at in places if type(own[at]) is type(old)]
        holder[key] = copy.deepcopy(rng.choice(alike))


def edits_of(document, parts, rng, count):
    """Yield copies of a saved result, each with one edit that leaves its core and start alone."""
    values, stated = body_of(document)["values"], stated_values(body_of(document))
    for _ in range(count):
        edited = copy.deepcopy(document)
        body = body_of(edited)
        if places := editable(body, rng.choice(parts)):
            edit(places, rng)
            is_as_long = len(body["values"]) == len(values)
            is_stated = is_as_long and all(body["values"][p] == values[p] for p in stated)
            if is_stated and edited != document:
                yield edited


@pytest.mark.parametrize(("lang", "source"), [*((None, own) for own in OWN), *BUNDLED])
@pytest.mark.long
def test_it_agrees_with_verify_on_edited_proofs(lang, source, rules):
    document, seen = proof_of(source, lang or rules), Counter()
    found, reason = second_checker.check(document)
    assert found == VALID and is_verified(document)
    parts = ["nodes", "tables"]
    if "proof" not in document:  # an attempt's nodes prove nothing, and only `verify` reads them
        parts = ["tables", "claims"]
    elif "is not checked" not in reason:  # the start of an output that has no period
        parts += ["values", "claims"]
    for edited in edits_of(document, parts, random.Random(source), 30):
        found, reason = second_checker.check(edited)
        seen[found] += 1
        assert found == BEYOND or (found == VALID) == is_verified(edited), reason
    assert seen[INVALID] >= 8 and seen[BEYOND] <= 2


def test_both_accept_a_table_with_a_row_too_many(rules):
    document = proof_of("or(1, 2)", rules)
    values, (table,) = document["proof"]["values"], document["proof"]["tables"]
    values += ["no rule takes this", {"tuple": [values.index("eval"), len(values)]}]
    table["rows"].append([len(values) - 1, 0, []])
    assert answer(document) == VALID and is_verified(document)


def test_it_follows_deep_proofs_terms_and_calls(rules):
    deep = "add(1, " * 3000 + "var(x)" + ")" * 3000
    assert answer(proof_of(f"put({deep}, x, count(10000))", rules)) == VALID


def test_it_checks_the_core_that_it_is_given(rules):
    document = proof_of("add(1, 2)", rules)
    values = document["proof"]["values"]
    values[values.index("+")] = "*"
    assert answer(document) == INVALID


def beyond():
    yield gisw.derive(EXAMPLES / "chase.imp")
    yield gisw.derive(EXAMPLES / "div.gl")
    yield gisw.prove(EXAMPLES / "member.gis", "member(X, [1])")


def test_it_says_what_is_beyond_it():
    old = json.loads((ROOT / "tests/cases/forged/valuebud.json").read_text(encoding="utf-8"))
    assert {answer(document) for document in [old, *map(saved, beyond())]} == {BEYOND}


def test_the_command_prints_one_line_and_has_a_status_for_each_answer(tmp_path, rules):
    good = proof_of("add(1, 2)", rules)
    texts = [
        (json.dumps(good), 0, "valid: the program converges as claimed, and has no other outcome"),
        (json.dumps({**good, "verdict": "stuck"}), 1, "invalid: the verdict"),
        ('{"proof": 1}', 1, "invalid: "),
        ('{"proof": 1, "proof": 2}', 2, "nothing to check: "),
        ("[" * 100_000, 2, "nothing to check: "),
        (json.dumps(saved(next(beyond()))), 3, "beyond this checker: "),
    ]
    for text, status, start in texts:
        (file := tmp_path / "proof.json").write_text(text, encoding="utf-8")
        call = [sys.executable, "-I", "-S", CHECKER, file]
        ran = subprocess.run(call, capture_output=True, text=True, check=False)
        assert (ran.returncode, ran.stderr, ran.stdout.count("\n")) == (status, "", 1)
        assert ran.stdout.startswith(start)


def test_it_imports_only_the_standard_library():
    nodes = list(ast.walk(ast.parse(CHECKER.read_text(encoding="utf-8"))))
    names = {node.module for node in nodes if type(node) is ast.ImportFrom}
    names |= {alias.name for node in nodes if type(node) is ast.Import for alias in node.names}
    assert names and names <= sys.stdlib_module_names


def test_the_worked_proof_of_the_docs_is_the_one_that_gisw_saves(tmp_path):
    page = (ROOT / "docs/reference/proof-format/README.md").read_text(encoding="utf-8")
    rules, shown = re.findall(r"```\w*\n(.*?)```", page, re.DOTALL)[:2]
    (file := tmp_path / "flip.gis").write_text(rules, encoding="utf-8")
    document = saved(gisw.derive(source="1", lang=file))
    assert answer(document) == VALID
    del document["proof"]["statement"]
    assert json.loads(re.sub(r"//.*", "", shown)) == document
