"""Maps, held against dict."""

import os
import random
import subprocess
import sys

from helpers import ROOT

from generalized.kernel import maps
from generalized.kernel.terms import STRING, make_list, term, variable
from generalized.kernel.unification import resolve

COUNT = 3 * int(os.environ.get("GISW_SEEDS", "10"))


def cyclic(name):
    x = variable("X")
    return resolve(x, {x: term("f", x, name)})


def keys():
    long = make_list(range(500))
    return [
        *range(-30, 30), *"abc1", 2**70, -(2**70), term(STRING, "a"), term("a", "a"), maps.EMPTY,
        cyclic("a"), cyclic("b"), term("k", long, "a"), term("k", long, "b"),
    ]  # fmt: skip


def test_a_map_is_its_entries_whatever_was_done_to_it():
    rng, largest = random.Random(1), 0
    for _ in range(COUNT):
        pool, m, reference = rng.sample(keys(), rng.choice([5, 12, 70])), maps.EMPTY, {}
        for _ in range(150):
            key, value = rng.choice(pool), rng.choice(pool)
            if rng.random() < 0.3:
                m = maps.remove(m, key)
                reference.pop(key, None)
            else:
                m, reference[key] = maps.put(m, key, value), value
            assert maps.size(m) == len(reference) and dict(maps.entries(m)) == reference
            assert maps.get(m, value) == reference.get(value)
        pairs, again = rng.sample([*reference.items()], len(reference)), maps.EMPTY
        for key, value in pairs:
            again = maps.put(again, key, value)
        cut = rng.randint(0, len(pairs))
        halves = [maps.make_map(pairs[:cut]), maps.make_map(pairs[cut:])]
        assert m is again is maps.make_map(pairs) is maps.union(halves)
        assert not pairs or maps.union([m, maps.make_map([(pairs[0][0], "other")])]) is None
        largest = max(largest, len(pairs))
    assert largest > 30


def test_the_order_of_keys_is_the_same_in_every_process():
    code = (
        "from test_maps import *; ks = keys(); m = maps.make_map(zip(ks, range(99)));"
        "print([v for _, v in maps.entries(m)])"
    )
    path = os.pathsep.join(map(str, [ROOT, ROOT / "tests", os.path.dirname(__file__)]))
    said = subprocess.check_output(
        [sys.executable, "-c", code], env=os.environ | {"PYTHONPATH": path, "PYTHONHASHSEED": "5"}
    )
    m = maps.make_map(zip(keys(), range(99), strict=False))
    assert said.decode().strip() == str([v for _, v in maps.entries(m)])
