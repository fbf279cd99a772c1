"""The terms that several sorts have in common: whether there is one, the smallest, or all."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import islice, product

from generalized.kernel.locations import location
from generalized.kernel.maps import EMPTY, make_map
from generalized.kernel.rational import CYCLES
from generalized.kernel.recursion import components
from generalized.kernel.sorts import ANY, BASES, VARIADIC, Sort, Sorts
from generalized.kernel.terms import MAP, STRING, Term, Value, is_open, term
from generalized.kernel.unification import is_flexible

Meet = frozenset[Sort]  # the terms that are in all of these; with none, every term
Row = tuple[str, tuple[Meet, ...]]  # a constructor, and what its arguments may be

_SAMPLES: dict[str, list[Value]] = {
    "integer": [0, 1, -1, 2], "name": list("abcd"), "location": [location(1), location(2)],
    "string": [term(STRING, text) for text in ("", "a", "b")],
}  # fmt: skip
MOST_LISTED = 500


def meet(sorts: Iterable[Sort]) -> Meet:
    return frozenset(sort for sort in sorts if "any" not in sort.bases)


class Inhabitants:
    def __init__(self, sorts: Sorts) -> None:
        self.sorts, self._smallest = sorts, dict[Meet, Value]()
        self.rows, self.listed = cache(self._rows), cache(self._listed)

    def bases(self, among: Meet) -> list[str]:
        return [base for base in BASES if all(base in sort.bases for sort in among)]

    def constants(self, among: Meet) -> list[Value]:
        named = dict.fromkeys(c for sort in by_name(among) for c in sort.constants)
        return [c for c in named if all(self.sorts.has(sort, c) for sort in among)]

    def _rows(self, among: Meet) -> list[Row]:
        sorts = by_name(among)
        forms = {(f, 1 if n == VARIADIC else n): None for sort in sorts for f, n in sort.forms}
        return list(dict.fromkeys(
            (form[0], tuple(map(meet, zip(*rows, strict=True))))
            for form in forms
            for rows in product(*(sort.rows(*form) for sort in sorts))
        ))  # fmt: skip

    def _below(self, among: Meet) -> Iterator[Meet]:
        return (part for _, parts in self.rows(among) for part in parts)

    def _leaves(self, among: Meet) -> list[Value]:
        samples = [t for base in self.bases(among) for t in _SAMPLES[base]]
        has_maps = any(name == MAP for name, _ in self.rows(among))
        return list(dict.fromkeys([*self.constants(among), *samples, *[EMPTY] * has_maps]))

    def example(self, among: Meet) -> Value:
        """One of the least depth, or None if there is none."""
        known = self._smallest

        def needed(m: Meet) -> list[Meet]:
            return [] if m in known or self._leaves(m) else list(self._below(m))

        for group in components([] if among in known else [among], needed):
            while found := {
                m: t for m in group if m not in known if (t := self._first(m)) is not None
            }:
                known |= found
            known |= {m: None for m in group if m not in known}
        return known[among]

    def _first(self, among: Meet) -> Value:
        for leaf in self._leaves(among):
            return leaf
        rows = ([name, *map(self._smallest.get, parts)] for name, parts in self.rows(among))
        return next((term(*row) for row in rows if None not in row), None)

    def live_rows(self, among: Meet) -> list[Row]:
        return [row for row in self.rows(among) if None not in map(self.example, row[1])]

    def _listed(self, among: Meet) -> list[Value] | None:
        """All its terms, if they are few."""
        found: dict[Meet, list[Value]] = {}

        def below(m: Meet) -> list[Meet]:
            return [part for _, parts in self.live_rows(m) for part in parts]

        for m, *others in components([among], below):
            if others or m in below(m) or self.bases(m) or any(f == MAP for f, _ in self.rows(m)):
                return None
            if any(n == VARIADIC for sort in m for _, n in sort.forms):
                return None
            built = (
                term(name, *parts)
                for name, row in self.live_rows(m)
                for parts in product(*map(found.__getitem__, row))
            )
            found[m] = [*self.constants(m), *islice(built, MOST_LISTED + 1)]
            if found[m][MOST_LISTED:]:
                return None
        return list(dict.fromkeys(found[among]))

    def some(self, among: Meet, depth: int = 2) -> list[Value]:
        """A few small terms, of every constructor."""
        found = self._leaves(among)
        for name, row in self.live_rows(among):
            pools = [self.some(m, depth - 1)[:3] if depth else [self.example(m)] for m in row]
            for parts in islice(product(*pools), 4):
                found.append(
                    make_map([(parts[0], parts[1])]) if name == MAP else term(name, *parts)
                )
        return found

    def demands(self, wanted: Iterable[tuple[Value, Iterable[Sort]]]) -> dict[Term, Meet]:
        """What the unknowns must be, for the terms to be in their sorts."""
        found: dict[Term, set[Sort]] = defaultdict(set)
        todo, seen = [(t, sort) for t, sorts in wanted for sort in sorts], set()
        for t, sort in todo:
            if is_flexible(t):
                found[t].add(sort)
            elif is_open(t) and t not in CYCLES and (t, sort) not in seen:
                seen.add((t, sort))
                todo += self.sorts.places(sort, t) or [(part, ANY) for part in t[1:]]
        return {x: meet(sorts) for x, sorts in found.items()}


def by_name(among: Meet) -> list[Sort]:
    """Put the sorts in an order that does not depend on where they are in memory."""
    return sorted(among, key=lambda sort: sort.name)
