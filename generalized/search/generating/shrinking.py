"""Making a counterexample small. Every candidate is completed by the premises, so it meets them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import islice, product

from generalized.kernel.sorts import base_of
from generalized.kernel.terms import Value
from generalized.search.generating.backwards import Style
from generalized.search.generating.cases import Case, Cases, is_compound, is_small, replaced, size
from generalized.search.generating.exploring import Explorer
from generalized.search.generating.holes import Hole

_DRAWS = 9  # for each part that is made anew
_MOST_PAIRS, _MOST_SIMPLE = 500, 12
_ROUNDS = 2  # with no gain, before it ends
_WORK = 500_000  # the most candidates of a round, times the size of the case


def shrunk(
    explorer: Explorer, case: Case, refutes: Callable[[Case], bool], pause: Callable[[], None]
) -> None:
    """`refutes` is asked about ever smaller cases. The last that it accepts is the result."""
    cases, tried, idle = explorer.cases, {case.values}, 0
    while idle < _ROUNDS:
        weight, idle = _weight(cases, case), idle + 1
        most = 50 + _WORK // max(cases.size(case), 1)
        for other in islice(_others(explorer, case), most):
            pause()
            if other and other.values not in tried and _weight(cases, other) < weight:
                tried.add(other.values)
                if refutes(other):
                    case, idle = other, 0
                    break


def _others(explorer: Explorer, case: Case) -> Iterator[Case | None]:
    """Last come new ones with the same rules, since the smallest may have another shape."""
    cases, own = explorer.cases, explorer.cases.size(case)
    for template, depth in _candidates(cases, case):
        yield cases.complete(template, Style(depth, 60 + 8 * own, (), 0.3))
    for _ in range(min(own * own, 1000)):
        yield explorer.near(case, 1, 4)


def _weight(cases: Cases, case: Case) -> tuple[int, int, int]:
    def rank(t: Value) -> int:
        pool = cases.sampler.pools.get(base_of(t) or "", [])
        return pool.index(t) if t in pool else abs(t) + len(pool) if type(t) is int else 0

    leaves = (part.term for part in cases.parts(case) if not is_compound(part.term))
    return cases.size(case), sum(map(size, case.values)), sum(map(rank, leaves))


def _candidates(cases: Cases, case: Case) -> Iterator[tuple[Sequence[Value], int]]:
    """Templates, each with the depth at which its holes are filled. The boldest come first."""
    parts, whole = cases.parts(case), cases.template(case)
    inner = {
        outer.path: [p for p in parts if p.path[: len(outer.path)] == outer.path and p is not outer]
        for outer in parts[:200]
    }
    alike = [
        (p, q)
        for p in parts[:200]
        for q in inner[p.path]
        if not p.among.isdisjoint(q.among) or p.among == q.among
    ]
    alike.sort(key=lambda pair: len(inner.get(pair[1].path, ())) - len(inner[pair[0].path]))
    del alike[_MOST_PAIRS:]
    for outer, part in alike:
        yield replaced(whole, outer.path, part.term), 0
    for part in parts:
        simplest = cases.sampler.inhabitants.some(part.among, 0) if part.among else []
        for t in (t for t in simplest[:_MOST_SIMPLE] if size(t, 10) < size(part.term, 10)):
            yield replaced(whole, part.path, t), 0
    for draw in range(_DRAWS):
        for part in parts:
            if is_compound(part.term) or draw < 3:
                yield replaced(whole, part.path, Hole()), draw % 3
    # What matters may be one part, in some other and smaller setting.
    for top in (part for part in parts if not part.path[1:] and is_compound(part.term)):
        places = [
            i for i, m in enumerate(cases.sampler.parts(top.among, top.term), 1) if m == top.among
        ]
        for part, at in product((p for p in inner[top.path][:50] if p.among == top.among), places):
            others = (part.term if i == at else Hole() for i in range(1, len(top.term)))
            yield replaced(whole, top.path, (top.term[0], *others)), 1
    # An annotation, or a name, may have to change in several places at once.
    for t in dict.fromkeys(part.term for part in parts):
        for _ in range(3):
            template, hole = whole, Hole()
            for part in parts:
                template = replaced(template, part.path, hole) if part.term == t else template
            yield template, 0
    for outer, part in alike:
        yield _loosened(cases, case, replaced(whole, outer.path, part.term)), 0
    for part in parts:
        yield _loosened(cases, case, replaced(whole, part.path, Hole())), 0
    for _ in range(min(10 * len(parts), 150)):
        first, second = (cases.random.choice(parts).path for _ in "ab")
        if first[: len(second)] != second and second[: len(first)] != first:
            yield (
                replaced(replaced(whole, first, Hole()), second, Hole()),
                cases.random.randrange(2),
            )
    for draw in range(_DRAWS * 6):
        yield ([None] * len(whole), 1 + draw % 2) if draw % 3 else (whole, 0)


def _loosened(cases: Cases, case: Case, template: Sequence[Value]) -> Sequence[Value]:
    """With holes for the parts of other sorts than the subjects', such as names and types."""

    def loose(t: Value, among: Value) -> Value:
        if among not in own:
            return Hole()
        if type(t) is not tuple and not is_compound(t):
            return t
        return (t[0], *map(loose, t[1:], cases.sampler.parts(among, t)))

    tops = {p.path[0]: p.among for p in cases.parts(case) if not p.path[1:]}
    own = set(tops.values())
    return [loose(t, tops[i]) if i in tops and is_small(t) else t for i, t in enumerate(template)]
