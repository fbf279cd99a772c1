"""No rule can read the rest of a frame, and no link can misuse it."""

import pytest
from forgeries import Forgery
from helpers import CASES, saved

import gisw
from generalized.kernel import maps
from generalized.kernel.errors import Depends
from generalized.kernel.instances import instantiate
from generalized.kernel.integers import INTEGER, REST, schematic
from generalized.kernel.locations import location
from generalized.kernel.operations import FUNCTIONS, same
from generalized.kernel.proofs import (
    FRESH,
)
from generalized.kernel.rules import PLAIN
from generalized.kernel.terms import FRAME, term

X, Y, R = schematic(INTEGER, "X"), schematic(INTEGER, "Y"), schematic(REST, "R")
ML = CASES / "sorted/ml.gis"


def test_a_rule_cannot_read_the_rest_of_a_frame():
    frame = term(FRAME, maps.make_map([(location(1), 5), ("x", 6)]), R)
    get, size = FUNCTIONS["get"][1], FUNCTIONS["size"][1]
    assert (get(frame, location(1)), get(frame, "x"), get(frame, location(2))) == (5, 6, None)
    for read in (
        lambda: get(frame, "y"),
        lambda: size(frame),
        lambda: same(PLAIN, frame, frame[1]),
    ):
        with pytest.raises(Depends):
            read()


def test_the_checker_refuses_a_rule_that_reads_the_rest_of_a_frame():
    document = saved(gisw.derive(source="let rec f n = ref 0; f n in f 0", lang=ML))
    statement = document["proof"]["statement"]
    statement["rules"] = statement["rules"].replace("  fresh L\n", "  fresh L\n  size(H1) < 99\n")
    assert "its core is not what" in gisw.verify(document).message
    document["proof"]["version"] = 2  # which is checked against the text
    assert "depends on what a variable stands for" in gisw.verify(document).message


def test_a_rest_has_no_location_that_its_pattern_names():
    frame, cells = term(FRAME, maps.EMPTY, R), {R: maps.make_map([(location(1), 0)])}
    assert instantiate(frame, cells, [location(2)]) is cells[R]
    for pattern, named in ((frame, [location(1)]), (frame, None), (term(FRAME, cells[R], R), [])):
        with pytest.raises(TypeError):
            instantiate(pattern, cells, named)


def test_a_location_of_the_pattern_is_not_taken_as_fresh():
    forgery = Forgery("let rec f c = f (ref (!c)) in f (ref 3)", ML)
    [named] = forgery.first(lambda node: node.link and node.link.renaming).link.renaming
    forgery.nodes[-2].choices = {FRESH: (named,)}
    assert "taken as fresh" in forgery.refusal()


@pytest.mark.parametrize(
    ("name", "why"),
    [
        ("rename", "concludes no value"),
        ("valuebud", "concludes no value"),
        ("fresh", "taken as fresh"),
        ("witness", "only a schematic variable"),
        ("cyclic", "not finite"),
        ("hang", "a pattern has more than"),
    ],
)
def test_a_forged_link_is_refused(name, why):
    verification = gisw.verify(CASES / f"forged/{name}.json")
    assert not verification and why in verification.message
