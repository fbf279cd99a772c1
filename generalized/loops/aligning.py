"""Which locations of one goal play the parts of which in another."""

from __future__ import annotations

from collections import deque

from generalized.kernel.locations import is_location, location, locations, newest, renamed
from generalized.kernel.maps import entries, get, is_map
from generalized.kernel.proofs import Goal
from generalized.kernel.terms import Term, Value, is_variable
from generalized.kernel.unification import Bindings

_MOST_PAIRS = 5000


def correspondence(ours: Goal, theirs: Goal) -> Bindings:
    """One to one. A cell is followed once its key is matched, and what is left goes by age."""
    found: Bindings = {}
    taken: set[Value] = set()
    heaps: list[tuple[Term, Term]] = []
    todo, seen = deque(zip(ours, theirs, strict=False)), set[tuple[Value, Value]]()

    def follow(heap: tuple[Term, Term], key: Term) -> None:
        todo.append((get(heap[0], key), get(heap[1], found[key])))

    def walk() -> None:
        while todo and len(seen) < _MOST_PAIRS:
            a, b = pair = todo.popleft()
            if type(a) is not Term or type(b) is not Term or pair in seen or not newest([a]):
                continue
            seen.add(pair)
            if is_location(a):
                if is_location(b) and a not in found and b not in taken:
                    found[a] = b
                    taken.add(b)
                    for heap in heaps:
                        follow(heap, a)
            elif is_map(a) and is_map(b):
                heaps.append(pair)
                todo.extend((v, get(b, key)) for key, v in entries(a) if not is_location(key))
                for key in found:
                    follow(pair, key)
            elif (a[0], len(a)) == (b[0], len(b)) and not is_variable(a):
                todo.extend(zip(a, b, strict=True))

    walk()
    for a, b in heaps:
        left = (_by_age(m, used) for m, used in ((a, found), (b, taken)))
        todo.extend(zip(*left, strict=False))
        walk()
    return found


def _by_age(heap: Term, used: Bindings | set[Value]) -> list[Term]:
    keys = (key for key, _ in entries(heap) if is_location(key) and key not in used)
    return sorted(keys, key=lambda key: key[1])


def aligned(goal: Goal, model: Goal) -> Goal:
    """With its locations named as the model names those that they correspond to."""
    if not newest(goal):
        return goal
    names = {theirs: ours for ours, theirs in correspondence(model, goal).items()}
    unused = newest([*goal, *model])
    others = [x for x in locations(goal) if x not in names]
    names |= {x: location(unused + i) for i, x in enumerate(others, 1)}
    return tuple(renamed(t, names) for t in goal)
