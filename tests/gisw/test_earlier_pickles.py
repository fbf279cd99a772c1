"""Results that the second release pickled."""

import pickle

from helpers import ROOT


def test_they_still_load():
    pickled = (ROOT / "tests/fixtures/second-release/results.pickle").read_bytes()
    results, verification = pickle.loads(pickled)
    assert [result.verdict for result in results] == ["diverges", "stuck", "diverges"]
    assert "wasted" in results[1].render("json")
    assert verification.valid and verification.result.verdict == "diverges"
