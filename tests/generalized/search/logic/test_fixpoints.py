from random import Random

from generalized.kernel.closure import least
from generalized.search.logic.fixpoints import greatest


def iterated(rules, found, within):
    while True:
        concluded = {c for c, premises in rules if c in within and found.issuperset(premises)}
        if concluded == found:
            return found
        found = concluded


def test_counting_agrees_with_iteration():
    random, everything, differing = Random(1), set(range(6)), 0
    for _ in range(500):
        rules = [
            (random.randrange(6), random.choices(range(6), k=random.randrange(3))) for _ in range(7)
        ]
        within = set(random.sample(range(6), 5))
        assert least(rules) == iterated(rules, set(), everything)
        assert greatest(rules, within) == iterated(rules, within, within)
        differing += least(rules) != greatest(rules, everything)
    assert differing > 100
