import traceback

import pytest

from generalized.search.generating.holes import Slot
from generalized.search.generating.unfolding import unfolding


def test_a_traceback_shows_the_rule_and_its_generated_line():
    unfold = unfolding("t-succ", ["nat", ["s", Slot(0)]], [["nat", Slot(0)]])
    assert unfold(("nat", ("s", "z")), []) == (("nat", "z"),)
    with pytest.raises(IndexError) as raised:
        unfold(("nat",), [])
    frame = traceback.extract_tb(raised.tb)[-1]
    assert "t-succ" in frame.filename
    assert "goal[1]" in frame.line
