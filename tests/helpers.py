"""What the tests share."""

import json
from dataclasses import dataclass
from pathlib import Path

from click.testing import CliRunner

import gisw
from generalized.source import Source
from gisw.cli import gisw as command
from semantics.graded.literals import parse_option, read_algebra

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
CASES = ROOT / "tests" / "cases"

ALGEBRAS = [
    "bounded", "exact", "linear", "affine", "trivial", "reals", "access",
    "lattice(a < b < d, a < c < d)", "powerset(r, w)", "ext(bounded)", "ext(exact)", "ext(access)",
    "interval(ext(bounded))", "interval(affine)", "product(linear, access)",
    "product(ext(bounded), exact)", "smash(linear, access)", "smash(ext(bounded), access)",
    "zeroed(powerset(r, w))", "zeroed(product(linear, access))", "ext(zeroed(linear))",
]  # fmt: skip


def algebra(text):
    source = Source("algebra", text)
    return read_algebra(source, parse_option(source, "algebra"))


@dataclass
class Ran:
    status: int
    out: str
    err: str


def run(*arguments, stdin=None):
    ran = CliRunner().invoke(command, list(map(str, arguments)), stdin, catch_exceptions=False)
    return Ran(ran.exit_code, ran.stdout, ran.stderr)


def saved(result):
    return json.loads(json.dumps(result.to_json()))


def rechecked(result):
    """Every proof that a test sees goes through JSON and the checker again."""
    document = saved(result)
    if "proof" in document:
        verification = gisw.verify(document)
        assert verification, verification.message
    return result


def derive(source, **options):
    return rechecked(gisw.derive(source=source, **options))
